#![doc = include_str!("../README.md")]
#![cfg_attr(not(feature = "std"), no_std)]

extern crate alloc;

mod bad_coding;
#[cfg(feature = "runtime-benchmarks")]
mod benchmarking;
#[cfg(any(feature = "std", feature = "try-runtime"))]
mod invariants;
#[cfg(test)]
mod mock;
#[cfg(test)]
mod tests;
mod votes;
pub mod weights;

pub use pallet::*;
pub use votes::Tally;
pub use weights::WeightInfo;

#[frame_support::pallet]
pub mod pallet {
    use super::{Tally, WeightInfo};
    use frame_support::pallet_prelude::*;
    use frame_system::pallet_prelude::*;
    use free2shard_types::{
        traits::{Ballots, Clock, Members, OnVoid, ShardLog},
        BadCoding, RoundIndex, SeatId, ShardId, Signed, Vote,
    };

    #[pallet::pallet]
    #[pallet::storage_version(STORAGE_VERSION)]
    pub struct Pallet<T>(_);

    const STORAGE_VERSION: StorageVersion = StorageVersion::new(1);

    #[pallet::config]
    pub trait Config: frame_system::Config {
        /// Time and parameters.
        type Clock: Clock;
        /// Who votes.
        type Members: Members;
        /// What is voted on, and where it is logged.
        type Pointers: Ballots + ShardLog;
        /// Who hears of a voided pointer.
        type OnVoid: OnVoid;
        /// The benchmarked weights.
        type WeightInfo: WeightInfo;
    }

    /// The votes so far in each round that is being voted on.
    #[pallet::storage]
    pub type Tallies<T> = StorageMap<_, Twox64Concat, RoundIndex, Tally, ValueQuery>;

    /// The pointers ever voided.
    #[pallet::storage]
    pub type VoidedCount<T> = StorageValue<_, u64, ValueQuery>;

    #[pallet::event]
    #[pallet::generate_deposit(pub(crate) fn deposit_event)]
    pub enum Event<T: Config> {
        /// A logged pointer was proved badly coded.
        Voided {
            /// Its shard.
            shard: ShardId,
            /// Its place in the log.
            item: u64,
            /// The seat that produced it.
            seat: SeatId,
        },
    }

    #[pallet::hooks]
    impl<T: Config> Hooks<BlockNumberFor<T>> for Pallet<T> {
        fn on_initialize(_: BlockNumberFor<T>) -> Weight {
            let concluded = Self::count_votes().map(|available| T::Pointers::conclude(&available));
            T::WeightInfo::count_votes().saturating_add(concluded.unwrap_or_default())
        }

        #[cfg(feature = "try-runtime")]
        fn try_state(_: BlockNumberFor<T>) -> Result<(), sp_runtime::TryRuntimeError> {
            Self::do_try_state()
        }
    }

    #[pallet::call]
    impl<T: Config> Pallet<T> {
        /// Counts a member's one vote of a round.
        #[pallet::call_index(0)]
        #[pallet::weight((T::WeightInfo::vote(), DispatchClass::Operational, Pays::No))]
        #[pallet::authorize(|_, vote| Ok((Self::check_vote(vote)?, Weight::zero())))]
        #[pallet::weight_of_authorize(T::WeightInfo::authorize_vote())]
        pub fn vote(origin: OriginFor<T>, vote: Signed<Vote>) -> DispatchResult {
            ensure_authorized(origin)?;
            Ok(Self::record_vote(&vote)?)
        }

        /// Voids a logged pointer whose block is badly coded, slashes its producer, and pays the
        /// prover.
        #[pallet::call_index(1)]
        #[pallet::weight((
            T::WeightInfo::prove_bad_coding().saturating_add(T::OnVoid::on_void_weight()),
            DispatchClass::Operational,
            Pays::No,
        ))]
        #[pallet::authorize(|_, report| Ok((Self::check_bad_coding(report)?, Weight::zero())))]
        #[pallet::weight_of_authorize(
            T::WeightInfo::authorize_prove_bad_coding(report.payload.proof.positions.len() as u32)
                .saturating_add(T::WeightInfo::build_coding_tables())
        )]
        pub fn prove_bad_coding(origin: OriginFor<T>, report: Signed<BadCoding>) -> DispatchResult {
            ensure_authorized(origin)?;
            Ok(Self::void(&report)?)
        }
    }
}
