//! The governed parameters, and what follows from them.

mod check;
mod error;
#[cfg(feature = "std")]
mod fields;
mod overlap;
mod presets;
mod quota;
#[cfg(test)]
mod tests;

pub use check::{BlockUse, MachineLimits};
pub use error::{OverlapError, ParamError};
#[cfg(feature = "std")]
pub use fields::{Field, Value};
pub use overlap::{step_units, Overlap, ANSWER_UNITS};
pub use presets::UNIT;
pub use quota::Quota;

use crate::{
    limits::MAX_SHARDS, Balance, BlockNumber, Bounded, Layout, Perbill, Schedule, Segment, ShardId,
    Stakes,
};
use codec::{Decode, DecodeWithMemTracking, Encode, MaxEncodedLen};
use scale_info::TypeInfo;
use serde::{Deserialize, Serialize};

/// An exact fraction, for thresholds such as two thirds that [`Perbill`] would round.
#[derive(
    Clone,
    Copy,
    Debug,
    PartialEq,
    Eq,
    Serialize,
    Deserialize,
    Encode,
    Decode,
    DecodeWithMemTracking,
    MaxEncodedLen,
    TypeInfo,
)]
pub struct Ratio {
    /// Above the line.
    pub numerator: u16,
    /// Below the line.
    pub denominator: u16,
}

impl Ratio {
    /// `numerator / denominator`.
    pub const fn new(numerator: u16, denominator: u16) -> Self {
        Self { numerator, denominator }
    }

    /// The smallest count that is over this part of `whole`.
    fn over(self, whole: u16) -> u32 {
        u32::from(whole) * u32::from(self.numerator) / u32::from(self.denominator.max(1)) + 1
    }

    /// The largest count that is under this part of `whole`, or zero.
    fn under(self, whole: u16) -> u32 {
        let part = u32::from(whole) * u32::from(self.numerator);
        part.div_ceil(self.denominator.max(1).into()).saturating_sub(1)
    }
}

/// What governance sets for one shard.
#[derive(
    Clone,
    Copy,
    Debug,
    PartialEq,
    Eq,
    Serialize,
    Deserialize,
    Encode,
    Decode,
    DecodeWithMemTracking,
    MaxEncodedLen,
    TypeInfo,
)]
pub struct Shard {
    /// The honest share to aim at (h).
    pub target: Perbill,
    /// A retired shard takes no entries. What it has logged still becomes final.
    pub retired: bool,
}

impl Shard {
    /// A shard that takes entries.
    pub const fn active(target: Perbill) -> Self {
        Self { target, retired: false }
    }
}

/// How the oracle turns estimated shares into fractions, unless the policy `crowd` is on: see
/// [`crate::api::CrowdApi`].
#[derive(
    Clone,
    Copy,
    Debug,
    PartialEq,
    Eq,
    Serialize,
    Deserialize,
    Encode,
    Decode,
    DecodeWithMemTracking,
    MaxEncodedLen,
    TypeInfo,
)]
#[serde(rename_all = "kebab-case")]
pub enum Policy {
    /// The same fraction for every shard.
    #[codec(index = 0)]
    Static,
    /// In proportion to the shortfall of each shard's average share (the paper's Theorem 1).
    #[codec(index = 1)]
    F2s,
    /// Like `F2s`, over the worst shards only (Theorem 2). For more shards than members.
    #[codec(index = 2)]
    F2sDist {
        /// No target is taken to be above this (h).
        cap: Perbill,
        /// Each shard in focus is raised to at least `least / focus` (q).
        least: Perbill,
        /// How many shards get followers in a round (s).
        focus: u16,
    },
    /// In proportion to a shortfall that fades and is never negative, so no surplus is banked.
    #[codec(index = 3)]
    Deficit {
        /// The part of a shortfall that is kept from one round to the next (λ).
        retention: Perbill,
        /// How many of the worst shards share what the floor leaves (s).
        focus: u16,
        /// The part of the followers that is spread evenly, so that every shard has watchers.
        floor: Perbill,
    },
}

