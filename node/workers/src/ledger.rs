//! One shard's executed log: the root after every step, and what became of every cell.

use crate::{
    store::{Batch, Key},
    BlockId, Error, Result, Store, View,
};
use codec::{Decode, DecodeAll, Encode};
use free2shard_machine::{
    prove_step, step,
    trace::Trace,
    trie::{Path, Trie},
    Scope, ShardMachine, State, Stepped,
};
use free2shard_types::*;
use std::marker::PhantomData;

/// How far a shard is executed.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Encode, Decode)]
pub struct Head {
    /// The log items executed.
    pub items: u64,
    /// Their steps.
    pub steps: u64,
    /// The root after them.
    pub root: H256,
}

#[derive(Encode, Decode)]
struct Executed {
    item: LogItem,
    before: H256,
    /// The root after each step.
    roots: Vec<H256>,
}

/// What became of a cell.
#[derive(Encode, Decode)]
pub(crate) struct Receipt {
    item: u64,
    block: BlockId,
    pub step: u64,
    /// Why it was a no-op, if it was.
    pub no_op: Option<String>,
}

/// What an honest leader would claim in a contest.
pub struct Truth {
    /// The contest's id.
    pub contest: H256,
    /// The roots over its range.
    pub trace: Trace,
    /// The top of that trace.
    pub split: Split,
}

/// A transaction's name: the hash of its cell.
pub(crate) fn transaction_id(cell: &[u8]) -> H256 {
    tagged_hash("cell", cell)
}

/// One shard in a store.
pub struct Ledger<'a, M> {
    store: &'a Store,
    genesis: H256,
    shard: ShardId,
    machine: PhantomData<M>,
}

impl<'a, M: ShardMachine> Ledger<'a, M> {
    pub(crate) fn new(store: &'a Store, genesis: H256, shard: ShardId) -> Self {
        Self { store, genesis, shard, machine: PhantomData }
    }

    pub(crate) fn scope(&self, version: u16) -> Scope {
        Scope { genesis: self.genesis, shard: self.shard, version }
    }

