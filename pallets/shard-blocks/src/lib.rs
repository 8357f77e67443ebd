#![doc = include_str!("../README.md")]
#![cfg_attr(not(feature = "std"), no_std)]

extern crate alloc;

#[cfg(feature = "runtime-benchmarks")]
mod benchmarking;
mod entries;
#[cfg(any(feature = "std", feature = "try-runtime"))]
mod invariants;
#[cfg(test)]
mod mock;
mod prune;
mod rounds;
mod shard_log;
#[cfg(test)]
mod tests;
pub mod weights;

pub use pallet::*;
pub use weights::WeightInfo;

#[frame_support::pallet]
pub mod pallet {
    use super::WeightInfo;
    use alloc::boxed::Box;
    use frame_support::pallet_prelude::*;
    use frame_system::pallet_prelude::*;
    use free2shard_types::{
        traits::{Clock, Members, Turnout},
        Entry, Equivocation, LogHead, LogItem, Pointer, RoundIndex, RoundRecord, SeatId, ShardId,
        Signed, Ticket, Winners,
    };

    #[pallet::pallet]
    #[pallet::storage_version(STORAGE_VERSION)]
    pub struct Pallet<T>(_);

    const STORAGE_VERSION: StorageVersion = StorageVersion::new(1);

    #[pallet::config]
    pub trait Config: frame_system::Config {
        /// Rounds, parameters and randomness.
        type Clock: Clock;
        /// The seats that may enter, and that are rewarded for a win or slashed for two entries.
        type Members: Members;
        /// The shard machine's `CELL_BYTES`.
        #[pallet::constant]
        type CellBytes: Get<u32>;
        /// The benchmarked weights.
        type WeightInfo: WeightInfo;
    }

    /// The rounds from `OldestRound` to the latest.
    #[pallet::storage]
    pub type Rounds<T> = StorageMap<_, Twox64Concat, RoundIndex, RoundRecord>;

    /// The first round that is not pruned.
    #[pallet::storage]
    pub type OldestRound<T> = StorageValue<_, RoundIndex, ValueQuery>;

    /// The first round that is not done.
    #[pallet::storage]
    pub type OldestOpen<T> = StorageValue<_, RoundIndex, ValueQuery>;

    /// The first round that is not drawn.
    #[pallet::storage]
    pub type NextDraw<T> = StorageValue<_, RoundIndex, ValueQuery>;

    /// The entries of rounds that are not drawn.
    #[pallet::storage]
    pub type Entries<T> =
        StorageDoubleMap<_, Twox64Concat, RoundIndex, Twox64Concat, SeatId, (Ticket, Pointer)>;

    /// The winners of rounds that are being voted on.
    #[pallet::storage]
    pub type Drawn<T> = StorageMap<_, Twox64Concat, RoundIndex, Winners, ValueQuery>;

    /// Who entered the round that the latest block drew, if it drew one.
    #[pallet::storage]
    pub type JustDrawn<T> = StorageValue<_, Turnout>;

    /// The extent of each shard's log.
    #[pallet::storage]
    pub type Heads<T> = StorageMap<_, Twox64Concat, ShardId, LogHead, ValueQuery>;

    /// The log items that are not pruned.
    #[pallet::storage]
    pub type Items<T> = StorageDoubleMap<_, Twox64Concat, ShardId, Twox64Concat, u64, LogItem>;

    /// The shards that may have items which a final root covers.
    #[pallet::storage]
    pub type Prunable<T> = StorageMap<_, Twox64Concat, ShardId, ()>;

    /// How many winning pointers have missed the quorum since genesis.
    #[pallet::storage]
    pub type ExpiredCount<T> = StorageValue<_, u64, ValueQuery>;

