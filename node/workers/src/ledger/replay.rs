//! Going over executed steps again, for an earlier state or a trace. The ledger
//! knows which steps were applied, so no signature is checked twice.

use super::{execute::Ran, Executed, Ledger, Prover};
use crate::{BlockId, Error, Result, View};
use free2shard_machine::{has_no_result, trace::Trace, Effects, ShardMachine, Step};
use free2shard_state::{Overlay, Tree};
use free2shard_types::*;
use std::sync::Arc;

/// What an honest leader would claim in a contest.
pub struct Truth {
    /// The contest's id, as it is among the claims from the true start.
    pub contest: H256,
    /// The roots over its range.
    pub trace: Trace,
    /// The top of that trace.
    pub split: Split,
}

/// A trace in the making. It is made an item at a time, so that other duties keep their deadlines.
pub struct Tracing {
    state: Tree,
    steps: u64,
    /// The item that it traced last. While the ledger has it, no reorg has touched the trace.
    last: Option<Arc<Executed>>,
    /// The root after each step so far.
    pub roots: Vec<H256>,
}

impl Tracing {
    /// The steps that it has a root for.
    pub(crate) fn range(&self) -> Segment {
        Segment { start: self.steps - self.roots.len() as u64, end: self.steps }
    }
}

impl<M: ShardMachine> Ledger<M> {
    /// The executed items that have some of these steps, each with those that it has.
    pub(super) fn overlapping(
        &self,
        steps: Segment,
    ) -> impl Iterator<Item = (&Arc<Executed>, Segment)> {
        self.items.iter().filter_map(move |executed| {
            let own = executed.steps();
            let part = Segment { start: own.start.max(steps.start), end: own.end.min(steps.end) };
            (part.steps() > 0).then_some((executed, part))
        })
    }

    /// Runs some steps of one item on `state`. It shows `each` every step's cell, if it has one, and
    /// its effects or why it has none.
    pub(super) fn replay(
        &self,
        executed: &Executed,
        steps: Segment,
        state: &mut Overlay,
        mut each: impl FnMut(Option<&[u8]>, std::result::Result<&Effects, Ran>),
    ) -> Result<()> {
        let (item, lost) = (&executed.item, || Error::NoState(self.shard));
        let cells = self.cells(item)?.unwrap_or_default();
        for step in steps.start..steps.end {
            let offset = step.checked_sub(executed.steps().start).ok_or_else(lost)?;
            if !executed.applied[offset as usize] {
                each(None, Err(Ran::NoOp));
                continue;
            }
            let place = step - item.steps.start;
            let cell = cells.chunks(M::CELL_BYTES as usize).nth(place as usize);
            let home = (self.genesis, self.shard);
            let step = Step::of_item(home, &item.content, place, cell.unwrap_or_default());
            match step.ok_or_else(lost)?.replay::<M>(state) {
                Ok(effects) => {
                    each(cell, Ok(&effects));
                    state.extend(effects.writes);
                }
                Err(halt) if has_no_result::<M>(&halt) => each(cell, Err(Ran::Panicked(None))),
                // It panicked when it was executed, and an upgrade has mended that.
                Err(_) if cell.is_some() || BlockId::of_item(item).is_none() => {
                    each(cell, Err(Ran::NoOp))
                }
                Err(_) => return Err(lost()),
            }
        }
        Ok(())
    }

    /// The state after this many steps, if they are from its base to its head.
    pub fn state_at(&self, steps: u64) -> Result<Option<Tree>> {
        let nearest = self.states.range(..=steps).last().filter(|_| steps <= self.head().steps);
        nearest.map(|(start, state)| self.walk((*start, state.clone()), steps)).transpose()
    }

    /// The state after `end` steps, from the one after `start`.
    pub(super) fn walk(&self, (start, state): (u64, Tree), end: u64) -> Result<Tree> {
        let mut state = Overlay::new(state);
        for (executed, part) in self.overlapping(Segment { start, end }) {
            self.replay(executed, part, &mut state, |_, _| ())?;
        }
        Ok(state.into_tree())
    }

