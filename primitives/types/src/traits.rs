//! Where the pallets meet. None of them depends on another's crate.

use crate::*;
use alloc::vec::Vec;
use codec::{Decode, Encode, MaxEncodedLen};
use scale_info::TypeInfo;
use sp_runtime::Weight;

/// Time, parameters and randomness. Given by `shard-config`.
pub trait Clock {
    /// The number of the block being built.
    fn now() -> BlockNumber;
    /// The hash that every protocol message is bound to.
    fn genesis() -> H256;
    /// The latest round.
    fn round() -> Round;
    /// An epoch that is not pruned.
    fn epoch(index: EpochIndex) -> Option<Epoch>;
    /// The first epoch that is not pruned. Nothing born before it needs its members any more.
    fn oldest_epoch() -> EpochIndex;
    /// The mix of the authors' VRF outputs of all blocks before this one.
    fn beacon() -> H256;

    /// The epoch of the latest round.
    fn current_epoch() -> Option<Epoch> {
        Self::epoch(Self::round().epoch)
    }

    /// The roles of an epoch that is not pruned, if it began under a runtime that has roles.
    fn roles(_: EpochIndex) -> Option<EpochRoles> {
        None
    }

    /// The settings of an epoch that is not pruned, if its contests overlap.
    fn overlap(_: EpochIndex) -> Option<Overlap> {
        None
    }

    /// Whether the policy `crowd` steers the latest round, in place of [`Params::policy`].
    fn crowd() -> bool {
        false
    }

    /// Begins an epoch in this block, under parameters that need not pass the check.
    #[cfg(feature = "runtime-benchmarks")]
    fn force_epoch(params: Params);

    /// Gives the current epoch settings that need not pass the check.
    #[cfg(feature = "runtime-benchmarks")]
    fn force_overlap(_: Overlap) {}

    /// Switches the policy `crowd` on or off at once.
    #[cfg(feature = "runtime-benchmarks")]
    fn force_crowd(_: bool) {}
}

/// Governance's changes, for a call that makes them together with its own. Given by `shard-config`.
pub trait Configure<Origin> {
    /// Schedules all of them for the next epoch. Fails unless `origin` may change the parameters,
    /// even if nothing changes.
    fn change(
        origin: Origin,
        crowd: Option<bool>,
        overlap: Option<Overlap>,
        roles: Option<Roles>,
        changes: Bounded<Change, { limits::MAX_CHANGES }>,
    ) -> sp_runtime::DispatchResult;
    /// The most that [`Configure::change`] weighs.
    fn change_weight() -> Weight;
}

/// Says whether blocks can carry the protocol's worst load under some parameters.
pub trait Capacity {
    /// Fails with the resource that runs out.
    fn check(params: &Params) -> Result<(), ParamError>;

    /// The same where contests overlap, and so the quotas and the answers' deadlines are others.
    fn check_overlapping(params: &Params, _: &Overlap) -> Result<(), ParamError> {
        Self::check(params)
    }

    /// [`OverlapError::MachineTooLarge`], if that is why the load does not fit.
    fn blame_machine(_: &Params, _: &Overlap) -> Option<OverlapError> {
        None
    }
}

/// For a chain whose blocks have no limits, such as a mock.
impl Capacity for () {
    fn check(_: &Params) -> Result<(), ParamError> {
        Ok(())
    }
}

/// The seats. Given by `shard-members`.
pub trait Members {
    /// The size of an epoch's set (N). Slashing does not lower it.
    fn count(epoch: EpochIndex) -> u32;
    /// A seat of that set, unless it was slashed.
    fn member(epoch: EpochIndex, seat: SeatId) -> Option<Member>;
    /// Keeps a seat's bond slashable until a matching [`Members::release`].
    fn retain(seat: SeatId);
    /// Undoes one [`Members::retain`].
    fn release(seat: SeatId);
    /// Mints a reward for a seat's owner, unless the seat was slashed.
    fn reward(seat: SeatId, amount: Balance);
    /// Ends a seat, pays `bounty` of its bond to `prover`, and burns the rest.
    fn slash(seat: SeatId, prover: &AccountId, bounty: Perbill);

    /// An epoch's set by place, the slashed seats included. Empty if it is pruned.
    fn set(_: EpochIndex) -> Vec<SeatId> {
        Vec::new()
    }

    /// Hears that a claim has become final, and says how much of its `reward` may be minted.
    fn grant_for_claim(reward: Balance) -> Balance {
        reward
    }

