//! One shard's transactions that wait for a block.
//!
//! A transaction is admitted only if it applies on top of the executed state and all that is
//! pooled before it. So the pool needs to know nothing of nonces or balances.

#[cfg(test)]
mod tests;

use crate::{
    ledger::execute::{authenticate, BATCH},
    Failure,
};
use free2shard_machine::{execute, transaction_id, Scope, ShardMachine};
use free2shard_state::{Overlay, Tree};
use free2shard_types::{AccountId, RoundIndex, H256};
use rayon::prelude::*;
use std::collections::{HashMap, HashSet, VecDeque};

/// How many dropped transactions are remembered, so that their senders can learn why.
const DROPPED: usize = 4096;
/// At least this many refused transactions are remembered as authentic.
const REFUSED: usize = 1 << 15;
/// How often a parked or displaced transaction is tried.
const TRIES: u8 = 16;

/// The producer of a pooled cell is not known yet, so its fee goes to an account that nobody has.
pub(crate) const NOBODY: AccountId = AccountId::new([0xff; 32]);

/// A cell that has passed the checks which need no state.
pub(crate) struct Checked<M: ShardMachine> {
    pub id: H256,
    pub cell: Vec<u8>,
    scope: Scope,
    transaction: M::Transaction,
}

impl<M: ShardMachine> Checked<M> {
    /// Checks cells, in batches and on every core. `are_authentic` says which of some ids need no
    /// second check of their signatures.
    pub fn all(
        scope: &Scope,
        cells: &[Vec<u8>],
        are_authentic: impl Fn(&[H256]) -> Vec<bool> + Sync,
    ) -> Vec<Result<Self, Failure>> {
        let rejected = |cause: M::Rejection| Failure::Rejected(cause.to_string());
        let decode = |cell: &Vec<u8>| {
            let transaction = M::decode(scope, cell).map_err(rejected)?;
            if cell.len() != M::CELL_BYTES as usize {
                return Err(Failure::Rejected(format!("a cell has {} bytes", M::CELL_BYTES)));
            }
            Ok(Self { id: transaction_id(cell), cell: cell.clone(), scope: *scope, transaction })
        };
        let batch = |cells: &[Vec<u8>]| {
            let mut decoded: Vec<_> = cells.iter().map(decode).collect();
            let ids: Vec<_> = decoded.iter().flatten().map(|it| it.id).collect();
            let whole = decoded.iter_mut().filter(|it| it.is_ok()).zip(are_authentic(&ids));
            let new: Vec<_> = whole.filter_map(|(it, known)| (!known).then_some(it)).collect();
            let transactions = new.iter().filter_map(|it| Some(&it.as_ref().ok()?.transaction));
            let verdicts = authenticate::<M>(scope, &transactions.collect::<Vec<_>>());
            for (cell, verdict) in new.into_iter().zip(verdicts) {
                verdict.unwrap_or_else(|cause| *cell = Err(rejected(cause)));
            }
            decoded
        };
        cells.par_chunks(BATCH).flat_map_iter(batch).collect()
    }
}

pub(crate) struct Pool<M: ShardMachine> {
    pub limit: usize,
    queue: Vec<Checked<M>>,
    /// With the version that each was checked under.
    ids: HashMap<H256, u16>,
    /// The executed state, and what the queue writes on top of it.
    state: Overlay,
    /// The root of that executed state.
    base: H256,
    /// The latest round, which is the clock that a transaction is tried under.
    pub round: RoundIndex,
    /// Gossiped ones that do not apply yet, since gossip keeps no order, with their tries so far.
    parked: VecDeque<(Checked<M>, u8)>,
    /// Those that applied until a reorg, likewise. Their senders count on this node, so no gossip
    /// pushes them out.
    displaced: Vec<(Checked<M>, u8)>,
    dropped: VecDeque<(H256, String)>,
    /// Those that panicked in the log.
    barred: HashSet<H256>,
    /// The latest authentic ones that it did not take, with their versions, and those before them.
    refused: [HashSet<(H256, u16)>; 2],
    /// Whether it has had its chance to learn what the other holders have pooled.
    pub is_filled: bool,
    /// Whether the node has left the shard, and nothing will look at this pool again.
    pub is_closed: bool,
}

impl<M: ShardMachine> Pool<M> {
    pub fn new(state: Tree, limit: usize) -> Self {
        let (queue, ids, parked, displaced, dropped, refused, is_filled) = Default::default();
        let (base, state) = (state.root(), Overlay::new(state));
        Self {
            base,
            round: 0,
            limit,
            queue,
            ids,
            state,
            parked,
            displaced,
            dropped,
            barred: HashSet::new(),
            refused,
            is_filled,
            is_closed: false,
        }
    }

    pub fn len(&self) -> usize {
        self.queue.len()
    }

    pub fn checked_under(&self, id: &H256) -> Option<u16> {
        self.ids.get(id).copied()
    }

    /// Whether a cell has passed its checks under this version, pooled or not.
    pub fn is_authentic(&self, id: &H256, version: u16) -> bool {
        self.checked_under(id) == Some(version)
            || self.refused.iter().any(|refused| refused.contains(&(*id, version)))
    }

    /// A repeat costs its sender nothing, so it must not cost this node another signature check.
    fn remember_refusal(&mut self, cell: (H256, u16)) {
        if self.refused[0].len() >= REFUSED {
            self.refused = [HashSet::new(), std::mem::take(&mut self.refused[0])];
        }
        self.refused[0].insert(cell);
    }

    pub fn why_dropped(&self, id: &H256) -> Option<String> {
        self.dropped.iter().rfind(|(dropped, _)| dropped == id).map(|(_, cause)| cause.clone())
    }

