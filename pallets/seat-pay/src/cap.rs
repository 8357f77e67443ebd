//! Holding the rewards that other pallets mint to what the shares leave of the cap.

use crate::*;
use alloc::vec::Vec;
use codec::{Decode, Encode, MaxEncodedLen};
use core::marker::PhantomData;
use free2shard_types::{
    pay::{Pay, Workload, CARRIED_EPOCHS},
    traits::Members,
    *,
};
use scale_info::TypeInfo;

/// What is carried from epoch to epoch, so that a root that a dispute delays still pays.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, Encode, Decode, MaxEncodedLen, TypeInfo)]
pub struct Purse {
    /// What `producer_reward` and `leader_reward` may still take.
    pub allowance: Balance,
    /// The roots that have become final, and that no ledger has paid for.
    pub roots: u32,
}

impl Purse {
    /// Adds a new epoch's allowance. That epoch's settings limit what is carried.
    pub(crate) fn refill(self, pay: &Pay, params: &Params) -> Self {
        let fresh = pay.allowance(params);
        let most = fresh.saturating_mul(CARRIED_EPOCHS.into());
        Self {
            allowance: self.allowance.saturating_add(fresh).min(most),
            roots: self.roots.min(Workload::full(params).roots.saturating_mul(CARRIED_EPOCHS)),
        }
    }
}

/// [`Config::Members`] with its rewards under the cap. Give it as `Members` to `shard-blocks` and
/// `state-commitments`, and to any other pallet that rewards seats.
pub struct Capped<T>(PhantomData<T>);

impl<T: Config> Capped<T> {
    /// Notes `roots` final roots, and takes as much of `reward` as the allowance has.
    fn grant(reward: Balance, roots: u32) -> Balance {
        let Some(purse) = Unspent::<T>::get() else { return reward };
        let granted = reward.min(purse.allowance);
        let (allowance, roots) = (purse.allowance - granted, purse.roots.saturating_add(roots));
        Unspent::<T>::put(Purse { allowance, roots });
        granted
    }
}

impl<T: Config> Members for Capped<T> {
    fn reward(seat: SeatId, amount: Balance) {
        if amount > 0 {
            T::Members::reward(seat, Self::grant(amount, 0));
        }
    }

    fn grant_for_claim(reward: Balance) -> Balance {
        Self::grant(T::Members::grant_for_claim(reward), 1)
    }

    fn count(epoch: EpochIndex) -> u32 {
        T::Members::count(epoch)
    }

    fn member(epoch: EpochIndex, seat: SeatId) -> Option<Member> {
        T::Members::member(epoch, seat)
    }

    fn set(epoch: EpochIndex) -> Vec<SeatId> {
        T::Members::set(epoch)
    }

    fn retain(seat: SeatId) {
        T::Members::retain(seat);
    }

    fn release(seat: SeatId) {
        T::Members::release(seat);
    }

    fn slash(seat: SeatId, prover: &AccountId, bounty: Perbill) {
        T::Members::slash(seat, prover, bounty);
    }

    #[cfg(feature = "runtime-benchmarks")]
    fn force_members(keys: Vec<HotKey>) -> Vec<Member> {
        T::Members::force_members(keys)
    }
}
