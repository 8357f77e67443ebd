//! Holders and auditors: how many a shard has, and what they can say to the chain.

use crate::{
    limits::{MAX_KEPT_CONTESTS, MAX_LEVELS},
    tagged_hash, BlockNumber, Bounded, EpochIndex, Payload, SeatId, Segment, ShardId, Signed,
    Split, Ticket, VrfProof, H256,
};
use alloc::boxed::Box;
use codec::{Decode, DecodeWithMemTracking, Encode, MaxEncodedLen};
use scale_info::TypeInfo;
use serde::{Deserialize, Serialize};

/// The governed sizes of the roles. They count seats per shard, so one setting suits any number of
/// members: where there are fewer seats than it asks for, every seat has the role in every shard.
#[derive(
    Clone,
    Copy,
    Debug,
    PartialEq,
    Eq,
    Encode,
    Decode,
    DecodeWithMemTracking,
    MaxEncodedLen,
    TypeInfo,
    Serialize,
    Deserialize,
)]
#[serde(rename_all = "camelCase", deny_unknown_fields)]
pub struct Roles {
    /// The seats that should hold each shard.
    pub holders_per_shard: u16,
    /// The seats that are expected to audit each turn of a contest.
    pub auditors_per_shard: u16,
    /// The epochs for which a seat keeps the shards that it holds.
    pub hold_epochs: u16,
    /// For this many of a shard's contests, nodes keep the old states and chunks from which its
    /// state can be rebuilt.
    pub kept_contests: u16,
}

impl Default for Roles {
    fn default() -> Self {
        Self { holders_per_shard: 20, auditors_per_shard: 30, hold_epochs: 32, kept_contests: 20 }
    }
}

/// Why [`Roles`] cannot be used.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum RolesError {
    /// `holders_per_shard` is zero.
    NoHolders,
    /// `auditors_per_shard` is zero.
    NoAuditors,
    /// `hold_epochs` is zero.
    EmptyTerm,
    /// `kept_contests` is zero, or over [`MAX_KEPT_CONTESTS`].
    KeptContestsOutOfRange,
}

impl Roles {
    /// The consistency check, for genesis and for every change.
    pub fn check(&self) -> Result<(), RolesError> {
        let need = |holds: bool, otherwise| holds.then_some(()).ok_or(otherwise);
        need(self.holders_per_shard > 0, RolesError::NoHolders)?;
        need(self.auditors_per_shard > 0, RolesError::NoAuditors)?;
        need(self.hold_epochs > 0, RolesError::EmptyTerm)?;
        let is_in_range = (1..=MAX_KEPT_CONTESTS).contains(&self.kept_contests.into());
        need(is_in_range, RolesError::KeptContestsOutOfRange)
    }

    /// How many of `shards` each of `members` holds (H).
    pub fn held_per_seat(&self, members: u32, shards: u32) -> u32 {
        u32::from(self.holders_per_shard)
            .saturating_mul(shards)
            .div_ceil(members.max(1))
            .min(shards)
    }
}

/// The roles of one epoch, with the seeds that give holders their shards.
///
/// A *term* is `hold_epochs` epochs under one seed. Each seat changes to the new seed in an epoch of
/// its own, so a shard's holders never all leave at once.
#[derive(
    Clone,
    Copy,
    Debug,
    PartialEq,
    Eq,
    Encode,
    Decode,
    DecodeWithMemTracking,
    MaxEncodedLen,
    TypeInfo,
)]
pub struct EpochRoles {
    /// The numbers of holders and auditors, and the length of a term, in this epoch.
    pub roles: Roles,
    /// The first epoch of the running term.
    pub term_start: EpochIndex,
    /// Gives their shards to the seats that have changed to the running term.
    pub seed: H256,
    /// The seed of the term before, for the seats that have not changed yet.
    pub last_seed: H256,
}

impl EpochRoles {
    /// The record of an epoch that begins a chain's first term, whose seed is zero. A runtime that
    /// records no roles stays in that term.
    pub fn first(roles: Roles, epoch: EpochIndex) -> Self {
        Self { roles, term_start: epoch, seed: H256::zero(), last_seed: H256::zero() }
    }

