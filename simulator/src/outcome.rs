use crate::Scenario;
use serde::Serialize;

/// The most points in time that the charts get.
const SLICES: u32 = 120;

/// What a run achieved. Every share is a true one, not the oracle's estimate.
#[derive(Clone, Debug, PartialEq, Serialize)]
pub struct Outcome {
    /// The lowest of `shares`.
    pub worst_share: f64,
    /// The shard that has it.
    pub worst_shard: usize,
    /// The lowest mean share of any shard over any window.
    pub worst_window_share: f64,
    /// The mean of `shares`.
    pub mean_share: f64,
    /// See [`Scenario::limit`].
    pub limit: f64,
    /// See [`Scenario::bound`].
    pub bound: f64,
    /// What the targets were multiplied by to be feasible.
    pub target_scale: f64,
    /// The rounds that ran.
    pub rounds: u32,
    /// The rounds in a window.
    pub window: u32,
    /// Each shard's target, after scaling.
    pub targets: Vec<f64>,
    /// Each shard's mean share over the run.
    pub shares: Vec<f64>,
    /// At even times: the rounds so far, and each shard's shares summed over them.
    #[serde(skip)]
    pub history: Vec<(u32, Vec<f64>)>,
}

fn lowest(values: &[f64]) -> f64 {
    values.iter().copied().fold(f64::INFINITY, f64::min)
}

impl Outcome {
    /// The worst shard's mean share since the start, over time.
    pub(crate) fn worst_over_time(&self) -> Vec<(f64, f64)> {
        let worst = |(rounds, totals): &(u32, Vec<f64>)| {
            (f64::from(*rounds), lowest(totals) / f64::from(*rounds))
        };
        self.history.iter().map(worst).collect()
    }
}

/// Gathers an [`Outcome`] in memory that does not grow with the run.
pub(crate) struct Recorder<'a> {
    scenario: &'a Scenario,
    round: u32,
    window: u32,
    totals: Vec<f64>,
    /// `totals` as it was after each of the last `window` rounds, in a ring.
    earlier: Vec<f64>,
    worst_window: f64,
    history: Vec<(u32, Vec<f64>)>,
}

impl<'a> Recorder<'a> {
    pub fn new(scenario: &'a Scenario) -> Self {
        let (shards, window) = (scenario.shards.len(), scenario.window.min(scenario.rounds));
        let (totals, earlier) = (vec![0.0; shards], vec![0.0; shards * window as usize]);
        Self {
            scenario,
            round: 0,
            window,
            totals,
            earlier,
            worst_window: f64::INFINITY,
            history: Vec::new(),
        }
    }

    pub fn totals(&self) -> &[f64] {
        &self.totals
    }

    pub fn record(&mut self, shares: &[f64]) {
        let slot = (self.round % self.window) as usize * shares.len();
        self.round += 1;
        for ((total, earlier), share) in
            self.totals.iter_mut().zip(&mut self.earlier[slot..]).zip(shares)
        {
            *total += share;
            if self.round >= self.window {
                self.worst_window = self.worst_window.min(*total - *earlier);
            }
            *earlier = *total;
        }
        let rounds = self.scenario.rounds;
        if self.round.is_multiple_of(rounds.div_ceil(SLICES)) || self.round == rounds {
            self.history.push((self.round, self.totals.clone()));
        }
    }

    pub fn finish(self, targets: Vec<f64>, target_scale: f64) -> Outcome {
        let shares: Vec<_> =
            self.totals.iter().map(|total| total / f64::from(self.round)).collect();
        let worst_share = lowest(&shares);
        Outcome {
            worst_share,
            worst_shard: shares.iter().position(|share| *share == worst_share).unwrap_or(0),
            worst_window_share: self.worst_window / f64::from(self.window),
            mean_share: shares.iter().sum::<f64>() / shares.len() as f64,
            limit: self.scenario.limit(),
            bound: self.scenario.bound(self.round),
            target_scale,
            rounds: self.round,
            window: self.window,
            targets,
            shares,
            history: self.history,
        }
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn the_window_slides_over_every_shard() {
        let mut scenario = Scenario { rounds: 4, window: 2, ..Default::default() };
        scenario.shards.truncate(2);
        let mut recorder = Recorder::new(&scenario);
        for shares in [[1.0, 0.5], [0.0, 0.5], [0.5, 0.5], [1.0, 0.5]] {
            recorder.record(&shares);
        }
        let outcome = recorder.finish(vec![], 1.0);
        assert_eq!(
            (outcome.worst_shard, outcome.worst_share, outcome.worst_window_share),
            (1, 0.5, 0.25)
        );
    }
}
