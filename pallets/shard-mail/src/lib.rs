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
        /// The current round, and the parameters that say which shards exist.
        type Clock: Clock;
        /// The logs that letters are appended to, and the oldest open round, which dates them.
        type Log: ShardLog + Ballots;
        /// The shards' final roots, against which a relay's proof is checked.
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
            /// The first one's number, among all the letters that this shard has sent.
            first: u64,
            /// How many letters the relay carried. Their numbers are consecutive.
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
        /// Appends a shard's next letters to the logs of the shards that they are for. One for a
        /// retired or unknown shard goes back to its sender. Emits `Relayed`.
        ///
        /// The origin is `Authorized`: a general transaction with no signature and no fee. Anyone
        /// may send it.
        ///
        /// - `relay`: the sending shard, its latest final root, the first letter's number, the
        ///   letters, and a proof of the last one's record under that root.
        ///
        /// It is refused with one of these `Refusal`s:
        ///
        /// - `BadLength`: it has no letters.
        /// - `UnknownShard`: the sending shard does not exist.
        /// - `Duplicate`: its first letter is relayed already.
        /// - `Early`: an earlier letter is not relayed yet.
        /// - `QuotaUsed`: the shard would have over `MAX_LETTERS` relayed in this round.
        /// - `NotFinalRoot`: the root is not the shard's latest final one.
        /// - `BadStateProof`: the proof does not show these letters under that root.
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
