//! The adversaries beyond the release's [`Adversary`]: the authors' three, and plans.

use crate::{
    adversary::{shortfalls, spend, worst, Sight},
    Adversary, Error, Phase, Plan, Result,
};

/// Where the hostile seats go. Each sees the honest entries of a round before it places its own.
#[derive(Clone, Debug, PartialEq)]
#[non_exhaustive]
pub enum Attack {
    /// One of the adversaries that a [`Scenario`](crate::Scenario) can name.
    Plain(Adversary),
    /// Crowds the shard with the fewest honest entries, and of several the one that has fared worst.
    Fewest,
    /// Spreads over the √K shards that have fared worst.
    Worst,
    /// Spreads in proportion to each shard's shortfall.
    Shortfall,
    /// Spreads over a quarter of the shards for five sixths of the run, then sits on another.
    Switch,
    /// Follows a schedule of rules that react to the round.
    Plan(Plan),
}

impl Attack {
    /// Every adversary that has a name on the command line.
    pub fn built_in() -> Vec<(&'static str, Self)> {
        let plain = Adversary::BUILT_IN.map(|(name, adversary)| (name, Self::Plain(adversary)));
        let others = [
            ("fewest", Self::Fewest),
            ("worst", Self::Worst),
            ("shortfall", Self::Shortfall),
            ("switch", Self::Switch),
            ("react", Self::Plan(Plan::new(Phase::react(1, 2, 3)))),
        ];
        plain.into_iter().chain(others).collect()
    }

    /// Its power by shard.
    pub(crate) fn place(&self, sight: &Sight) -> Vec<f64> {
        let shards = sight.honest.len();
        let only =
            |chosen: &dyn Fn(usize) -> bool| (0..shards).map(|at| chosen(at).into()).collect();
        let weights: Vec<f64> = match self {
            Self::Plain(adversary) => return adversary.place(sight),
            Self::Plan(plan) => return plan.place(sight),
            Self::Fewest => {
                let fewest = (0..shards).min_by(|a, b| {
                    let by = |values: &[f64]| values[*a].total_cmp(&values[*b]);
                    by(sight.honest).then(by(sight.totals))
                });
                only(&|shard| Some(shard) == fewest)
            }
            Self::Worst => worst(sight, shards.isqrt()),
            Self::Shortfall => Some(shortfalls(sight).collect::<Vec<_>>())
                .filter(|shortfalls| shortfalls.iter().any(|it| *it > 0.0))
                .unwrap_or_else(|| vec![1.0; shards]),
            Self::Switch if sight.round < sight.rounds - sight.rounds / 6 => {
                only(&|shard| shard >= shards - shards.div_ceil(4))
            }
            Self::Switch => only(&|shard| shard == 0),
        };
        spend(&weights, sight.power)
    }
}

impl std::str::FromStr for Attack {
    type Err = Error;

    /// Reads a name, a [`Plan`], or `replay:FILE`.
    fn from_str(text: &str) -> Result<Self> {
        if let Some(file) = text.strip_prefix("replay:") {
            let rows = crate::table::read(file.as_ref(), crate::table::replay)?;
            return Ok(Self::Plain(Adversary::Replay(rows)));
        }
        if text.starts_with("react:") {
            return text.parse().map(Self::Plan);
        }
        let (names, attacks): (Vec<_>, Vec<_>) = Self::built_in().into_iter().unzip();
        let found = names.iter().zip(attacks).find(|(name, _)| **name == text);
        found.map(|(_, attack)| attack).ok_or_else(|| {
            let names = names.join(", ");
            Error(format!(
                "unknown adversary {text:?}: give one of {names}, react:V:F:S or replay:FILE"
            ))
        })
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn each_attack_picks_the_shards_that_its_name_says() {
        let place = |name: &str, round| {
            name.parse::<Attack>().unwrap().place(&Sight {
                round,
                rounds: 12,
                honest: &[3.0, 1.0, 1.0, 2.0],
                power: 12.0,
                totals: &[1.0, 6.0, 5.0, 3.0],
                targets: &[0.5; 4],
            })
        };
        assert_eq!(place("fewest", 8), [0.0, 0.0, 12.0, 0.0]);
        assert_eq!(place("worst", 8), [6.0, 0.0, 0.0, 6.0]);
        assert_eq!(place("shortfall", 8), [9.0, 0.0, 0.0, 3.0]);
        assert_eq!(place("shortfall", 1), [3.0; 4]);
        assert_eq!(place("switch", 9), [0.0, 0.0, 0.0, 12.0]);
        assert_eq!(place("switch", 10), [12.0, 0.0, 0.0, 0.0]);
    }
}
