use crate::{Context, Duty, Result, Seats};
use free2shard_machine::ShardMachine;
use free2shard_types::{Contest, Member, ShardId, Ticket, H256};
use std::collections::{BTreeSet, HashMap};

/// Claims the true root wherever a seat is elected, and stays in that shard to check its rivals.
pub struct Leader {
    seats: Seats,
    /// The best-ranked seat in each running contest. The others' equal claims would merge into its.
    elected: HashMap<H256, Option<(Ticket, Member)>>,
    /// Where it was too slow to claim, and has been elected ever since. There it traces ahead.
    late: BTreeSet<ShardId>,
}

impl Leader {
    pub fn new(seats: Seats) -> Self {
        Self { seats, elected: HashMap::new(), late: BTreeSet::new() }
    }

    fn lead<M: ShardMachine>(
        &mut self,
        context: &Context<M>,
        shard: ShardId,
        contest: &Contest,
    ) -> Result<()> {
        let view = context.view;
        if !self.elected.contains_key(&contest.id) {
            self.elected
                .insert(contest.id, self.seats.leaders(view, shard, contest)?.into_iter().next());
        }
        let Some((ticket, leader)) = &self.elected[&contest.id] else {
            self.late.remove(&shard);
            return Ok(());
        };
        // A little past the contest, to serve the new final state and to relay from it.
        context.need_for(shard, 3);
        if view.next_block() > contest.schedule.claims_end {
            self.late.extend(contest.claims.is_empty().then_some(shard));
            return Ok(());
        }
        let Some(truth) = context.truth(shard, contest)? else { return Ok(()) };
        let id = contest.claim_id(&truth.split);
        if contest.claims.iter().all(|kept| kept.id != id || *ticket < kept.rank) {
            context.send(("claim", id), || {
                self.seats.claim(view, leader, shard, contest, truth.split.clone())
            });
        }
        Ok(())
    }
}

impl<M: ShardMachine> Duty<M> for Leader {
    fn name(&self) -> &'static str {
        "leader"
    }

    fn work(&mut self, context: &Context<M>) -> Result<()> {
        let contests = context.view.contests()?;
        self.elected.retain(|id, _| contests.iter().any(|(_, contest)| contest.id == *id));
        for (shard, contest) in &contests {
            context.note(self.lead(context, *shard, contest));
        }
        self.late.iter().for_each(|shard| context.note(context.trace_ahead(*shard)));
        Ok(())
    }
}
