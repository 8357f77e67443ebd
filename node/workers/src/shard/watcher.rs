//! Opening the false claims of a contest, or asking for the time to tell which those are.

use super::Place;
use crate::{context::RESEND_BLOCKS, player, Context, Error, Result, Truth, LOG};
use free2shard_machine::ShardMachine;
use free2shard_types::{limits::MAX_EXTENSIONS, *};
use rand::Rng;
use std::collections::HashMap;

/// How many blocks a seat is kept for a shard on the strength of an opening that is only pooled.
const PENDING_BLOCKS: BlockNumber = 2;
/// How often a task lets the node's other tasks go first, on average, before it opens.
const YIELDS: u32 = 2;

/// The last opening that each seat has sent, and when. All of a node's tasks share it.
pub(crate) type Openers = HashMap<SeatId, (Opening, BlockNumber)>;

#[derive(Default)]
pub(super) struct Watcher {
    /// The latest contest that it has had to check, and since which block.
    began: Option<(H256, BlockNumber)>,
    /// The last block in which it went over the false claims.
    attacked: Option<H256>,
}

/// The shard that each seat is kept for. One with a bond on a live claim must not stray, or it
/// could miss a turn and lose the bond. One whose opening was not needed is free again, or a
/// single decoy would tie up every watcher.
fn posts<M: ShardMachine>(
    context: &Context<M>,
    openers: &mut Openers,
) -> Result<HashMap<SeatId, ShardId>> {
    let view = context.view;
    openers.retain(|_, (opening, sent)| {
        let segments = view.segments(opening.claim).unwrap_or_default();
        let is_made = segments.iter().any(|(at, _)| at.level > opening.parent.level);
        let age = context.now().abs_diff(*sent);
        age == 0 || age < PENDING_BLOCKS && !is_made
    });
    let mut posts: HashMap<_, _> =
        openers.iter().map(|(seat, (opening, _))| (*seat, opening.shard)).collect();
    for (shard, contest) in view.contests()? {
        for claim in contest.live_claims(view.next_block()).filter(|claim| claim.openings > 0) {
            let openings = view.segments(claim.id)?.into_iter().filter(|(at, _)| at.level > 0);
            posts.extend(openings.map(|(_, opened)| (opened.seat, shard)));
        }
    }
    Ok(posts)
}

fn attack<M: ShardMachine>(
    context: &Context<M>,
    place: Place,
    contest: &Contest,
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
    let (posts, mut members) = (posts(context, &mut openers)?, seats.members(view, contest.epoch)?);
    members.retain(|member| posts.get(&member.seat).is_none_or(|post| *post == shard));
    members.sort_by_key(|member| !posts.contains_key(&member.seat));

    // In a later turn, a seat that is already in the game gets a head start. If free seats
    // raced it, each turn would tie up one more of them.
    let head_start = u32::from(contest.schedule.open_blocks / 3).max(1);
    let too_soon = next <= contest.schedule.answers_end(parent.level) + head_start;
    if parent.level > 0 && too_soon && !members.iter().any(|it| posts.contains_key(&it.seat)) {
        return Ok(());
    }

    let mut outcome = Err(Error::NoFreeSeat(shard));
    for member in members {
        let opening = Opening { shard, claim: claim.id, parent, child };
        outcome = context.submit(&Message::Opening(seats.sign(view, &member, opening.clone())?));
        if outcome.is_ok() {
            let (id, turn) = (claim.id, parent.level + 1);
            log::info!(target: LOG, "shard {shard}: opening false claim {id} in turn {turn}");
            openers.insert(member.seat, (opening, context.now()));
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
        contest: &Contest,
    ) -> Result<()> {
        let (view, now, Place { shard, seats, .. }) = (context.view, context.now(), place);
        self.began.take_if(|(id, _)| *id != contest.id);
        let (_, began) = *self.began.get_or_insert((contest.id, now));
        let Some(Epoch { params, .. }) = view.epoch(contest.epoch)? else { return Ok(()) };
        let (schedule, margin) =
            (contest.schedule, (u32::from(params.first_open_blocks) / 3).max(2));
        let extensions = params.extensions(&schedule);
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
        contest: &Contest,
        truth: Option<&Truth>,
    ) -> Result<()> {
        let Some(truth) = truth else {
            let is_checking = place.want.checks == Some(contest.id);
            return if is_checking { self.ask_for_time(context, place, contest) } else { Ok(()) };
        };
        let (true_claim, next) = (contest.claim_id(&truth.split), context.view.next_block());
        let lies: Vec<_> = contest.live_claims(next).filter(|it| it.id != true_claim).collect();
        let block = Some(context.view.block().hash);
        if lies.is_empty() || self.attacked == block {
            return Ok(());
        }
        // The first task to ask gets the node's free seat. If that were the same shard's on every
        // node, lies in several shards would be opened only one per block.
        if rand::thread_rng().gen_ratio(YIELDS, YIELDS + 1) {
            context.wake();
            return Ok(());
        }
        self.attacked = block;
        lies.into_iter().for_each(|it| context.note(attack(context, place, contest, it, truth)));
        Ok(())
    }
}
