#![doc = include_str!("../README.md")]
#![cfg_attr(not(feature = "std"), no_std)]

extern crate alloc;

mod answers;
#[cfg(feature = "runtime-benchmarks")]
mod benchmarking;
mod claims;
mod contests;
mod extensions;
#[cfg(any(feature = "std", feature = "try-runtime"))]
mod invariants;
#[cfg(test)]
mod mock;
mod openings;
mod pauses;
mod queue;
mod quotas;
mod settlement;
#[cfg(test)]
mod tests;
mod void_steps;
pub mod weights;
mod words;

pub use pallet::*;
pub use pauses::{AnswerTally, Pause};
pub use queue::{Dropped, Queued, Running};
pub use quotas::Playing;
pub use settlement::Settlement;
pub use weights::WeightInfo;

use queue::Found;

#[frame_support::pallet]
pub mod pallet {
    use super::{AnswerTally, Dropped, Playing, Queued, Running, Settlement, WeightInfo};
    use alloc::{boxed::Box, vec::Vec};
    use frame_support::{
        pallet_prelude::*,
        traits::fungible::{Inspect, Mutate, MutateHold},
    };
    use frame_system::pallet_prelude::*;
    use free2shard_machine::{witness_nodes, ShardMachine};
    use free2shard_types::{
        limits::{
            MAX_CONTESTS, MAX_EARLIER_TRACES, MAX_ENDED_DISPUTES, MAX_GENESIS_BYTES,
            MAX_VOID_STEPS, MAX_WITNESS_NODES,
        },
        traits::{Clock, Members, ShardLog},
        AccountId, Answer, Balance, BlockNumber, Bounded, Contest, Defence, EndedDispute,
        EpochIndex, FalseWord, FinalRoot, FinalTrace, NewClaim, Opening, Position, Quota,
        RangeClaim, SeatId, Segment, ShardId, Signed, Staked, TimeRequest, Verdict, H256,
        MAIL_FLAG,
    };

    #[pallet::pallet]
    #[pallet::storage_version(STORAGE_VERSION)]
    pub struct Pallet<T>(_);

    const STORAGE_VERSION: StorageVersion = StorageVersion::new(1);

    #[pallet::config]
    pub trait Config: frame_system::Config<AccountId = AccountId> {
        /// What bonds are held in and rewards are minted in.
        type Currency: Inspect<AccountId, Balance = Balance>
            + Mutate<AccountId>
            + MutateHold<AccountId, Reason = Self::RuntimeHoldReason>;
        /// The runtime's reasons for a hold.
        type RuntimeHoldReason: From<HoldReason>;
        /// Epochs, parameters and randomness.
        type Clock: Clock;
        /// Who leads and opens.
        type Members: Members;
        /// The steps that claims are about.
        type Log: ShardLog;
        /// What a step does.
        type Machine: ShardMachine;
        /// The weight that each block may spend on starting and ending contests.
        #[pallet::constant]
        type SweepWeight: Get<Weight>;
        /// The benchmarked weights.
        type WeightInfo: WeightInfo;
    }

    /// Why this pallet holds funds.
    #[pallet::composite_enum]
    pub enum HoldReason {
        /// The bond of a claim or an opening.
        #[codec(index = 0)]
        Game,
    }

    /// Each shard's latest final root. A shard without one is at the machine's default genesis.
    #[pallet::storage]
    pub type FinalRoots<T> = StorageMap<_, Twox64Concat, ShardId, FinalRoot>;

    /// The trace behind each shard's latest final root, against which holders' words are judged.
    #[pallet::storage]
    pub type FinalTraces<T> = StorageMap<_, Twox64Concat, ShardId, FinalTrace>;

    /// The final traces before that one, oldest first, where contests overlap.
    #[pallet::storage]
    pub type EarlierTraces<T> =
        StorageMap<_, Twox64Concat, ShardId, Bounded<FinalTrace, MAX_EARLIER_TRACES>, ValueQuery>;

    /// Each shard's encoded genesis, for nodes to start from, until it has a later final root.
    #[pallet::storage]
    pub type GenesisStates<T> =
        StorageMap<_, Twox64Concat, ShardId, Bounded<u8, MAX_GENESIS_BYTES>>;

