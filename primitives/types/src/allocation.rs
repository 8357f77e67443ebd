use crate::{limits::MAX_SHARDS, Bounded, Perbill, RoundIndex};
use codec::{Decode, DecodeWithMemTracking, Encode, MaxEncodedLen};
use scale_info::TypeInfo;

/// What the oracle says about one shard.
#[derive(
    Clone,
    Copy,
    Debug,
    Default,
    PartialEq,
    Eq,
    Encode,
    Decode,
    DecodeWithMemTracking,
    MaxEncodedLen,
    TypeInfo,
)]
pub struct ShardAllocation {
    /// The honest share aimed at (h), after any scaling.
    pub target: Perbill,
    /// The honest share estimated from the latest closed round (r̂). Under the policy `crowd`, it is
    /// a mean over some sixteen rounds.
    pub estimated_share: Perbill,
    /// The part of the moving followers that should go here (p).
    pub fraction: Perbill,
    /// The entries in the round that the estimate comes from (M).
    pub entries: u32,
    /// The followers expected in the shard this round, in thousandths. They are its watchers.
    pub milli_watchers: u32,
}

/// What the oracle publishes for a round.
#[derive(
    Clone,
    Debug,
    Default,
    PartialEq,
    Eq,
    Encode,
    Decode,
    DecodeWithMemTracking,
    MaxEncodedLen,
    TypeInfo,
)]
pub struct Allocation {
    /// The round in which it is in force.
    pub round: RoundIndex,
    /// What the governed targets were multiplied by. Under one, they could not all be met.
    pub target_scale: Perbill,
    /// By shard. The fractions sum to exactly one.
    pub shards: Bounded<ShardAllocation, MAX_SHARDS>,
}
