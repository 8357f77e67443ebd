use crate::{
    ledger::execute::Known,
    parcels::Parcels,
    pool::{Checked, Pool},
    receipts::Receipts,
    traces::Traces,
    Error, Failure, Ledger, Result, Store, View, LOG,
};
use free2shard_machine::{Scope, ShardMachine};
use free2shard_types::{ShardId, H256};
use parking_lot::{Mutex, RwLock};
use std::{
    collections::{BTreeMap, HashMap},
    sync::Arc,
};

/// A node answers for this many pools' worth of transactions in other shards.
const PARCEL_POOLS: usize = 4;

/// What a node holds of the shards, shared by its duties, its RPC and its peers' requests.
///
/// A shard is *held* if it has a ledger here, and *open* if it also has a pool: the node follows
/// it and has caught up with its log.
pub struct Shards<M: ShardMachine> {
    store: Arc<Store>,
    genesis: H256,
    pool_limit: usize,
    ledgers: Mutex<BTreeMap<ShardId, Arc<Ledger<M>>>>,
    pools: Mutex<BTreeMap<ShardId, Arc<Mutex<Pool<M>>>>>,
    /// Locked after a pool, never before.
    pub(crate) receipts: RwLock<HashMap<ShardId, Receipts>>,
    pub(crate) parcels: Mutex<Parcels>,
    pub(crate) traces: Traces,
}

impl<M: ShardMachine> Shards<M> {
    /// Opens or makes the store in `folder`. Each shard's pool holds `pool_limit` transactions.
    pub fn open(folder: &std::path::Path, genesis: H256, pool_limit: usize) -> Result<Self> {
        let store = Arc::new(Store::open(folder, genesis)?);
        let (mut ledgers, mut receipts) = (BTreeMap::new(), HashMap::<_, Receipts>::new());
        for (shard, base) in store.bases()? {
            match Ledger::load(store.clone(), (genesis, shard), base) {
                Ok((ledger, applied)) => {
                    ledgers.insert(shard, Arc::new(ledger));
                    applied.into_iter().for_each(|it| receipts.entry(shard).or_default().add(it));
                }
                Err(cause) => {
                    log::warn!(target: LOG, "shard {shard} must be synced again: {cause}")
                }
            }
        }
        Ok(Self {
            store,
            genesis,
            pool_limit,
            ledgers: Mutex::new(ledgers),
            pools: Default::default(),
            receipts: RwLock::new(receipts),
            parcels: Mutex::new(Parcels::new(pool_limit.saturating_mul(PARCEL_POOLS))),
            traces: Default::default(),
        })
    }

    /// The store.
    pub fn store(&self) -> &Arc<Store> {
        &self.store
    }

    /// A held shard, as it is now.
    pub fn ledger(&self, shard: ShardId) -> Result<Arc<Ledger<M>>> {
        self.ledgers.lock().get(&shard).cloned().ok_or(Error::NoState(shard))
    }

    pub(crate) fn held(&self) -> Vec<(ShardId, Arc<Ledger<M>>)> {
        self.ledgers.lock().iter().map(|(shard, ledger)| (*shard, ledger.clone())).collect()
    }

    pub(crate) fn hold(&self, shard: ShardId, ledger: Ledger<M>) {
        self.traces.prune(shard, ledger.base());
        // Freeing a state takes a while, so it is not done under the lock.
        let old = self.ledgers.lock().insert(shard, Arc::new(ledger));
        drop(old);
    }

    pub(crate) fn erase(&self, shard: ShardId) -> Result<()> {
        self.ledgers.lock().remove(&shard);
        self.traces.erase(shard);
        self.store.erase(shard)
    }

    pub(crate) fn pool(&self, shard: ShardId) -> Option<Arc<Mutex<Pool<M>>>> {
        self.pools.lock().get(&shard).cloned()
    }

    pub(crate) fn open_shards(&self) -> Vec<ShardId> {
        self.pools.lock().keys().copied().collect()
    }

    pub(crate) fn open_pool(&self, shard: ShardId, ledger: &Ledger<M>) {
        let pool = Pool::new(ledger.state(), self.pool_limit);
        self.pools.lock().insert(shard, Arc::new(Mutex::new(pool)));
    }

    /// Whether the parcels have room for all that a shard's pool has accepted.
    pub(crate) fn can_close_pool(&self, shard: ShardId) -> bool {
        let count = self.pool(shard).map_or(0, |pool| pool.lock().accepted_len());
        count == 0 || self.parcels.lock().make_room(count)
    }

    /// What the pool has becomes parcels, so that it reaches the shard's other followers.
    pub(crate) fn close_pool(&self, view: &View, shard: ShardId) {
        let Some(pool) = self.pools.lock().remove(&shard) else { return };
        let cells = pool.lock().accepted().map(|(id, cell)| (id, cell.clone())).collect();
        self.answer_for(view, shard, cells);
    }

    /// Makes parcels of accepted transactions, even beyond the limit: their senders count on it.
    pub(crate) fn answer_for(&self, view: &View, shard: ShardId, cells: Vec<(H256, Vec<u8>)>) {
        let mut parcels = self.parcels.lock();
        parcels.make_room(cells.len());
        for (id, cell) in cells {
            parcels.add(id, (shard, cell), None, view.block().number);
        }
    }

    pub(crate) fn pool_limit(&self) -> usize {
        self.pool_limit
    }

    /// Does the checks that need no state, for a shard that takes transactions.
    pub(crate) fn check(
        &self,
        view: &View,
        shard: ShardId,
        cells: &[Vec<u8>],
    ) -> Result<Vec<std::result::Result<Checked<M>, Failure>>> {
        let params = view.current_epoch()?.params;
        let scope = Scope { genesis: self.genesis, shard, version: params.machine_version };
        let pool = self.pool(shard);
        let are_authentic = |ids: &[H256]| {
            let pool = pool.as_ref().map(|pool| pool.lock());
            let is = |id| pool.as_ref().is_some_and(|it| it.is_authentic(id, scope.version));
            ids.iter().map(is).collect()
        };
        let checked = params.is_active(shard).then(|| Checked::all(&scope, cells, are_authentic));
        checked.ok_or(Error::Retired(shard))
    }

    /// What is known of some cells under a version.
    pub(crate) fn known(&self, shard: ShardId, version: u16, ids: &[H256]) -> Vec<Known> {
        let pool = self.pool(shard);
        let (pool, receipts) = (pool.as_ref().map(|pool| pool.lock()), self.receipts.read());
        let know = |id: &H256| {
            if pool.as_ref().is_some_and(|pool| pool.checked_under(id) == Some(version)) {
                Known::Authentic
            } else if receipts.get(&shard).is_some_and(|it| it.step_of(id).is_some()) {
                Known::Applied
            } else {
                Known::Not
            }
        };
        ids.iter().map(know).collect()
    }
}
