use crate::{fixed, Adversary, Error, Result};
use free2shard_allocation::Setting;
use free2shard_types::{limits::*, Policy, Shard};

const MAX_SIMULATED_MEMBERS: u32 = 1_000_000;
/// Rounds times the work of a round: roughly ten minutes.
pub(crate) const MAX_WORK: u64 = 4_000_000_000;
/// Shares kept for the sliding window, at eight bytes each.
const MAX_WINDOW_CELLS: u64 = 50_000_000;

/// What the followers obey.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Steering {
    /// The chain's oracle.
    Oracle(Policy),
    /// Half evenly, and half where the adversary last was. No chain can know that.
    Follow,
}

/// One run. Parts of the members are numbers from 0 to 1.
#[derive(Clone, Debug, PartialEq)]
pub struct Scenario {
    /// What the followers obey.
    pub steering: Steering,
    /// Where the hostile seats go.
    pub adversary: Adversary,
    /// The shards and their targets (K, h).
    pub shards: Vec<Shard>,
    /// The seats (N).
    pub members: u32,
    /// The part of them that is hostile (β).
    pub hostile: f64,
    /// The part that follows. The other honest seats stay put, spread evenly.
    pub followers: f64,
    /// The part that the oracle is told follows (γ).
    pub assumed_followers: f64,
    /// The chance that a seat may enter a round.
    pub eligibility: f64,
    /// Winners per shard per round (κ).
    pub winners: u8,
    /// A follower moves with a chance of one in this many (Δ).
    pub stay: u16,
    /// Rounds to run (T).
    pub rounds: u32,
    /// Rounds in the sliding window.
    pub window: u32,
    /// Seeds all randomness.
    pub seed: u64,
    /// Power is continuous, and the policy knows each true share at once.
    pub mean_field: bool,
}

impl Default for Scenario {
    fn default() -> Self {
        Self {
            steering: Steering::Oracle(Policy::DEFAULT),
            adversary: Adversary::OneShard,
            shards: vec![Shard::active(fixed(0.5)); 100],
            members: 1000,
            hostile: 0.5,
            followers: 0.5,
            assumed_followers: 0.5,
            eligibility: 1.0,
            winners: 2,
            stay: 1,
            rounds: 6000,
            window: 500,
            seed: 0,
            mean_field: false,
        }
    }
}

impl Scenario {
    /// What the oracle is told.
    pub(crate) fn setting(&self) -> Setting<'_> {
        Setting {
            policy: match self.steering {
                Steering::Oracle(policy) => policy,
                Steering::Follow => Policy::Static,
            },
            shards: &self.shards,
            members: if self.mean_field { MAX_SIMULATED_MEMBERS } else { self.members },
            followers: fixed(self.assumed_followers),
            eligibility: fixed(self.eligibility),
            winners_per_round: self.winners,
            stay_rounds: self.stay,
        }
    }

    /// The hostile, the following and the other honest seats.
    pub(crate) fn seats(&self) -> [u32; 3] {
        let count = |part: f64| (f64::from(self.members) * part).round() as u32;
        let hostile = count(self.hostile);
        let followers = count(self.followers).min(self.members - hostile);
        [hostile, followers, self.members - hostile - followers]
    }

    /// The share that no policy can promise every shard against a mirroring adversary: the honest
    /// part, or less if there are too few honest entries to go round.
    pub fn limit(&self) -> f64 {
        let honest = 1.0 - self.hostile;
        let entries = f64::from(self.members) * honest * self.eligibility;
        let each = entries * honest.min(1.0 / f64::from(self.winners)) / self.shards.len() as f64;
        if self.mean_field {
            honest
        } else {
            honest.min(each)
        }
    }

    /// Theorem 1's γ(1 − √(K/T)) after this many rounds. It is proved for `f2s` in the mean field.
    pub fn bound(&self, rounds: u32) -> f64 {
        (self.followers * (1.0 - (self.shards.len() as f64 / f64::from(rounds)).sqrt())).max(0.0)
    }

    /// Refuses a run that makes no sense or would not finish. The errors name the command's flags.
    pub fn check(&self) -> Result<()> {
        self.check_at(self.round_work())
    }

    /// The same, when a round is this much work.
    pub(crate) fn check_at(&self, round_work: u64) -> Result<()> {
        let need = |holds: bool, otherwise: &str| {
            holds.then_some(()).ok_or_else(|| Error(otherwise.into()))
        };
        let within = |flag: &str, value: u64, most: u32| {
            need((1..=most.into()).contains(&value), &format!("{flag} must be from 1 to {most}"))
        };
        let shards = self.shards.len() as u64;
        within("--shards", shards, MAX_SHARDS)?;
        within("--members", self.members.into(), MAX_SIMULATED_MEMBERS)?;
        within("--winners", self.winners.into(), MAX_WINNERS)?;
        within("--stay", self.stay.into(), u16::MAX.into())?;
        within("--rounds", self.rounds.into(), u32::MAX)?;
        within("--window", self.window.into(), u32::MAX)?;
        need((0.0..1.0).contains(&self.hostile), "--hostile must be under 1")?;
        need(
            self.followers.min(self.assumed_followers) > 0.0,
            "--followers and --assumed-followers must be above 0",
        )?;
        need(
            self.hostile + self.followers <= 1.0 + 1e-9,
            "--hostile and --followers must sum to at most 1",
        )?;
        need(self.eligibility > 0.0, "--eligibility must be above 0")?;
        self.adversary.check(self.shards.len())?;

        let most = MAX_WORK / round_work;
        need(
            u64::from(self.rounds) <= most,
            &format!(
                "this run is too large to finish: use at most {most} rounds, \
                 or fewer members or shards"
            ),
        )?;
        let most = MAX_WINDOW_CELLS / shards;
        need(
            u64::from(self.window.min(self.rounds)) <= most,
            &format!("--window is too large: use at most {most} for {shards} shards"),
        )
    }

    /// The work of a round. The unit is a member's part of it.
    pub(crate) fn round_work(&self) -> u64 {
        4 * self.shards.len() as u64 + if self.mean_field { 0 } else { self.members.into() } + 10
    }
}
