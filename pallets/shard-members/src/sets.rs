//! The member set of each epoch, as the other pallets see it.

use crate::*;
use alloc::vec::Vec;
use frame_support::{traits::fungible::Mutate, weights::Weight};
use free2shard_types::{
    stake::Bonds,
    traits::{Clock, Members},
    *,
};

impl<T: Config> Pallet<T> {
    /// The most that this pallet's hooks weigh in one block.
    pub fn worst_hook_weight() -> Weight {
        T::WeightInfo::begin_block().saturating_add(T::WeightInfo::fix_set())
    }

    /// The members of an epoch, without the slashed ones.
    pub fn members(epoch: EpochIndex) -> Vec<Member> {
        let set = Sets::<T>::get(epoch).unwrap_or_default();
        set.into_iter()
            .enumerate()
            .filter_map(|(index, seat)| Self::describe(seat, index))
            .collect()
    }

    fn describe(seat: SeatId, index: usize) -> Option<Member> {
        let Seat { key, owner, .. } = Seats::<T>::get(seat)?;
        Some(Member { seat, index: index as u16, key, owner })
    }

    pub(crate) fn tick() -> Weight {
        let oldest = OldestSet::<T>::get();
        if oldest < T::Clock::oldest_epoch() {
            Sets::<T>::remove(oldest);
            OldestSet::<T>::put(oldest.saturating_add(1));
        }
        if Sets::<T>::contains_key(T::Clock::round().epoch) {
            return T::WeightInfo::begin_block();
        }
        Self::fix_set();
        Self::worst_hook_weight()
    }

    /// If governance has lowered `max_members`, the seats that joined first keep their places.
    pub(crate) fn fix_set() {
        let Some(epoch) = T::Clock::current_epoch() else { return };
        let due = Roster::<T>::get().into_iter().filter(|(_, first)| *first <= epoch.index);
        let set = due.map(|(seat, _)| seat).take(epoch.params.max_members.into()).collect();
        Sets::<T>::insert(epoch.index, Bounded::truncate_from(set));
    }

    fn count_liabilities(seat: SeatId, change: i32) {
        Seats::<T>::mutate(seat, |seat| {
            if let Some(seat) = seat {
                seat.liabilities = seat.liabilities.saturating_add_signed(change);
            }
        });
    }
}

impl<T: Config> Members for Pallet<T> {
    fn count(epoch: EpochIndex) -> u32 {
        Sets::<T>::decode_len(epoch).unwrap_or(0) as u32
    }

    fn member(epoch: EpochIndex, seat: SeatId) -> Option<Member> {
        Self::describe(seat, Sets::<T>::get(epoch)?.binary_search(&seat).ok()?)
    }

    fn set(epoch: EpochIndex) -> Vec<SeatId> {
        Sets::<T>::get(epoch).unwrap_or_default().into()
    }

    fn retain(seat: SeatId) {
        Self::count_liabilities(seat, 1);
    }

    fn release(seat: SeatId) {
        Self::count_liabilities(seat, -1);
    }

    fn reward(seat: SeatId, amount: Balance) {
        if let Some(seat) = Seats::<T>::get(seat).filter(|_| amount > 0) {
            // The owner's account exists, so this fails only if the issuance would overflow.
            let _ = T::Currency::mint_into(&seat.owner, amount);
        }
    }

    fn slash(seat: SeatId, prover: &AccountId, bounty: Perbill) {
        Self::do_slash(seat, prover, bounty);
    }

    #[cfg(feature = "runtime-benchmarks")]
    fn force_members(keys: Vec<HotKey>) -> Vec<Member> {
        crate::benchmarking::replace_members::<T>(keys)
    }
}

impl<T: Config> Bonds for Pallet<T> {
    fn seated() -> Vec<(SeatId, AccountId)> {
        let staying = |id: SeatId| {
            Seats::<T>::get(id)
                .filter(|seat| seat.last_epoch.is_none())
                .map(|seat| (id, seat.owner))
        };
        Self::set(T::Clock::round().epoch).into_iter().filter_map(staying).collect()
    }

    fn is_bonded(seat: SeatId) -> bool {
        Seats::<T>::contains_key(seat)
    }
}
