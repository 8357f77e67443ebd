//! The duties of an honest node, one per module.

mod courier;
mod defender;
mod executor;
mod fetcher;
mod filler;
mod follower;
mod gossip;
mod greeter;
mod janitor;
mod leader;
mod producer;
mod relayer;
mod reporter;
mod rotation;
mod sentry;
mod syncer;
mod voter;
mod watcher;

pub(crate) use filler::Filling;
pub use follower::Follower;
pub use rotation::Follow;

use crate::{Duty, Seats};
use free2shard_machine::{outbox::Bridged, ShardMachine};

/// Every duty that any machine has. `voters` hold chunks and vote, and `players` do the rest; for
/// an ordinary node both are all its seats. Execution comes before the duties that act on its
/// result.
pub fn all<M: ShardMachine>(
    voters: &Seats,
    players: &Seats,
    follow: Follow,
) -> Vec<Box<dyn Duty<M>>> {
    vec![
        Box::new(greeter::Greeter::new(voters.clone())),
        Box::new(voter::Voter(voters.clone())),
        Box::new(syncer::Syncer::default()),
        Box::new(fetcher::Fetcher::new(players.clone())),
        Box::new(executor::Executor),
        Box::new(gossip::Gossip::default()),
        Box::new(filler::Filler),
        Box::new(producer::Producer::new(players.clone())),
        Box::new(leader::Leader::new(players.clone())),
        Box::new(watcher::Watcher::new(players.clone())),
        Box::new(defender::Defender(players.clone())),
        Box::new(rotation::Rotation(follow)),
        Box::new(courier::Courier),
        Box::new(sentry::Sentry::new(players.clone())),
        Box::new(janitor::Janitor::default()),
        Box::new(reporter::Reporter::new(voters.clone())),
    ]
}

/// The further duty of a chain with `shard-transfers`: to relay exports, for their tolls.
pub fn relayer<M: Bridged>(seats: &Seats) -> Box<dyn Duty<M>> {
    Box::new(relayer::Relayer(seats.clone()))
}
