//! Claiming the true root where a seat is elected.

use super::Place;
use crate::{Context, Result, Truth};
use free2shard_machine::ShardMachine;
use free2shard_types::{Contest, Member, Ticket, H256};

#[derive(Default)]
pub(super) struct Leader {
    /// The best-ranked seat in the latest contest. The others' equal claims would merge into its.
    elected: Option<(H256, Option<(Ticket, Member)>)>,
    /// Whether it was too slow to claim, and has been elected ever since. It then traces ahead.
    pub is_late: bool,
}

impl Leader {
    pub fn work<M: ShardMachine>(
        &mut self,
        context: &Context<M>,
        place: Place,
        contest: &Contest,
        truth: Option<&Truth>,
    ) -> Result<()> {
        let (view, Place { shard, seats, .. }) = (context.view, place);
        if self.elected.as_ref().is_none_or(|(id, _)| *id != contest.id) {
            self.elected =
                Some((contest.id, seats.leaders(view, shard, contest)?.into_iter().next()));
        }
        let Some((_, Some((ticket, leader)))) = &self.elected else {
            self.is_late = false;
            return Ok(());
        };
        if view.next_block() > contest.schedule.claims_end {
            self.is_late |= contest.claims.is_empty();
            return Ok(());
        }
        let Some(truth) = truth else { return Ok(()) };
        let id = contest.claim_id(&truth.split);
        if contest.claims.iter().all(|kept| kept.id != id || *ticket < kept.rank) {
            context.send(("claim", id), || {
                seats.claim(view, leader, shard, contest, truth.split.clone())
            });
        }
        Ok(())
    }
}
