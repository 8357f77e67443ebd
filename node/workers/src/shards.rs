use crate::{
    ledger::{execute::Known, Tracing},
    parcels::Parcels,
    pool::{Checked, Pool},
    receipts::Receipts,
    Error, Failure, Ledger, Result, Store, Truth, View, LOG,
};
use free2shard_machine::{Scope, ShardMachine};
use free2shard_types::{Contest, ShardId, H256};
use parking_lot::{Mutex, RwLock};
use std::{
    collections::{BTreeMap, HashMap},
    sync::Arc,
};

/// The steps that one pass of the duties traces in a shard.
const TRACED_PER_PASS: u64 = 1 << 14;
/// A node answers for this many pools' worth of transactions in other shards.
const PARCEL_POOLS: usize = 4;

enum Traced {
    Partly(H256, Tracing),
    Wholly(Arc<Truth>),
}

/// How far the truth about a contest is known.
pub(crate) enum Knowledge {
    /// The node has not executed its range.
    None,
    /// It takes another pass.
    Coming,
    Whole(Arc<Truth>),
}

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
    traces: Mutex<HashMap<ShardId, Traced>>,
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
        // Freeing a state takes a while, so it is not done under the lock.
        let old = self.ledgers.lock().insert(shard, Arc::new(ledger));
        drop(old);
    }

    pub(crate) fn erase(&self, shard: ShardId) -> Result<()> {
        self.ledgers.lock().remove(&shard);
        self.traces.lock().remove(&shard);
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

    /// What the pool has becomes parcels, so that it reaches the shard's other followers.
    pub(crate) fn close_pool(&self, view: &View, shard: ShardId) {
        let Some(pool) = self.pools.lock().remove(&shard) else { return };
        let (pool, mut parcels) = (pool.lock(), self.parcels.lock());
        parcels.make_room(pool.len());
        for (id, cell) in pool.cells() {
            parcels.add(id, (shard, cell.clone()), None, view.block().number);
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
        params.is_active(shard).then(|| Checked::all(&scope, cells)).ok_or(Error::Retired(shard))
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

    /// The truth about a shard's contest, if it has been worked out.
    pub(crate) fn known_truth(&self, shard: ShardId, contest: &Contest) -> Option<Arc<Truth>> {
        match self.traces.lock().get(&shard)? {
            Traced::Wholly(truth) if truth.contest == contest.id => Some(truth.clone()),
            _ => None,
        }
    }

    /// Works on the truth about a contest.
    pub(crate) fn trace(
        &self,
        view: &View,
        shard: ShardId,
        contest: &Contest,
    ) -> Result<Knowledge> {
        if let Some(truth) = self.known_truth(shard, contest) {
            return Ok(Knowledge::Whole(truth));
        }
        let Ok(ledger) = self.ledger(shard) else { return Ok(Knowledge::None) };
        if !ledger.covers(view, contest)? {
            return Ok(Knowledge::None);
        }
        let begun = self.traces.lock().remove(&shard);
        let mut tracing = match begun {
            Some(Traced::Partly(id, tracing)) if id == contest.id => tracing,
            _ => ledger.begin_trace(contest.range.start)?,
        };
        if !ledger.trace(&mut tracing, contest.range.end, TRACED_PER_PASS)? {
            self.traces.lock().insert(shard, Traced::Partly(contest.id, tracing));
            return Ok(Knowledge::Coming);
        }
        let truth = Truth::new(contest, tracing.roots).ok_or(Error::NoState(shard))?;
        self.traces.lock().insert(shard, Traced::Wholly(truth.clone()));
        Ok(Knowledge::Whole(truth))
    }
}