    /// Each shard's oldest running contest. Where contests overlap this is only a copy, as of its
    /// last move, with the best-ranked claims from the final root.
    #[pallet::storage]
    pub type Contests<T> = StorageMap<_, Twox64Concat, ShardId, Contest>;

    /// Each shard's running contests, oldest first, unless it has one that runs alone.
    #[pallet::storage]
    pub type Queues<T> =
        StorageMap<_, Twox64Concat, ShardId, Bounded<Queued, MAX_CONTESTS>, ValueQuery>;

    /// The contests in `Queues` and `DroppedContests`, by id.
    #[pallet::storage]
    pub type Overlapping<T> = StorageMap<_, Identity, H256, Running>;

    /// The contests whose claims are still to be cancelled, by the id of the first.
    #[pallet::storage]
    pub type DroppedContests<T> = StorageMap<_, Identity, H256, Dropped>;

    /// How full of answers the blocks have been, since contests first overlapped.
    #[pallet::storage]
    pub type Answers<T> = StorageValue<_, AnswerTally, ValueQuery>;

    /// The first epoch in which each shard may have its next contest.
    #[pallet::storage]
    pub type NextContest<T> = StorageMap<_, Twox64Concat, ShardId, EpochIndex, ValueQuery>;

    /// The shard at which the sweep goes on.
    #[pallet::storage]
    pub type SweepCursor<T> = StorageValue<_, ShardId, ValueQuery>;

    /// The staked segments of each claim, until it is settled.
    #[pallet::storage]
    pub type Segments<T> = StorageDoubleMap<_, Identity, H256, Twox64Concat, Position, Staked>;

    /// Where each seat made its latest openings, in contests that run alone.
    #[pallet::storage]
    pub type Players<T> = StorageMap<_, Twox64Concat, SeatId, Playing>;

    /// What each seat has used of its quota in contests that overlap.
    #[pallet::storage]
    pub type Quotas<T> = StorageMap<_, Twox64Concat, SeatId, Quota>;

    /// The last seat whose quota was looked at for pruning.
    #[pallet::storage]
    pub type QuotaCursor<T> = StorageValue<_, SeatId>;

    /// The ended claims whose bonds are still to be settled.
    #[pallet::storage]
    pub type Settlements<T> = StorageMap<_, Identity, H256, Settlement>;

    /// The latest ended disputes, oldest first.
    #[pallet::storage]
    pub type EndedDisputes<T> =
        StorageValue<_, Bounded<EndedDispute, MAX_ENDED_DISPUTES>, ValueQuery>;

    /// The claims whose root ever became final.
    #[pallet::storage]
    pub type FinalCount<T> = StorageValue<_, u64, ValueQuery>;

    /// The claims that ever fell.
    #[pallet::storage]
    pub type FallenCount<T> = StorageValue<_, u64, ValueQuery>;

    /// The steps that an answer may take for no-ops, in order. The next `void_steps` prunes those
    /// that are final.
    #[pallet::storage]
    pub type VoidSteps<T> =
        StorageMap<_, Twox64Concat, ShardId, Bounded<u64, MAX_VOID_STEPS>, ValueQuery>;

    /// The shards' initial states.
    #[pallet::genesis_config]
    #[derive(frame_support::DefaultNoBound)]
    pub struct GenesisConfig<T: Config> {
        /// By shard id. Shards past the end start from the machine's default.
        pub shards: Vec<<T::Machine as ShardMachine>::Genesis>,
    }

    #[pallet::genesis_build]
    impl<T: Config> BuildGenesisConfig for GenesisConfig<T> {
        fn build(&self) {
            let count = T::Clock::current_epoch().map_or(0, |epoch| epoch.params.shards.len());
            assert!(self.shards.len() <= count, "this chain spec has more states than shards");
            for (shard, state) in (0..).zip(&self.shards) {
                let (root, _) = free2shard_machine::genesis::<T::Machine>(state)
                    .unwrap_or_else(|cause| panic!("shard {shard} has a bad genesis: {cause}"));
                let Ok(encoded) = Bounded::try_from(state.encode()) else {
                    panic!("the genesis of shard {shard} is over {MAX_GENESIS_BYTES} bytes");
                };
                FinalRoots::<T>::insert::<ShardId, _>(shard, FinalRoot { root, steps: 0 });
                GenesisStates::<T>::insert(shard, encoded);
            }
        }
    }

