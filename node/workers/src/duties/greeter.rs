use crate::{Context, Duty, Lane, Peers, Result, Seats};
use free2shard_machine::ShardMachine;
use free2shard_types::{EpochIndex, HotKey};
use std::collections::HashSet;

/// Proves this node's hot keys to its peers, and tells the members among them from the rest.
pub struct Greeter {
    seats: Seats,
    keys: Vec<HotKey>,
    epoch: Option<EpochIndex>,
}

impl Greeter {
    pub fn new(seats: Seats) -> Self {
        Self { seats, keys: Vec::new(), epoch: None }
    }
}

impl<M: ShardMachine> Duty<M> for Greeter {
    fn name(&self) -> &'static str {
        "greeter"
    }

    fn lane(&self) -> Lane {
        Lane::Seats
    }

    fn work(&mut self, context: &Context<M>) -> Result<()> {
        let (view, peers) = (context.view, context.peers);
        let keys = self.seats.keys_at(view);
        if keys != self.keys {
            let hash = Peers::key_hash(view.genesis(), peers.local());
            let proofs = keys.iter().map(|key| Ok((*key, self.seats.sign_hash(key, hash)?)));
            peers.introduce(proofs.collect::<Result<_>>()?);
            self.keys = keys;
        }
        let epoch = view.current_round()?.epoch;
        if self.epoch != Some(epoch) {
            // The last epoch's members still vote on its last rounds.
            let members = [view.members(epoch)?, view.members(epoch.saturating_sub(1))?].concat();
            peers.set_members(members.iter().map(|member| member.key).collect::<HashSet<_>>());
            self.epoch = Some(epoch);
        }
        Ok(())
    }
}
