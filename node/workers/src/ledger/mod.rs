//! One shard as a node holds it: the state under a final root, and the log items executed since.

pub mod execute;
mod prover;
mod replay;

pub(crate) use prover::Prover;
pub use replay::{Tracing, Truth};

use crate::{events::StepEvents, store::Key, BlockId, Error, Result, Store, View};
use codec::{Decode, Encode};
use execute::{Known, Ran};
use free2shard_machine::{Scope, ShardMachine, Step};
use free2shard_state::{Overlay, Tree};
use free2shard_types::*;
use std::{
    collections::{BTreeMap, BTreeSet},
    marker::PhantomData,
    sync::Arc,
};

/// How many of the latest states are kept, for reorgs and for the word on the finalised log.
const RECENT: usize = 5;
/// Beyond those, a state is kept once in this many steps. Any other is made again when needed.
const CHECKPOINT_STEPS: u64 = 1 << 18;

/// How far a shard is executed.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Head {
    /// The steps executed since the shard's genesis.
    pub steps: u64,
    /// The root after them.
    pub root: H256,
}

/// How a ledger stands to a final root.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Standing {
    /// It has executed up to that root, and agrees.
    Agrees,
    /// It has not come so far, and the items on the way are pruned.
    Behind,
    /// It starts from a later root.
    Ahead,
    /// It has another root after the same steps.
    Differs,
}

#[derive(Encode, Decode)]
pub(crate) struct Executed {
    /// Its place in the log.
    pub index: u64,
    pub item: LogItem,
    /// For each of its last steps, whether it was applied or panicked, and so is run in a replay.
    /// A base can cover the first ones.
    applied: Vec<bool>,
    after: H256,
    /// The best block when it was executed.
    seen: BlockNumber,
    /// The steps in which the machine panicked. Loading finds them again.
    #[codec(skip)]
    panicked: Vec<u64>,
}

impl Executed {
    fn steps(&self) -> Segment {
        Segment { start: self.item.steps.end - self.applied.len() as u64, end: self.item.steps.end }
    }
}

/// The ids of the cells that an item applied, with their steps.
pub(crate) type Applied = Vec<(H256, u64)>;

/// What users and leaders need to know of some executed steps.
pub(crate) struct Report {
    pub steps: Segment,
    pub applied: Applied,
    pub events: Vec<StepEvents>,
    /// The ids of the cells that panicked.
    pub fatal: Vec<H256>,
    panicked: Vec<u64>,
}

impl Report {
    fn new(steps: Segment, all: Vec<Ran>) -> Self {
        let (applied, events, fatal, panicked) = Default::default();
        let mut report = Self { steps, applied, events, fatal, panicked };
        for (step, ran) in (steps.start..).zip(all) {
            match ran {
                Ran::NoOp => (),
                Ran::Panicked(id) => {
                    report.panicked.push(step);
                    report.fatal.extend(id);
                }
                Ran::Applied(transaction, events) => {
                    report.applied.extend(transaction.map(|id| (id, step)));
                    if !events.is_empty() {
                        report.events.push(StepEvents { step, transaction, events });
                    }
                }
            }
        }
        report
    }
}

/// A held shard. A clone is cheap, so readers keep one while the workers change another.
pub struct Ledger<M> {
    store: Arc<Store>,
    genesis: H256,
    shard: ShardId,
    items: Vec<Arc<Executed>>,
    /// By steps. The first is the base and the last is the head.
    states: BTreeMap<u64, Tree>,
    /// The steps whose states are kept until the base passes them.
    pins: BTreeSet<u64>,
    /// The base before this one, for peers whose finalised block is a little older.
    last_base: Option<Tree>,
    machine: PhantomData<M>,
}

impl<M> Clone for Ledger<M> {
    fn clone(&self) -> Self {
        Self {
            store: self.store.clone(),
            items: self.items.clone(),
            states: self.states.clone(),
            pins: self.pins.clone(),
            last_base: self.last_base.clone(),
            ..*self
        }
    }
}

impl<M: ShardMachine> Ledger<M> {
    fn at(store: Arc<Store>, (genesis, shard): (H256, ShardId), base: (u64, Tree)) -> Self {
        let (items, states, pins) = (Vec::new(), [base].into(), BTreeSet::new());
        Self { store, genesis, shard, items, states, pins, last_base: None, machine: PhantomData }
    }

    /// Starts from the state after `steps`, in place of whatever the store has of the shard.
    pub fn create(
        store: Arc<Store>,
        place: (H256, ShardId),
        steps: u64,
        tree: Tree,
    ) -> Result<Self> {
        store.set_base(place.1, (&tree, steps), store.executed_keys(place.1)?, true)?;
        Ok(Self::at(store, place, (steps, tree)))
    }

