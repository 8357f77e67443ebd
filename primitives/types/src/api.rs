//! What a node, or any client of `state_call`, can ask the runtime.

// The macro generates public items that cannot be documented.
#![allow(missing_docs)]

use crate::*;
use alloc::vec::Vec;

sp_api::decl_runtime_apis! {
    /// Rounds, epochs and members.
    pub trait RoundsApi {
        /// The latest round.
        fn current_round() -> Round;
        /// An epoch that is not pruned.
        fn epoch(index: EpochIndex) -> Option<Epoch>;
        /// The members of an epoch, without the slashed ones.
        fn members(epoch: EpochIndex) -> Vec<Member>;
        /// A round that is not pruned.
        fn round(index: RoundIndex) -> Option<RoundRecord>;
        /// The oldest round that is not done.
        fn oldest_open_round() -> RoundIndex;
        /// The winners of a round that is being voted on.
        fn winners(round: RoundIndex) -> Winners;
        /// The places, in their epoch's set, of the members that have voted in a round.
        fn voters(round: RoundIndex) -> Bits;
    }

    /// Entering a round.
    pub trait EntriesApi {
        /// Whether the latest round takes entries that have a signature in place of a VRF proof.
        fn takes_signed_entries() -> bool;
    }

    /// The shards' logs.
    pub trait LogsApi {
        /// The extent of a log.
        fn log_head(shard: ShardId) -> LogHead;
        /// The items from `from` on, at most [`limits::MAX_LOG_PAGE`]. None if `from` is pruned.
        fn log_items(shard: ShardId, from: u64) -> Vec<LogItem>;
    }

    /// State roots and the games about them.
    pub trait RootsApi {
        /// A shard's latest final root, if the shard exists.
        fn final_root(shard: ShardId) -> Option<FinalRoot>;
        /// The machine's encoded genesis, until the shard has a later final root.
        fn genesis_state(shard: ShardId) -> Option<Vec<u8>>;
        /// A shard's oldest running contest. See [`OverlapApi::range_contests`] for them all.
        fn contest(shard: ShardId) -> Option<Contest>;
        /// A claim's whole range and its opened segments.
        fn segments(claim: H256) -> Vec<(Position, Staked)>;
        /// The latest ended disputes, oldest first.
        fn ended_disputes() -> Vec<EndedDispute>;
        /// Counts over the chain's whole life.
        fn totals() -> Totals;
    }

    /// The allocation oracle.
    pub trait OracleApi {
        /// What is in force in the latest round.
        fn allocation() -> Allocation;
    }

    /// The policy `crowd`, which steers in place of [`Params::policy`] while it is on.
    pub trait CrowdApi {
        /// Whether it is on in the latest round.
        fn crowd() -> bool;
        /// Whether it will be on in the next epoch.
        fn next_crowd() -> bool;
    }

    /// Bonded seats.
    pub trait SeatsApi {
        /// Every seat whose bond is held, by id.
        fn seats() -> Vec<SeatStatus>;
    }

    /// The governed parameters.
    pub trait ParamsApi {
        /// Those of the next epoch, if governance has changed any.
        fn pending() -> Option<Params>;
        /// The consistency check that a change must pass, and what blocks would then carry.
        fn check(params: Params) -> Result<BlockUse, ParamError>;
    }

    /// Holders and auditors.
    pub trait RolesApi {
        /// The roles of an epoch that is not pruned. None if it began before the runtime had roles.
        fn roles(epoch: EpochIndex) -> Option<EpochRoles>;
        /// Those of the next epoch, if governance has changed them.
        fn pending_roles() -> Option<Roles>;
        /// Like [`MessagesApi::transaction`].
        fn role_transaction(message: RoleMessage, salt: u32) -> Block::Extrinsic;
    }

    /// Contests that overlap.
    pub trait OverlapApi {
        /// The settings of an epoch that is not pruned. The default ones if it has none.
        fn overlap(epoch: EpochIndex) -> Overlap;
        /// Those of the next epoch.
        fn next_overlap() -> Overlap;
        /// Like [`ParamsApi::check`], which assumes the next epoch's settings.
        fn check_overlap(params: Params, overlap: Overlap) -> Result<BlockUse, OverlapError>;
        /// A shard's running contests, oldest first, with their deadlines as of the next block.
        fn range_contests(shard: ShardId) -> Vec<RangeContest>;
        /// What a seat has used of its allowance of openings.
        fn quota(seat: SeatId) -> Quota;
        /// Like [`MessagesApi::transaction`].
        fn claim_transaction(claim: RangeClaim, salt: u32) -> Block::Extrinsic;
    }

    /// Funds in and out of the shards.
    pub trait TransfersApi {
        /// The exports of a shard that have reached the root chain.
        fn relayed(shard: ShardId) -> OutboxHead;
        /// What the root chain holds for a shard.
        fn escrow(shard: ShardId) -> Balance;
    }

    /// Letters between shards.
    pub trait MailApi {
        /// How many of a shard's letters have reached the root chain, and how many more can now.
        fn relayed_letters(shard: ShardId) -> (u64, u32);
        /// Like [`MessagesApi::transaction`].
        fn mail_transaction(relay: MailRelay, salt: u32) -> Block::Extrinsic;
    }

    /// Single steps.
    pub trait StepsApi {
        /// The root after a step, by the check that ends a game. None if the witness is not exactly
        /// that step's. The step is a log item's content, a place in it, and a block's cell there.
        fn check_step(
            shard: ShardId,
            step: (Content, u64, Vec<u8>),
            before: H256,
            witness: Witness,
        ) -> Option<H256>;
        /// The steps of a shard that governance has voided, in order.
        fn void_steps(shard: ShardId) -> Vec<u64>;
    }

    /// Protocol messages.
    pub trait MessagesApi {
        /// The transaction that carries a message. `salt` changes only its hash, and must be
        /// random: a pool bans the hash of a refused transaction, so an adversary that could
        /// foresee an answer would have it banned by sending it early.
        fn transaction(message: Message, salt: u32) -> Block::Extrinsic;
    }
}
