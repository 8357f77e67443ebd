use crate::{CallOf, Sharded};
use codec::{Decode, DecodeWithMemTracking, Encode};
use core::marker::PhantomData;
use frame_support::{
    dispatch::{DispatchClass, DispatchInfo, Pays, PostDispatchInfo},
    traits::{Get, OriginTrait},
    weights::Weight,
    CloneNoBound, DebugNoBound, DefaultNoBound, EqNoBound, PartialEqNoBound,
};
use scale_info::TypeInfo;
use sp_runtime::{
    traits::{Dispatchable, Implication, TransactionExtension, ValidateResult},
    transaction_validity::{InvalidTransaction, TransactionSource, TransactionValidityError},
    DispatchResult,
};

/// Makes every signed transaction pay its fee, and refuses those that would harm the chain.
///
/// Anyone can sign any call. One that then fails has still taken its weight and bytes, so these
/// are invalid:
///
/// - an operational call from an account that [`Sharded::may_use_reserve`] does not name
///   (`BadSigner`), since that class is the space reserved for protocol messages;
/// - a protocol message (`Call`), which has no fee and is valid only unsigned;
/// - a call that the runtime [refuses](Sharded::refuses) (`Call`).
#[derive(
    CloneNoBound,
    DebugNoBound,
    DefaultNoBound,
    PartialEqNoBound,
    EqNoBound,
    Encode,
    Decode,
    DecodeWithMemTracking,
    TypeInfo,
)]
#[scale_info(skip_type_params(R))]
pub struct GuardReserve<R>(PhantomData<R>);

impl<R: Sharded> TransactionExtension<CallOf<R>> for GuardReserve<R>
where
    CallOf<R>: Dispatchable<Info = DispatchInfo, PostInfo = PostDispatchInfo>,
{
    const IDENTIFIER: &'static str = "GuardReserve";
    type Implicit = ();
    type Val = ();
    type Pre = ();

    fn weight(&self, call: &CallOf<R>) -> Weight {
        R::DbWeight::get().reads(R::guard_reads(call))
    }

    fn validate(
        &self,
        origin: <R as frame_system::Config>::RuntimeOrigin,
        call: &CallOf<R>,
        info: &DispatchInfo,
        _: usize,
        _: (),
        _: &impl Implication,
        _: TransactionSource,
    ) -> ValidateResult<(), CallOf<R>> {
        let signer = origin.as_signer();
        let reserved = info.class == DispatchClass::Operational;
        if reserved && signer.is_some_and(|signer| !R::may_use_reserve(signer)) {
            return Err(InvalidTransaction::BadSigner.into());
        }
        if signer.is_some_and(|it| info.pays_fee == Pays::No || R::refuses(it, call)) {
            return Err(InvalidTransaction::Call.into());
        }
        Ok((Default::default(), (), origin))
    }

    /// Takes back the refunds that some of the SDK's calls give, such as a council member's vote.
    fn post_dispatch(
        (): (),
        _: &DispatchInfo,
        outcome: &mut PostDispatchInfo,
        _: usize,
        _: &DispatchResult,
    ) -> Result<(), TransactionValidityError> {
        outcome.pays_fee = Pays::Yes;
        Ok(())
    }

    sp_runtime::impl_tx_ext_default!(CallOf<R>; prepare);
}
