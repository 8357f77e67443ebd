//! The duties of an honest node, one per module.

mod executor;
mod fetcher;
mod janitor;
mod leader;
mod producer;
mod reporter;
mod sentry;
mod voter;
mod watcher;

pub use producer::Follower;

use crate::{Duty, Seats};
use free2shard_machine::ShardMachine;

/// Every duty. `voters` hold chunks and vote, and `players` do the rest; for an ordinary node both
/// are all its seats. Execution comes before the duties that act on its result.
pub fn all<M: ShardMachine>(voters: &Seats, players: &Seats) -> Vec<Box<dyn Duty<M>>> {
    vec![
        Box::new(fetcher::Fetcher::new(players.clone())),
        Box::new(executor::Executor),
        Box::new(producer::Producer::new(players.clone())),
        Box::new(voter::Voter(voters.clone())),
        Box::new(leader::Leader(players.clone())),
        Box::new(watcher::Watcher::new(players.clone())),
        Box::new(sentry::Sentry::new(players.clone())),
        Box::new(janitor::Janitor),
        Box::new(reporter::Reporter::new(voters.clone())),
    ]
}
