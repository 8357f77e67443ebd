//! The flags that describe a run.

use crate::{
    fixed, table, Adversary, Attack, Economy, Error, Experiment, Result, Scenario, Steering,
};
use free2shard_types::{
    limits::{MAX_SHARDS, MAX_WINNERS},
    pay::Pay,
    Balance, Params, Perbill, Policy, Shard,
};
use std::path::PathBuf;

#[derive(Clone, Copy, Debug, PartialEq, Eq, clap::ValueEnum)]
pub enum PolicyName {
    /// The same fraction for every shard.
    Static,
    /// Half evenly, half where the adversary last was. No chain can run it.
    Follow,
    /// The paper's Theorem 1.
    F2s,
    /// The paper's Theorem 2, for more shards than members.
    F2sDist,
    /// A shortfall that fades.
    Deficit,
    /// Answers the entries beyond those expected. The presets' policy.
    Crowd,
}

#[derive(Clone, Copy, Debug, clap::ValueEnum)]
enum PayName {
    /// For each entry and vote, with a limited part of each fee, as the production preset pays.
    Production,
    /// The same at the development preset's rates and block size.
    Development,
    /// A tenth of a token for each win, and whole fees, with the production preset's blocks.
    PerWin,
}

fn fraction(text: &str) -> std::result::Result<f64, &'static str> {
    text.parse().ok().filter(|value| (0.0..=1.0).contains(value)).ok_or("give a number from 0 to 1")
}

#[derive(Debug, clap::Args)]
#[command(allow_negative_numbers = true)]
pub struct Options {
    /// How the oracle steers the followers [default: crowd, or deficit with --floor, --retention,
    /// --focus or --mean-field].
    #[arg(long, value_enum)]
    policy: Option<PolicyName>,
    /// one-shard, narrowing, mirror, bank, ramp, best-reply, fewest, worst, shortfall, switch or
    /// react; react:V:F:S; or replay:FILE, a CSV with a row per round and a column per shard of
    /// relative power.
    ///
    /// react:V:F:S adds S seats to each of V victims when at least F honest seats entered there, and
    /// crowds a decoy with the rest. It may go on with ",match=M" (M more for each honest entry),
    /// ",first=A" (the first victim), ",decoys=D" and ",rounds=T". A "/" joins such phases.
    #[arg(long, default_value = "one-shard")]
    pub adversary: String,
    /// K [default: as many as a file gives, or 100].
    #[arg(long)]
    shards: Option<u32>,
    /// N.
    #[arg(long, default_value_t = 1000)]
    members: u32,
    /// The hostile part of the members.
    #[arg(long, default_value_t = 0.5, value_parser = fraction)]
    hostile: f64,
    /// The part of the members that follows the oracle. The other honest ones stay put, spread
    /// evenly [default: all the honest ones].
    #[arg(long, value_parser = fraction)]
    followers: Option<f64>,
    /// The part that the oracle is told follows (γ) [default: --followers].
    #[arg(long, value_parser = fraction)]
    assumed_followers: Option<f64>,
    /// The chance that a seat may enter a round.
    #[arg(long, default_value_t = 1.0, value_parser = fraction)]
    eligibility: f64,
    /// Winners per shard per round (κ).
    #[arg(
        long,
        default_value_t = 2,
        value_parser = clap::value_parser!(u8).range(1..=i64::from(MAX_WINNERS)),
    )]
    winners: u8,
    /// A follower moves with a chance of one in this many each round (Δ).
    #[arg(long, default_value_t = 1)]
    stay: u16,
    /// Every shard's target share (h) [default: γ].
    #[arg(long, value_parser = fraction, conflicts_with = "targets")]
    target: Option<f64>,
    /// A CSV with a target per shard, in one column or one row.
    #[arg(long, value_name = "FILE")]
    targets: Option<PathBuf>,
    /// deficit: the part of the followers that is spread evenly [default: 0.2, or 0 with
    /// --mean-field]. f2s-dist: q [default: 0.1].
    #[arg(long, value_parser = fraction)]
    floor: Option<f64>,
    /// deficit: the part of a shortfall that is kept each round (λ) [default: 0.9995, or 1
    /// with --mean-field].
    #[arg(long, value_parser = fraction)]
    retention: Option<f64>,
    /// deficit and f2s-dist: how many of the worst shards get followers (s) [default: all, or for
    /// f2s-dist one per follower].
    #[arg(long, value_parser = clap::value_parser!(u16).range(1..))]
    focus: Option<u16>,
    /// Also give each shard's queueing delay, when this part of what its κ blocks can carry arrives
    /// each round, and only honest blocks carry it.
    #[arg(long, value_parser = fraction)]
    load: Option<f64>,
    /// Also give what a follower earns under this pay, and what a seat gains by picking its shard
    /// for profit.
    #[arg(long, value_enum)]
    pay: Option<PayName>,
    /// The fee of each cell that --load brings, in the token's smallest unit [default: the least
    /// that gives a producer all it can keep].
    #[arg(long, value_name = "UNITS", requires = "pay", requires = "load")]
    fee: Option<Balance>,
    /// Fill every block of shard K/2 with cells of this fee.
    #[arg(long, value_name = "UNITS", requires = "pay")]
    rich_fee: Option<Balance>,
    /// The reward for a win (producer_reward) [default: as --pay has it].
    #[arg(long, value_name = "UNITS", requires = "pay")]
    win_reward: Option<Balance>,
    /// T.
    #[arg(long, default_value_t = 6000)]
    rounds: u32,
    /// Rounds in the sliding window, or the whole run if that is shorter.
    #[arg(long, default_value_t = 500)]
    window: u32,
    /// The same seed gives the same run.
    #[arg(long, default_value_t = 0)]
    seed: u64,
    /// The paper's ideal: no sampling, no lag, and true shares known.
    #[arg(long)]
    mean_field: bool,
}

