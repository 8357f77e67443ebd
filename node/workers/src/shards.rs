use crate::{
    lanes::{Runner, Switchboard},
    ledger::execute::Known,
    offers::{Counter, Relays},
    parcels::Parcels,
    plan::Want,
    pool::{Checked, Pool, Verdict},
    receipts::Receipts,
    shard::Openers,
    store::Key,
    truths::Truths,
    Duty, Error, Failure, Lane, Ledger, Peers, Result, Store, View, LOG,
};
use free2shard_machine::{transaction_id, Scope, ShardMachine};
use free2shard_types::{BlockNumber, FinalRoot, Params, RoundIndex, ShardId, H256};
use parking_lot::{Mutex, RwLock};
use std::{
    collections::{BTreeMap, HashMap},
    sync::{
        atomic::{AtomicUsize, Ordering::Relaxed},
        Arc,
    },
};

/// A node answers for this many pools' worth of transactions in other shards.
const PARCEL_POOLS: usize = 4;
/// The full blocks that a pool should have room for: two winners that are on their way, and an offer
/// of four. From less, winners carry many of the same cells.
pub const POOL_BLOCKS: usize = 6;

/// A pooled transaction's id, or why it was not pooled.
type Admission = std::result::Result<H256, Failure>;

/// What the shards' tasks show to the rest of a node: its other duties, its RPC and its peers.
///
/// A shard is *kept* if its state is only on disk, *loaded* if it has a ledger in memory, and *open*
/// if it also has a pool: the node holds it and has caught up with its log.
pub struct Shards<M: ShardMachine> {
    store: Arc<Store>,
    genesis: H256,
    pool_limit: AtomicUsize,
    /// If the limit follows the size of a block, the least that it can be.
    least_pool_limit: Option<usize>,
    pub(crate) lanes: Switchboard,
    /// The tasks that wait for their first pass.
    started: Mutex<Vec<Runner<M>>>,
    /// The plan, without the shards that are not wanted.
    pub(crate) wants: Mutex<BTreeMap<ShardId, Want>>,
    /// The block until which some duty needs each shard.
    pub(crate) needs: Mutex<HashMap<ShardId, BlockNumber>>,
    pub(crate) kept: Mutex<BTreeMap<ShardId, FinalRoot>>,
    ledgers: Mutex<BTreeMap<ShardId, Arc<Ledger<M>>>>,
    pools: Mutex<BTreeMap<ShardId, Arc<Mutex<Pool<M>>>>>,
    counters: Mutex<HashMap<ShardId, Arc<Counter>>>,
    pub(crate) relays: Relays,
    /// Locked after a pool, never before.
    pub(crate) receipts: RwLock<HashMap<ShardId, Receipts>>,
    pub(crate) parcels: Mutex<Parcels>,
    pub(crate) openers: Mutex<Openers>,
    pub(crate) truths: Mutex<Truths>,
}

impl<M: ShardMachine> Shards<M> {
    /// Opens or makes the store in `folder`. Each shard's pool holds `pool_limit` transactions.
    pub fn open(folder: &std::path::Path, genesis: H256, pool_limit: usize) -> Result<Self> {
        let store = Arc::new(Store::open(folder, genesis)?);
        let mut parcels = Parcels::new(pool_limit.saturating_mul(PARCEL_POOLS));
        for (shard, cell) in store.accepted.lock().retain(|_, _| true)? {
            parcels.restore(transaction_id(&cell), (shard, cell));
        }
        let (lanes, started, wants, needs, kept, ledgers, pools, counters) = Default::default();
        let (relays, receipts, openers, truths) = Default::default();
        let shards = Self {
            store,
            genesis,
            pool_limit: pool_limit.into(),
            least_pool_limit: None,
            lanes,
            started,
            wants,
            needs,
            kept,
            ledgers,
            pools,
            counters,
            relays,
            receipts,
            parcels: Mutex::new(parcels),
            openers,
            truths,
        };
        for (shard, base) in shards.store.bases()? {
            if shards.store.get::<bool>(Key::Kept(shard))?.is_some() {
                shards.kept.lock().insert(shard, base);
            } else {
                shards.load(shard, base);
            }
        }
        Ok(shards)
    }

