use crate::{player, Context, Duty, Error, Result, Seats, Truth, View, LOG};
use free2shard_machine::ShardMachine;
use free2shard_types::*;
use rand::{seq::SliceRandom, thread_rng};
use std::collections::HashMap;

/// How many blocks a seat is kept for a shard on the strength of an opening that is only pooled.
const PENDING_BLOCKS: BlockNumber = 2;

/// Checks the claims in every shard that the node holds, and opens the false ones.
pub struct Watcher {
    seats: Seats,
    /// The shard in which each seat last sent an opening, and when.
    pending: HashMap<SeatId, (ShardId, BlockNumber)>,
}

/// A contest, with what this node knows to be true about it.
struct Game<'a> {
    shard: ShardId,
    contest: &'a Contest,
    truth: &'a Truth,
}

impl Watcher {
    pub fn new(seats: Seats) -> Self {
        Self { seats, pending: HashMap::new() }
    }

    /// The shard that each seat is kept for. One with a bond on a live claim must not stray, or it
    /// could miss a turn and lose the bond. One whose opening was not needed is free again, or a
    /// single decoy would tie up every watcher.
    fn posts(&self, view: &View) -> Result<HashMap<SeatId, ShardId>> {
        let mut posts: HashMap<_, _> =
            self.pending.iter().map(|(seat, (shard, _))| (*seat, *shard)).collect();
        for (shard, contest) in view.contests()? {
            for claim in contest.live_claims(view.next_block()).filter(|claim| claim.openings > 0) {
                let openings = view.segments(claim.id)?.into_iter().filter(|(at, _)| at.level > 0);
                posts.extend(openings.map(|(_, opened)| (opened.seat, shard)));
            }
        }
        Ok(posts)
    }

    fn attack<M: ShardMachine>(
        &mut self,
        context: &Context<M>,
        game: &Game,
        claim: &Claim,
    ) -> Result<()> {
        let (view, &Game { shard, contest, truth }) = (context.view, game);
        let segments = view.segments(claim.id)?;
        let target = player::attack(contest, claim, &segments, &truth.trace, view.next_block());
        let Some((parent, child)) = target.filter(|_| context.is_due(("open", claim.id), 1)) else {
            return Ok(());
        };
        let (posts, mut members) = (self.posts(view)?, self.seats.members(view, contest.epoch)?);
        members.retain(|member| posts.get(&member.seat).is_none_or(|post| *post == shard));
        members.sort_by_key(|member| !posts.contains_key(&member.seat));

        // In a later turn, a seat that is already in the game gets a head start. If free seats
        // raced it, each turn would tie up one more of them.
        let head_start = u32::from(contest.schedule.open_blocks / 3).max(1);
        let too_soon = view.next_block() <= contest.schedule.answers_end(parent.level) + head_start;
        if parent.level > 0 && too_soon && !members.iter().any(|it| posts.contains_key(&it.seat)) {
            return Ok(());
        }

        let mut outcome = Err(Error::NoFreeSeat(shard));
        for member in members {
            let opening = Opening { shard, claim: claim.id, parent, child };
            outcome = context.submit(&Message::Opening(self.seats.sign(view, &member, opening)?));
            if outcome.is_ok() {
                let (id, turn) = (claim.id, parent.level + 1);
                log::info!(target: LOG, "shard {shard}: opening false claim {id} in turn {turn}");
                self.pending.insert(member.seat, (shard, view.block().number));
            }
            if !matches!(outcome, Err(Error::Refused(Refusal::QuotaUsed | Refusal::CannotBond))) {
                break;
            }
        }
        outcome
    }

    fn watch<M: ShardMachine>(
        &mut self,
        context: &Context<M>,
        shard: ShardId,
        contest: &Contest,
    ) -> Result<()> {
        let view = context.view;
        let live = || contest.live_claims(view.next_block());
        for claim in live().filter(|claim| claim.openings > 0) {
            let (own, segments) =
                (self.seats.members(view, contest.epoch)?, view.segments(claim.id)?);
            // Also after a restart: a seat with a bond here must not miss a turn.
            if segments.iter().any(|(_, staked)| own.iter().any(|it| it.seat == staked.seat)) {
                context.need(shard);
            }
        }
        // The trace is made only if some claim has another root than this node's.
        let Ok(ledger) = context.shards.ledger(shard) else { return Ok(()) };
        let root = ledger.root_at(contest.range.end)?;
        for claim in live().filter(|claim| root.is_some_and(|root| root != claim.root)) {
            context.need(shard);
            if let Some(truth) = context.truth(shard, contest)? {
                context.note(self.attack(context, &Game { shard, contest, truth: &truth }, claim));
            }
        }
        Ok(())
    }
}

impl<M: ShardMachine> Duty<M> for Watcher {
    fn name(&self) -> &'static str {
        "watcher"
    }

    fn work(&mut self, context: &Context<M>) -> Result<()> {
        let now = context.view.block().number;
        self.pending.retain(|_, (_, sent)| now.abs_diff(*sent) < PENDING_BLOCKS);
        // In an order of its own, so that nodes with few seats spread over the shards in need.
        let mut contests = context.view.contests()?;
        contests.shuffle(&mut thread_rng());
        for (shard, contest) in &contests {
            context.note(self.watch(context, *shard, contest));
        }
        Ok(())
    }
}