    /// The member of `epoch` that signed a message.
    fn signer<P: Payload>(
        genesis: H256,
        epoch: EpochIndex,
        message: &Signed<P>,
    ) -> Result<Member, Refusal> {
        let member = Self::member(epoch, message.seat).ok_or(Refusal::NotMember)?;
        message.is_signed_by(genesis, &member.key).then_some(member).ok_or(Refusal::Forged)
    }

    /// Makes these keys the current epoch's whole set, each with a funded owner of its own.
    #[cfg(feature = "runtime-benchmarks")]
    fn force_members(keys: Vec<HotKey>) -> Vec<Member>;
}

/// Entry counts. Given by `shard-blocks` to the oracle.
pub trait EntryCounts {
    /// The entries of a round so far, by shard, unless the round is pruned.
    fn entry_counts(round: RoundIndex) -> Option<Vec<u32>>;

    /// Sets a round's counts.
    #[cfg(feature = "runtime-benchmarks")]
    fn force_entry_counts(round: RoundIndex, counts: Vec<u16>);
}

/// Who took part in one stage of a round.
#[derive(Clone, Debug, Default, PartialEq, Eq, Encode, Decode, MaxEncodedLen, TypeInfo)]
pub struct Turnout {
    /// The round.
    pub round: RoundIndex,
    /// Its epoch.
    pub epoch: EpochIndex,
    /// The members, by place in that epoch's set.
    pub members: Bits,
}

/// Who entered. Given by `shard-blocks` to the pallets whose hooks run after its own.
pub trait Entrants {
    /// Those of the round that was drawn in this block, if one was.
    fn just_drawn() -> Option<Turnout>;

    /// Makes this the answer for the rest of the block.
    #[cfg(feature = "runtime-benchmarks")]
    fn force_drawn(turnout: Turnout);
}

/// Who voted. Given by `availability` to the pallets whose hooks run after its own.
pub trait Voters {
    /// Those of the ballot that was counted in this block, if one was and it had a pointer.
    fn just_counted() -> Option<Turnout>;

    /// Makes this the answer for the rest of the block.
    #[cfg(feature = "runtime-benchmarks")]
    fn force_counted(turnout: Turnout);
}

/// Drawn pointers. Given by `shard-blocks` to `availability`.
pub trait Ballots {
    /// The oldest round that is not done. Rounds are concluded in order.
    fn oldest_open() -> RoundIndex;
    /// The ballot of a round that is being voted on.
    fn ballot(round: RoundIndex) -> Option<Ballot>;
    /// Concludes the oldest open round: logs the `available` pointers, and expires the others.
    fn conclude(available: &Bits) -> Weight;

    /// Makes the current round the oldest open one, with this ballot and no winners.
    #[cfg(feature = "runtime-benchmarks")]
    fn force_ballot(ballot: Ballot) -> RoundIndex;
}

/// The shards' logs. Given by `shard-blocks`.
pub trait ShardLog {
    /// The extent of a log.
    fn head(shard: ShardId) -> LogHead;
    /// An item that is not pruned.
    fn item(shard: ShardId, index: u64) -> Option<LogItem>;
    /// Appends deliveries, of which there must be some, and returns their steps.
    fn deliver(shard: ShardId, machine_version: u16, deliveries: Deliveries) -> Segment;
    /// Turns a block's steps into no-ops.
    fn void(shard: ShardId, index: u64);
    /// Notes that a final root covers the first `steps` steps, whose items can then be pruned.
    fn finalise(shard: ShardId, steps: u64);

    /// Logs a block without a draw or a vote, and returns its place.
    #[cfg(feature = "runtime-benchmarks")]
    fn force_append(block: LoggedBlock) -> u64;
}

/// The shards' final states. Given by `state-commitments` to `shard-transfers`.
pub trait Roots {
    /// A shard's latest final root, if the shard exists.
    fn final_root(shard: ShardId) -> Option<FinalRoot>;
    /// The machine's encoded genesis, until the shard has a later final root.
    fn genesis_state(shard: ShardId) -> Option<Vec<u8>>;

    /// Sets a shard's final root.
    #[cfg(feature = "runtime-benchmarks")]
    fn force_root(shard: ShardId, root: FinalRoot);
}

/// Hears of voided pointers. Given by `state-commitments`.
pub trait OnVoid {
    /// These steps of the shard have become no-ops.
    fn on_void(shard: ShardId, steps: Segment);
    /// The most that [`OnVoid::on_void`] weighs.
    fn on_void_weight() -> Weight;
}

/// For a chain without state commitments.
impl OnVoid for () {
    fn on_void(_: ShardId, _: Segment) {}

    fn on_void_weight() -> Weight {
        Weight::zero()
    }
}
