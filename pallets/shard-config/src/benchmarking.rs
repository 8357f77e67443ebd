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

#[benchmarks]
mod benchmarks {
    use super::*;

    #[benchmark]
    fn change_parameters() -> Result<(), BenchmarkError> {
        let origin =
            T::AdminOrigin::try_successful_origin().map_err(|_| BenchmarkError::Weightless)?;
        Pallet::<T>::force_epoch(largest::<T>());
        let changes = vec![Change::Target(0, Perbill::one()); MAX_CHANGES as usize];

        #[extrinsic_call]
        _(origin as T::RuntimeOrigin, Bounded::truncate_from(changes));

        assert!(Pending::<T>::exists());
        Ok(())
    }

    #[benchmark]
    fn change_roles() -> Result<(), BenchmarkError> {
        let origin =
            T::AdminOrigin::try_successful_origin().map_err(|_| BenchmarkError::Weightless)?;
        Pallet::<T>::force_epoch(largest::<T>());
        let changes = vec![Change::Target(0, Perbill::one()); MAX_CHANGES as usize];

        #[extrinsic_call]
        _(origin as T::RuntimeOrigin, Roles::default(), Bounded::truncate_from(changes));

        assert!(PendingRoles::<T>::exists());
        Ok(())
    }

    #[benchmark]
    fn change_overlap() -> Result<(), BenchmarkError> {
        let origin =
            T::AdminOrigin::try_successful_origin().map_err(|_| BenchmarkError::Weightless)?;
        Pallet::<T>::force_epoch(largest::<T>());
        let changes = vec![Change::Target(0, Perbill::one()); MAX_CHANGES as usize];
        let overlap = Overlap { range_steps: u32::MAX, games_per_seat: 1, ..Overlap::default() };
        let roles = Some(Roles::default());

        #[extrinsic_call]
        _(origin as T::RuntimeOrigin, overlap, roles, Bounded::truncate_from(changes));

        assert!(PendingOverlap::<T>::exists());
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
        let round = Pallet::<T>::round();

        #[block]
        {
            Pallet::<T>::advance(round);
        }

        assert_eq!(Pallet::<T>::round().epoch, round.epoch + 1);
    }
}
