//! Answering the openings of the true claim, whoever made it.

use super::{games::Known, Place};
use crate::{
    ledger::Prover, net::Pending, player, Context, Error, Ledger, Request, Response, Result, Truth,
};
use free2shard_machine::ShardMachine;
use free2shard_types::*;
use rand::{seq::SliceRandom, thread_rng, Rng};

/// The defences that a node without the trace asks for per claim and block.
const BORROWED: usize = 4;

#[derive(Default)]
pub(super) struct Defender {
    /// A contest's id commits to its steps, so no reorg changes them under it.
    prover: Prover,
    borrowed: Vec<(H256, Position, Pending<Response>)>,
}

/// A node without a seat defends too, for the leader's benefit.
fn answer<M: ShardMachine>(
    context: &Context<M>,
    place: Place,
    (claim, position): (H256, Position),
    defence: Defence,
) -> Result<Message> {
    let leader = context.view.segments(claim)?.into_iter().next().map(|(_, top)| top.staker);
    let defender = place.seats.any(context.view)?.map(|member| member.owner).or(leader);
    let defender = defender.ok_or(Error::Refused(Refusal::Late))?;
    Ok(Message::Answer(Answer { shard: place.shard, claim, position, defence, defender }))
}

impl Defender {
    /// A flood of openings is worked off at four times the pace that the deadline needs, and in the
    /// order of their steps, which is what the prover is quick at. Each defender begins elsewhere.
    fn defend<M: ShardMachine>(
        &mut self,
        context: &Context<M>,
        place: Place,
        (contest, claim): (&Contest, &Claim),
        (ledger, truth): (&Ledger<M>, &Truth),
    ) -> Result<()> {
        let segments = context.view.segments(claim.id)?;
        let mut waiting: Vec<_> = player::unanswered(&segments).collect();
        let blocks_left = contest.schedule.answers_end(claim.turn).saturating_sub(context.now());
        let batch = 4 * waiting.len().div_ceil(blocks_left.max(1) as usize);
        let prover = &mut self.prover;
        let first = match prover.place() {
            Some(last) => waiting.partition_point(|(at, _)| at.start <= last),
            None => thread_rng().gen_range(0..=waiting.len()),
        };
        waiting.rotate_left(first);
        for (position, opened) in waiting.into_iter().take(batch) {
            context.send(("answer", claim.id, position), || {
                let prove = |step, before| prover.prove(ledger, step, before);
                let defence = player::defence(contest, opened, &truth.trace, prove)?;
                answer(context, place, (claim.id, *position), defence)
            });
        }
        context.count("replayed", std::mem::take(&mut prover.replayed));
        Ok(())
    }

    /// While the node lacks the trace, it asks the shard's holders for the answers.
    fn borrow<M: ShardMachine>(
        &mut self,
        context: &Context<M>,
        shard: ShardId,
        claim: H256,
    ) -> Result<()> {
        let (segments, holders) = (context.view.segments(claim)?, context.peers.holders(shard));
        let waiting: Vec<_> = player::unanswered(&segments).collect();
        let chosen = waiting.choose_multiple(&mut thread_rng(), BORROWED);
        for ((position, _), holder) in chosen.zip(holders.iter().cycle()) {
            let pending = context.request(*holder, &Request::Defence(shard, claim, *position));
            self.borrowed.push((claim, *position, pending));
        }
        Ok(())
    }

    fn submit_borrowed<M: ShardMachine>(
        &mut self,
        context: &Context<M>,
        place: Place,
        contest: &RangeContest,
    ) {
        self.borrowed.retain(|(claim, position, pending)| match pending.take() {
            Some(Response::Defence(defence)) => {
                context.count("borrowed", 1);
                match answer(context, place, (*claim, *position), defence)
                    .and_then(|it| context.submit(&it))
                {
                    Err(Error::Refused(
                        Refusal::BadSplit | Refusal::BadStepProof | Refusal::WrongStepResult,
                    )) => context.peers.report(pending.peer, "a false defence"),
                    outcome => context.note(outcome),
                }
                false
            }
            Some(_) => false,
            None => pending.age(context.now()) < contest.schedule.answer_blocks.into(),
        });
    }

    pub fn work<M: ShardMachine>(
        &mut self,
        context: &Context<M>,
        place: Place,
        contest: &RangeContest,
        known: Option<(&Ledger<M>, &Known)>,
    ) -> Result<()> {
        self.submit_borrowed(context, place, contest);
        let is_concerned = place.want.holds || place.want.checks.contains(&contest.id);
        let live = contest.live_claims(context.view.next_block()).map(|it| &it.claim);
        for claim in live.filter(|it| it.unanswered > 0) {
            match known {
                Some((_, (own, truth))) if own.claim_id(&truth.split) != claim.id => (),
                Some((ledger, (own, truth))) if context.is_due(("defend", claim.id), 1) => {
                    self.defend(context, place, (own, claim), (ledger, truth))?
                }
                None if is_concerned && context.is_due(("borrow", claim.id), 1) => {
                    self.borrow(context, place.shard, claim.id)?
                }
                _ => (),
            }
        }
        Ok(())
    }
}
