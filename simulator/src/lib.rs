//! Simulates dynamic self-allocation against an adversary, on the fixed-point policies, estimators,
//! draw and pay of the runtime's crates. Only the adversaries and the statistics are its own, and in
//! floating point.

mod adversary;
mod attack;
mod charts;
mod command;
mod delay;
mod earnings;
mod economy;
mod engine;
mod experiment;
mod options;
mod outcome;
mod paper;
mod plan;
mod report;
mod scenario;
mod search;
pub mod table;

pub use adversary::Adversary;
pub use attack::Attack;
pub use command::SimulateCommand;
pub use delay::Delays;
pub use earnings::Earnings;
pub use economy::Economy;
pub use experiment::{simulate, Experiment, Findings};
pub use outcome::Outcome;
pub use plan::{Phase, Plan};
pub use scenario::{Scenario, Steering};
pub use search::WorstPlans;

/// Why a simulation cannot run, in one line.
#[derive(Debug, PartialEq, Eq, thiserror::Error)]
#[error("{0}")]
pub struct Error(String);

/// The result of reading options or files.
pub type Result<T> = std::result::Result<T, Error>;

fn fixed(value: f64) -> free2shard_types::Perbill {
    free2shard_types::Perbill::from_parts((value * 1e9).round() as u32)
}

fn float(value: free2shard_types::Perbill) -> f64 {
    f64::from(value.deconstruct()) / 1e9
}
