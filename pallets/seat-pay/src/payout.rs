//! Paying a few seats in every block, so that their owners need do nothing.

use crate::*;
use alloc::collections::BTreeMap;
use frame_support::weights::Weight;
use free2shard_types::{limits::MAX_MEMBERS, traits::Members, *};

/// The seats that a block pays. Fee payers cannot crowd them out, since the hook does it.
pub const PAYMENTS_PER_BLOCK: u32 = 16;
/// The seats that can wait for pay: an epoch's members, and as many that have since left.
pub const MAX_OWED: u32 = 2 * MAX_MEMBERS;

impl<T: Config> Pallet<T> {
    /// A seat that is still waiting keeps its place, and is owed more. So the queue does not grow
    /// where epochs are shorter than a payout. What does not fit it is never minted.
    pub(crate) fn owe(mut debts: BTreeMap<SeatId, Balance>) {
        let mut owed = Owed::<T>::get().into_inner();
        for (seat, amount) in &mut owed {
            *amount = amount.saturating_add(debts.remove(seat).unwrap_or(0));
        }
        owed.extend(debts);
        Owed::<T>::put(Bounded::truncate_from(owed));
    }

    /// Pays the seats that have waited longest.
    pub(crate) fn pay_out(most: u32) -> Weight {
        let mut owed = Owed::<T>::get().into_inner();
        if owed.is_empty() {
            return Weight::zero();
        }
        let count = most.min(owed.len() as u32);
        owed.drain(..count as usize).for_each(|(seat, amount)| T::Members::reward(seat, amount));
        Owed::<T>::put(Bounded::truncate_from(owed));
        T::WeightInfo::pay_out(count)
    }
}
