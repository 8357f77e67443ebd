//! The adversaries. Each sees the honest entries of a round before it places its own.

use crate::{Error, Result};

/// Where the hostile seats go.
#[derive(Clone, Debug, PartialEq)]
pub enum Adversary {
    /// Sits on shard 0.
    OneShard,
    /// Spreads over the K/ln K worst shards, then over a 1/ln K of those, down to one, and begins
    /// again (the paper's Proposition 2).
    Narrowing,
    /// Copies the honest allocation.
    Mirror,
    /// Is absent for half the run, then sits on shard 0.
    Bank,
    /// Multiplies its power in shard 0 by ln K each round, and begins again when all is there (the
    /// attack on `follow` in Proposition 1).
    Ramp,
    /// Minimises the shares, each weighted by its shard's shortfall (the paper's appendix).
    BestReply,
    /// Repeats rows of relative power, one per round. A row of zeros is an absence.
    Replay(Vec<Vec<f64>>),
}

/// What an adversary knows when it moves.
pub struct Sight<'a> {
    pub round: u32,
    pub rounds: u32,
    /// This round's honest power, by shard.
    pub honest: &'a [f64],
    /// Its own power, in the same unit.
    pub power: f64,
    /// Each shard's true shares so far, summed.
    pub totals: &'a [f64],
    pub targets: &'a [f64],
}

impl Adversary {
    /// The built-in ones, with their names on the command line.
    pub const BUILT_IN: [(&'static str, Self); 6] = [
        ("one-shard", Self::OneShard),
        ("narrowing", Self::Narrowing),
        ("mirror", Self::Mirror),
        ("bank", Self::Bank),
        ("ramp", Self::Ramp),
        ("best-reply", Self::BestReply),
    ];

    pub(crate) fn check(&self, shards: usize) -> Result<()> {
        let Self::Replay(rows) = self else { return Ok(()) };
        match rows.first().map_or(0, Vec::len) {
            columns if columns == shards => Ok(()),
            columns => {
                Err(Error(format!("the replay has {columns} columns, and the run {shards} shards")))
            }
        }
    }

    /// Its power by shard: all of it, or none.
    pub(crate) fn place(&self, sight: &Sight) -> Vec<f64> {
        let shards = sight.honest.len();
        let first_and_rest = |first: f64, rest: f64| {
            (0..shards).map(|at| if at == 0 { first } else { rest }).collect()
        };
        let weights: Vec<f64> = match self {
            Self::OneShard => first_and_rest(1.0, 0.0),
            Self::Bank => first_and_rest((sight.round >= sight.rounds / 2).into(), 0.0),
            Self::Mirror => sight.honest.to_vec(),
            Self::Narrowing => narrowing(sight),
            Self::Ramp => {
                let period = ((shards + 1) as f64).log(factor(shards)).ceil() as u32 + 1;
                let part = ((factor(shards).powi((sight.round % period) as i32) - 1.0)
                    / shards as f64)
                    .min(1.0);
                first_and_rest(part, (1.0 - part) / (shards - 1).max(1) as f64)
            }
            Self::BestReply => best_reply(sight),
            Self::Replay(rows) => rows[sight.round as usize % rows.len()].clone(),
        };
        spend(&weights, sight.power)
    }
}

/// `power` in proportion to `weights`.
pub fn spend(weights: &[f64], power: f64) -> Vec<f64> {
    // Scaled by the largest first, so that no finite weights overflow their sum.
    let largest = weights.iter().copied().fold(f64::MIN_POSITIVE, f64::max);
    let sum = weights.iter().map(|weight| weight / largest).sum::<f64>().max(f64::MIN_POSITIVE);
    weights.iter().map(|weight| weight / largest / sum * power).collect()
}

/// ln K, but at least enough to make progress among a few shards.
fn factor(shards: usize) -> f64 {
    (shards as f64).ln().max(2.0)
}

fn narrowing(sight: &Sight) -> Vec<f64> {
    let shards = sight.honest.len();
    let period = ((shards as f64).log(factor(shards)) as u32).max(1);
    let step = sight.round % period + 1;
    let count = if step == period { 1.0 } else { shards as f64 / factor(shards).powi(step as i32) };
    worst(sight, count as usize)
}

/// A weight of one on each of the `count` shards that have fared worst.
pub fn worst(sight: &Sight, count: usize) -> Vec<f64> {
    let shards = sight.honest.len();
    let mut order: Vec<_> = (0..shards).collect();
    order.sort_by(|a, b| sight.totals[*a].total_cmp(&sight.totals[*b]));
    let mut weights = vec![0.0; shards];
    order.into_iter().take(count).for_each(|shard| weights[shard] = 1.0);
    weights
}

/// By how much each shard's mean share is under its target.
pub fn shortfalls<'a>(sight: &Sight<'a>) -> impl Iterator<Item = f64> + 'a {
    let rounds = f64::from(sight.round.max(1));
    sight.targets.iter().zip(sight.totals).map(move |(aim, total)| (aim - total / rounds).max(0.0))
}