    #[pallet::event]
    #[pallet::generate_deposit(pub(crate) fn deposit_event)]
    pub enum Event<T: Config> {
        /// Leaders may claim.
        ContestStarted {
            /// The shard.
            shard: ShardId,
            /// The steps in question.
            range: Segment,
        },
        /// A leader made a claim, or raised the rank of an equal one.
        Claimed {
            /// The shard.
            shard: ShardId,
            /// The claim's id.
            claim: H256,
            /// The leader's seat.
            seat: SeatId,
        },
        /// A claim made room for a better-ranked one, and its bond was returned.
        Outranked {
            /// The claim's id.
            claim: H256,
        },
        /// A segment is disputed.
        Opened {
            /// The claim's id.
            claim: H256,
            /// The segment.
            position: Position,
        },
        /// A disputed segment was backed.
        Answered {
            /// The claim's id.
            claim: H256,
            /// The segment.
            position: Position,
        },
        /// A claim ended. Its bonds settle with spare weight.
        ClaimEnded {
            /// The claim's id.
            claim: H256,
            /// How.
            verdict: Verdict,
        },
        /// A shard has a new final root.
        Finalised {
            /// The shard.
            shard: ShardId,
            /// The root.
            root: FinalRoot,
        },
        /// Different roots survived, so none is final. The shard had no honest watcher.
        RootsConflict {
            /// The shard.
            shard: ShardId,
        },
        /// An auditor lacked the state, and the contest's first turn is longer now.
        TurnExtended {
            /// The shard.
            shard: ShardId,
            /// The turn's new last block for openings.
            openings_end: BlockNumber,
        },
        /// A seat signed a false root, and is slashed.
        WordDisproved {
            /// The shard.
            shard: ShardId,
            /// The seat.
            seat: SeatId,
        },
        /// Governance has voided steps.
        StepsVoided {
            /// The shard.
            shard: ShardId,
            /// Its void steps that are not final yet.
            count: u32,
        },
    }

    #[pallet::hooks]
    impl<T: Config> Hooks<BlockNumberFor<T>> for Pallet<T> {
        fn on_initialize(_: BlockNumberFor<T>) -> Weight {
            Self::sweep(T::SweepWeight::get())
        }

        fn on_idle(_: BlockNumberFor<T>, limit: Weight) -> Weight {
            Self::settle(limit)
        }

        fn integrity_test() {
            let least = T::WeightInfo::begin_sweep().saturating_add(Self::worst_visit_weight());
            assert!(T::SweepWeight::get().all_gte(least), "the sweep must afford one shard");
            let nodes = witness_nodes::<T::Machine>();
            assert!(nodes <= MAX_WITNESS_NODES, "WITNESS_NODES is too large");
            assert!(T::Machine::VERSION < MAIL_FLAG, "VERSION is too large");
            let added = free2shard_machine::genesis::<T::Machine>(&Default::default());
            assert!(added.is_ok(), "the machine must accept its default genesis");
        }

        #[cfg(feature = "try-runtime")]
        fn try_state(_: BlockNumberFor<T>) -> Result<(), sp_runtime::TryRuntimeError> {
            Self::do_try_state()
        }
    }

