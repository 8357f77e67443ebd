//! Hostile seats for development chains, to see the protocol catch or outlast them.
//!
//! A [`Kind`] is a duty of its own, and a [`Tactic`] stands between a node and its peers. The honest duties know nothing of them and get no hint: what a
//! hostile seat does reaches them through the chain and the transport, like anyone else's.

mod games;
mod holder;
mod offers;
mod plan;
mod producer;
mod tactic;

pub use holder::Hostile;
pub use plan::{Kind, Misbehaviour, PlanError};
pub use tactic::{Fault, Tactic};

use free2shard_machine::ShardMachine;
use free2shard_workers::{duties, Duty, Seats, LOG};

/// A node's duties, with some of its seats turned hostile. Those still vote honestly.
pub fn duties<M: ShardMachine>(
    seats: &Seats,
    misbehaviours: &[Misbehaviour],
    follow: duties::Follow,
) -> Result<Vec<Box<dyn Duty<M>>>, PlanError> {
    let mut keys = seats.keys();
    let mut hostile: Vec<Box<dyn Duty<M>>> = Vec::new();
    let mut turned = Vec::new();
    for (kind, count) in plan::counts(misbehaviours, keys.len())? {
        log::warn!(target: LOG, "Seats that misbehave as {kind}: {count}");
        let own = keys.split_off(keys.len() - count);
        turned.extend(own.clone());
        let seats = seats.filtered(move |key| own.contains(key));
        hostile.push(Box::new(producer::Producer::new(kind, seats.clone())));
        if kind.plays_games() {
            hostile.push(Box::new(games::Player { kind, seats }));
        }
    }
    // The hostile duties go first, so that they win every race.
    hostile.extend(duties::all(seats, &seats.filtered(move |key| !turned.contains(key)), follow));
    Ok(hostile)
}
