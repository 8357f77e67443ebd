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
        traits::{Ballots, Clock, Members, OnVoid, ShardLog, Turnout},
        BadCoding, RoundIndex, SeatId, ShardId, Signed, Vote,
    };

    #[pallet::pallet]
    #[pallet::storage_version(STORAGE_VERSION)]
    pub struct Pallet<T>(_);

    const STORAGE_VERSION: StorageVersion = StorageVersion::new(1);

    #[pallet::config]
    pub trait Config: frame_system::Config {
        /// The block number, the genesis hash, and the current epoch with its parameters.
        type Clock: Clock;
        /// The seats that vote, and that are slashed for bad coding.
        type Members: Members;
        /// The rounds' ballots, and the logs that available pointers go to.
        type Pointers: Ballots + ShardLog;
        /// Told of each voided block, so that the contests over it can be cancelled.
        type OnVoid: OnVoid;
        /// The benchmarked weights.
        type WeightInfo: WeightInfo;
    }

    /// The votes so far in each round that is being voted on.
    #[pallet::storage]
    pub type Tallies<T> = StorageMap<_, Twox64Concat, RoundIndex, Tally, ValueQuery>;

    /// Who voted on the ballot that the latest block counted, if it counted one with a pointer.
    #[pallet::storage]
    pub type JustCounted<T> = StorageValue<_, Turnout>;

    /// How many pointers have been voided since genesis.
    #[pallet::storage]
    pub type VoidedCount<T> = StorageValue<_, u64, ValueQuery>;

    #[pallet::event]
    #[pallet::generate_deposit(pub(crate) fn deposit_event)]
    pub enum Event<T: Config> {
        /// A logged block was proved badly coded. Its steps now do nothing.
        Voided {
            /// The shard whose log has the block.
            shard: ShardId,
            /// The index of the block's item in that log.
            item: u64,
            /// The seat that produced it, which is slashed.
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
        /// Counts a member's vote on a round's winners. A member votes once in a round.
        ///
        /// The origin is `Authorized`: a general transaction with no account's signature and no
        /// fee.
        ///
        /// - `vote`: the round, its ballot's id, and a bit for each winner whose chunk the member
        ///   has stored, signed with the seat's hot key.
        ///
        /// It is refused with one of these `Refusal`s:
        ///
        /// - `Early`: the round is not drawn yet.
        /// - `Late`: its ballot has ended.
        /// - `WrongBallot`: the id is not that of this fork's ballot.
        /// - `BadBitfield`: no bit is set, or one past the last winner is.
        /// - `NotMember`: the seat is not a member of the round's epoch, or was slashed.
        /// - `Forged`: the signature is not the seat's.
        /// - `Duplicate`: the seat has voted in this round.
        #[pallet::call_index(0)]
        #[pallet::weight((T::WeightInfo::vote(), DispatchClass::Operational, Pays::No))]
        #[pallet::authorize(|_, vote| Ok((Self::check_vote(vote)?, Weight::zero())))]
        #[pallet::weight_of_authorize(T::WeightInfo::authorize_vote())]
        pub fn vote(origin: OriginFor<T>, vote: Signed<Vote>) -> DispatchResult {
            ensure_authorized(origin)?;
            Ok(Self::record_vote(&vote)?)
        }

        /// Voids a logged block that is badly coded, slashes its producer, and pays `bounty` of
        /// that bond to the reporting seat's owner. Emits `Voided`.
        ///
        /// The origin is `Authorized`: a general transaction with no account's signature and no
        /// fee.
        ///
        /// - `report`: the shard, the block's index in its log, and one column that is not a
        ///   codeword, signed with the hot key of any current member.
        ///
        /// It is refused with one of these `Refusal`s:
        ///
        /// - `AlreadyFinal`: a final root covers some of the block's steps.
        /// - `UnknownItem`: the log has no such item, or the item is not a block.
        /// - `Duplicate`: the block is voided already.
        /// - `NotMember`: the reporter is not a member of the current epoch, or was slashed.
        /// - `Forged`: the signature is not the reporter's.
        /// - `BadCodingProof`: the column is not the block's, or is not shown to be badly coded.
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
