#![doc = include_str!("../README.md")]
#![cfg_attr(not(feature = "std"), no_std)]

extern crate alloc;

#[cfg(feature = "runtime-benchmarks")]
mod benchmarking;
#[cfg(any(feature = "std", feature = "try-runtime"))]
mod invariants;
#[cfg(test)]
mod mock;
#[cfg(test)]
mod tests;
pub mod weights;

pub use pallet::*;
pub use weights::WeightInfo;

#[frame_support::pallet]
pub mod pallet {
    use super::WeightInfo;
    use frame_support::pallet_prelude::*;
    use frame_system::pallet_prelude::*;
    use free2shard_allocation::{Oracle, Setting, LAG};
    use free2shard_types::{
        traits::{Clock, EntryCounts, Members},
        Allocation, Params, Perbill,
    };

    #[pallet::pallet]
    #[pallet::storage_version(STORAGE_VERSION)]
    pub struct Pallet<T>(_);

    const STORAGE_VERSION: StorageVersion = StorageVersion::new(1);

    #[pallet::config]
    pub trait Config: frame_system::Config {
        /// Rounds, the policy and the targets.
        type Clock: Clock;
        /// How many members there are.
        type Members: Members;
        /// How many entered each shard.
        type Entries: EntryCounts;
        /// The benchmarked weights.
        type WeightInfo: WeightInfo;
    }

    /// What is in force in the latest round.
    #[pallet::storage]
    pub type Published<T> = StorageValue<_, Allocation, ValueQuery>;

    /// What the policy and the estimator carry from round to round.
    #[pallet::storage]
    pub type Memory<T> = StorageValue<_, Oracle, ValueQuery>;

    /// Publishes the first round. There is nothing to set.
    #[pallet::genesis_config]
    #[derive(frame_support::DefaultNoBound)]
    pub struct GenesisConfig<T: Config> {
        #[serde(skip)]
        #[doc(hidden)]
        pub _runtime: PhantomData<T>,
    }

    #[pallet::genesis_build]
    impl<T: Config> BuildGenesisConfig for GenesisConfig<T> {
        fn build(&self) {
            Pallet::<T>::publish(Perbill::one());
        }
    }

    #[pallet::event]
    #[pallet::generate_deposit(pub(crate) fn deposit_event)]
    pub enum Event<T: Config> {
        /// The factor by which the targets are scaled has changed.
        TargetsScaled {
            /// The new factor. Under one, the followers cannot meet all the targets.
            scale: Perbill,
        },
    }

    #[pallet::hooks]
    impl<T: Config> Hooks<BlockNumberFor<T>> for Pallet<T> {
        fn on_initialize(_: BlockNumberFor<T>) -> Weight {
            let last = Published::<T>::get();
            let due = last.round != T::Clock::round().index;
            let publishing = if due { Self::publish(last.target_scale) } else { Weight::zero() };
            T::WeightInfo::begin_block().saturating_add(publishing)
        }

        #[cfg(feature = "try-runtime")]
        fn try_state(_: BlockNumberFor<T>) -> Result<(), sp_runtime::TryRuntimeError> {
            Self::do_try_state()
        }
    }

    impl<T: Config> Pallet<T> {
        /// The most that this pallet's hooks weigh in one block.
        pub fn worst_hook_weight(params: &Params) -> Weight {
            let publishing = T::WeightInfo::publish(params.shards.len() as u32);
            T::WeightInfo::begin_block().saturating_add(publishing)
        }

        pub(crate) fn publish(last_scale: Perbill) -> Weight {
            let round = T::Clock::round();
            let Some(epoch) = T::Clock::epoch(round.epoch) else { return Weight::zero() };
            let setting = Setting::new(&epoch.params, T::Members::count(epoch.index));
            let entries = round.index.checked_sub(LAG).and_then(T::Entries::entry_counts);
            let allocation =
                Memory::<T>::mutate(|it| it.advance(round.index, &setting, entries.as_deref()));
            if allocation.target_scale != last_scale {
                Self::deposit_event(Event::TargetsScaled { scale: allocation.target_scale });
            }
            Published::<T>::put(allocation);
            T::WeightInfo::publish(epoch.params.shards.len() as u32)
        }
    }
}
