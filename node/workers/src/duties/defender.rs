use crate::{player, Context, Duty, Error, Peer, Request, Response, Result, Seats, Truth};
use free2shard_machine::ShardMachine;
use free2shard_types::*;
use rand::{seq::SliceRandom, thread_rng};

/// The defences that a node without the trace asks for per claim and block.
const BORROWED: usize = 4;

/// Answers the openings of the true claim, whoever made it. While the node lacks the trace, it asks
/// the shard's holders for the answers.
pub struct Defender(pub Seats);

impl Defender {
    /// A node without a seat defends too, for the leader's benefit.
    fn answer<M: ShardMachine>(
        &self,
        context: &Context<M>,
        (shard, claim, position): (ShardId, H256, Position),
        defence: Defence,
    ) -> Result<Message> {
        let leader = context.view.segments(claim)?.into_iter().next().map(|(_, top)| top.staker);
        let defender = self.0.any(context.view)?.map(|member| member.owner).or(leader);
        let defender = defender.ok_or(Error::Refused(Refusal::Late))?;
        Ok(Message::Answer(Answer { shard, claim, position, defence, defender }))
    }

    fn defend<M: ShardMachine>(
        &self,
        context: &Context<M>,
        (shard, contest): (ShardId, &Contest),
        claim: &Claim,
        truth: &Truth,
    ) -> Result<()> {
        // A step's proof codes a whole block, so a flood of openings is worked off at four times
        // the pace that the deadline needs, and the other duties keep their time.
        let segments = context.view.segments(claim.id)?;
        let waiting: Vec<_> = player::unanswered(&segments).collect();
        let blocks_left =
            contest.schedule.answers_end(claim.turn).saturating_sub(context.view.block().number);
        let batch = 4 * waiting.len().div_ceil(blocks_left.max(1) as usize);
        for (position, opened) in waiting.choose_multiple(&mut thread_rng(), batch) {
            context.send(("answer", claim.id, position), || {
                let prove = |step, before| context.shards.ledger(shard)?.step_proof(step, before);
                let defence = player::defence(contest, opened, &truth.trace, prove)?;
                self.answer(context, (shard, claim.id, *position), defence)
            });
        }
        Ok(())
    }

    fn borrow<M: ShardMachine>(context: &Context<M>, shard: ShardId, claim: H256) -> Result<()> {
        let segments = context.view.segments(claim)?;
        let waiting: Vec<_> = player::unanswered(&segments).collect();
        let holders = context.peers.holders(shard);
        for ((position, _), holder) in
            waiting.choose_multiple(&mut thread_rng(), BORROWED).zip(holders.iter().cycle())
        {
            context.peers.ask(*holder, Request::Defence(shard, claim, *position));
        }
        Ok(())
    }

    fn attend<M: ShardMachine>(
        &self,
        context: &Context<M>,
        shard: ShardId,
        contest: &Contest,
    ) -> Result<()> {
        for claim in contest.live_claims(context.view.next_block()).filter(|it| it.unanswered > 0) {
            match context.truth(shard, contest)? {
                Some(truth) if contest.claim_id(&truth.split) != claim.id => (),
                Some(truth) if context.is_due(("defend", claim.id), 1) => {
                    self.defend(context, (shard, contest), claim, &truth)?
                }
                None if context.follows(shard) && context.is_due(("borrow", claim.id), 1) => {
                    Self::borrow(context, shard, claim.id)?
                }
                _ => (),
            }
        }
        Ok(())
    }
}

impl<M: ShardMachine> Duty<M> for Defender {
    fn name(&self) -> &'static str {
        "defender"
    }

    fn answered(
        &mut self,
        context: &Context<M>,
        from: Peer,
        request: &Request,
        response: &Response,
    ) -> Result<()> {
        let (&Request::Defence(shard, claim, position), Response::Defence(defence)) =
            (request, response)
        else {
            return Ok(());
        };
        context.count("borrowed", 1);
        match context.submit(&self.answer(context, (shard, claim, position), defence.clone())?) {
            Err(Error::Refused(
                Refusal::BadSplit | Refusal::BadStepProof | Refusal::WrongStepResult,
            )) => {
                context.peers.report(from, "a false defence");
                Ok(())
            }
            outcome => outcome,
        }
    }

    fn work(&mut self, context: &Context<M>) -> Result<()> {
        for (shard, contest) in context.view.contests()? {
            context.note(self.attend(context, shard, &contest));
        }
        Ok(())
    }
}
