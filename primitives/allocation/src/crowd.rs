//! The policy `crowd`: send followers where the other entries are, and correct by the shortfall.

use crate::{
    forecast::Forecast, pairing::Pairing, parts, proportions, ratio, times, Oracle, Setting, ONE,
};
use alloc::vec::Vec;
use codec::{Decode, Encode, MaxEncodedLen};
use free2shard_types::{
    limits::MAX_SHARDS, Allocation, Bounded, Perbill, RoundIndex, ShardAllocation,
};
use scale_info::TypeInfo;

/// The crowd and the published share follow each round by one part in this many. A quicker crowd
/// would chase the followers' own luck.
const SMOOTHING: i64 = 16;
/// The part of its target under which a shard's boost grows. A target of γ is just out of reach,
/// and aiming at all of it would build up boosts that a new victim has to match.
const AIM: i128 = 920_000_000;
/// A shortfall of the whole target raises the boost by one in this many rounds.
const RESPONSE_ROUNDS: i128 = 20;
/// A boost loses one part in this many each round.
const BOOST_MEMORY: u64 = 1000;
/// A boost multiplies a shard's weight by e^5 at most.
const MAX_BOOST: u64 = 5 * ONE;
/// A shard without a crowd is weighted for this many times the honest places that its target asks
/// for, since followers come unevenly and a few hostile seats hide in that noise.
const QUIET_MARGIN: u64 = 2;
/// No shard is weighted as if its target were under this part of the highest, so none stands still.
const LEAST_TARGET: Perbill = Perbill::from_percent(10);

/// What the policy remembers about one shard, in units of [`ONE`].
#[derive(Clone, Debug, Default, PartialEq, Eq, Encode, Decode, MaxEncodedLen, TypeInfo)]
struct Watch {
    /// The entries beyond those expected from followers, smoothed.
    crowd: i64,
    /// The summed shortfall, as the logarithm of a factor on the shard's weight.
    boost: u64,
    /// The estimated share, smoothed.
    share: i64,
    /// The rounds in that mean, up to [`SMOOTHING`], so that a new shard does not look starved.
    rounds: u8,
    pairing: Pairing,
}

impl Watch {
    fn record(&mut self, expected: u64, entries: u32, winners_per_round: u8, target: Perbill) {
        let beyond = i64::from(entries) * ONE as i64 - expected as i64;
        self.crowd += beyond.saturating_sub(self.crowd) / SMOOTHING;
        let share = self.pairing.record(expected, entries, winners_per_round);
        self.rounds = self.rounds.saturating_add(1).min(SMOOTHING as u8);
        self.share += (share - self.share) / i64::from(self.rounds);

        let met = (i128::from(share) * i128::from(ONE)).checked_div(parts(target).into());
        let growth = met.map_or(0, |met| (AIM - met) / RESPONSE_ROUNDS);
        let kept = self.boost - self.boost / BOOST_MEMORY;
        self.boost = (i128::from(kept) + growth).clamp(0, MAX_BOOST.into()) as u64;
    }

    /// The followers that the target needs, against the crowd or to fill the places, times the boost.
    fn weight(&self, target: Perbill, winners_per_round: u8) -> u64 {
        let hostile_part = (ONE - parts(target)).max(ONE / 100);
        let against_crowd =
            self.crowd.max(0) as u128 * u128::from(parts(target)) / u128::from(hostile_part);
        let quiet = times(QUIET_MARGIN * u64::from(winners_per_round) * ONE, target);
        let weight = against_crowd.max(quiet.into()) * exp(self.boost) / u128::from(ONE);
        weight.try_into().unwrap_or(u64::MAX)
    }
}

/// e^`power` as (1 + `power`/256)^256, in units of [`ONE`]. That is at most 5% short.
fn exp(power: u64) -> u128 {
    let base = u128::from(ONE + power.min(MAX_BOOST) / 256);
    (0..8).fold(base, |value, _| value * value / u128::from(ONE))
}

/// All that the policy `crowd` carries from round to round.
#[derive(Clone, Debug, Default, PartialEq, Eq, Encode, Decode, MaxEncodedLen, TypeInfo)]
pub struct CrowdOracle {
    watches: Bounded<Watch, MAX_SHARDS>,
    /// Of the two rounds before the next one.
    older: Forecast,
    newer: Forecast,
}

/// Keeps only where the followers were sent, against which the next rounds' entries are counted.
impl From<Oracle> for CrowdOracle {
    fn from(Oracle { older, newer, .. }: Oracle) -> Self {
        Self { watches: Bounded::new(), older, newer }
    }
}

/// Keeps only where the followers were sent, against which the next rounds' entries are counted.
impl From<CrowdOracle> for Oracle {
    fn from(CrowdOracle { older, newer, .. }: CrowdOracle) -> Self {
        Self::after(older, newer)
    }
}

impl CrowdOracle {
    /// Publishes `round`, given the entries of the round [`LAG`](crate::LAG) before it, if there
    /// was one. Of the setting's `policy`, only a cap on the targets counts. Takes O(K).
    ///
    /// Each `estimated_share` is a mean over some sixteen rounds, or over those that it has seen.
    pub fn advance(
        &mut self,
        round: RoundIndex,
        setting: &Setting,
        entries: Option<&[u32]>,
    ) -> Allocation {
        self.watches.bounded_resize(setting.shards.len(), Watch::default());
        let (target_scale, targets) = setting.targets();
        let blank = |target| ShardAllocation { target, ..Default::default() };
        let mut shards: Vec<_> = targets.into_iter().map(blank).collect();

        let seen = self.older.expected().zip(entries.unwrap_or_default());
        for ((shard, watch), (expected, entries)) in
            shards.iter_mut().zip(&mut self.watches).zip(seen)
        {
            watch.record(expected, *entries, self.older.winners_per_round, shard.target);
            shard.entries = *entries;
            shard.estimated_share = ratio(watch.share.max(0) as u128, ONE.into());
        }
        self.level_boosts(&shards);

        let least = LEAST_TARGET * shards.iter().map(|it| it.target).max().unwrap_or_default();
        // At least one, so that the followers spread evenly when every target is zero.
        let weights: Vec<_> = (setting.shards.iter().zip(&shards).zip(&self.watches))
            .map(|((shard, published), watch)| match shard.retired {
                true => 0,
                false => {
                    watch.weight(published.target.max(least), setting.winners_per_round).max(1)
                }
            })
            .collect();
        let forecast = self.newer.steer(setting, &proportions(&weights), &mut shards);
        self.older = core::mem::replace(&mut self.newer, forecast);
        Allocation { round, target_scale, shards: Bounded::truncate_from(shards) }
    }

    /// Only the boosts' differences steer. Taking out what all have in common keeps them under
    /// their limit when no shard can meet its target.
    fn level_boosts(&mut self, shards: &[ShardAllocation]) {
        let aiming = self.watches.iter().zip(shards).filter(|(_, shard)| !shard.target.is_zero());
        let common = aiming.map(|(watch, _)| watch.boost).min().unwrap_or(0);
        self.watches.iter_mut().for_each(|watch| watch.boost = watch.boost.saturating_sub(common));
    }
}
