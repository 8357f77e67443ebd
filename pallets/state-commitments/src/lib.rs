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
        /// The seats that claim, open and audit, and that are slashed for a false word.
        type Members: Members;
        /// The shards' logs, whose steps the claims are about.
        type Log: ShardLog;
        /// What the shards run. The runtime executes one step of it to settle a dispute.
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

    /// How many claims have become final since genesis.
    #[pallet::storage]
    pub type FinalCount<T> = StorageValue<_, u64, ValueQuery>;

    /// How many claims have fallen since genesis.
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
        /// A range of a shard's log has a contest, and its leaders may claim.
        ContestStarted {
            /// The shard whose log has the range.
            shard: ShardId,
            /// The steps whose result is to be claimed.
            range: Segment,
        },
        /// A leader made a claim, or raised the rank of an equal one.
        Claimed {
            /// The shard whose state root is claimed.
            shard: ShardId,
            /// The id by which openings, answers and later events name the claim.
            claim: H256,
            /// The leader's seat.
            seat: SeatId,
        },
        /// A claim made room for a better-ranked one, and its bond was returned.
        Outranked {
            /// The claim that was dropped.
            claim: H256,
        },
        /// A member has disputed a segment. The claim falls unless somebody answers in time.
        Opened {
            /// The claim that is disputed.
            claim: H256,
            /// The segment's depth, which is also the turn, and its first step.
            position: Position,
        },
        /// An opened segment was backed with its split, or with the execution of its one step.
        Answered {
            /// The claim that was defended.
            claim: H256,
            /// The segment, as its `Opened` event named it.
            position: Position,
        },
        /// A claim ended. Its bonds settle with spare weight.
        ClaimEnded {
            /// The claim, as its `Claimed` event named it.
            claim: H256,
            /// Whether it became final, only survived, fell or was cancelled.
            verdict: Verdict,
        },
        /// A shard has a new final root.
        Finalised {
            /// The shard whose oldest contest has ended.
            shard: ShardId,
            /// The state root, and the number of steps that it covers.
            root: FinalRoot,
        },
        /// Different roots survived, so none is final. The shard had no honest watcher.
        RootsConflict {
            /// The shard, whose steps will get a new contest.
            shard: ShardId,
        },
        /// An auditor lacked the state, and the contest's first turn is longer now.
        TurnExtended {
            /// The shard whose contest is delayed.
            shard: ShardId,
            /// The turn's new last block for openings.
            openings_end: BlockNumber,
        },
        /// A seat signed a false root, and is slashed.
        WordDisproved {
            /// The shard whose state it misstated.
            shard: ShardId,
            /// The holder that signed the word.
            seat: SeatId,
        },
        /// Governance has voided steps.
        StepsVoided {
            /// The shard whose log has the steps.
            shard: ShardId,
            /// How many of its steps are now void, and not yet final.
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
        /// Claims the root after the range of a shard's oldest contest, from the final root.
        ///
        /// The origin is `Authorized`: a general transaction with no account's signature and no
        /// fee.
        ///
        /// - `claim`: the shard, the contest's id, the trace's top split, and the seat with its
        ///   leader's ticket.
        ///
        /// It has the same effects, events and `Refusal`s as `claim_range`.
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

        /// Disputes one child of an answered segment, and holds `opening_bond` from the seat's
        /// owner. The bond is lost if the claim survives. Emits `Opened`.
        ///
        /// The origin is `Authorized`: a general transaction with no account's signature and no
        /// fee.
        ///
        /// - `opening`: the shard, the claim's id, the parent segment and the child's index, signed
        ///   with the seat's hot key. In the first turn the parent is the whole range.
        ///
        /// It is refused with one of these `Refusal`s:
        ///
        /// - `UnknownContest`, `UnknownClaim`: no running contest has the parent's steps, or the
        ///   claim.
        /// - `UnknownSegment`: the parent is not answered, or has no such child.
        /// - `Early`: the turn in which that child can be opened has not begun.
        /// - `Late`: that turn's openings have closed, or the claim is decided.
        /// - `Duplicate`: the child is opened already.
        /// - `NotMember`: the seat is not a member of the contest's epoch, or was slashed.
        /// - `QuotaUsed`: the seat may make no more openings for now.
        /// - `CannotBond`: the bond cannot be held from its owner.
        /// - `Forged`: the signature is not the seat's.
        #[pallet::call_index(1)]
        #[pallet::weight((T::WeightInfo::open(), DispatchClass::Operational, Pays::No))]
        #[pallet::authorize(|_, opening| Ok((Self::check_opening(opening)?, Weight::zero())))]
        #[pallet::weight_of_authorize(T::WeightInfo::authorize_open())]
        pub fn open(origin: OriginFor<T>, opening: Signed<Opening>) -> DispatchResult {
            ensure_authorized(origin)?;
            Self::record_opening(&opening)
        }

        /// Backs an opened segment with its children, or an opened step with its execution. Emits
        /// `Answered`.
        ///
        /// The origin is `Authorized`: a general transaction with no signature and no fee. Anyone
        /// may send it, and a wrong one costs its sender and the claim nothing.
        ///
        /// - `answer`: the shard, the claim's id, the opened segment, its split or step proof, and
        ///   the account that gets `bounty` of the opener's bond if the claim survives.
        ///
        /// It is refused with one of these `Refusal`s:
        ///
        /// - `UnknownContest`, `UnknownClaim`: no running contest has the segment, or the claim.
        /// - `Late`: the claim is decided, as it is once an opening has passed its deadline.
        /// - `UnknownSegment`: the segment is not opened.
        /// - `Duplicate`: it is answered already.
        /// - `BadSplit`: the split is not the one that the claim commits to, or is for one step.
        /// - `BadStepProof`: the segment is not one step with a zero digest, the cell's proof
        ///   fails, or the witness is not exactly what the step reads.
        /// - `WrongStepResult`: the step leads to another root than the claim has.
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
        /// It needs no bond, since withholding cannot be proved. Emits `TurnExtended`.
        ///
        /// The origin is `Authorized`: a general transaction with no account's signature and no
        /// fee.
        ///
        /// - `request`: the shard, the contest's id, its extensions so far, and the seat with its
        ///   ticket for auditing the first turn.
        ///
        /// It is refused with one of these `Refusal`s:
        ///
        /// - `UnknownContest`: the shard has no such running contest.
        /// - `Early`: claims can still be made, or the request counts too many extensions.
        /// - `Late`: the first turn's openings have closed, or nobody has claimed.
        /// - `Duplicate`: this extension was granted already.
        /// - `QuotaUsed`: the contest has had `MAX_EXTENSIONS`, or its turn can be no longer.
        /// - `NotMember`: the seat is not a member of the contest's epoch, or was slashed.
        /// - `Ineligible`: the ticket does not make it an auditor.
        /// - `Forged`: the ticket or its proof is not the seat's.
        #[pallet::call_index(3)]
        #[pallet::weight((T::WeightInfo::ask_for_time(), DispatchClass::Operational, Pays::No))]
        #[pallet::authorize(|_, request| Ok((Self::check_time_request(request)?, Weight::zero())))]
        #[pallet::weight_of_authorize(T::WeightInfo::authorize_ask_for_time())]
        pub fn ask_for_time(origin: OriginFor<T>, request: TimeRequest) -> DispatchResult {
            ensure_authorized(origin)?;
            Ok(Self::extend_first_turn(&request)?)
        }

        /// Slashes a holder that signed another state root than a final claim's trace has, and pays
        /// `bounty` of its bond to the reporting seat's owner. Emits `WordDisproved`.
        ///
        /// The origin is `Authorized`: a general transaction with no account's signature and no
        /// fee.
        ///
        /// - `report`: the signed word, an epoch in which its signer is a member, and the path to
        ///   its step in the final trace, signed with the hot key of any current member.
        ///
        /// It is refused with one of these `Refusal`s:
        ///
        /// - `NotFinalRoot`: none of the final traces that the chain keeps has the word's step.
        /// - `NotMember`: the reporter or the word's signer is not such a member, or was slashed.
        /// - `Forged`: either signature is not its seat's.
        /// - `BadSplit`: the path is not that trace's path to the step.
        /// - `NoEquivocation`: the word is true.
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

        /// Claims the root after a contest's range, and holds `claim_bond` from the leader's owner.
        /// The bond is lost if the claim falls, or if another root than its start becomes final.
        ///
        /// A claim that equals a kept one only improves that one's rank, and needs no second bond.
        /// Emits `Claimed`, and `Outranked` if a worse-ranked claim has to make room.
        ///
        /// The origin is `Authorized`: a general transaction with no account's signature and no
        /// fee.
        ///
        /// - `claim`: the range's first step, the root before it, the contest's id from that root,
        ///   the trace's top split, and the seat with its leader's ticket.
        ///
        /// It is refused with one of these `Refusal`s:
        ///
        /// - `UnknownContest`: the shard has no running contest with this step and id.
        /// - `Late`: the window for claims has closed.
        /// - `UnknownClaim`: the start is not the root of a claim on the range before or, in the
        ///   oldest contest, the final root.
        /// - `NotMember`: the seat is not a member of the contest's epoch, or was slashed.
        /// - `Ineligible`: the ticket does not make it a leader.
        /// - `BadSplit`: the split does not have the range's number of children.
        /// - `Duplicate`: a kept claim has this ticket, or is equal and has a better one.
        /// - `Outranked`: the contest is full of better-ranked claims.
        /// - `CannotBond`: the bond cannot be held from the seat's owner.
        /// - `Forged`: the ticket or its proof is not the seat's.
        #[pallet::call_index(5)]
        #[pallet::weight((T::WeightInfo::claim(), DispatchClass::Operational, Pays::No))]
        #[pallet::authorize(|_, claim| Ok((Self::check_claim(claim)?, Weight::zero())))]
        #[pallet::weight_of_authorize(T::WeightInfo::authorize_claim())]
        pub fn claim_range(origin: OriginFor<T>, claim: RangeClaim) -> DispatchResult {
            ensure_authorized(origin)?;
            Self::record_claim(claim)
        }

        /// Lets an answer treat some steps of a shard as no-ops, so that leaders can claim over
        /// them. Emits `StepsVoided`.
        ///
        /// The origin must be root.
        ///
        /// - `shard`: the shard whose log has the steps.
        /// - `steps`: their numbers, as the nodes' logs name them. Give only steps in which the
        ///   machine panics: any other would then have two results that can be defended.
        ///
        /// It fails with `BadOrigin` for any other origin, or with one of these `DispatchError`s:
        ///
        /// - `Unavailable`: a step is not logged yet.
        /// - `Exhausted`: the shard would have over `MAX_VOID_STEPS` void steps that are not final.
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
