//! The ids by which GRANDPA's reports find their session.

use crate::*;
use alloc::vec::Vec;
use core::ops::RangeInclusive;
use frame_support::traits::Get;
use pallet_grandpa::{CurrentSetId, SetIdSession};

impl<T: Config> Pallet<T> {
    /// The sets whose sessions GRANDPA keeps while `current` is the latest.
    pub(crate) fn kept_sets(current: u64) -> RangeInclusive<u64> {
        let kept = <T::Grandpa as pallet_grandpa::Config>::MaxSetIdSessionEntries::get();
        current.saturating_sub(kept.saturating_sub(1))..=current
    }

    /// Adds `by` to the id of every kept set, and returns the latest one's.
    ///
    /// The older ones move too: a report needs the set before its own, and GRANDPA prunes by id.
    pub(crate) fn renumber_sets(by: i64) -> Result<u64, Error<T>> {
        let old = CurrentSetId::<T::Grandpa>::get();
        let new = old.checked_add_signed(by).ok_or(Error::<T>::SetIdOutOfRange)?;
        let moved = |id: u64| {
            let session = SetIdSession::<T::Grandpa>::take(id)?;
            Some((id.checked_add_signed(by)?, session))
        };
        // All are taken before any is put back, since the two ranges may overlap.
        let sets: Vec<_> = Self::kept_sets(old).filter_map(moved).collect();
        for (id, session) in sets {
            SetIdSession::<T::Grandpa>::insert(id, session);
        }
        CurrentSetId::<T::Grandpa>::put(new);
        Ok(new)
    }
}