    /// Reads a stored shard into memory.
    pub(crate) fn load(&self, shard: ShardId, base: FinalRoot) {
        let unmarked = self.store.remove([Key::Kept(shard)]);
        let note = |report| self.receipts.write().entry(shard).or_default().note(report);
        let place = (self.genesis, shard);
        match unmarked.and_then(|()| Ledger::load(self.store.clone(), place, base, note)) {
            Ok(ledger) => self.publish(shard, ledger),
            Err(cause) => {
                self.receipts.write().entry(shard).and_modify(|it| it.truncate(base.steps));
                log::warn!(target: LOG, "shard {shard} must be synced again: {cause}")
            }
        }
        self.kept.lock().remove(&shard);
    }

    /// Leaves only a shard's base, and that only on disk. The chain has a genesis state itself.
    pub(crate) fn unload(&self, shard: ShardId) -> Result<()> {
        match self.store.get::<FinalRoot>(Key::Base(shard))? {
            Some(base) if base.steps > 0 => {
                self.store.keep_base(shard)?;
                self.kept.lock().insert(shard, base);
            }
            _ => self.store.erase(shard)?,
        }
        let ledger = self.ledgers.lock().remove(&shard);
        drop(ledger);
        Ok(())
    }

    pub(crate) fn want(&self, shard: ShardId) -> Want {
        self.wants.lock().get(&shard).cloned().unwrap_or_default()
    }

    /// Gives a shard a task, unless it has one.
    pub(crate) fn start(&self, shard: ShardId, task: impl FnOnce() -> Box<dyn Duty<M>>) {
        let lane = Lane::Shard(shard);
        if self.lanes.of(lane).is_none() {
            self.started.lock().push(Runner::new(lane, self.lanes.open(lane), vec![task()]));
        }
    }

    pub(crate) fn take_started(&self) -> Vec<Runner<M>> {
        std::mem::take(&mut self.started.lock())
    }

    /// The store.
    pub fn store(&self) -> &Arc<Store> {
        &self.store
    }

    /// A loaded shard, as it is now.
    pub fn ledger(&self, shard: ShardId) -> Result<Arc<Ledger<M>>> {
        self.ledgers.lock().get(&shard).cloned().ok_or(Error::NoState(shard))
    }

    /// The state after the finalised log, as far as this node has executed it, if it keeps up with
    /// the shard. No reorg and no void can change it.
    pub(crate) fn confirmed_state(&self, shard: ShardId) -> Result<Option<free2shard_state::Tree>> {
        let Some(settled) = self.settled(shard) else { return Ok(None) };
        self.ledger(shard)?.state_at(settled)
    }

    /// The steps that lead to that state.
    pub(crate) fn settled(&self, shard: ShardId) -> Option<u64> {
        self.pool(shard)?;
        self.receipts.read().get(&shard).map(|it| it.settled)
    }

    pub(crate) fn loaded(&self) -> Vec<(ShardId, Arc<Ledger<M>>)> {
        self.ledgers.lock().iter().map(|(shard, ledger)| (*shard, ledger.clone())).collect()
    }

    pub(crate) fn publish(&self, shard: ShardId, ledger: Ledger<M>) {
        // Freeing a state takes a while, so it is not done under the lock.
        let old = self.ledgers.lock().insert(shard, Arc::new(ledger));
        drop(old);
        self.kept.lock().remove(&shard);
    }

    /// Where an open shard serves producers.
    pub(crate) fn counter(&self, shard: ShardId) -> Option<Arc<Counter>> {
        self.counters.lock().get(&shard).cloned()
    }

    pub(crate) fn pool(&self, shard: ShardId) -> Option<Arc<Mutex<Pool<M>>>> {
        self.pools.lock().get(&shard).cloned()
    }

