use crate::Kind;
use free2shard_machine::{trace::Trace, ShardMachine};
use free2shard_types::*;
use free2shard_workers::{player, Context, Duty, Error, Result, Seats, Truth};

/// Lies as a leader, or challenges the truth.
pub struct Player {
    pub kind: Kind,
    pub seats: Seats,
}

/// A trace that is true up to a step which the contest's id picks, and false from there on.
fn lie(contest: &Contest, truth: &Truth) -> Trace {
    let Segment { start, end } = contest.range;
    let honest_until = start + contest.id.to_low_u64_be() % contest.range.steps();
    let root =
        |steps| truth.trace.root_at(steps).filter(|_| steps <= honest_until).unwrap_or(contest.id);
    Trace::new(start, contest.from, (start + 1..=end).map(root))
}

impl Player {
    fn claim<M: ShardMachine>(
        &self,
        context: &Context<M>,
        shard: ShardId,
        (whole, contest): (&RangeContest, &Contest),
        traces: &[&Trace],
    ) -> Result<()> {
        let leaders = self.seats.leaders(context.view, shard, contest)?;
        for ((_, leader), trace) in leaders.iter().zip(traces) {
            let split = trace.split(contest.range, contest.arity).ok_or(Error::NoState(shard))?;
            let claim = self.seats.new_claim(context.view, leader, shard, contest, split)?;
            context.note(context.view.submit_claim(whole, contest.from, claim));
        }
        Ok(())
    }

    /// Answers every split. The false step itself has no answer.
    fn defend<M: ShardMachine>(
        &self,
        context: &Context<M>,
        shard: ShardId,
        contest: &Contest,
        trace: &Trace,
    ) -> Result<()> {
        let split = trace.split(contest.range, contest.arity).ok_or(Error::NoState(shard))?;
        let claim = contest.claim_id(&split);
        let segments = context.view.segments(claim)?;
        let Some((_, top)) = segments.first() else { return Ok(()) };
        for (position, opened) in player::unanswered(&segments) {
            if let Ok(defence) =
                player::defence(contest, opened, trace, |_, _| Err(Error::NoState(shard)))
            {
                let answer = Answer {
                    shard,
                    claim,
                    position: *position,
                    defence,
                    defender: top.staker.clone(),
                };
                context.send(("answer", claim, position), || Ok(Message::Answer(answer)));
            }
        }
        Ok(())
    }

    /// Opens the last child, which is never the shallowest, of the deepest answered segment.
    fn challenge<M: ShardMachine>(
        &self,
        context: &Context<M>,
        shard: ShardId,
        contest: &Contest,
        claim: H256,
    ) -> Result<()> {
        let view = context.view;
        let Some(turn) = contest.schedule.opening_turn(view.next_block()) else { return Ok(()) };
        let Some((parent, staked)) = view.segments(claim)?.pop() else { return Ok(()) };
        let members = self.seats.members(view, contest.epoch)?;
        let member = members.get(usize::from(shard) % members.len().max(1));
        if let (Some(member), Some(child), true) =
            (member, staked.split.len().checked_sub(1), parent.level + 1 == turn)
        {
            let opening = Opening { shard, claim, parent, child: child as u8 };
            context.send(("challenge", claim, turn), || {
                self.seats.sign(view, member, opening).map(Message::Opening)
            });
        }
        Ok(())
    }
}

impl<M: ShardMachine> Duty<M> for Player {
    fn name(&self) -> &'static str {
        "hostile"
    }

    fn work(&mut self, context: &Context<M>) -> Result<()> {
        for (shard, whole) in context.view.all_range_contests()? {
            context.need(shard);
            let Some((contest, truth)) = context.range_truth(shard, &whole) else { continue };
            let lie = lie(&contest, &truth);
            let claiming = context.view.next_block() <= contest.schedule.claims_end;
            if claiming
                && context.is_due(("hostile claims", self.kind as u8, contest.id), u16::MAX.into())
            {
                let traces: &[&Trace] = match self.kind {
                    Kind::FalseRoot => &[&lie],
                    Kind::AbandonClaim => &[&truth.trace, &lie],
                    _ => &[],
                };
                self.claim(context, shard, (&whole, &contest), traces)?;
            }
            match self.kind {
                Kind::FalseRoot => self.defend(context, shard, &contest, &lie)?,
                _ => self.challenge(context, shard, &contest, contest.claim_id(&truth.split))?,
            }
        }
        Ok(())
    }
}