    pub(crate) fn nodes(&self) -> &'a Store {
        self.store
    }

    /// How far it is executed.
    pub fn head(&self) -> Result<Head> {
        self.store.get(Key::Head(self.shard))?.ok_or(Error::NoState(self.shard))
    }

    fn executed(&self, index: u64) -> Result<Executed> {
        self.store.get(Key::Executed(self.shard, index))?.ok_or(Error::NoState(self.shard))
    }

    /// The cells of a block whose body is at hand.
    pub(crate) fn cells(&self, block: BlockId) -> Result<Vec<Vec<u8>>> {
        let body = self.store.body(block)?.unwrap_or_default();
        let cells = body.chunks(M::CELL_BYTES as usize).map(<[u8]>::to_vec);
        Ok(cells.take((block.pointer.length / M::CELL_BYTES) as usize).collect())
    }

    /// Builds the genesis state if the store has none yet. The chain gives it until it has a later
    /// final root.
    pub(crate) fn ensure_genesis(&self, view: &View) -> Result<Head> {
        if let Some(head) = self.store.get(Key::Head(self.shard))? {
            return Ok(head);
        }
        let state = match view.genesis_state(self.shard)? {
            Some(bytes) => {
                M::Genesis::decode_all(&mut &bytes[..]).map_err(|_| Error::NoState(self.shard))?
            }
            None => M::Genesis::default(),
        };
        let (root, nodes) =
            free2shard_machine::genesis::<M>(&state).map_err(|_| Error::NoState(self.shard))?;
        if view.final_root(self.shard)? != Some(FinalRoot { root, steps: 0 }) {
            return Err(Error::NoState(self.shard));
        }
        let (mut batch, head) = (Batch::default(), Head { items: 0, steps: 0, root });
        batch.put_nodes(nodes);
        batch.put(Key::Head(self.shard), &head);
        self.store.write(batch).map(|()| head)
    }

    /// Undoes the items that a reorg has replaced or removed, and returns their cells.
    pub(crate) fn rewind(&self, view: &View) -> Result<Vec<Vec<u8>>> {
        let head = self.head()?;
        let mut agreed = head.items.min(view.log_head(self.shard)?.length);
        for (index, item) in view.log(self.shard)?.into_iter().filter(|(at, _)| *at < head.items) {
            if self.executed(index)?.item != item {
                agreed = index;
                break;
            }
        }
        if agreed == head.items {
            return Ok(Vec::new());
        }
        let mut cells = Vec::new();
        for index in agreed..head.items {
            if let Some(block) = BlockId::of_item(&self.executed(index)?.item) {
                cells.extend(self.cells(block)?);
            }
        }
        let Executed { item, before, .. } = self.executed(agreed)?;
        let mut batch = Batch::default();
        batch.put(
            Key::Head(self.shard),
            &Head { items: agreed, steps: item.steps.start, root: before },
        );
        self.store.write(batch).map(|()| cells)
    }

    /// Executes the item after the head. Says no if its body is not at hand.
    pub(crate) fn execute(&self, item: LogItem) -> Result<bool> {
        let head = self.head()?;
        let mut batch = Batch::default();
        let mut roots = vec![head.root; item.steps.steps() as usize];
        if let (Content::Block(logged), Some(block)) = (&item.content, BlockId::of_item(&item)) {
            if logged.machine_version > M::VERSION {
                return Err(Error::Chain(
                    "a block needs a later machine version; upgrade this node".into(),
                ));
            }
            let Some(body) = self.store.body(block)? else { return Ok(false) };
            let (scope, producer) = (self.scope(logged.machine_version), &logged.producer);
            let mut trie = Trie::new(self.store, head.root);
            let mut applied = std::collections::HashSet::new();
            let cells = body.chunks(M::CELL_BYTES as usize).zip(item.steps.start..);
            for ((cell, number), root) in cells.zip(&mut roots) {
                let outcome = step::<M>(&mut trie, Stepped { scope, producer, cell })?;
                *root = trie.root();
                // A copy of an applied cell is a no-op, which must not hide that it was applied.
                let id = transaction_id(cell);
                let earlier =
                    || Ok::<_, Error>(self.receipt(id)?.is_some_and(|it| it.no_op.is_none()));
                if outcome.is_ok() {
                    applied.insert(id);
                } else if applied.contains(&id) || earlier()? {
                    continue;
                }
                let no_op = outcome.err().map(|cause| cause.to_string());
                batch.put(
                    Key::Receipt(self.shard, id),
                    &Receipt { item: head.items, block, step: number, no_op },
                );
            }
            batch.put_nodes(trie.into_added());
            batch.put(Key::Body(block), &body);
        }
        let root = roots.last().copied().unwrap_or(head.root);
        batch.put(
            Key::Head(self.shard),
            &Head { items: head.items + 1, steps: item.steps.end, root },
        );
        batch.put(
            Key::Executed(self.shard, head.items),
            &Executed { item, before: head.root, roots },
        );
        self.store.write(batch).map(|()| true)
    }

    /// A cell's receipt, unless a reorg has undone its item.
    pub(crate) fn receipt(&self, id: H256) -> Result<Option<Receipt>> {
        let Some(receipt) = self.store.get::<Receipt>(Key::Receipt(self.shard, id))? else {
            return Ok(None);
        };
        let stands = receipt.item < self.head()?.items
            && BlockId::of_item(&self.executed(receipt.item)?.item) == Some(receipt.block);
        Ok(stands.then_some(receipt))
    }

    /// The executed item that holds a step, and its place.
    fn locate(&self, step: u64) -> Result<Option<(u64, Executed)>> {
        let (mut low, mut high) = (0, self.head()?.items);
        while low < high {
            let middle = low.midpoint(high);
            let executed = self.executed(middle)?;
            match executed.item.steps {
                steps if step < steps.start => high = middle,
                steps if step >= steps.end => low = middle + 1,
                _ => return Ok(Some((middle, executed))),
            }
        }
        Ok(None)
    }

    /// This node's own root after this many steps, if it has come so far.
    pub fn root_at(&self, steps: u64) -> Result<Option<H256>> {
        let head = self.head()?;
        if steps == head.steps {
            return Ok(Some(head.root));
        }
        Ok(self.locate(steps)?.and_then(|(_, Executed { item, before, roots })| {
            Trace::new(item.steps.start, before, roots).root_at(steps)
        }))
    }

    /// Reads the state with this root.
    pub fn read<T>(&self, root: H256, read: impl FnOnce(&mut State) -> Result<T>) -> Result<T> {
        let mut trie = Trie::new(self.store, root);
        read(&mut State::new(&mut |path: &Path| trie.get(path), u32::MAX))
    }

    /// The truth about a contest, once its whole range is executed as `view` has it.
    pub(crate) fn truth(&self, view: &View, contest: &Contest) -> Result<Option<Truth>> {
        let (head, range) = (self.head()?, contest.range);
        if head.steps < range.end || self.root_at(range.start)? != Some(contest.from) {
            return Ok(None);
        }
        let mut after = Vec::new();
        for (index, item) in
            view.log(self.shard)?.into_iter().filter(|(_, it)| it.steps.start < range.end)
        {
            let executed = self.executed(index)?;
            if executed.item != item {
                return Ok(None);
            }
            let roots = (item.steps.start..).zip(executed.roots);
            after.extend(roots.filter(|(step, _)| range.contains(*step)).map(|(_, root)| root));
        }
        let trace = Trace::new(range.start, contest.from, after);
        Ok(trace.split(range, contest.arity).map(|split| Truth {
            contest: contest.id,
            trace,
            split,
        }))
    }

    /// What the runtime needs to execute one executed step from the root `before`.
    pub fn step_proof(&self, step: u64, before: H256) -> Result<StepProof> {
        let missing = || Error::NoState(self.shard);
        let (index, Executed { item, .. }) = self.locate(step)?.ok_or_else(missing)?;
        let (Content::Block(logged), Some(block)) = (&item.content, BlockId::of_item(&item)) else {
            return Ok(StepProof { item: index, cell: None, witness: Witness::new() });
        };
        let (body, place) = (self.store.body(block)?.ok_or_else(missing)?, step - item.steps.start);
        let cell = body.chunks(M::CELL_BYTES as usize).nth(place as usize).ok_or_else(missing)?;
        let input =
            Stepped { scope: self.scope(logged.machine_version), producer: &logged.producer, cell };
        Ok(StepProof {
            item: index,
            cell: Some(block.code(&body)?.cell_proof(place, M::CELL_BYTES)?),
            witness: prove_step::<M>(self.store, before, input)?,
        })
    }
}