/// Minimising Σ u·g/(g + b) gives b = (level·√(u·g) − g)⁺, at the level that uses all its power.
fn best_reply(sight: &Sight) -> Vec<f64> {
    let pulls: Vec<_> = shortfalls(sight).zip(sight.honest).map(|(u, g)| (u * g).sqrt()).collect();

    let mut order: Vec<_> = (0..pulls.len()).filter(|shard| pulls[*shard] > 0.0).collect();
    if order.is_empty() {
        return sight.honest.to_vec();
    }
    let threshold = |shard: usize| sight.honest[shard] / pulls[shard];
    order.sort_by(|a, b| threshold(*a).total_cmp(&threshold(*b)));
    let (mut honest, mut pull, mut level) = (0.0, 0.0, f64::INFINITY);
    for shard in order {
        if threshold(shard) >= level {
            break;
        }
        honest += sight.honest[shard];
        pull += pulls[shard];
        level = (sight.power + honest) / pull;
    }
    pulls.iter().zip(sight.honest).map(|(pull, honest)| (level * pull - honest).max(0.0)).collect()
}

#[cfg(test)]
mod tests {
    use super::*;
    use rand::{rngs::StdRng, Rng, SeedableRng};

    fn sight<'a>(
        round: u32,
        honest: &'a [f64],
        totals: &'a [f64],
        targets: &'a [f64],
    ) -> Sight<'a> {
        Sight { round, rounds: 10, honest, power: 1.0, totals, targets }
    }

    #[test]
    fn narrowing_and_ramp_follow_the_papers_sequences() {
        let even = [1.0; 100];
        let place =
            |adversary: Adversary, round| adversary.place(&sight(round, &even, &even, &even));
        let attacked =
            |round| place(Adversary::Narrowing, round).iter().filter(|it| **it > 0.0).count();
        assert_eq!([0, 1, 2, 3].map(attacked), [21, 4, 1, 21]);
        let percent = |round| (place(Adversary::Ramp, round)[0] * 100.0).round();
        assert_eq!([0, 1, 2, 3, 4, 5].map(percent), [0.0, 4.0, 20.0, 97.0, 100.0, 0.0]);
    }

    #[test]
    fn no_shift_of_power_improves_on_the_best_reply() {
        let rng = &mut StdRng::seed_from_u64(1);
        for _ in 0..200 {
            let [honest, targets] = [(); 2].map(|()| [(); 5].map(|()| rng.gen_range(0.01..1.0)));
            let score = |hostile: &[f64]| {
                (0..5).map(|i| targets[i] * honest[i] / (honest[i] + hostile[i])).sum::<f64>()
            };
            let reply = Adversary::BestReply.place(&sight(1, &honest, &[0.0; 5], &targets));
            let (mut other, from, to) = (reply.clone(), rng.gen_range(0..5), rng.gen_range(0..5));
            let shift = other[from] * rng.gen::<f64>();
            other[from] -= shift;
            other[to] += shift;
            assert!(score(&reply) <= score(&other) + 1e-12);
        }
    }
}
