use crate::{Context, Result, Seats, View};
use free2shard_allocation::Destinations;
use free2shard_machine::ShardMachine;
use free2shard_types::{Epoch, Member, Round, SeatId, ShardId};
use rand::Rng;
use std::collections::HashMap;

/// Moves seats between shards as the oracle asks.
#[derive(Default)]
pub struct Follower {
    round: Option<Round>,
    places: HashMap<SeatId, ShardId>,
}

impl Follower {
    /// Has the node hold its seats' shards, which an honest producer has no need of. Once per round
    /// it also does what [`Follower::choose`] does.
    pub fn place<M: ShardMachine>(
        &mut self,
        context: &Context<M>,
        seats: &Seats,
    ) -> Result<Option<Vec<(Member, ShardId)>>> {
        let eligible = self.choose(context.view, seats)?;
        self.places.values().for_each(|shard| context.need(*shard));
        Ok(eligible)
    }

    /// Once per round, moves the seats and returns those that may enter, with their shards.
    pub fn choose(&mut self, view: &View, seats: &Seats) -> Result<Option<Vec<(Member, ShardId)>>> {
        let round = view.current_round()?;
        let Epoch { index, params, .. } = view.current_epoch()?;
        let mut eligible = None;
        if self.round != Some(round) {
            let destinations = Destinations::new(&view.allocation()?, params.stay_rounds);
            let (last, eligible) = (std::mem::take(&mut self.places), eligible.insert(Vec::new()));
            for member in seats.members(view, index)? {
                let current = last.get(&member.seat).copied().filter(|it| params.is_active(*it));
                // Private randomness: an adversary that could foresee the shard could meet it
                // there.
                let shard = destinations.next(current, rand::thread_rng().gen());
                self.places.insert(member.seat, shard);
                if seats.is_eligible(view, &member)? {
                    eligible.push((member, shard));
                }
            }
            // Only now, so that a failed call is tried again.
            self.round = Some(round);
        }
        Ok(eligible)
    }
}
