use crate::{Context, Duty, Result, Seats};
use free2shard_machine::ShardMachine;
use free2shard_types::{Contest, ShardId};

/// Claims the true root wherever a seat is elected.
pub struct Leader(pub Seats);

impl Leader {
    /// The best-ranked seat is enough: the others' equal claims would merge into its own.
    fn claim<M: ShardMachine>(
        &self,
        context: &Context<M>,
        shard: ShardId,
        contest: &Contest,
    ) -> Result<()> {
        let view = context.view;
        let Some(truth) = context.shards.truth(view, shard, contest)? else { return Ok(()) };
        if !context.is_due(("lead", contest.id), 1) {
            return Ok(());
        }
        let id = contest.claim_id(&truth.split);
        let kept = contest.claims.iter().find(|claim| claim.id == id);
        let best = self.0.leaders(view, shard, contest)?.into_iter().next();
        if let Some((_, leader)) =
            best.filter(|(ticket, _)| kept.is_none_or(|kept| *ticket < kept.rank))
        {
            context.send(("claim", id), || {
                self.0.claim(view, &leader, shard, contest, truth.split.clone())
            });
        }
        Ok(())
    }
}

impl<M: ShardMachine> Duty<M> for Leader {
    fn name(&self) -> &'static str {
        "claiming"
    }

    fn work(&mut self, context: &Context<M>) -> Result<()> {
        for (shard, contest) in context.view.contests()? {
            if context.view.next_block() <= contest.schedule.claims_end {
                context.note("claiming", self.claim(context, shard, &contest));
            }
        }
        Ok(())
    }
}
