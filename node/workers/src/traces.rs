//! Each shard's roots step by step, and the truths about contests that follow from them.
//!
//! A trace outlives its contest. Otherwise a node that was too slow for one claim would begin the
//! next, longer range from nothing, and never catch up.

use crate::{ledger::Tracing, Error, Ledger, Result, Truth};
use free2shard_machine::ShardMachine;
use free2shard_types::{Contest, Segment, ShardId};
use parking_lot::Mutex;
use std::{collections::HashMap, sync::Arc};

/// The steps after which a pass leaves a shard, so that other duties keep their deadlines.
const STEPS_PER_PASS: u64 = 1 << 12;

#[derive(Default)]
pub(crate) struct Traces {
    tracings: Mutex<HashMap<ShardId, Tracing>>,
    truths: Mutex<HashMap<ShardId, Arc<Truth>>>,
}

impl Traces {
    /// The truth about a shard's contest, if it has been worked out.
    pub fn known(&self, shard: ShardId, contest: &Contest) -> Option<Arc<Truth>> {
        self.truths.lock().get(&shard).filter(|truth| truth.contest == contest.id).cloned()
    }

    /// Traces one pass's worth of some executed steps, and says whether that completes them.
    pub fn extend<M: ShardMachine>(
        &self,
        shard: ShardId,
        ledger: &Ledger<M>,
        steps: Segment,
    ) -> Result<bool> {
        let earlier = self.tracings.lock().remove(&shard);
        let mut tracing = ledger.resume_trace(earlier, steps.start)?;
        let is_whole = ledger.trace(&mut tracing, steps.end, STEPS_PER_PASS)?;
        self.tracings.lock().insert(shard, tracing);
        Ok(is_whole)
    }

    /// Works on the truth about a contest that the ledger covers. None means another pass.
    pub fn work_out<M: ShardMachine>(
        &self,
        shard: ShardId,
        ledger: &Ledger<M>,
        contest: &Contest,
    ) -> Result<Option<Arc<Truth>>> {
        if !self.extend(shard, ledger, contest.range)? {
            return Ok(None);
        }
        let roots = |it: &Tracing| Some(it.roots.get(..contest.range.steps() as usize)?.to_vec());
        let roots = self.tracings.lock().get(&shard).and_then(roots);
        let truth = roots.and_then(|it| Truth::new(contest, it)).ok_or(Error::NoState(shard))?;
        self.truths.lock().insert(shard, truth.clone());
        Ok(Some(truth))
    }

    /// Drops a trace that the ledger's base has passed, and the state that it holds.
    pub fn prune(&self, shard: ShardId, base: u64) {
        self.tracings.lock().retain(|of, tracing| *of != shard || tracing.range().end > base);
    }

    pub fn erase(&self, shard: ShardId) {
        self.tracings.lock().remove(&shard);
        self.truths.lock().remove(&shard);
    }
}
