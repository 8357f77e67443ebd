#![doc = include_str!("../README.md")]
#![cfg_attr(not(feature = "std"), no_std)]

extern crate alloc;

#[cfg(feature = "runtime-benchmarks")]
mod benchmarking;
#[cfg(any(feature = "std", feature = "try-runtime"))]
mod invariants;
#[cfg(test)]
mod mock;
mod publishing;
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
    use free2shard_allocation::{CrowdOracle, Oracle};
    use free2shard_types::{
        traits::{Clock, EntryCounts, Members},
        Allocation, Perbill,
    };

    #[pallet::pallet]
    #[pallet::storage_version(STORAGE_VERSION)]
    pub struct Pallet<T>(_);

    const STORAGE_VERSION: StorageVersion = StorageVersion::new(1);

    #[pallet::config]
    pub trait Config: frame_system::Config {
        /// Gives the round, the policy and the targets: usually `pallet-shard-config`.
        type Clock: Clock;
        /// Gives the number of members, of which a governed part is taken to follow the oracle.
        type Members: Members;
        /// Gives the number of seats that entered each shard: usually `pallet-shard-blocks`.
        type Entries: EntryCounts;
        /// What the hook costs. `weights::Measured` has the stock runtime's figures.
        type WeightInfo: WeightInfo;
    }

    /// Each shard's target, estimated share and fraction in the latest round.
    #[pallet::storage]
    pub type Published<T> = StorageValue<_, Allocation, ValueQuery>;

    /// What a policy of the parameters carries from round to round. Removed while `crowd` is on.
    #[pallet::storage]
    pub type Memory<T> = StorageValue<_, Oracle, ValueQuery>;

    /// What the policy `crowd` carries from round to round. Removed while it is off.
    #[pallet::storage]
    pub type CrowdMemory<T> = StorageValue<_, CrowdOracle>;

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
}