    /// Reads a stored ledger back, and checks every root on the way. `note` gets each item's report
    /// at once, since all of them might not fit in memory.
    pub(crate) fn load(
        store: Arc<Store>,
        place: (H256, ShardId),
        base: FinalRoot,
        mut note: impl FnMut(Report),
    ) -> Result<Self> {
        let damaged = || crate::store::failed(format!("the state of shard {} is damaged", place.1));
        let tree = store.assemble(place.1, base.root).finish().ok_or_else(damaged)?;
        let mut ledger = Self::at(store, place, (base.steps, tree));
        for executed in ledger.store.executed(place.1)? {
            let steps = Segment { start: ledger.head().steps, end: executed.item.steps.end };
            let (mut state, mut all) = (Overlay::new(ledger.state()), Vec::new());
            ledger.replay(&executed, steps, &mut state, |cell, effects| {
                let id = || cell.map(free2shard_machine::transaction_id);
                all.push(effects.map_or_else(|ran| ran, |it| Ran::Applied(id(), it.events.clone())))
            })?;
            let after = Some(state.into_tree()).filter(|it| it.root() == executed.after);
            let report = Report::new(steps, all);
            let executed = Executed { panicked: report.panicked.clone(), ..executed };
            ledger.push(executed, after.ok_or_else(damaged)?);
            note(report);
        }
        Ok(ledger)
    }