/// Declares each parameter once, as a field of [`Params`] and as a variant of [`Change`].
macro_rules! parameters {
    ($(#[doc = $doc:literal] $index:literal $variant:ident $field:ident: $type:ty,)*) => {
        /// The shard parameters. They change only at an epoch boundary.
        #[derive(Clone, Debug, PartialEq, Eq, Encode, Decode, MaxEncodedLen, TypeInfo)]
        #[derive(DecodeWithMemTracking, Serialize, Deserialize)]
        #[serde(rename_all = "camelCase", deny_unknown_fields)]
        pub struct Params {
            /// The shards, by id (K).
            pub shards: Bounded<Shard, MAX_SHARDS>,
            $(#[doc = $doc] pub $field: $type,)*
        }

        /// One alteration of the parameters.
        #[derive(Clone, Debug, PartialEq, Eq, Encode, Decode, DecodeWithMemTracking, TypeInfo)]
        pub enum Change {
            /// Adds a shard with this target, the next id and an empty state.
            #[codec(index = 0)]
            AddShard(Perbill),
            /// Retires a shard for good.
            #[codec(index = 1)]
            RetireShard(ShardId),
            /// Sets a shard's target.
            #[codec(index = 2)]
            Target(ShardId, Perbill),
            $(#[doc = $doc] #[codec(index = $index)] $variant($type),)*
        }

        impl Params {
            /// Makes one change. [`Params::check`] says whether the result is consistent.
            pub fn apply(&mut self, change: Change) -> Result<(), ParamError> {
                match change {
                    Change::AddShard(target) => self
                        .shards
                        .try_push(Shard::active(target))
                        .map_err(|_| ParamError::TooManyShards)?,
                    Change::RetireShard(shard) => self.active_mut(shard)?.retired = true,
                    Change::Target(shard, target) => self.active_mut(shard)?.target = target,
                    $(Change::$variant(value) => self.$field = value,)*
                }
                Ok(())
            }

            /// Every parameter but the shards.
            #[cfg(feature = "std")]
            pub fn fields(&mut self) -> Vec<Field<'_>> {
                vec![$(Field {
                    name: stringify!($field),
                    meaning: $doc.trim(),
                    value: (&mut self.$field).into(),
                },)*]
            }

            /// The changes to `new` in every parameter but the shards.
            #[cfg(feature = "std")]
            pub fn field_changes(&self, new: &Self) -> impl Iterator<Item = Change> {
                [$((self.$field != new.$field).then_some(Change::$variant(new.$field)),)*]
                    .into_iter()
                    .flatten()
            }
        }
    };
}

parameters! {
    /// Blocks in a round, which is also its entry window.
    3 RoundBlocks round_blocks: u16,
    /// Rounds in an epoch.
    4 EpochRounds epoch_rounds: u16,
    /// Blocks after the entry window whose VRF outputs go into the draw's seed.
    5 SeedBlocks seed_blocks: u16,
    /// Blocks for spreading chunks and voting.
    6 VoteBlocks vote_blocks: u16,
    /// The most seats in an epoch (N).
    7 MaxMembers max_members: u16,
    /// The bond of a new seat.
    8 SeatBond seat_bond: Balance,
    /// The chance that a seat may enter a round.
    9 Eligibility eligibility: Perbill,
    /// Winners per shard per round (κ).
    10 WinnersPerRound winners_per_round: u8,
    /// The longest shard block, in bytes.
    11 MaxBlockBytes max_block_bytes: u32,
    /// Bytes in a stripe: a multiple of 64 and of the machine's cell.
    12 StripeBytes stripe_bytes: u16,
    /// A pointer is available with the votes of more than this part of the members.
    13 Quorum quorum: Ratio,
    /// Availability holds while less than this part of the members is faulty.
    14 Faulty faulty: Ratio,
    /// The version of the machine that executes new blocks.
    15 MachineVersion machine_version: u16,
    /// The expected number of leaders per shard per epoch.
    16 LeadersPerShard leaders_per_shard: u16,
    /// Rival claims kept in a contest, unless contests overlap.
    17 ClaimsPerShard claims_per_shard: u8,
    /// Children per segment (S).
    18 Arity arity: u8,
    /// The most turns in a game (D). A claim covers at most S^D steps.
    19 Levels levels: u8,
    /// Blocks for claims.
    20 ClaimBlocks claim_blocks: u16,
    /// Blocks for the first openings. A watcher must be able to sync the shard in them.
    21 FirstOpenBlocks first_open_blocks: u16,
    /// Blocks for the openings of each later turn.
    22 OpenBlocks open_blocks: u16,
    /// Blocks for the answers of each turn.
    23 AnswerBlocks answer_blocks: u16,
    /// Held from a leader while its claim is open.
    24 ClaimBond claim_bond: Balance,
    /// Held from an opener until the claim ends.
    25 OpeningBond opening_bond: Balance,
    /// The part of any lost bond that pays those who won it. The rest is burnt.
    26 Bounty bounty: Perbill,
    /// Minted for each winning pointer that is empty or becomes available.
    27 ProducerReward producer_reward: Balance,
    /// Minted for each claim that becomes final.
    28 LeaderReward leader_reward: Balance,
    /// The oracle's policy.
    29 Policy policy: Policy,
    /// A lower bound on the part of the members that follow the oracle (γ).
    30 Followers followers: Perbill,
    /// A follower moves with a chance of one in this many each round (Δ).
    31 StayRounds stay_rounds: u16,
}

impl Params {
    fn active_mut(&mut self, shard: ShardId) -> Result<&mut Shard, ParamError> {
        let shard = self.shards.get_mut(usize::from(shard));
        shard.filter(|shard| !shard.retired).ok_or(ParamError::UnknownShard)
    }

    /// Whether a shard takes entries.
    pub fn is_active(&self, shard: ShardId) -> bool {
        self.shards.get(usize::from(shard)).is_some_and(|shard| !shard.retired)
    }

    /// The ids of all shards, the retired ones included.
    pub fn shard_ids(&self) -> core::ops::Range<ShardId> {
        0..self.shards.len() as ShardId
    }

    /// The votes, out of `members`, that make a pointer available.
    pub fn quorum_of(&self, members: u16) -> u16 {
        self.quorum.over(members).try_into().unwrap_or(u16::MAX)
    }

    /// The most seats that may be faulty when all are taken (f).
    pub fn most_faulty(&self) -> u32 {
        self.faulty.under(self.max_members)
    }

    /// How blocks are coded for `members`: the honest voters of any quorum can rebuild them.
    pub fn layout(&self, members: u16) -> Layout {
        let honest = u32::from(self.quorum_of(members)).saturating_sub(self.faulty.under(members));
        Layout { chunks: members, data_stripes: honest as u16, stripe_bytes: self.stripe_bytes }
    }

    /// The most steps in one claim (S^D).
    pub fn max_claim_steps(&self) -> u64 {
        u64::from(self.arity).saturating_pow(self.levels.into())
    }

    /// The deadlines of a contest over `range` that starts in block `start`.
    pub fn schedule(&self, start: BlockNumber, range: Segment) -> Schedule {
        Schedule {
            claims_end: start.saturating_add(self.claim_blocks.into()),
            first_open_blocks: self.first_open_blocks,
            open_blocks: self.open_blocks,
            answer_blocks: self.answer_blocks,
            turns: range.levels(self.arity),
        }
    }

    /// How often a schedule that was made under these parameters has had its first turn extended.
    pub fn extensions(&self, schedule: &Schedule) -> u8 {
        let windows = schedule.first_open_blocks / self.first_open_blocks.max(1);
        windows.saturating_sub(1).try_into().unwrap_or(u8::MAX)
    }

    /// The money at stake in a contest.
    pub fn stakes(&self) -> Stakes {
        Stakes {
            claim_bond: self.claim_bond,
            opening_bond: self.opening_bond,
            leader_reward: self.leader_reward,
            bounty: self.bounty,
        }
    }

    /// Blocks in an epoch.
    pub fn epoch_blocks(&self) -> u32 {
        u32::from(self.round_blocks) * u32::from(self.epoch_rounds)
    }

    /// Blocks in the longest contest.
    pub fn contest_blocks(&self) -> u32 {
        self.schedule(0, Segment { start: 0, end: self.max_claim_steps() }).end()
    }

    /// Blocks for which something can outlive the epoch that it was born in. The two rounds are
    /// the oracle's lag, and they also cover the blocks in which hooks act on a deadline. A
    /// contest's extensions come on top: see [`crate::Epoch::needed_until`].
    pub fn lifetime(&self) -> u32 {
        let pointer = u32::from(self.seed_blocks) + u32::from(self.vote_blocks);
        pointer.max(self.contest_blocks()).saturating_add(2 * u32::from(self.round_blocks))
    }
}
