use crate::*;
use frame_benchmarking::v2::*;
use frame_support::traits::Hooks;
use free2shard_allocation::LAG;
use free2shard_testing::{force_largest_epoch, Signer};
use free2shard_types::{limits::*, traits::*, *};

/// Publishes enough rounds that every shard has a history and a shortfall of its own.
fn warm_up<T: Config>(shards: u32) {
    let begin_round = || {
        force_largest_epoch::<T::Clock>(|params| {
            params.shards.truncate(shards as usize);
            params.stay_rounds = 8;
            params.policy = Policy::Deficit {
                retention: Perbill::from_percent(99),
                focus: shards.div_ceil(2) as u16,
                floor: Perbill::from_percent(10),
            };
        })
    };
    for _ in 0..=LAG {
        begin_round();
        Pallet::<T>::publish(Perbill::one());
    }
    begin_round();
    T::Members::force_members(Signer::crowd(MAX_MEMBERS));
    let counts = (0..shards).map(|shard| u16::from(Signer::seed(shard)[0])).collect();
    T::Entries::force_entry_counts(T::Clock::round().index - LAG, counts);
}

#[benchmarks]
mod benchmarks {
    use super::*;

    #[benchmark]
    fn begin_block() {
        warm_up::<T>(MAX_SHARDS);
        Pallet::<T>::publish(Perbill::one());
        let before = Published::<T>::get();

        #[block]
        {
            Pallet::<T>::on_initialize(1u32.into());
        }

        assert_eq!(Published::<T>::get(), before);
    }

    #[benchmark]
    fn publish(k: Linear<1, MAX_SHARDS>) {
        warm_up::<T>(k);

        #[block]
        {
            Pallet::<T>::publish(Perbill::zero());
        }

        assert_eq!(Published::<T>::get().round, T::Clock::round().index);
    }
}
