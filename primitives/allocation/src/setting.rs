use crate::{parts, ratio, times, ONE};
use alloc::vec::Vec;
use free2shard_types::{Params, Perbill, Policy, Shard};

/// All that the oracle knows beside entry counts. Nothing here says who is honest.
#[derive(Clone, Copy, Debug)]
pub struct Setting<'a> {
    /// The policy.
    pub policy: Policy,
    /// The shards, by id.
    pub shards: &'a [Shard],
    /// The members (N).
    pub members: u32,
    /// A lower bound on the part of them that follows the oracle (γ).
    pub followers: Perbill,
    /// The chance that a seat may enter a round.
    pub eligibility: Perbill,
    /// Winners per shard per round (κ).
    pub winners_per_round: u8,
    /// A follower moves with a chance of one in this many each round (Δ).
    pub stay_rounds: u16,
}

impl<'a> Setting<'a> {
    /// The setting of an epoch with this many members.
    pub fn new(params: &'a Params, members: u32) -> Self {
        Self {
            policy: params.policy,
            shards: &params.shards,
            members,
            followers: params.followers,
            eligibility: params.eligibility,
            winners_per_round: params.winners_per_round,
            stay_rounds: params.stay_rounds,
        }
    }

    /// The number of followers, in units of [`ONE`].
    pub(crate) fn follower_seats(&self) -> u64 {
        u64::from(self.members) * parts(self.followers)
    }

    /// The entries expected from followers in a round, in units of [`ONE`].
    pub(crate) fn follower_entries(&self) -> u64 {
        times(self.follower_seats(), self.eligibility)
    }

    /// The most that the followers can deliver in all shards together, in units of [`ONE`].
    ///
    /// An entry fills one of κ places at best. An adversary that mirrors the followers leaves it
    /// a share of γ.
    pub fn deliverable(&self) -> u64 {
        let entries = self.follower_entries();
        times(entries, self.followers).min(entries / u64::from(self.winners_per_round.max(1)))
    }

    /// The factor that makes the targets feasible, and each shard's target times it.
    ///
    /// No shard can be promised more than γ, and all together no more than is deliverable.
    pub fn targets(&self) -> (Perbill, Vec<Perbill>) {
        let cap = match self.policy {
            Policy::F2sDist { cap, .. } => cap,
            _ => Perbill::one(),
        };
        let wish = |shard: &Shard| if shard.retired { 0 } else { parts(shard.target.min(cap)) };
        let wishes = self.shards.iter().map(wish);
        let each = ratio(parts(self.followers).into(), wishes.clone().max().unwrap_or(0).into());
        let together = ratio(self.deliverable().into(), wishes.clone().sum::<u64>().into());
        let scale = each.min(together);
        (
            scale,
            wishes.map(|wish| Perbill::from_parts((wish * parts(scale) / ONE) as u32)).collect(),
        )
    }
}