    /// The steps of a range in which the machine panicked.
    pub(crate) fn panics(&self, range: Segment) -> impl Iterator<Item = u64> + '_ {
        let all = self.items.iter().flat_map(|executed| &executed.panicked);
        all.copied().filter(move |step| range.contains(*step))
    }

    pub(crate) fn scope(&self, version: u16) -> Scope {
        Scope { genesis: self.genesis, shard: self.shard, version }
    }

    /// The steps that its base covers.
    pub fn base(&self) -> u64 {
        self.states.keys().next().copied().unwrap_or(0)
    }

    /// How far it is executed.
    pub fn head(&self) -> Head {
        Head { steps: self.states.keys().last().copied().unwrap_or(0), root: self.state().root() }
    }

    /// The state at its head.
    pub fn state(&self) -> Tree {
        self.states.values().last().cloned().unwrap_or_default()
    }

    /// Every state that it has at hand.
    pub(crate) fn states(&self) -> impl Iterator<Item = &Tree> {
        self.states.values().chain(&self.last_base)
    }

    /// The blocks that it may have to execute again.
    pub(crate) fn blocks(&self) -> impl Iterator<Item = BlockId> + '_ {
        self.items.iter().filter_map(|executed| BlockId::of_item(&executed.item))
    }

    /// This node's own root after the item that ends at this step, if it has executed one.
    pub(crate) fn root_after_item(&self, steps: u64) -> Option<H256> {
        self.items.iter().find(|it| it.item.steps.end == steps).map(|executed| executed.after)
    }

    /// This node's own root after this many steps, if they are from its base to its head.
    pub fn root_at(&self, steps: u64) -> Result<Option<H256>> {
        match self.root_after_item(steps) {
            Some(root) => Ok(Some(root)),
            None => Ok(self.state_at(steps)?.map(|state| state.root())),
        }
    }

    /// How it stands to a final root.
    pub fn standing(&self, last: FinalRoot) -> Result<Standing> {
        Ok(match self.root_at(last.steps)? {
            Some(root) if root == last.root => Standing::Agrees,
            Some(_) => Standing::Differs,
            None if last.steps < self.base() => Standing::Ahead,
            None => Standing::Behind,
        })
    }

    /// The steps that no reorg can change, if its items agree with the best block. A void that is
    /// not finalised changes nothing: the block could not be executed without it.
    pub(crate) fn settled(&self, view: &View) -> Result<u64> {
        Ok(view.finalised().log_head(self.shard)?.steps.min(self.head().steps))
    }

    /// Undoes the items that a reorg has replaced or removed, and returns their blocks.
    pub(crate) fn rewind(&mut self, view: &View) -> Result<Option<Vec<BlockId>>> {
        let (log, head) = (view.log(self.shard)?, view.log_head(self.shard)?);
        // The chain prunes an item only under a final root, which is checked on its own.
        let stands = |it: &Arc<Executed>| match it.index.checked_sub(head.first) {
            None => true,
            Some(place) => log.get(place as usize).is_some_and(|(_, item)| *item == it.item),
        };
        let Some(first) = self.items.iter().position(|it| !stands(it)) else { return Ok(None) };
        let steps = self.items[first].steps().start.max(self.base());
        let state = self.state_at(steps)?.ok_or(Error::NoState(self.shard))?;

        let undone = self.items.split_off(first);
        self.store.remove(undone.iter().map(|it| Key::Executed(self.shard, it.index)))?;
        self.states.split_off(&steps);
        self.states.insert(steps, state);
        Ok(Some(undone.iter().filter_map(|it| BlockId::of_item(&it.item)).collect()))
    }

    /// Executes what is past the head of a log item that `seen` has. Gives nothing if its body is
    /// not at hand. `known` says what the node knows of some cells under a version.
    pub fn execute(
        &mut self,
        (index, item): (u64, LogItem),
        seen: BlockNumber,
        known: impl Fn(u16, &[H256]) -> Vec<Known> + Sync,
    ) -> Result<Option<Applied>> {
        Ok(self.execute_reported((index, item), seen, known)?.map(|report| report.applied))
    }

    pub(crate) fn execute_reported(
        &mut self,
        (index, item): (u64, LogItem),
        seen: BlockNumber,
        known: impl Fn(u16, &[H256]) -> Vec<Known> + Sync,
    ) -> Result<Option<Report>> {
        let steps = Segment { start: self.head().steps, end: item.steps.end };
        if !item.steps.contains(steps.start) {
            return Err(Error::NoState(self.shard));
        }
        let (mut state, skipped) = (Overlay::new(self.state()), steps.start - item.steps.start);
        let scope = self.usable_scope(item.content.machine_version().unwrap_or(0))?;
        let all = match &item.content {
            Content::Voided => Vec::new(),
            Content::Block(block) => {
                let Some(cells) = self.cells(&item)? else { return Ok(None) };
                let cells = &cells[skipped as usize * M::CELL_BYTES as usize..];
                let known = |ids: &[H256]| known(scope.version, ids);
                execute::execute::<M>(&mut state, (scope, block), cells, known)
            }
            Content::Delivered { .. } => {
                let run = |delivered| {
                    let done = Step::delivering(scope, delivered).run::<M>(&mut state);
                    Ran::record::<M>(&mut state, None, done)
                };
                (skipped..).map_while(|place| item.content.delivered(place)).map(run).collect()
            }
        };
        let mut applied: Vec<_> = all.iter().map(|ran| !matches!(ran, Ran::NoOp)).collect();
        applied.resize(steps.steps() as usize, false);
        let (after, report) = (state.into_tree(), Report::new(steps, all));
        let panicked = report.panicked.clone();
        let executed = Executed { index, item, applied, after: after.root(), seen, panicked };
        self.store.put(Key::Executed(self.shard, index), &executed)?;
        self.push(executed, after);
        Ok(Some(report))
    }

    fn usable_scope(&self, version: u16) -> Result<Scope> {
        let too_new =
            || Error::Chain("the log needs a later machine version; upgrade this node".into());
        (version <= M::VERSION).then(|| self.scope(version)).ok_or_else(too_new)
    }

    /// The cells of an item's block, without the padding, if it has one and that is at hand.
    fn cells(&self, item: &LogItem) -> Result<Option<Vec<u8>>> {
        let Some(block) = BlockId::of_item(item) else { return Ok(None) };
        let mut body = self.store.body(block)?;
        body.iter_mut().for_each(|body| body.resize(block.pointer.length as usize, 0));
        Ok(body)
    }

    fn push(&mut self, executed: Executed, after: Tree) {
        self.states.insert(executed.item.steps.end, after);
        self.items.push(Arc::new(executed));

        let recent = self.states.keys().rev().nth(RECENT - 1).copied().unwrap_or(0);
        let mut period = None;
        self.states.retain(|steps, _| {
            let is_checkpoint =
                period.replace(steps / CHECKPOINT_STEPS) != Some(steps / CHECKPOINT_STEPS);
            is_checkpoint || *steps >= recent || self.pins.contains(steps)
        });
    }

    /// Keeps the state after `steps` at hand, from when it is reached until the base passes it.
    pub fn pin(&mut self, steps: u64) -> Result<()> {
        if steps > self.base() {
            self.pins.insert(steps);
            self.states.extend(self.state_at(steps)?.map(|state| (steps, state)));
        }
        Ok(())
    }

    /// The pinned states that it has reached, oldest first.
    pub(crate) fn pinned(&self) -> Vec<FinalRoot> {
        let reached =
            |steps: &u64| Some(FinalRoot { root: self.states.get(steps)?.root(), steps: *steps });
        self.pins.iter().filter_map(reached).collect()
    }

    /// Moves the base up to a final root that it agrees with, and drops all that is before it.
    pub fn advance(&mut self, last: FinalRoot) -> Result<()> {
        if last.steps <= self.base() || self.standing(last)? != Standing::Agrees {
            return Ok(());
        }
        let state = self.state_at(last.steps)?.ok_or(Error::NoState(self.shard))?;
        let covered = self.items.partition_point(|it| it.item.steps.end <= last.steps);
        let keys = self.items.drain(..covered).map(|it| Key::Executed(self.shard, it.index));
        self.store.set_base(self.shard, (&state, last.steps), keys.collect(), false)?;

        self.last_base = self.states.values().next().cloned();
        self.states = self.states.split_off(&last.steps);
        self.states.insert(last.steps, state);
        self.pins.retain(|steps| *steps > last.steps);
        Ok(())
    }
}
