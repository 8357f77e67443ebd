//! Claiming the true root of one contest, if a seat is elected.

use super::{games::Known, Place};
use crate::{context::RESEND_BLOCKS, Context, Error, Result};
use free2shard_machine::ShardMachine;
use free2shard_types::{limits::MAX_VOID_STEPS, Member, RangeContest, Segment, ShardId, Ticket};

#[derive(Default)]
pub(super) struct Leader {
    /// The best-ranked seat, once that is worked out. The others' equal claims would merge into its.
    elected: Option<Option<(Ticket, Member)>>,
    /// True if it was elected and the claims closed without one, and false if it was not elected.
    pub is_late: Option<bool>,
}

/// A claim over a panic would lose its bond to anyone who opened that step.
fn ensure_defensible<M: ShardMachine>(
    context: &Context<M>,
    shard: ShardId,
    range: Segment,
) -> Result<()> {
    let mut steps: Vec<_> = context.shards.ledger(shard)?.panics(range).collect();
    if !steps.is_empty() {
        let void = context.view.void_steps(shard)?;
        steps.retain(|step| !void.contains(step));
    }
    let most = MAX_VOID_STEPS as usize;
    let remedy = match steps.len() {
        0 => return Ok(()),
        count if count <= most => format!("governance voids them: {steps:?}"),
        _ => format!("an upgrade makes them no-ops, since only {most} can be voided"),
    };
    Err(Error::Rejected(format!(
        "the machine panics in {} steps of shard {shard} from {}, so no claim covers them until {remedy}",
        steps.len(),
        steps[0]
    )))
}

impl Leader {
    /// `before` is the running contest over the range before.
    pub fn work<M: ShardMachine>(
        &mut self,
        context: &Context<M>,
        Place { shard, seats, .. }: Place,
        (before, contest): (Option<&RangeContest>, &RangeContest),
        known: Option<&Known>,
    ) -> Result<()> {
        let view = context.view;
        let is_open = view.next_block() <= contest.schedule.claims_end;
        if self.elected.is_none() && is_open {
            self.elected = Some(seats.leaders_in(view, shard, contest.epoch)?.into_iter().next());
        }
        let Some(Some((ticket, leader))) = &self.elected else {
            self.is_late = Some(false);
            return Ok(());
        };
        if !is_open {
            self.is_late = contest.claims.is_empty().then_some(true);
            return Ok(());
        }
        let Some((own, truth)) = known else { return Ok(()) };
        let id = own.claim_id(&truth.split);
        let has_start =
            before.is_none_or(|it| it.claims.iter().any(|it| it.claim.root == own.from));
        let adds = contest.claims_from(own.from).all(|kept| kept.id != id || *ticket < kept.rank);
        if has_start && adds && context.is_due(("claim", id), RESEND_BLOCKS) {
            ensure_defensible(context, shard, contest.range)?;
            let claim = seats.new_claim(view, leader, shard, own, truth.split.clone())?;
            view.submit_claim(contest, own.from, claim)?;
            context.count("messages", 1);
        }
        Ok(())
    }
}