    /// The state as it will be once everything pooled is executed.
    pub fn state(&self) -> &Overlay {
        &self.state
    }

    pub fn cells(&self) -> impl Iterator<Item = (H256, &Vec<u8>)> {
        self.queue.iter().map(|pooled| (pooled.id, &pooled.cell))
    }

    pub fn accepted_len(&self) -> usize {
        self.queue.len() + self.displaced.len()
    }

    /// What must not be lost when the pool closes.
    pub fn accepted(&self) -> impl Iterator<Item = (H256, &Vec<u8>)> {
        self.cells().chain(self.displaced.iter().map(|(it, _)| (it.id, &it.cell)))
    }

    /// Gives back one that does not apply, with the cause.
    fn push(&mut self, pooled: Checked<M>) -> Option<(Checked<M>, String)> {
        if self.barred.contains(&pooled.id) {
            return Some((pooled, "the shard's machine has panicked on this transaction".into()));
        }
        let at = (pooled.scope, self.round);
        match execute::<M>(&pooled.transaction, &NOBODY, at, &mut self.state) {
            Ok(effects) => self.state.extend(effects.writes),
            Err(cause) => return Some((pooled, cause.to_string())),
        }
        self.ids.insert(pooled.id, pooled.scope.version);
        self.queue.push(pooled);
        None
    }

    /// A repeat is refused, or two equal transfers with deterministic signatures would both seem to
    /// succeed. With `park`, one that does not apply is kept to be tried again.
    fn admit(&mut self, pooled: Checked<M>, park: bool) -> Result<(), Failure> {
        if self.ids.contains_key(&pooled.id) {
            return Err(Failure::Rejected("the pool has this transaction already".into()));
        }
        if self.queue.len() >= self.limit {
            return Err(Failure::PoolFull(self.limit as u64));
        }
        let Some((refused, cause)) = self.push(pooled) else { return Ok(()) };
        if park {
            self.parked.push_back((refused, 0));
            self.parked.drain(..self.parked.len().saturating_sub(self.limit / 4));
        }
        Err(Failure::Rejected(cause))
    }

    /// Admits those that passed their checks, in order. Returns each one's outcome, and the cells
    /// that it took.
    pub fn admit_all(
        &mut self,
        checked: Vec<Result<Checked<M>, Failure>>,
        park: bool,
    ) -> (Vec<Result<H256, Failure>>, Vec<Vec<u8>>) {
        let before = self.queue.len();
        let mut admit = |checked: Checked<M>| {
            let (id, version) = (checked.id, checked.scope.version);
            self.admit(checked, park)
                .map(|()| id)
                .inspect_err(|_| self.remember_refusal((id, version)))
        };
        let outcomes = checked.into_iter().map(|checked| checked.and_then(&mut admit)).collect();
        (outcomes, self.queue[before..].iter().map(|pooled| pooled.cell.clone()).collect())
    }

    fn reject(&mut self, id: H256, cause: String) {
        self.dropped.push_back((id, cause));
        self.dropped.drain(..self.dropped.len().saturating_sub(DROPPED));
    }

    /// Drops these at the next rebase, and for good. One that panics only in a real block would be
    /// logged in every round, faster than governance could void its steps.
    pub fn bar(&mut self, fatal: &[H256]) {
        if self.barred.len() >= DROPPED {
            self.barred.clear();
        }
        self.barred.extend(fatal);
        self.base = H256::zero();
    }

    /// Tries the displaced ones again, and then the parked ones.
    pub fn retry(&mut self) {
        for (displaced, tries) in std::mem::take(&mut self.displaced) {
            if self.ids.contains_key(&displaced.id) {
                continue;
            }
            if self.queue.len() >= self.limit {
                self.displaced.push((displaced, tries));
                continue;
            }
            match self.push(displaced) {
                Some((refused, _)) if tries < TRIES => self.displaced.push((refused, tries + 1)),
                Some((refused, cause)) => self.reject(refused.id, cause),
                None => (),
            }
        }
        for (parked, tries) in std::mem::take(&mut self.parked) {
            if !self.ids.contains_key(&parked.id) && self.queue.len() < self.limit {
                let again = self.push(parked).filter(|_| tries < TRIES);
                self.parked.extend(again.map(|(parked, _)| (parked, tries + 1)));
            }
        }
    }

    /// Moves onto the executed state. What `is_applied` leaves, and so does what no longer applies.
    ///
    /// After a reorg, what it has `undone` comes first in line. What fails then is kept aside: the
    /// new fork may yet log what it depends on.
    pub fn rebase(
        &mut self,
        state: Tree,
        undone: Option<Vec<Checked<M>>>,
        is_applied: impl Fn(&H256) -> bool,
    ) {
        let is_reorg = undone.is_some();
        if state.root() == self.base && !is_reorg {
            return;
        }
        let queue = std::mem::take(&mut self.queue);
        (self.base, self.state) = (state.root(), Overlay::new(state));
        self.ids.clear();
        for pooled in undone.into_iter().flatten().chain(queue) {
            if !is_applied(&pooled.id) && !self.ids.contains_key(&pooled.id) {
                match self.push(pooled) {
                    Some((refused, _)) if is_reorg && self.displaced.len() < self.limit => {
                        self.displaced.push((refused, 0))
                    }
                    Some((refused, cause)) => self.reject(refused.id, cause),
                    None => (),
                }
            }
        }
        self.displaced.retain(|(displaced, _)| !is_applied(&displaced.id));
        self.parked.retain(|(parked, _)| !is_applied(&parked.id));
        self.retry();
    }
}
