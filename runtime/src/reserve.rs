use crate::{AccountId, Council, Runtime, RuntimeCall, RuntimeOrigin};
use codec::{Decode, DecodeWithMemTracking, Encode};
use frame_support::{
    dispatch::{DispatchClass, DispatchInfo},
    traits::OriginTrait,
    weights::{constants::ParityDbWeight, Weight},
};
use scale_info::TypeInfo;
use sp_runtime::{
    traits::{Get, Implication, TransactionExtension, ValidateResult},
    transaction_validity::{InvalidTransaction, TransactionSource},
};

/// Refuses a signed operational transaction from anyone but the council's members and sudo.
///
/// Anyone can sign a call such as `set_code`. It fails, but only after it has taken its weight and
/// bytes from the operational class, which is the space reserved for protocol messages.
#[derive(Clone, Debug, PartialEq, Eq, Encode, Decode, DecodeWithMemTracking, TypeInfo)]
pub struct GuardReserve;

impl TransactionExtension<RuntimeCall> for GuardReserve {
    const IDENTIFIER: &'static str = "GuardReserve";
    type Implicit = ();
    type Val = ();
    type Pre = ();

    fn weight(&self, _: &RuntimeCall) -> Weight {
        <ParityDbWeight as Get<frame_support::weights::RuntimeDbWeight>>::get().reads(2)
    }

    fn validate(
        &self,
        origin: RuntimeOrigin,
        _: &RuntimeCall,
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
        Ok((Default::default(), (), origin))
    }

    sp_runtime::impl_tx_ext_default!(RuntimeCall; prepare);
}
