use crate::*;
use frame_support::{ensure, pallet_prelude::DispatchResult};
use free2shard_types::traits::Clock;

impl<T: Config> Pallet<T> {
    /// Checks this pallet's invariants.
    pub fn do_try_state() -> DispatchResult {
        let (round, oldest) = (Self::round(), Self::oldest_epoch());
        ensure!(
            (round.start..round.end).contains(&Self::now()),
            "the round is not the current one"
        );

        let kept = oldest..=round.epoch;
        ensure!(Epochs::<T>::iter_keys().all(|index| kept.contains(&index)), "a stray epoch");
        ensure!(RolesOf::<T>::iter_keys().all(|index| kept.contains(&index)), "stray roles");
        ensure!(OverlapOf::<T>::iter_keys().all(|index| kept.contains(&index)), "stray settings");
        let mut roles =
            RolesOf::<T>::iter_values().map(|it| it.roles).chain(PendingRoles::<T>::get());
        ensure!(roles.all(|roles| roles.check().is_ok()), "inconsistent roles");
        let mut shards = 0;
        for index in kept {
            let params = Self::epoch(index).ok_or("an epoch is missing")?.params;
            ensure!(params.shards.len() >= shards, "a shard has vanished");
            shards = params.shards.len();
        }

        let current = Self::current_epoch().ok_or("the current epoch is pruned")?.params;
        let overlap = Self::overlap(round.epoch).unwrap_or_default();
        ensure!(Self::check_with(&current, &overlap).is_ok(), "inconsistent parameters");
        let is_scheduled = !PendingCrowd::<T>::exists() || Pending::<T>::exists();
        ensure!(is_scheduled, "a switch of policy is pending that no call has scheduled");
        let next = Pending::<T>::get().unwrap_or(current);
        ensure!(Self::check(&next).is_ok(), "inconsistent pending parameters");
        Ok(())
    }
}