    /// Opens the first round. There is nothing to set.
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
            Pallet::<T>::open_round();
        }
    }

    #[pallet::event]
    #[pallet::generate_deposit(pub(crate) fn deposit_event)]
    pub enum Event<T: Config> {
        /// A round's winners are known.
        RoundDrawn {
            /// The round whose entries were ranked.
            round: RoundIndex,
            /// How many winners carry data, and so go to the vote.
            pointers: u16,
        },
        /// A winning pointer got a quorum of votes, and was appended to its shard's log.
        Logged {
            /// The block's shard, commitment and length.
            pointer: Pointer,
            /// The index of its item in that shard's log.
            item: u64,
        },
        /// A winning pointer missed the quorum.
        Expired {
            /// The block that will never be logged or executed.
            pointer: Pointer,
            /// The seat that entered it.
            seat: SeatId,
        },
        /// A seat signed two pointers for one round.
        Equivocated {
            /// The offender, which is slashed.
            seat: SeatId,
            /// The round that it entered twice.
            round: RoundIndex,
        },
    }

    #[pallet::hooks]
    impl<T: Config> Hooks<BlockNumberFor<T>> for Pallet<T> {
        fn on_initialize(_: BlockNumberFor<T>) -> Weight {
            Self::tick()
        }

        fn on_idle(_: BlockNumberFor<T>, limit: Weight) -> Weight {
            Self::prune(limit)
        }

        fn integrity_test() {
            assert!(T::CellBytes::get() > 0, "a cell must have bytes");
        }

        #[cfg(feature = "try-runtime")]
        fn try_state(_: BlockNumberFor<T>) -> Result<(), sp_runtime::TryRuntimeError> {
            Self::do_try_state()
        }
    }

    #[pallet::call]
    impl<T: Config> Pallet<T> {
        /// Enters a block in one shard's draw. A seat enters once in a round.
        ///
        /// The origin is `Authorized`: a general transaction with no account's signature and no
        /// fee.
        ///
        /// - `entry`: the round, the seat, the block's pointer, and the seat's ticket with its
        ///   proof. The proof is a VRF's or, at an `eligibility` of 1, may be a plain signature.
        ///
        /// It is refused with one of these `Refusal`s:
        ///
        /// - `Early`: the round has not begun.
        /// - `Late`: its entry window has closed.
        /// - `Duplicate`: the seat has entered this round.
        /// - `UnknownShard`: the shard does not exist, or is retired.
        /// - `BadLength`: the block is over `max_block_bytes`, or is not a whole number of cells.
        /// - `Ineligible`: the ticket is not under `eligibility`, or a VRF proof is needed.
        /// - `NotMember`: the seat is not a member of the round's epoch, or was slashed.
        /// - `Forged`: the ticket or its proof is not the seat's, for this round and pointer.
        #[pallet::call_index(0)]
        #[pallet::weight((T::WeightInfo::enter(), DispatchClass::Operational, Pays::No))]
        #[pallet::authorize(|_, entry| Ok((Self::check_entry(entry)?, Weight::zero())))]
        #[pallet::weight_of_authorize(Pallet::<T>::check_entry_weight(entry))]
        pub fn enter(origin: OriginFor<T>, entry: Entry) -> DispatchResult {
            ensure_authorized(origin)?;
            Self::store_entry(entry);
            Ok(())
        }

        /// Slashes a seat that signed two pointers for one round, and pays `bounty` of its bond to
        /// the reporting seat's owner. Emits `Equivocated`.
        ///
        /// The origin is `Authorized`: a general transaction with no account's signature and no
        /// fee.
        ///
        /// - `report`: the two entries, signed with the hot key of any current member. Neither
        ///   entry has to be on the chain.
        ///
        /// It is refused with one of these `Refusal`s:
        ///
        /// - `NoEquivocation`: the entries differ in round or seat, or have the same pointer.
        /// - `Early`: their round has not begun.
        /// - `Late`: their round is pruned.
        /// - `NotMember`: the reporter is not a current member, the offender was not a member in
        ///   that round, or either was slashed.
        /// - `Forged`: the report's signature or an entry's proof is not its seat's.
        #[pallet::call_index(1)]
        #[pallet::weight((
            T::WeightInfo::report_equivocation(),
            DispatchClass::Operational,
            Pays::No,
        ))]
        #[pallet::authorize(|_, report| Ok((Self::check_equivocation(report)?, Weight::zero())))]
        #[pallet::weight_of_authorize(T::WeightInfo::authorize_report_equivocation())]
        pub fn report_equivocation(
            origin: OriginFor<T>,
            report: Box<Signed<Equivocation>>,
        ) -> DispatchResult {
            ensure_authorized(origin)?;
            Ok(Self::punish_equivocation(&report)?)
        }
    }
}
