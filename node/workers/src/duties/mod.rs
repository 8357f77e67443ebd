//! The duties of an honest node that concern no single shard, one per module.

mod archivist;
mod courier;
mod desk;
mod entrant;
mod follow;
mod follower;
mod greeter;
mod janitor;
mod planner;
mod postman;
mod producer;
mod relayer;
mod reporter;
mod sentry;
mod underwriter;
mod voter;

pub use follow::Follow;
pub use follower::Follower;
pub use underwriter::{Underwriter, UNDERWRITER_KEY_TYPE};

use crate::{Duty, Seats};
use free2shard_machine::{outbox::Bridged, ShardMachine};
use std::sync::Arc;

/// Every duty that any machine has, in no order that matters. `voters` hold chunks and vote, and
/// `players` do the rest; for an ordinary node both are all its seats.
pub fn all<M: ShardMachine>(
    voters: &Seats,
    players: &Seats,
    follow: Follow,
) -> Vec<Box<dyn Duty<M>>> {
    all_entering(voters, players, follow, None)
}

/// The same for seats that always enter one shard, if `pinned` names one, and not where the oracle
/// sends them.
pub fn all_entering<M: ShardMachine>(
    voters: &Seats,
    players: &Seats,
    follow: Follow,
    pinned: Option<free2shard_types::ShardId>,
) -> Vec<Box<dyn Duty<M>>> {
    let desk = Arc::new(desk::Desk::default());
    vec![
        Box::new(greeter::Greeter::new(voters.clone())),
        Box::new(voter::Voter::new(voters.clone())),
        Box::new(entrant::Entrant::new(players.clone(), desk.clone(), pinned)),
        Box::new(producer::Producer::new(players.clone(), desk)),
        Box::new(planner::Planner::new(players.clone(), follow)),
        Box::new(archivist::Archivist::default()),
        Box::new(courier::Courier::default()),
        Box::new(postman::Postman),
        Box::new(sentry::Sentry::new(players.clone())),
        Box::new(janitor::Janitor::default()),
        Box::new(reporter::Reporter::new(voters.clone())),
    ]
}

/// The further duty of a chain with `shard-transfers`: to relay exports, for their tolls.
pub fn relayer<M: Bridged>(seats: &Seats) -> Box<dyn Duty<M>> {
    Box::new(relayer::Relayer(seats.clone()))
}