    #[pallet::call]
    impl<T: Config> Pallet<T> {
        /// Like `claim_range`, in the shard's oldest contest and from its final root.
        #[pallet::call_index(0)]
        #[pallet::weight((T::WeightInfo::claim(), DispatchClass::Operational, Pays::No))]
        #[pallet::authorize(|_, claim| {
            Ok((Self::check_claim(&Self::from_final_root(claim.clone())?)?, Weight::zero()))
        })]
        #[pallet::weight_of_authorize(T::WeightInfo::authorize_claim())]
        pub fn claim(origin: OriginFor<T>, claim: NewClaim) -> DispatchResult {
            ensure_authorized(origin)?;
            Self::record_claim(Self::from_final_root(claim)?)
        }

        /// Disputes a child of an answered segment, with a bond from the seat's owner.
        #[pallet::call_index(1)]
        #[pallet::weight((T::WeightInfo::open(), DispatchClass::Operational, Pays::No))]
        #[pallet::authorize(|_, opening| Ok((Self::check_opening(opening)?, Weight::zero())))]
        #[pallet::weight_of_authorize(T::WeightInfo::authorize_open())]
        pub fn open(origin: OriginFor<T>, opening: Signed<Opening>) -> DispatchResult {
            ensure_authorized(origin)?;
            Self::record_opening(&opening)
        }

        /// Backs an opened segment with its children, or an opened step with its execution.
        #[pallet::call_index(2)]
        #[pallet::weight((T::WeightInfo::answer(), DispatchClass::Operational, Pays::No))]
        #[pallet::authorize(|_, answer| Ok((Self::check_answer(answer)?, Weight::zero())))]
        #[pallet::weight_of_authorize(match &answer.defence {
            Defence::Split(split) => T::WeightInfo::authorize_split(split.len() as u32),
            Defence::Step(proof) => Pallet::<T>::step_weight(&proof.witness),
        })]
        pub fn answer(origin: OriginFor<T>, answer: Answer) -> DispatchResult {
            ensure_authorized(origin)?;
            Ok(Self::record_answer(answer)?)
        }

        /// Adds `first_open_blocks` to a contest's first turn, for an auditor that lacks the state.
        ///
        /// It needs no bond, since withholding cannot be proved. A contest takes at most
        /// `MAX_EXTENSIONS` of these.
        #[pallet::call_index(3)]
        #[pallet::weight((T::WeightInfo::ask_for_time(), DispatchClass::Operational, Pays::No))]
        #[pallet::authorize(|_, request| Ok((Self::check_time_request(request)?, Weight::zero())))]
        #[pallet::weight_of_authorize(T::WeightInfo::authorize_ask_for_time())]
        pub fn ask_for_time(origin: OriginFor<T>, request: TimeRequest) -> DispatchResult {
            ensure_authorized(origin)?;
            Ok(Self::extend_first_turn(&request)?)
        }

        /// Slashes a seat whose word has another root than the final trace, and pays the reporter.
        #[pallet::call_index(4)]
        #[pallet::weight((T::WeightInfo::disprove_word(), DispatchClass::Operational, Pays::No))]
        #[pallet::authorize(|_, report| Ok((Self::check_false_word(report)?, Weight::zero())))]
        #[pallet::weight_of_authorize(T::WeightInfo::authorize_disprove_word())]
        pub fn disprove_word(
            origin: OriginFor<T>,
            report: Box<Signed<FalseWord>>,
        ) -> DispatchResult {
            ensure_authorized(origin)?;
            Ok(Self::punish_false_word(&report)?)
        }

        /// Claims the root after a contest's range, with a bond from the leader's owner.
        ///
        /// It starts from the final root, or from the root of a claim on the range before. The bond
        /// is lost if the claim falls, or if another root than its start becomes final.
        #[pallet::call_index(5)]
        #[pallet::weight((T::WeightInfo::claim(), DispatchClass::Operational, Pays::No))]
        #[pallet::authorize(|_, claim| Ok((Self::check_claim(claim)?, Weight::zero())))]
        #[pallet::weight_of_authorize(T::WeightInfo::authorize_claim())]
        pub fn claim_range(origin: OriginFor<T>, claim: RangeClaim) -> DispatchResult {
            ensure_authorized(origin)?;
            Self::record_claim(claim)
        }

        /// Lets an answer take these steps of a shard for no-ops, so that leaders can claim over them.
        ///
        /// The origin is root. It is only for steps in which the machine panics, as the nodes' logs
        /// name them: any other would then have two results that can be defended. It fails with
        /// `Unavailable` if a step is not logged, and with `Exhausted` if the shard would have over
        /// `MAX_VOID_STEPS` that are not final.
        #[pallet::call_index(6)]
        #[pallet::weight((T::WeightInfo::void_steps(), DispatchClass::Operational))]
        pub fn void_steps(
            origin: OriginFor<T>,
            shard: ShardId,
            steps: Bounded<u64, MAX_VOID_STEPS>,
        ) -> DispatchResult {
            ensure_root(origin)?;
            Self::add_void_steps(shard, &steps)
        }
    }
}
