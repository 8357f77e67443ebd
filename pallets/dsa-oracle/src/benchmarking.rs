use crate::*;
use alloc::vec;
use frame_benchmarking::v2::*;
use frame_support::traits::Hooks;
use free2shard_allocation::{CrowdOracle, Setting, LAG};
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
    T::Clock::force_crowd(false);
    for _ in 0..=LAG {
        begin_round();
        Pallet::<T>::publish(Perbill::one());
    }
    begin_round();
    T::Members::force_members(Signer::crowd(MAX_MEMBERS));
    let counts = (0..shards).map(|shard| u16::from(Signer::seed(shard)[0])).collect();
    T::Entries::force_entry_counts(T::Clock::round().index - LAG, counts);
}

/// The memory on which `crowd` is slowest. Every shard expects just few enough followers for its
/// estimator to pair the histograms, and those have something in every bin.
fn full_histograms(params: &Params) -> CrowdOracle {
    const FOLLOWERS_PER_SHARD: u32 = 11;
    const BINS: u32 = 32;
    let shards = params.shards.len();
    let members = FOLLOWERS_PER_SHARD * shards as u32;
    let setting = Setting { followers: Perbill::one(), ..Setting::new(params, members) };
    let mut oracle = CrowdOracle::default();
    for round in 0..LAG + BINS {
        oracle.advance(round, &setting, Some(&vec![round % BINS; shards]));
    }
    oracle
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

    #[benchmark]
    fn publish_crowd(k: Linear<1, MAX_SHARDS>) {
        warm_up::<T>(k);
        T::Clock::force_crowd(true);
        let before = full_histograms(&T::Clock::current_epoch().expect("just begun").params);
        CrowdMemory::<T>::put(&before);
        Memory::<T>::kill();

        #[block]
        {
            Pallet::<T>::publish(Perbill::zero());
        }

        assert_ne!(CrowdMemory::<T>::get(), Some(before));
    }
}
