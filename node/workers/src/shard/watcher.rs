//! Opening the false claims of a contest, or asking for the time to tell which those are.

use super::{games::Known, openers::Opener, Place};
use crate::{context::RESEND_BLOCKS, player, Context, Error, Result, Truth, LOG};
use free2shard_machine::ShardMachine;
use free2shard_types::{limits::MAX_EXTENSIONS, *};

#[derive(Default)]
pub(super) struct Watcher {
    /// The block since which it has had to check its contest.
    began: Option<BlockNumber>,
}

fn attack<M: ShardMachine>(
    context: &Context<M>,
    place: Place,
    (contest, is_drawn): (&Contest, bool),
    claim: &Claim,
    truth: &Truth,
) -> Result<()> {
    let (view, Place { shard, seats, .. }) = (context.view, place);
    let (segments, next) = (view.segments(claim.id)?, view.next_block());
    let target = match view.has_roles() {
        true => player::attack_trace(contest, &segments, &truth.trace, next),
        false => player::attack(contest, claim, &segments, &truth.trace, next),
    };
    let Some((parent, child)) = target else { return Ok(()) };
    // Held until the opening is noted, so that no two tasks take one seat.
    let mut openers = context.shards.openers.lock();
    let members = seats.members(view, contest.epoch)?;
    let free = openers.free(context, members, (shard, claim.id), (contest.epoch, is_drawn))?;

    // In a later turn, a seat that is already in the game gets a head start. If free seats
    // raced it, each turn would tie up one more of them.
    let head_start = u32::from(contest.schedule.open_blocks / 3).max(1);
    let too_soon = next <= contest.schedule.answers_end(parent.level) + head_start;
    if parent.level > 0 && too_soon && !free.iter().any(|it| it.is_in_game) {
        return Ok(());
    }

    let mut outcome = Err(Error::NoFreeSeat(shard));
    for Opener { member, .. } in free {
        let opening = Opening { shard, claim: claim.id, parent, child };
        outcome = context.submit(&Message::Opening(seats.sign(view, &member, opening.clone())?));
        if outcome.is_ok() {
            let (id, turn) = (claim.id, parent.level + 1);
            log::info!(target: LOG, "shard {shard}: opening false claim {id} in turn {turn}");
            openers.note(member.seat, opening, context.now());
        }
        if !matches!(outcome, Err(Error::Refused(Refusal::QuotaUsed | Refusal::CannotBond))) {
            break;
        }
    }
    outcome
}

impl Watcher {
    /// Asks when a third of a first turn is left, so that one hostile author cannot keep it out.
    fn ask_for_time<M: ShardMachine>(
        &mut self,
        context: &Context<M>,
        place: Place,
        contest: &RangeContest,
    ) -> Result<()> {
        let (view, now, Place { shard, seats, .. }) = (context.view, context.now(), place);
        let began = *self.began.get_or_insert(now);
        let Some(Epoch { params, .. }) = view.epoch(contest.epoch)? else { return Ok(()) };
        let (schedule, margin) =
            (contest.schedule, (u32::from(params.first_open_blocks) / 3).max(2));
        let extensions = contest.extensions;
        let is_due = began != now
            && schedule.opening_turn(view.next_block()) == Some(1)
            && schedule.openings_end(1) - now <= margin
            && !contest.claims.is_empty()
            && extensions < MAX_EXTENSIONS;
        if !(is_due
            && view.has_roles()
            && context.is_due(("time", contest.id, extensions), RESEND_BLOCKS))
        {
            return Ok(());
        }
        let Some(auditor) = seats.auditor(view, contest, 1)? else { return Ok(()) };
        log::info!(target: LOG, "shard {shard}: asking for more time to check its claims");
        context.count("time_requests", 1);
        view.submit_role(&RoleMessage::TimeRequest(
            seats.time_request(view, &auditor, shard, contest)?,
        ))
    }

    pub fn work<M: ShardMachine>(
        &mut self,
        context: &Context<M>,
        place: Place,
        contest: &RangeContest,
        known: Option<&Known>,
    ) -> Result<()> {
        let is_checking = place.want.checks.contains(&contest.id);
        let Some((own, truth)) = known else {
            return if is_checking { self.ask_for_time(context, place, contest) } else { Ok(()) };
        };
        let true_claim = own.claim_id(&truth.split);
        for Rival { from, claim } in contest.live_claims(context.view.next_block()) {
            if *from == own.from
                && claim.id != true_claim
                && context.is_due(("attack", claim.id), 1)
            {
                context.note(attack(context, place, (own, is_checking), claim, truth));
            }
        }
        Ok(())
    }
}
