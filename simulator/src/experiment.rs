use crate::{engine, Attack, Delays, Earnings, Economy, Error, Outcome, Result, Scenario};
use serde::Serialize;

/// A [`Scenario`], with the choices that it has no field for. Make one with `from`.
#[derive(Clone, Debug, PartialEq)]
#[non_exhaustive]
pub struct Experiment {
    /// The shards, the members and the length of the run.
    pub scenario: Scenario,
    /// The followers obey the policy `crowd`, and not the scenario's `steering`.
    pub crowd: bool,
    /// Takes the place of the scenario's `adversary`.
    pub attack: Attack,
    /// Also measure [`Delays`] under this load.
    pub load: Option<f64>,
    /// Also measure [`Earnings`] under this pay.
    pub economy: Option<Economy>,
}

/// What an experiment measured.
#[derive(Clone, Debug, PartialEq, Serialize)]
#[non_exhaustive]
pub struct Findings {
    /// The shares.
    #[serde(flatten)]
    pub outcome: Outcome,
    /// The waiting, if the experiment has a load.
    #[serde(flatten)]
    pub delays: Option<Delays>,
    /// What seats earn, if the experiment has an economy.
    #[serde(skip_serializing_if = "Option::is_none")]
    pub earnings: Option<Earnings>,
}

impl From<Scenario> for Experiment {
    fn from(scenario: Scenario) -> Self {
        let attack = Attack::Plain(scenario.adversary.clone());
        Self { scenario, crowd: false, attack, load: None, economy: None }
    }
}

impl Experiment {
    /// Refuses a run that makes no sense or would not finish. The errors name the command's flags.
    pub fn check(&self) -> Result<()> {
        let scenario = &self.scenario;
        scenario.check_at(self.round_work())?;
        let refuse = |why: &str| Err(Error(why.into()));
        if self.load.is_some_and(|load| !(load > 0.0 && load <= 1.0)) {
            return refuse("--load must be above 0, and at most 1");
        } else if self.crowd && scenario.mean_field {
            return refuse("the policy crowd counts entries, and --mean-field has none");
        } else if self.economy.is_some() && scenario.mean_field {
            return refuse("--pay counts entries, and --mean-field has none");
        } else if self.economy.is_some() && scenario.seats()[1] == 0 {
            return refuse("--pay needs a seat that follows: raise --members or --followers");
        }
        match &self.attack {
            Attack::Plan(_) if scenario.mean_field => {
                refuse("the adversary react counts entries, and --mean-field has none")
            }
            Attack::Plan(plan) => plan.check(scenario.shards.len()),
            Attack::Plain(adversary) => adversary.check(scenario.shards.len()),
            _ => Ok(()),
        }
    }

    /// The work of a round. The unit is a member's part of it.
    pub(crate) fn round_work(&self) -> u64 {
        let per_shard = 4 * u64::from(self.crowd) + u64::from(self.economy.is_some());
        self.scenario.round_work() + per_shard * self.scenario.shards.len() as u64
    }

    /// Runs it, and tells `progress` of each round.
    pub fn run(&self, progress: impl FnMut(u32)) -> Result<Findings> {
        self.check()?;
        Ok(engine::run(self, engine::Winners::Drawn, progress))
    }
}

/// Runs a scenario, and tells `progress` of each round.
pub fn simulate(scenario: &Scenario, progress: impl FnMut(u32)) -> Result<Outcome> {
    Ok(Experiment::from(scenario.clone()).run(progress)?.outcome)
}
