//! Removing a seat, remembering why, and returning its bond.

use crate::*;
use frame_support::ensure;
use free2shard_types::{
    attendance::{Cause, Register, Removal, Roll, KEPT_REMOVALS},
    traits::Clock,
    SeatId,
};
use sp_runtime::DispatchResult;

impl<T: Config> Pallet<T> {
    /// All that this pallet knows. It reads every kept removal, so it is for runtime APIs only.
    pub fn register() -> Register {
        let count = RemovedCount::<T>::get();
        let kept = count.saturating_sub(KEPT_REMOVALS)..count;
        Register {
            rules: ActiveRules::<T>::get(),
            line: T::Members::line(),
            records: Records::<T>::get().into_inner(),
            removals: kept.filter_map(|it| Removals::<T>::get(it % KEPT_REMOVALS)).collect(),
        }
    }

    pub(crate) fn do_remove(seats: &[SeatId]) -> DispatchResult {
        ensure!(Self::dismiss(seats, Cause::Governance) > 0, Error::<T>::NothingToRemove);
        // A failed call is rolled back.
        let next = T::Clock::round().epoch.saturating_add(1);
        let has_member = T::Members::roster().iter().any(|(_, first)| *first <= next);
        ensure!(has_member, Error::<T>::NoMemberLeft);
        Ok(())
    }

    /// Returns how many of the seats were there to remove.
    pub(crate) fn dismiss(seats: &[SeatId], cause: Cause) -> u32 {
        let (dismissed, epoch) = (T::Members::dismiss(seats), T::Clock::round().epoch);
        let count = dismissed.len() as u32;
        for (seat, owner, key) in dismissed {
            let number = RemovedCount::<T>::get();
            RemovedCount::<T>::put(number.saturating_add(1));
            Removals::<T>::insert(
                number % KEPT_REMOVALS,
                Removal { seat, owner, key, epoch, cause },
            );
            Returning::<T>::insert(seat, ());
            Self::deposit_event(Event::Removed { seat, cause });
        }
        count
    }

    /// Tries one removed seat's bond, and says whether there was one. It goes round them all, since
    /// a bond can stay slashable for any time and must not hold up the others.
    pub(crate) fn return_bond() -> bool {
        let after = |last: SeatId| {
            Returning::<T>::iter_keys_from(Returning::<T>::hashed_key_for(last)).next()
        };
        let next = LastVisited::<T>::get().and_then(after);
        let Some(seat) = next.or_else(|| Returning::<T>::iter_keys().next()) else { return false };
        if T::Members::return_bond(seat) {
            Returning::<T>::remove(seat);
        }
        LastVisited::<T>::put(seat);
        true
    }
}
