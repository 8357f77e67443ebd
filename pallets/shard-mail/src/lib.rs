#![doc = include_str!("../README.md")]
#![cfg_attr(not(feature = "std"), no_std)]

extern crate alloc;

#[cfg(feature = "runtime-benchmarks")]
mod benchmarking;
mod relays;
#[cfg(test)]
mod tests;
pub mod weights;

pub use pallet::*;
pub use relays::Progress;
pub use weights::WeightInfo;

#[frame_support::pallet]
pub mod pallet {
    use super::{Progress, WeightInfo};
    use frame_support::pallet_prelude::*;
    use frame_system::pallet_prelude::*;
    use free2shard_types::{
        traits::{Ballots, Clock, Roots, ShardLog},
        MailRelay, ShardId,
    };

    #[pallet::pallet]
    #[pallet::storage_version(STORAGE_VERSION)]
    pub struct Pallet<T>(_);

    const STORAGE_VERSION: StorageVersion = StorageVersion::new(1);

    #[pallet::config]
    pub trait Config: frame_system::Config {
        /// Rounds, and the shards that there are.
        type Clock: Clock;
        /// Where letters go, and the round of the next block there.
        type Log: ShardLog + Ballots;
        /// What proofs are checked against.
        type Roots: Roots;
        /// The benchmarked weights.
        type WeightInfo: WeightInfo;
    }

    /// Each shard's relayed letters. This one record is what refuses every replay.
    #[pallet::storage]
    pub type Relayed<T> = StorageMap<_, Twox64Concat, ShardId, Progress, ValueQuery>;

    #[pallet::event]
    #[pallet::generate_deposit(pub(crate) fn deposit_event)]
    pub enum Event<T: Config> {
        /// Letters were appended to the logs of the shards that they go to.
        Relayed {
            /// The shard that sent them.
            shard: ShardId,
            /// The first one's number.
            first: u64,
            /// How many.
            count: u32,
        },
    }

    #[pallet::hooks]
    impl<T: Config> Hooks<BlockNumberFor<T>> for Pallet<T> {
        #[cfg(feature = "try-runtime")]
        fn try_state(_: BlockNumberFor<T>) -> Result<(), sp_runtime::TryRuntimeError> {
            Self::do_try_state()
        }
    }

    #[pallet::call]
    impl<T: Config> Pallet<T> {
        /// Brings a shard's next letters to the shards that they are for.
        ///
        /// It is valid only unsigned, with a proof under the shard's latest final root.
        #[pallet::call_index(0)]
        #[pallet::weight((T::WeightInfo::relay(relay.letters.len() as u32), Pays::No))]
        #[pallet::authorize(|_, relay| Ok((Self::check_relay(relay)?, Weight::zero())))]
        #[pallet::weight_of_authorize(T::WeightInfo::authorize_relay(relay.letters.len() as u32))]
        pub fn relay(origin: OriginFor<T>, relay: MailRelay) -> DispatchResult {
            ensure_authorized(origin)?;
            Self::do_relay(relay)
        }
    }
}
