//! What a follower earns, and what it would earn if it picked its shard for profit.
//!
//! Each entry counts for its exact odds in the draw, so no figure has a winner's luck in it. A seat
//! that picks is one follower that deviates alone: the oracle, the adversary and the queues do not
//! answer it.

#[cfg(test)]
mod tests;

use crate::{delay::Queues, Economy, Scenario};
use serde::Serialize;

/// The rounds over which a seat that knows only the past averages each shard's odds. All are tried.
const MEMORIES: [f64; 4] = [1.0, 8.0, 64.0, 512.0];

/// A seat's mean pay for a round, in the token's smallest unit. It votes in every round, and enters
/// whenever it may.
#[derive(Clone, Debug, PartialEq, Serialize)]
#[non_exhaustive]
pub struct Earnings {
    /// A seat that follows the oracle.
    pub follower: f64,
    /// One that picks by the fees that wait, and by the odds of earlier rounds.
    pub from_past: f64,
    /// One that also sees all the round's other entries first. No way of picking earns more.
    pub all_seeing: f64,
    /// One of the adversary's, in the rounds when it enters, if it carries cells like any other.
    pub hostile: Option<f64>,
    /// One that always enters the same shard, for each shard.
    pub staying: Vec<f64>,
}

impl Earnings {
    /// By what part `earned` is more than a follower earns, unless that is nothing.
    pub fn gain(&self, earned: f64) -> Option<f64> {
        (self.follower > 0.0).then(|| earned / self.follower - 1.0)
    }
}

/// Who entered one shard in a round.
#[derive(Clone, Copy, Default)]
pub(crate) struct Entrants {
    pub followers: u32,
    pub hostile: u32,
    /// Those, and the honest seats that do not follow.
    pub all: u32,
}

/// One way of picking from the past.
struct Picker {
    memory: f64,
    /// The chance that one more entry would have won each shard, faded.
    odds: Vec<f64>,
    won: f64,
}

/// Gathers [`Earnings`]. Each sum is of expected winnings, over all the followers' entries, or for
/// `hostile` over the adversary's.
pub(crate) struct Payroll<'a> {
    economy: &'a Economy,
    winners: u32,
    eligibility: f64,
    queues: Option<Queues>,
    pickers: [Picker; MEMORIES.len()],
    follower_entries: f64,
    hostile_entries: f64,
    follower: f64,
    all_seeing: f64,
    hostile: f64,
    staying: Vec<f64>,
}

impl<'a> Payroll<'a> {
    pub fn new(economy: &'a Economy, scenario: &Scenario, load: Option<f64>) -> Self {
        let shards = scenario.shards.len();
        Self {
            economy,
            winners: scenario.winners.into(),
            eligibility: scenario.eligibility,
            queues: load.map(|load| Queues::new(load, shards)),
            pickers: MEMORIES.map(|memory| Picker { memory, odds: vec![1.0; shards], won: 0.0 }),
            follower_entries: 0.0,
            hostile_entries: 0.0,
            follower: 0.0,
            all_seeing: 0.0,
            hostile: 0.0,
            staying: vec![0.0; shards],
        }
    }

    /// The chance that one of a shard's `entries` wins.
    fn odds(&self, entries: u32) -> f64 {
        f64::from(self.winners) / f64::from(entries.max(self.winners))
    }

    /// What a win in `shard` pays. The winners among its `entries` share the cells that wait.
    fn prize(&self, shard: usize, entries: u32) -> f64 {
        let Self { economy, winners, .. } = *self;
        let rich_fee = economy.rich_fee.filter(|_| shard == self.staying.len() / 2);
        let fees = match (rich_fee, &self.queues) {
            (Some(fee), _) => economy.full_block(fee),
            (None, Some(queues)) => {
                let blocks = queues.waiting(shard) * f64::from(winners);
                let fill = blocks / f64::from(entries.clamp(1, winners));
                economy.full_block(economy.fee) * fill.min(1.0)
            }
            (None, None) => 0.0,
        };
        economy.win_reward as f64 + fees
    }

    /// Takes in a round's entries, and then the honest `shares` that serve the queues.
    pub fn record(&mut self, shards: &[Entrants], shares: &[f64]) {
        let worth = |shard, entries| self.odds(entries) * self.prize(shard, entries);
        // For a seat that is among a shard's entries, and for one that joins them.
        let (inside, joining): (Vec<f64>, Vec<f64>) = (shards.iter().enumerate())
            .map(|(shard, it)| (worth(shard, it.all), worth(shard, it.all + 1)))
            .unzip();
        let (odds, prizes): (Vec<f64>, Vec<f64>) = (shards.iter().enumerate())
            .map(|(shard, it)| (self.odds(it.all + 1), self.prize(shard, self.winners)))
            .unzip();
        let followers: f64 = shards.iter().map(|it| f64::from(it.followers)).sum();
        // Summed over the followers, as if each alone went to `shard`.
        let going_to = |shard: usize| {
            let there = f64::from(shards[shard].followers);
            there * inside[shard] + (followers - there) * joining[shard]
        };

        let best = joining.iter().copied().fold(0.0, f64::max);
        self.follower_entries += followers;
        for (shard, (entrants, worth)) in shards.iter().zip(&inside).enumerate() {
            self.follower += f64::from(entrants.followers) * worth;
            self.all_seeing += f64::from(entrants.followers) * worth.max(best);
            self.hostile += f64::from(entrants.hostile) * worth;
            self.hostile_entries += f64::from(entrants.hostile);
            self.staying[shard] += going_to(shard);
        }
        for picker in &mut self.pickers {
            let hopes = picker.odds.iter().zip(&prizes).map(|(odds, prize)| odds * prize);
            let pick = hopes.enumerate().max_by(|a, b| a.1.total_cmp(&b.1));
            picker.won += pick.map_or(0.0, |(shard, _)| going_to(shard));
            for (faded, odds) in picker.odds.iter_mut().zip(&odds) {
                *faded += (odds - *faded) / picker.memory;
            }
        }
        self.queues.iter_mut().for_each(|queues| queues.record(shares));
    }

    pub fn finish(self) -> Earnings {
        let (entry, vote) = (self.economy.rates.entry as f64, self.economy.rates.vote as f64);
        let pay =
            |won: f64, entries: f64| vote + self.eligibility * (entry + won / entries.max(1.0));
        let honest = |won: f64| pay(won, self.follower_entries);
        Earnings {
            follower: honest(self.follower),
            from_past: honest(self.pickers.iter().map(|picker| picker.won).fold(0.0, f64::max)),
            all_seeing: honest(self.all_seeing),
            hostile: (self.hostile_entries > 0.0).then(|| pay(self.hostile, self.hostile_entries)),
            staying: self.staying.iter().copied().map(honest).collect(),
        }
    }
}
