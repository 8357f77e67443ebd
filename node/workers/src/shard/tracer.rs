//! A shard's roots step by step, and the truth about a contest that follows from them.
//!
//! A trace outlives its contest. Otherwise a node that was too slow for one claim would begin the
//! next, longer range from nothing, and never catch up.

use crate::{ledger::Tracing, Context, Error, Lane, Ledger, Result, Truth};
use free2shard_machine::ShardMachine;
use free2shard_types::{RangeContest, Segment, ShardId};

/// The steps after which a pass stops tracing, so that the pool and offers stay fresh.
const STEPS_PER_PASS: u64 = 1 << 12;

#[derive(Default)]
pub(super) struct Tracer(Option<Tracing>);

impl Tracer {
    /// Traces one pass's worth of some executed steps, and says whether that completes them.
    fn extend<M: ShardMachine>(
        &mut self,
        context: &Context<M>,
        ledger: &Ledger<M>,
        steps: Segment,
    ) -> Result<bool> {
        let resumed = ledger.resume_trace(self.0.take(), steps.start)?;
        let tracing = self.0.insert(resumed);
        let before = tracing.roots.len();
        let is_whole = ledger.trace(tracing, steps.end, STEPS_PER_PASS)?;
        context.count("steps", (tracing.roots.len() - before) as u64);
        if !is_whole {
            context.wake();
        }
        Ok(is_whole)
    }

    /// Drops a trace that the ledger's base has passed, and the state that it holds.
    pub fn prune(&mut self, base: u64) {
        self.0.take_if(|tracing| tracing.range().end <= base);
    }

    /// Traces what has been executed since the final root, for a contest to come.
    pub fn trace_ahead<M: ShardMachine>(
        &mut self,
        context: &Context<M>,
        shard: ShardId,
        ledger: &Ledger<M>,
    ) -> Result<()> {
        let Some(last) = context.view.final_root(shard)? else { return Ok(()) };
        let steps = Segment { start: last.steps, end: ledger.head().steps };
        if steps.steps() > 0 {
            self.extend(context, ledger, steps)?;
        }
        Ok(())
    }

    /// Works towards what an honest leader would claim, and says whether that is known now.
    pub fn work_out<M: ShardMachine>(
        &mut self,
        context: &Context<M>,
        shard: ShardId,
        ledger: &Ledger<M>,
        contest: &RangeContest,
    ) -> Result<bool> {
        let Some(from) = ledger.start_of(context.view, contest.range)? else { return Ok(false) };
        if !self.extend(context, ledger, contest.range)? {
            return Ok(false);
        }
        let contest = contest.starting_at(from);
        let roots = self.0.as_ref().and_then(|it| it.roots.get(..contest.range.steps() as usize));
        let truth =
            roots.and_then(|it| Truth::new(&contest, it.into())).ok_or(Error::NoState(shard))?;
        context.shards.truths.lock().put(shard, contest.range, truth);
        context.shards.lanes.wake(Lane::General);
        Ok(true)
    }
}
