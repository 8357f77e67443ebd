use crate::*;
use alloc::collections::{BTreeMap, BTreeSet};
use frame_support::{ensure, pallet_prelude::DispatchResult, traits::fungible::InspectHold};
use free2shard_types::{traits::Clock, Balance};

impl<T: Config> Pallet<T> {
    /// Checks this pallet's invariants.
    pub fn do_try_state() -> DispatchResult {
        let roster = Roster::<T>::get();
        ensure!(roster.is_sorted_by(|a, b| a.0 < b.0), "the roster is out of order");
        ensure!(roster.iter().all(|(id, _)| Seats::<T>::contains_key(id)), "a listed seat is gone");

        let mut waiting = BTreeSet::new();
        for (id, _) in Line::<T>::get() {
            ensure!(waiting.insert(id), "a seat is in the line twice");
            let is_off_roster = Seats::<T>::get(id).is_some_and(|it| it.last_epoch.is_some());
            ensure!(is_off_roster, "a seat in the line is gone, or has a place");
        }

        let mut bonds = BTreeMap::<_, Balance>::new();
        for (id, seat) in Seats::<T>::iter() {
            let listed = roster.binary_search_by_key(&id, |(id, _)| *id).is_ok();
            ensure!(listed == seat.last_epoch.is_none(), "the roster disagrees with a seat");
            ensure!(SeatOfKey::<T>::get(seat.key) == Some(id), "a key is not indexed");
            *bonds.entry(seat.owner).or_default() += seat.bond;
        }
        ensure!(SeatOfKey::<T>::iter().count() == Seats::<T>::iter().count(), "a stray key");
        for (owner, bond) in bonds {
            let held = T::Currency::balance_on_hold(&HoldReason::Seat.into(), &owner);
            ensure!(held == bond, "the funds held are not the owner's bonds");
        }

        let mut in_use = T::Clock::oldest_epoch()..=T::Clock::round().epoch;
        ensure!(in_use.all(Sets::<T>::contains_key), "an epoch has no set");
        for (epoch, set) in Sets::<T>::iter() {
            ensure!(epoch >= OldestSet::<T>::get(), "a set escaped pruning");
            ensure!(set.is_sorted_by(|a, b| a < b), "a set is out of order");
        }
        Ok(())
    }
}
