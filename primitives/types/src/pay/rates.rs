//! What a member has earned when an epoch is over.

use crate::{Balance, Params};
use codec::{Decode, Encode, MaxEncodedLen};
use scale_info::TypeInfo;

/// What one epoch pays a member for each piece of work. No rate depends on what any seat does.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, Encode, Decode, MaxEncodedLen, TypeInfo)]
#[non_exhaustive]
pub struct Rates {
    /// For an entry, in any shard.
    pub entry: Balance,
    /// For a vote.
    pub vote: Balance,
    /// For a root that becomes final, in any shard.
    pub root: Balance,
}

/// What the chain has seen of one member in an epoch.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, Encode, Decode, MaxEncodedLen, TypeInfo)]
pub struct Work {
    /// The rounds that it entered.
    pub entries: u16,
    /// The ballots that it voted on.
    pub votes: u16,
}

/// What there was to do in an epoch.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, Encode, Decode, MaxEncodedLen, TypeInfo)]
pub struct Workload {
    /// Its rounds.
    pub rounds: u16,
    /// How many of them a member can expect to be eligible for, rounded down, and at least one.
    pub chances: u16,
    /// The rounds in which honest members had a pointer to vote on.
    pub ballots: u16,
    /// The final roots that it pays for.
    pub roots: u32,
}

impl Workload {
    /// The most that an epoch pays for.
    pub fn full(params: &Params) -> Self {
        let rounds = params.epoch_rounds;
        let chances = params.eligibility.mul_floor(u32::from(rounds)).max(1) as u16;
        Self { rounds, chances, ballots: rounds, roots: super::active_shards(params) }
    }
}

impl Rates {
    /// A member's pay for an epoch.
    ///
    /// The chain cannot see who held or audited a shard, so final roots pay every member, by the part
    /// of its chances to enter that it took. So do the rounds with nothing to vote on, or a junk block
    /// in each would earn the votes' share.
    pub fn earned(&self, work: Work, load: Workload) -> Balance {
        let entries = Balance::from(work.entries.min(load.rounds));
        let votes = Balance::from(work.votes.min(load.ballots).min(load.rounds));
        let idle = Balance::from(load.rounds.saturating_sub(load.ballots));
        let for_presence = (self.vote.saturating_mul(idle))
            .saturating_add(self.root.saturating_mul(load.roots.into()));
        let chances = Balance::from(load.chances.max(1));
        (for_presence.saturating_mul(entries.min(chances)) / chances)
            .saturating_add(self.entry.saturating_mul(entries))
            .saturating_add(self.vote.saturating_mul(votes))
    }
}