impl Options {
    /// The one that was named. Otherwise `crowd`, unless a flag was given that it cannot take.
    pub fn policy(&self) -> PolicyName {
        let is_tuned = self.floor.is_some() || self.retention.is_some() || self.focus.is_some();
        self.policy.unwrap_or(match is_tuned || self.mean_field {
            true => PolicyName::Deficit,
            false => PolicyName::Crowd,
        })
    }

    fn read_targets(&self, attack: &Attack, default: f64) -> Result<Vec<f64>> {
        let Some(file) = &self.targets else {
            let columns = match attack {
                Attack::Plain(Adversary::Replay(rows)) => rows[0].len() as u32,
                _ => 100,
            };
            // One past the limit is enough for the scenario's check to refuse.
            let count = self.shards.unwrap_or(columns).min(MAX_SHARDS + 1);
            return Ok(vec![self.target.unwrap_or(default); count as usize]);
        };
        let targets = table::read(file, table::targets)?;
        match self.shards.filter(|shards| *shards as usize != targets.len()) {
            Some(shards) => Err(Error(format!(
                "{file:?} has {} targets, and --shards is {shards}",
                targets.len()
            ))),
            None => Ok(targets),
        }
    }

    fn steering(&self, shards: usize, followers: f64) -> Steering {
        let (floor, retention) = (self.floor.map(fixed), self.retention.map(fixed));
        Steering::Oracle(match self.policy() {
            PolicyName::Follow => return Steering::Follow,
            PolicyName::Static | PolicyName::Crowd => Policy::Static,
            PolicyName::F2s => Policy::F2s,
            PolicyName::F2sDist => {
                let seats =
                    if self.mean_field { f64::MAX } else { f64::from(self.members) * followers };
                let focus = self.focus.unwrap_or(seats.clamp(1.0, shards.max(1) as f64) as u16);
                Policy::F2sDist { cap: Perbill::one(), least: floor.unwrap_or(fixed(0.1)), focus }
            }
            PolicyName::Deficit => {
                let (kept, even) = match Policy::DEFAULT {
                    Policy::Deficit { retention, floor, .. } if !self.mean_field => {
                        (retention, floor)
                    }
                    _ => (Perbill::one(), Perbill::zero()),
                };
                let focus = self.focus.unwrap_or(MAX_SHARDS as u16);
                Policy::Deficit {
                    retention: retention.unwrap_or(kept),
                    focus,
                    floor: floor.unwrap_or(even),
                }
            }
        })
    }

    fn economy(&self) -> Option<Economy> {
        let production = Params::production_overlapping();
        let named = match self.pay? {
            PayName::Production => Economy::preset(production, Pay::production()),
            PayName::Development => Economy::preset(Params::development(), Pay::development()),
            PayName::PerWin => Economy::per_win(&production),
        };
        Some(Economy {
            fee: self.fee.unwrap_or(named.fee),
            rich_fee: self.rich_fee,
            win_reward: self.win_reward.unwrap_or(named.win_reward),
            ..named
        })
    }

    pub fn experiment(&self) -> Result<Experiment> {
        let policy = self.policy();
        let has_floor = matches!(policy, PolicyName::Deficit | PolicyName::F2sDist);
        if self.floor.is_some() && !has_floor {
            return Err(Error("--floor is only for the policies deficit and f2s-dist".into()));
        }
        if policy == PolicyName::Crowd && (self.retention.is_some() || self.focus.is_some()) {
            return Err(Error("the policy crowd takes no --retention and no --focus".into()));
        }
        let attack = self.adversary.parse()?;
        let followers = self.followers.unwrap_or(1.0 - self.hostile);
        let assumed_followers = self.assumed_followers.unwrap_or(followers);
        let targets = self.read_targets(&attack, assumed_followers)?;
        let scenario = Scenario {
            steering: self.steering(targets.len(), followers),
            shards: targets.into_iter().map(|target| Shard::active(fixed(target))).collect(),
            members: self.members,
            hostile: self.hostile,
            followers,
            assumed_followers,
            eligibility: self.eligibility,
            winners: self.winners,
            stay: self.stay,
            rounds: self.rounds,
            window: self.window,
            seed: self.seed,
            mean_field: self.mean_field,
            ..Default::default()
        };
        Ok(Experiment {
            scenario,
            crowd: policy == PolicyName::Crowd,
            attack,
            load: self.load,
            economy: self.economy(),
        })
    }
}