    /// The root before a range, if it has executed all up to the range's end as `view` has it.
    pub(crate) fn start_of(&self, view: &View, range: Segment) -> Result<Option<H256>> {
        let head = view.log_head(self.shard)?;
        let (log, open) = (view.log(self.shard)?, Segment { start: head.final_steps, ..range });
        let is_logged = |it: &Executed| {
            let place = it.index.checked_sub(head.first);
            place.and_then(|at| log.get(at as usize)).is_some_and(|(_, item)| *item == it.item)
        };
        let is_executed = self.head().steps >= range.end
            && self.overlapping(open).all(|(executed, _)| is_logged(executed));
        if is_executed {
            self.root_at(range.start)
        } else {
            Ok(None)
        }
    }

    /// Begins a trace from the state after `steps`.
    pub fn begin_trace(&self, steps: u64) -> Result<Tracing> {
        let state = self.state_at(steps)?.ok_or(Error::NoState(self.shard))?;
        Ok(Tracing { state, steps, last: None, roots: Vec::new() })
    }

    /// A trace from the state after `steps`, with all of an earlier one that still holds.
    pub(crate) fn resume_trace(&self, earlier: Option<Tracing>, steps: u64) -> Result<Tracing> {
        let is_own = |last: &Arc<_>| self.items.iter().any(|it| Arc::ptr_eq(it, last));
        let holds = |it: &Tracing| it.range().contains(steps) && it.last.iter().any(is_own);
        let Some(mut tracing) = earlier.filter(holds) else { return self.begin_trace(steps) };
        tracing.roots.drain(..(steps - tracing.range().start) as usize);
        Ok(tracing)
    }

    /// Traces about `budget` more steps towards `end`, and says whether it is there.
    pub fn trace(&self, tracing: &mut Tracing, end: u64, budget: u64) -> Result<bool> {
        let start = tracing.steps;
        let items = self.overlapping(Segment { start, end });
        for (executed, part) in items.take_while(|(_, part)| part.start - start < budget) {
            let (mut state, mut steps) = (Overlay::new(tracing.state.clone()), Vec::new());
            self.replay(executed, part, &mut state, |_, effects| {
                steps.push(effects.map(|it| it.writes.clone()).unwrap_or_default())
            })?;
            drop(state);
            tracing.roots.extend(tracing.state.trace(&steps));
            (tracing.steps, tracing.last) = (part.end, Some(executed.clone()));
        }
        Ok(tracing.steps >= end)
    }

    /// What the runtime needs to execute one executed step from the root `before`.
    pub fn step_proof(&self, step: u64, before: H256) -> Result<StepProof> {
        Prover::default().prove(self, step, before)
    }

    /// The cells that it has applied from `steps` on, in order.
    pub(crate) fn applied_since(&self, steps: u64) -> Result<Vec<Vec<u8>>> {
        let mut applied = Vec::new();
        for (executed, part) in self.overlapping(Segment { start: steps, end: u64::MAX }) {
            let cells = self.cells(&executed.item)?.unwrap_or_default();
            let cells = cells.chunks(M::CELL_BYTES as usize).zip(executed.item.steps.start..);
            let was_applied = |step| {
                executed.applied[(step - executed.steps().start) as usize]
                    && !executed.panicked.contains(&step)
            };
            let cells = cells.filter(|(_, step)| part.contains(*step) && was_applied(*step));
            applied.extend(cells.map(|(cell, _)| cell.to_vec()));
        }
        Ok(applied)
    }
}

impl Truth {
    /// From the root after each step of the contest's range.
    pub(crate) fn new(contest: &Contest, roots: Vec<H256>) -> Option<Arc<Self>> {
        let trace = Trace::new(contest.range.start, contest.from, roots);
        let split = trace.split(contest.range, contest.arity)?;
        Some(Arc::new(Self { contest: contest.id, trace, split }))
    }
}
