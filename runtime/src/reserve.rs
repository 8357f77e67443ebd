use crate::{safeguards, AccountId, Council, Runtime, RuntimeCall, RuntimeOrigin};
use codec::{Decode, DecodeWithMemTracking, Encode};
use frame_support::{
    dispatch::{DispatchClass, DispatchInfo, Pays, PostDispatchInfo},
    traits::OriginTrait,
    weights::{constants::ParityDbWeight, Weight},
};
use scale_info::TypeInfo;
use sp_runtime::{
    traits::{Get, Implication, TransactionExtension, ValidateResult},
    transaction_validity::{InvalidTransaction, TransactionSource, TransactionValidityError},
    DispatchResult,
};

/// Makes every signed transaction pay its fee, and refuses those that would harm the chain.
///
/// Anyone can sign any call. One that then fails has still taken its weight and bytes, so these
/// are invalid:
///
/// - an operational call from anyone but the council's members and sudo (`BadSigner`), since that
///   class is the space reserved for protocol messages;
/// - a protocol message (`Call`), which has no fee and is valid only unsigned;
/// - an authority's `session.purgeKeys`, a motion that [`crate::KeepsChainRunning`] forbids, and
///   the closing of a motion that is not decided (`Call`).
#[derive(Clone, Debug, PartialEq, Eq, Encode, Decode, DecodeWithMemTracking, TypeInfo)]
pub struct GuardReserve;

impl TransactionExtension<RuntimeCall> for GuardReserve {
    const IDENTIFIER: &'static str = "GuardReserve";
    type Implicit = ();
    type Val = ();
    type Pre = ();

    fn weight(&self, call: &RuntimeCall) -> Weight {
        let reads = 2 + safeguards::reads(call);
        <ParityDbWeight as Get<frame_support::weights::RuntimeDbWeight>>::get().reads(reads)
    }

    fn validate(
        &self,
        origin: RuntimeOrigin,
        call: &RuntimeCall,
        info: &DispatchInfo,
        _: usize,
        _: (),
        _: &impl Implication,
        _: TransactionSource,
    ) -> ValidateResult<(), RuntimeCall> {
        let signer = origin.as_system_ref().and_then(|origin| origin.as_signed());
        let reserved = info.class == DispatchClass::Operational;
        let governs = |signer: &AccountId| {
            Council::is_member(signer)
                || pallet_sudo::Key::<Runtime>::get().as_ref() == Some(signer)
        };
        if reserved && signer.is_some_and(|signer| !governs(signer)) {
            return Err(InvalidTransaction::BadSigner.into());
        }
        if signer.is_some_and(|it| info.pays_fee == Pays::No || safeguards::refuses(it, call)) {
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

    sp_runtime::impl_tx_ext_default!(RuntimeCall; prepare);
}
