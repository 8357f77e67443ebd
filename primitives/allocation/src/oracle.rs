use crate::{forecast::Forecast, fractions, Ledger, Setting, ONE};
use alloc::vec::Vec;
use codec::{Decode, Encode, MaxEncodedLen};
use core::mem::discriminant;
use free2shard_types::{
    limits::MAX_SHARDS, Allocation, Bounded, Perbill, Policy, RoundIndex, ShardAllocation,
};
use scale_info::TypeInfo;

/// Rounds from an entry to the first fractions that reflect it. A round's window is still open in
/// the block in which the next round's fractions are published.
pub const LAG: RoundIndex = 2;

/// A shard's honest share, given the entries `expected` from followers (in units of [`ONE`]) and
/// all its `entries`.
///
/// Only entries can win, so an adversary cannot look small and still be large. The added one makes
/// up for the bias of dividing by a random count.
pub fn estimate(expected: u64, entries: u32, winners_per_round: u8) -> Perbill {
    let places = (u64::from(entries) + 1).max(winners_per_round.into());
    Perbill::from_parts((expected / places).min(ONE) as u32)
}

/// All that the oracle carries from round to round.
#[derive(Clone, Debug, Default, PartialEq, Eq, Encode, Decode, MaxEncodedLen, TypeInfo)]
pub struct Oracle {
    policy: Option<Policy>,
    ledgers: Bounded<Ledger, MAX_SHARDS>,
    /// Of the two rounds before the next one.
    pub(crate) older: Forecast,
    pub(crate) newer: Forecast,
}

impl Oracle {
    /// With no ledgers, and these two rounds before its first.
    pub(crate) fn after(older: Forecast, newer: Forecast) -> Self {
        Self { older, newer, ..Self::default() }
    }

    /// Publishes `round`, given the entries of the round [`LAG`] before it, if there was one.
    pub fn advance(
        &mut self,
        round: RoundIndex,
        setting: &Setting,
        entries: Option<&[u32]>,
    ) -> Allocation {
        // One policy's ledgers mean nothing to another.
        let former = self.policy.replace(setting.policy);
        if former.as_ref().map(discriminant) != Some(discriminant(&setting.policy)) {
            self.ledgers.clear();
        }
        self.ledgers.bounded_resize(setting.shards.len(), Ledger::default());

        let (target_scale, targets) = setting.targets();
        let blank = |target| ShardAllocation { target, ..Default::default() };
        let mut shards: Vec<_> = targets.into_iter().map(blank).collect();
        self.observe(&setting.policy, entries.unwrap_or_default(), &mut shards);

        let wanted = fractions(&setting.policy, setting.shards, &self.ledgers);
        let forecast = self.newer.steer(setting, &wanted, &mut shards);
        self.older = core::mem::replace(&mut self.newer, forecast);
        Allocation { round, target_scale, shards: Bounded::truncate_from(shards) }
    }

    /// Estimates each share from what was in force when the entries were made.
    fn observe(&mut self, policy: &Policy, entries: &[u32], shards: &mut [ShardAllocation]) {
        let past = &self.older;
        let seen = past.expected().zip(entries);
        for ((shard, ledger), (expected, entries)) in
            shards.iter_mut().zip(&mut self.ledgers).zip(seen)
        {
            shard.entries = *entries;
            shard.estimated_share = estimate(expected, *entries, past.winners_per_round);
            ledger.record(policy, shard.target, shard.estimated_share);
        }
    }
}
