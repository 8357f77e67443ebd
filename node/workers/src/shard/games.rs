//! A task's part in its shard's running contests.
//!
//! It executes from the final root, so it knows each range's true start. Claims from any other start
//! can never become final, and it leaves them alone.

use super::{
    attestor::Attestor, defender::Defender, leader::Leader, tracer::Tracer, watcher::Watcher, Place,
};
use crate::{Context, Ledger, Result, Truth};
use free2shard_machine::ShardMachine;
use free2shard_types::{Contest, RangeContest, Rival, H256};
use std::{collections::HashMap, sync::Arc};

/// A contest as it looks from its true start, and the truth about it.
pub(super) type Known = (Contest, Arc<Truth>);

#[derive(Default)]
pub(super) struct Games {
    pub attestor: Attestor,
    tracer: Tracer,
    /// By contest.
    players: HashMap<H256, (Leader, Watcher, Defender)>,
    /// Whether it was too slow to claim, and has been elected ever since. It then traces ahead.
    is_late: bool,
}

/// Each contest with the one before it. Those that the node is drawn for come first, or an adversary
/// could use up its time and its seats with openings and lies in the others.
fn by_urgency<'a>(
    contests: &'a [RangeContest],
    place: Place,
) -> Vec<(Option<&'a RangeContest>, &'a RangeContest)> {
    let before = [None].into_iter().chain(contests.iter().map(Some));
    let mut pairs: Vec<_> = before.zip(contests).collect();
    pairs.sort_by_key(|(_, it)| !place.want.checks.contains(&it.id));
    pairs
}

impl Games {
    /// Tracing costs more than executing, so a node that is not drawn does it only with a reason.
    fn needs_trace<M: ShardMachine>(
        &self,
        context: &Context<M>,
        Place { shard, want, .. }: Place,
        ledger: &Ledger<M>,
        contest: &RangeContest,
    ) -> Result<bool> {
        let range = contest.range;
        if want.checks.contains(&contest.id)
            || self.attestor.awaits(range)
            || context.shards.truths.lock().is_asked(shard, range)
        {
            return Ok(true);
        }
        let (from, root) = (ledger.root_at(range.start)?, ledger.root_at(range.end)?);
        // The final trace judges a holder's words, so it checks all of that, and not only the root.
        let is_at_stake = want.holds && self.attestor.has_spoken;
        let is_disputed = |Rival { from: start, claim }: &Rival| {
            Some(*start) == from && (is_at_stake || claim.openings > 0 || Some(claim.root) != root)
        };
        Ok(contest.live_claims(context.view.next_block()).any(is_disputed))
    }

    /// Takes the first contest that lacks its trace, since the tracer follows one range at a time.
    fn trace<M: ShardMachine>(
        &mut self,
        context: &Context<M>,
        place: Place,
        ledger: &Ledger<M>,
        contests: &[RangeContest],
    ) -> Result<()> {
        for (_, contest) in by_urgency(contests, place) {
            let is_known = context.shards.truths.lock().get(place.shard, contest).is_some();
            // A holder that waits for a block of one range must still defend the others.
            let is_ahead = place.want.holds && ledger.head().steps < contest.range.end;
            if !is_known
                && !is_ahead
                && self.needs_trace(context, place, ledger, contest)?
                && !self.tracer.work_out(context, place.shard, ledger, contest)?
            {
                break;
            }
        }
        if contests.is_empty() && self.is_late {
            self.tracer.trace_ahead(context, place.shard, ledger)?;
        }
        Ok(())
    }

    /// `ledger` agrees with the final root, if there is one.
    pub fn play<M: ShardMachine>(
        &mut self,
        context: &Context<M>,
        place: Place,
        ledger: Option<&Ledger<M>>,
    ) -> Result<()> {
        let (contests, base) =
            (context.view.range_contests(place.shard)?, ledger.map_or(0, Ledger::base));
        self.tracer.prune(base);
        context.shards.truths.lock().prune(place.shard, base);
        self.players.retain(|id, _| contests.iter().any(|it| it.id == *id));
        context.as_duty("attestor", |it| it.note(self.attestor.judge(it, place, ledger)));
        if let Some(ledger) = ledger {
            context.as_duty("tracer", |it| it.note(self.trace(it, place, ledger, &contests)));
        }

        for (before, contest) in by_urgency(&contests, place) {
            let known = context.shards.truths.lock().get(place.shard, contest);
            let known = known.as_ref().filter(|_| ledger.is_some());
            let (leader, watcher, defender) = self.players.entry(contest.id).or_default();
            context
                .as_duty("leader", |it| it.note(leader.work(it, place, (before, contest), known)));
            if contests.last() == Some(contest) {
                self.is_late = leader.is_late.unwrap_or(self.is_late);
            }
            context.as_duty("watcher", |it| it.note(watcher.work(it, place, contest, known)));
            context.as_duty("defender", |it| {
                it.note(defender.work(it, place, contest, ledger.zip(known)))
            });
            known.into_iter().for_each(|(contest, truth)| self.attestor.take_paths(contest, truth));
        }
        Ok(())
    }
}
