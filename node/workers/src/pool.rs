//! One shard's transactions that wait for a block.
//!
//! A transaction is admitted only if it applies on top of the executed state and all that is
//! pooled before it. So the pool needs to know nothing of nonces or balances.

use crate::{ledger::transaction_id, Error, Ledger, Result};
use free2shard_machine::{
    apply,
    trie::{Path, Trie},
    Fault, Halt, ShardMachine, State, Writes,
};
use free2shard_types::{AccountId, H256};
use rand::{seq::SliceRandom, Rng};
use std::collections::{BTreeMap, HashSet, VecDeque};

/// How many dropped transactions are remembered, so that their senders can learn why.
const DROPPED: usize = 4096;

struct Pooled<M: ShardMachine> {
    id: H256,
    cell: Vec<u8>,
    transaction: M::Transaction,
}

pub(crate) struct Pool<M: ShardMachine> {
    queue: Vec<Pooled<M>>,
    ids: HashSet<H256>,
    /// The executed root, and what the queue writes on top of it.
    root: H256,
    pending: Writes,
    dropped: VecDeque<(H256, String)>,
}

impl<M: ShardMachine> Default for Pool<M> {
    fn default() -> Self {
        Self {
            queue: Vec::new(),
            ids: HashSet::new(),
            root: H256::zero(),
            pending: Writes::new(),
            dropped: VecDeque::new(),
        }
    }
}

impl<M: ShardMachine> Pool<M> {
    pub fn len(&self) -> usize {
        self.queue.len()
    }

    pub fn contains(&self, id: &H256) -> bool {
        self.ids.contains(id)
    }

    pub fn why_dropped(&self, id: &H256) -> Option<String> {
        self.dropped.iter().rfind(|(dropped, _)| dropped == id).map(|(_, cause)| cause.clone())
    }

    fn reader<'a>(
        &'a self,
        ledger: &'a Ledger<M>,
    ) -> impl FnMut(&Path) -> std::result::Result<Option<Vec<u8>>, Fault> + 'a {
        let mut trie = Trie::new(ledger.nodes(), self.root);
        move |path| self.pending.get(path).cloned().map_or_else(|| trie.get(path), Ok)
    }

    /// Reads the state as it will be once everything pooled is executed.
    pub fn read<T>(
        &self,
        ledger: &Ledger<M>,
        read: impl FnOnce(&mut State) -> Result<T>,
    ) -> Result<T> {
        read(&mut State::new(&mut self.reader(ledger), u32::MAX))
    }

    fn push(
        &mut self,
        ledger: &Ledger<M>,
        pooled: Pooled<M>,
    ) -> std::result::Result<(), Halt<M::Rejection>> {
        // The producer is not known yet, so its fee goes to an account that nobody has.
        let writes =
            apply::<M>(&pooled.transaction, &AccountId::new([0xff; 32]), self.reader(ledger))?;
        self.pending.extend(writes);
        self.ids.insert(pooled.id);
        self.queue.push(pooled);
        Ok(())
    }

    fn check(ledger: &Ledger<M>, version: u16, cell: &[u8]) -> Result<Pooled<M>> {
        let checked = M::check(&ledger.scope(version), cell);
        let transaction = checked.map_err(|cause| Error::Rejected(cause.to_string()))?;
        if cell.len() != M::CELL_BYTES as usize {
            return Err(Error::Rejected(format!("a cell has {} bytes", M::CELL_BYTES)));
        }
        Ok(Pooled { id: transaction_id(cell), cell: cell.to_vec(), transaction })
    }

    pub fn admit(&mut self, ledger: &Ledger<M>, version: u16, cell: &[u8]) -> Result<()> {
        let pooled = Self::check(ledger, version, cell)?;
        self.push(ledger, pooled).map_err(|cause| Error::Rejected(cause.to_string()))
    }

    /// Moves onto the executed root, with the cells that a reorg has `undone` first in line. What
    /// no longer applies leaves, which is also how executed transactions leave.
    pub fn rebase(&mut self, ledger: &Ledger<M>, undone: &[Vec<u8>]) -> Result<()> {
        let root = ledger.head()?.root;
        if root == self.root && undone.is_empty() {
            return Ok(());
        }
        let undone = undone.iter().filter_map(|cell| Self::check(ledger, M::VERSION, cell).ok());
        let queue = std::mem::take(&mut self.queue);
        (self.root, self.pending, self.ids) = (root, Writes::new(), HashSet::new());
        for pooled in undone.chain(queue) {
            let id = pooled.id;
            if let Err(cause) = self.push(ledger, pooled) {
                self.dropped.push_back((id, cause.to_string()));
            }
        }
        self.dropped.drain(..self.dropped.len().saturating_sub(DROPPED));
        Ok(())
    }

    /// A body of at most `cells` cells, without those in `skip`.
    ///
    /// Each producer takes whole senders in a random order of its own. So blocks overlap by about
    /// the part of the pool that one block holds: little whenever space is short.
    pub fn select(&self, cells: usize, skip: &HashSet<H256>, rng: &mut impl Rng) -> Vec<u8> {
        let mut senders = BTreeMap::<_, Vec<_>>::new();
        for pooled in self.queue.iter().filter(|pooled| !skip.contains(&pooled.id)) {
            senders.entry(M::sender(&pooled.transaction)).or_default().push(&pooled.cell[..]);
        }
        let mut senders: Vec<_> = senders.into_values().collect();
        senders.shuffle(rng);
        senders.into_iter().flatten().take(cells).collect::<Vec<_>>().concat()
    }
}
