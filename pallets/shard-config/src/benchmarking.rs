use crate::*;
use alloc::vec;
use frame_benchmarking::v2::*;
use frame_support::traits::EnsureOrigin;
use free2shard_types::{limits::*, traits::Clock, *};

/// The current parameters with the most shards. All but the first are retired, so that the load
/// stays what the runtime can carry.
fn largest<T: Config>() -> Params {
    let mut params = Pallet::<T>::current_epoch().expect("genesis began one").params;
    params
        .shards
        .bounded_resize(MAX_SHARDS as usize, Shard { target: Perbill::one(), retired: true });
    params
}

/// The last one is a policy, so that the call also switches `crowd` off.
fn most_changes() -> Bounded<Change, MAX_CHANGES> {
    let mut changes = vec![Change::Target(0, Perbill::one()); MAX_CHANGES as usize - 1];
    changes.push(Change::Policy(Policy::DEFAULT));
    Bounded::truncate_from(changes)
}

/// Begins the largest epoch, and returns a change to each of its settings.
fn change_everything<T: Config>() -> (Overlap, Option<Roles>, Bounded<Change, MAX_CHANGES>) {
    Pallet::<T>::force_epoch(largest::<T>());
    let overlap = Overlap { range_steps: u32::MAX, games_per_seat: 1, ..Overlap::default() };
    (overlap, Some(Roles::default()), most_changes())
}

#[benchmarks]
mod benchmarks {
    use super::*;

    #[benchmark]
    fn change_parameters() -> Result<(), BenchmarkError> {
        let origin =
            T::AdminOrigin::try_successful_origin().map_err(|_| BenchmarkError::Weightless)?;
        Pallet::<T>::force_epoch(largest::<T>());
        let changes = most_changes();

        #[extrinsic_call]
        _(origin as T::RuntimeOrigin, changes);

        assert!(Pending::<T>::exists());
        Ok(())
    }

    #[benchmark]
    fn change_roles() -> Result<(), BenchmarkError> {
        let origin =
            T::AdminOrigin::try_successful_origin().map_err(|_| BenchmarkError::Weightless)?;
        Pallet::<T>::force_epoch(largest::<T>());
        let changes = most_changes();

        #[extrinsic_call]
        _(origin as T::RuntimeOrigin, Roles::default(), changes);

        assert!(PendingRoles::<T>::exists());
        Ok(())
    }

    #[benchmark]
    fn change_overlap() -> Result<(), BenchmarkError> {
        let origin =
            T::AdminOrigin::try_successful_origin().map_err(|_| BenchmarkError::Weightless)?;
        let (overlap, roles, changes) = change_everything::<T>();

        #[extrinsic_call]
        _(origin as T::RuntimeOrigin, overlap, roles, changes);

        assert!(PendingOverlap::<T>::exists());
        Ok(())
    }

    #[benchmark]
    fn change_crowd() -> Result<(), BenchmarkError> {
        let origin =
            T::AdminOrigin::try_successful_origin().map_err(|_| BenchmarkError::Weightless)?;
        let (overlap, roles, changes) = change_everything::<T>();

        #[extrinsic_call]
        _(origin as T::RuntimeOrigin, true, Some(overlap), roles, changes);

        assert_eq!(PendingCrowd::<T>::get(), Some(true));
        Ok(())
    }

    #[benchmark]
    fn begin_block() {
        Pallet::<T>::force_epoch(largest::<T>());
        Pallet::<T>::force_overlap(Overlap::development());
        let old = Pallet::<T>::current_epoch().expect("just begun");
        frame_system::Pallet::<T>::set_block_number((Pallet::<T>::needed_until(&old) + 1).into());
        Pallet::<T>::begin_epoch(old.index + 1, old.first_round + 1, old.params);

        #[block]
        {
            Pallet::<T>::tick();
        }

        assert_eq!(Pallet::<T>::oldest_epoch(), old.index + 1);
    }

    #[benchmark]
    fn begin_epoch() {
        Pallet::<T>::force_epoch(Params { epoch_rounds: 1, ..largest::<T>() });
        Pending::<T>::put(largest::<T>());
        PendingRoles::<T>::put(Roles { hold_epochs: 1, ..Roles::default() });
        PendingCrowd::<T>::put(true);
        let round = Pallet::<T>::round();

        #[block]
        {
            Pallet::<T>::advance(round);
        }

        assert_eq!(Pallet::<T>::round().epoch, round.epoch + 1);
    }
}
