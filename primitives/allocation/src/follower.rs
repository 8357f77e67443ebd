use crate::ONE;
use alloc::vec::Vec;
use free2shard_types::{Allocation, ShardId};

/// A round's fractions, ready for followers to draw from.
pub struct Destinations {
    /// The running sums of the fractions.
    bounds: Vec<u32>,
    stay_rounds: u16,
}

impl Destinations {
    /// For followers that move with a chance of one in `stay_rounds`.
    pub fn new(allocation: &Allocation, stay_rounds: u16) -> Self {
        let bounds = allocation.shards.iter().scan(0u32, |sum, shard| {
            *sum = sum.saturating_add(shard.fraction.deconstruct());
            Some(*sum)
        });
        Self { bounds: bounds.collect(), stay_rounds }
    }

    /// A follower's shard for the round. `current` is where it is, unless that shard is retired,
    /// and `random` is uniform and its own secret.
    pub fn next(&self, current: Option<ShardId>, random: u64) -> ShardId {
        let moves = (random >> 32) * u64::from(self.stay_rounds) < 1 << 32;
        current.filter(|_| !moves).unwrap_or_else(|| {
            let point = ((u64::from(random as u32) * ONE) >> 32) as u32;
            self.bounds.partition_point(|bound| *bound <= point) as ShardId
        })
    }
}