    /// The record of the next epoch, which has these roles and this randomness. It begins a new
    /// term if the running one has lasted `hold_epochs`.
    pub fn next(self, roles: Roles, epoch: EpochIndex, randomness: H256) -> Self {
        if epoch.saturating_sub(self.term_start) < roles.hold_epochs.into() {
            return Self { roles, ..self };
        }
        let seed = tagged_hash("term", randomness);
        Self { roles, term_start: epoch, seed, last_seed: self.seed }
    }
}

/// A holder's statement of a shard's state. Signed, it is that seat's *bonded word*: a false root
/// costs the seat.
///
/// An honest holder states only what a finalised block has logged, so no reorg makes it false. No
/// void does either, since a block that can be voided cannot be executed.
#[derive(
    Clone,
    Copy,
    Debug,
    PartialEq,
    Eq,
    Encode,
    Decode,
    DecodeWithMemTracking,
    MaxEncodedLen,
    TypeInfo,
)]
pub struct Word {
    /// The shard whose state is stated.
    pub shard: ShardId,
    /// A finalised root-chain block whose log has the steps.
    pub block: BlockNumber,
    /// The log's digest in that block.
    pub digest: H256,
    /// The steps executed since the shard's genesis.
    pub steps: u64,
    /// The shard's state root after those steps.
    pub root: H256,
}

/// The splits that lead from the top of a trace to the child that ends at some step.
pub type TracePath = Bounded<Split, MAX_LEVELS>;

/// What the chain keeps of the claim that gave a shard its latest final root.
#[derive(
    Clone,
    Copy,
    Debug,
    PartialEq,
    Eq,
    Encode,
    Decode,
    DecodeWithMemTracking,
    MaxEncodedLen,
    TypeInfo,
)]
pub struct FinalTrace {
    /// The id of the contest that the claim won.
    pub contest: H256,
    /// The claim's id, which commits to its whole trace.
    pub claim: H256,
    /// The steps that the trace covers.
    pub range: Segment,
    /// The state root before those steps.
    pub from: H256,
    /// Children per segment (S).
    pub arity: u8,
}

/// Shows that a seat has signed another root than the final trace has.
#[derive(
    Clone, Debug, PartialEq, Eq, Encode, Decode, DecodeWithMemTracking, MaxEncodedLen, TypeInfo,
)]
pub struct FalseWord {
    /// What the seat signed.
    pub word: Signed<Word>,
    /// An epoch that is not pruned, and in which the seat is a member.
    pub epoch: EpochIndex,
    /// The splits that lead to the root after the word's steps, in the shard's [`FinalTrace`].
    pub path: TracePath,
}

/// An auditor's request for a longer first turn, because nobody has served it the state in time.
#[derive(
    Clone, Debug, PartialEq, Eq, Encode, Decode, DecodeWithMemTracking, MaxEncodedLen, TypeInfo,
)]
pub struct TimeRequest {
    /// The shard whose state the auditor lacks.
    pub shard: ShardId,
    /// The id of the contest whose first turn is to be extended.
    pub contest: H256,
    /// The extensions that the contest has had so far.
    pub extensions: u8,
    /// The auditor's seat.
    pub seat: SeatId,
    /// Its ticket for auditing the first turn.
    pub ticket: Ticket,
    /// Proves the ticket and signs `extensions`.
    pub proof: VrfProof,
}

impl Payload for Word {
    const DOMAIN: &'static str = "word";
}

impl Payload for FalseWord {
    const DOMAIN: &'static str = "false word";
}

/// A protocol message of a holder or an auditor. See [`crate::Message`].
#[derive(Clone, Debug, PartialEq, Eq, Encode, Decode, TypeInfo)]
pub enum RoleMessage {
    /// Slashes a holder that signed a false root, through `disprove_word` of `state-commitments`.
    #[codec(index = 0)]
    FalseWord(Box<Signed<FalseWord>>),
    /// Extends a contest's first turn, through `ask_for_time` of `state-commitments`.
    #[codec(index = 1)]
    TimeRequest(TimeRequest),
}