    pub(crate) fn open_shards(&self) -> Vec<ShardId> {
        self.pools.lock().keys().copied().collect()
    }

    pub(crate) fn open_pool(&self, shard: ShardId, ledger: &Ledger<M>, round: RoundIndex) {
        let mut pool = Pool::new(ledger.state(), 0);
        // The limit is read under the lock, so that a change of it misses no pool.
        let mut pools = self.pools.lock();
        (pool.limit, pool.clock.round) = (self.pool_limit(), round);
        pools.insert(shard, Arc::new(Mutex::new(pool)));
        drop(pools);
        self.counters.lock().insert(shard, Arc::default());
        self.lanes.wake(Lane::General);
    }

    /// What the pool has becomes parcels, so that it reaches the shard's other holders.
    pub(crate) fn close_pool(&self, view: &View, shard: ShardId) {
        if self.pool(shard).is_none() {
            return;
        }
        // Or its transactions would seem to have ended while they are in neither place.
        let _accepted = self.store.accepted.lock();
        let Some(pool) = self.pools.lock().remove(&shard) else { return };
        self.counters.lock().remove(&shard);
        self.lanes.wake(Lane::General);
        pool.lock().is_closed = true;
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

    /// Drops from the disk each accepted transaction that is rejected, or that no reorg can undo.
    pub(crate) fn forget_ended(&self) -> Result<()> {
        let mut accepted = self.store.accepted.lock();
        let mut pooled = std::collections::HashSet::new();
        for pool in self.open_shards().into_iter().filter_map(|shard| self.pool(shard)) {
            pooled.extend(pool.lock().accepted().map(|(id, _)| id));
        }
        let is_needed = |shard, cell: &[u8]| {
            let id = transaction_id(cell);
            let is_unsettled = |it: &Receipts| Some(it.step_of(&id)? >= it.settled);
            let applied = self.receipts.read().get(&shard).and_then(is_unsettled);
            let is_parcel = || self.parcels.lock().all.get(&id).is_some_and(|it| !it.has_ended());
            applied.unwrap_or_else(|| pooled.contains(&id) || is_parcel())
        };
        accepted.retain(is_needed).map(drop)
    }

    pub(crate) fn pool_limit(&self) -> usize {
        self.pool_limit.load(Relaxed)
    }

    /// Raises the pools' limit to [`POOL_BLOCKS`] full blocks, in each epoch in which that is more.
    pub fn fitted_to_blocks(self) -> Self {
        Self { least_pool_limit: Some(self.pool_limit()), ..self }
    }

    pub(crate) fn fit_pools(&self, params: &Params) {
        let Some(least) = self.least_pool_limit else { return };
        let limit = least.max(POOL_BLOCKS * (params.max_block_bytes / M::CELL_BYTES) as usize);
        self.pool_limit.store(limit, Relaxed);
        self.parcels.lock().limit = limit.saturating_mul(PARCEL_POOLS);
        for pool in self.open_shards().into_iter().filter_map(|shard| self.pool(shard)) {
            pool.lock().limit = limit;
        }
    }

    /// Does the checks that need no state, for a shard that takes transactions.
    pub(crate) fn check(
        &self,
        view: &View,
        shard: ShardId,
        cells: &[Vec<u8>],
    ) -> Result<Vec<Verdict<M>>> {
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

    /// Pools checked transactions, and gossips those that it takes. Without an open pool, it gives
    /// them all back.
    pub(crate) fn submit(
        &self,
        peers: &Peers,
        shard: ShardId,
        checked: Vec<Verdict<M>>,
    ) -> std::result::Result<Vec<Admission>, Vec<Verdict<M>>> {
        let pool = self.pool(shard);
        let open = pool.as_ref().map(|pool| pool.lock()).filter(|pool| !pool.is_closed);
        let Some(mut pool) = open else { return Err(checked) };
        let (outcomes, taken) = pool.admit_all(checked, false);
        // Under the pool's lock, so that a sender's transactions leave in order.
        peers.send_cells(&peers.followers(shard), shard, &taken);
        Ok(outcomes)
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
