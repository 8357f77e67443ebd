use crate::{
    journal::Journal, ledger::transaction_id, pool::Pool, Error, Ledger, Result, Store, Truth, View,
};
use free2shard_machine::ShardMachine;
use free2shard_types::{Contest, ShardId, H256};
use parking_lot::Mutex;
use std::{collections::HashMap, sync::Arc};

/// What a node holds of the shards, shared by its duties and its RPC.
pub struct Shards<M: ShardMachine> {
    store: Store,
    pub(crate) journal: Journal,
    genesis: H256,
    pool_limit: usize,
    pools: Mutex<HashMap<ShardId, Pool<M>>>,
    /// Each shard's latest, since building one hashes its whole range.
    truths: Mutex<HashMap<ShardId, Arc<Truth>>>,
}

impl<M: ShardMachine> Shards<M> {
    /// Opens or makes the store in `folder`. Each shard's pool holds `pool_limit` transactions.
    pub fn open(folder: &std::path::Path, genesis: H256, pool_limit: usize) -> Result<Self> {
        let store = Store::open(folder, genesis)?;
        Ok(Self {
            store,
            journal: Journal(folder.into()),
            genesis,
            pool_limit,
            pools: Default::default(),
            truths: Default::default(),
        })
    }

    /// The store.
    pub fn store(&self) -> &Store {
        &self.store
    }

    /// One shard's executed log.
    pub fn ledger(&self, shard: ShardId) -> Ledger<'_, M> {
        Ledger::new(&self.store, self.genesis, shard)
    }

    /// Works on a shard's pool, once that has caught up with the executed state.
    pub(crate) fn with_pool<T>(
        &self,
        shard: ShardId,
        work: impl FnOnce(&mut Pool<M>, &Ledger<M>) -> Result<T>,
    ) -> Result<T> {
        let ledger = self.ledger(shard);
        ledger.head()?;
        let mut pools = self.pools.lock();
        let pool = pools.entry(shard).or_default();
        pool.rebase(&ledger, &[])?;
        work(pool, &ledger)
    }

    /// Undoes what a reorg has replaced, and pools its transactions again.
    pub(crate) fn rewind(&self, view: &View, shard: ShardId) -> Result<()> {
        // Locked first, or the pool could drop what follows the undone transactions.
        let mut pools = self.pools.lock();
        let ledger = self.ledger(shard);
        let undone = ledger.rewind(view)?;
        pools.entry(shard).or_default().rebase(&ledger, &undone)
    }

    /// Pools a transaction, and returns its id. A repeat is refused, or two equal
    /// transfers with deterministic signatures would both seem to succeed.
    pub(crate) fn admit(&self, view: &View, shard: ShardId, cell: &[u8]) -> Result<H256> {
        let params = view.current_epoch()?.params;
        if !params.is_active(shard) {
            return Err(Error::Retired(shard));
        }
        let id = transaction_id(cell);
        self.with_pool(shard, |pool, ledger| {
            if pool.contains(&id) {
                Err(Error::Rejected("the pool has this transaction already".into()))
            } else if pool.len() >= self.pool_limit {
                Err(Error::PoolFull { shard, limit: self.pool_limit })
            } else {
                pool.admit(ledger, params.machine_version, cell).map(|()| id)
            }
        })
    }

    /// What an honest leader would claim in a contest, once this node has executed its range.
    pub fn truth(
        &self,
        view: &View,
        shard: ShardId,
        contest: &Contest,
    ) -> Result<Option<Arc<Truth>>> {
        let mut truths = self.truths.lock();
        if let Some(known) = truths.get(&shard).filter(|truth| truth.contest == contest.id) {
            return Ok(Some(known.clone()));
        }
        let truth = self.ledger(shard).truth(view, contest)?.map(Arc::new);
        truths.extend(truth.clone().map(|truth| (shard, truth)));
        Ok(truth)
    }
}
