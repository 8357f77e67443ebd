use crate::*;
use frame_support::{ensure, pallet_prelude::DispatchResult};
use free2shard_types::attendance::{Roll, KEPT_REMOVALS};

impl<T: Config> Pallet<T> {
    /// Checks this pallet's invariants.
    pub fn do_try_state() -> DispatchResult {
        let (rules, records) = (ActiveRules::<T>::get(), Records::<T>::get());
        ensure!(rules.check().is_ok(), "the rules fail their check");
        ensure!(records.is_sorted_by(|a, b| a.seat < b.seat), "the records are out of order");
        ensure!(rules.removals_per_epoch > 0 || records.is_empty(), "records outlived the rule");

        let mut placed = T::Members::roster().into_iter().map(|it| it.0).chain(T::Members::line());
        ensure!(!placed.any(Returning::<T>::contains_key), "a removed seat has a place, or waits");
        let kept = RemovedCount::<T>::get().min(KEPT_REMOVALS);
        ensure!(Removals::<T>::iter_keys().count() == kept as usize, "a removal is lost or stray");
        Ok(())
    }
}
