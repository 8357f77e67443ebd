//! The kit's guards, under the names that programs know them by.

use crate::*;
use alloc::vec::Vec;
use codec::{Decode, DecodeWithMemTracking, Encode};
use frame_support::{
    dispatch::{DispatchInfo, PostDispatchInfo},
    traits::Contains,
};
use scale_info::TypeInfo;
use sp_runtime::{
    traits::{Implication, TransactionExtension, ValidateResult},
    transaction_validity::{TransactionSource, TransactionValidityError},
    DispatchResult, Weight,
};

type Guard = kit::GuardReserve<Runtime>;

/// Makes every signed transaction pay its fee, and refuses those that would harm the chain.
#[derive(Clone, Debug, Default, PartialEq, Eq, Encode, Decode, DecodeWithMemTracking, TypeInfo)]
pub struct GuardReserve;

impl TransactionExtension<RuntimeCall> for GuardReserve {
    const IDENTIFIER: &'static str = Guard::IDENTIFIER;
    type Implicit = ();
    type Val = ();
    type Pre = ();

    fn weight(&self, call: &RuntimeCall) -> Weight {
        Guard::default().weight(call)
    }

    fn validate(
        &self,
        origin: RuntimeOrigin,
        call: &RuntimeCall,
        info: &DispatchInfo,
        length: usize,
        (): (),
        implication: &impl Implication,
        source: TransactionSource,
    ) -> ValidateResult<(), RuntimeCall> {
        Guard::default().validate(origin, call, info, length, (), implication, source)
    }

    fn post_dispatch(
        (): (),
        info: &DispatchInfo,
        outcome: &mut PostDispatchInfo,
        length: usize,
        result: &DispatchResult,
    ) -> Result<(), TransactionValidityError> {
        Guard::post_dispatch((), info, outcome, length, result)
    }

    sp_runtime::impl_tx_ext_default!(RuntimeCall; prepare);
}

/// The runtime's call filter: a motion may do anything but what would stop the chain.
pub struct KeepsChainRunning;

impl Contains<RuntimeCall> for KeepsChainRunning {
    fn contains(call: &RuntimeCall) -> bool {
        kit::safeguards::KeepsChainRunning::<Runtime>::contains(call)
    }
}

/// The collective's record of a vote.
#[derive(Decode)]
pub struct Votes {
    /// The motion's number.
    pub index: u32,
    /// The ayes that its proposer asked for.
    pub threshold: u32,
    /// The members who are for it.
    pub ayes: Vec<AccountId>,
    /// Those against it.
    pub nays: Vec<AccountId>,
    /// The block from which it can be closed whatever the votes.
    pub end: BlockNumber,
}

impl Votes {
    fn in_kit(&self) -> kit::safeguards::Votes {
        let (&Self { index, threshold, end, .. }, ayes) = (self, self.ayes.clone());
        kit::safeguards::Votes { index, threshold, ayes, nays: self.nays.clone(), end }
    }

    /// The ayes that it needs in a council of `seats`, which may have grown since it was made.
    pub fn needed(&self, seats: u32) -> u32 {
        self.in_kit().needed(seats)
    }

    /// Whether it has those ayes, or can no longer get them.
    pub fn is_decided(&self, seats: u32) -> bool {
        self.in_kit().is_decided(seats)
    }
}
