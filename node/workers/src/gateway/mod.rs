//! A user's way into the shards. For a shard that the node does not follow, it asks one that does.

mod bonded;
mod calls;
mod confirmation;
mod events;
mod fees;
mod fills;
mod proved;
mod serve;

pub use bonded::Bonded;
pub use confirmation::Confirmation;
pub use fills::FastProgress;
pub use proved::Proved;

use crate::{
    parcels::Parcel,
    pool::{Checked, Verdict},
    Chain, Error, Failure, Ledger, Peers, Progress, Request, Response, Result, Shards, Store,
    Values, View, MAX_CELLS,
};
use free2shard_machine::{
    outbox::Bridged, trie::Path, verify_read, Fault, Scope, ShardMachine, State,
};
use free2shard_types::*;
use parking_lot::Mutex;
use std::{collections::HashMap, sync::Arc};

/// How many holders are tried for one read.
const TRIES: usize = 3;
/// How many members are asked about a transaction that this node knows nothing of.
const MEMBERS_ASKED: usize = 8;
/// The characters of a peer's text that a user is shown.
const WORDS: usize = 300;

pub(crate) fn clipped(words: &str) -> String {
    words.chars().take(WORDS).collect()
}

impl Failure {
    /// As a user is told it.
    pub(crate) fn in_shard(self, shard: ShardId) -> Error {
        match self {
            Self::Rejected(cause) => Error::Rejected(clipped(&cause)),
            Self::PoolFull(limit) => Error::PoolFull { shard, limit },
        }
    }
}

/// What the RPC methods and the peers' requests go through.
pub struct Gateway<M: ShardMachine> {
    chain: Arc<dyn Chain>,
    pub(crate) peers: Peers,
    pub(crate) shards: Shards<M>,
    /// Kept, so that everything between two blocks shares its runtime calls.
    best: Mutex<Arc<View>>,
    numbers: Mutex<fills::Numbers>,
}

impl<M: ShardMachine> Gateway<M> {
    pub(crate) fn new(chain: Arc<dyn Chain>, peers: Peers, shards: Shards<M>) -> Self {
        let best = Mutex::new(Arc::new(View::best(&chain)));
        Self { chain, peers, shards, best, numbers: Mutex::default() }
    }

    /// The root chain at its best block.
    pub fn view(&self) -> Arc<View> {
        let (mut view, best) = (self.best.lock(), self.chain.best());
        if view.block() != best {
            *view = Arc::new(View::best(&self.chain));
        }
        view.clone()
    }

    /// The node's store.
    pub fn store(&self) -> &Store {
        self.shards.store()
    }

    /// The node's peers.
    pub fn peers(&self) -> &Peers {
        &self.peers
    }

    /// The root chain at its best block, if that has the shard.
    fn view_of(&self, shard: ShardId) -> Result<Arc<View>> {
        let view = self.view();
        let shards = view.current_epoch()?.params.shard_ids();
        let unknown = Error::UnknownShard { shard, last: shards.end.saturating_sub(1) };
        shards.contains(&shard).then_some(view).ok_or(unknown)
    }

    /// Where a cell that is submitted to a shard now would run.
    pub fn scope(&self, shard: ShardId) -> Result<Scope> {
        let version = self.view_of(shard)?.current_epoch()?.params.machine_version;
        Ok(Scope { genesis: self.chain.genesis(), shard, version })
    }

    /// A shard that the node holds.
    pub fn ledger(&self, shard: ShardId) -> Result<Arc<Ledger<M>>> {
        self.view_of(shard).and_then(|_| self.shards.ledger(shard))
    }

    /// Whether the node keeps up with a shard, and so answers for it without asking a peer.
    pub fn follows(&self, shard: ShardId) -> bool {
        self.shards.pool(shard).is_some()
    }

    /// Gets a transaction into its shard's pools, and returns its id.
    pub fn submit(&self, shard: ShardId, cell: &[u8]) -> Result<H256> {
        self.submit_all(shard, &[cell.into()])?.pop().unwrap_or(Err(Error::NoState(shard)))
    }

    /// The same for up to [`MAX_CELLS`], in order.
    pub fn submit_all(&self, shard: ShardId, cells: &[Vec<u8>]) -> Result<Vec<Result<H256>>> {
        if cells.len() > MAX_CELLS as usize {
            return Err(Error::Rejected(format!("at most {MAX_CELLS} transactions go in a batch")));
        }
        let view = self.view_of(shard)?;
        let checked = self.shards.check(&view, shard, cells)?;
        let outcomes = match self.shards.submit(&self.peers, shard, checked) {
            Ok(outcomes) => outcomes,
            Err(checked) => self.forward(&view, shard, checked)?,
        };
        let taken = cells.iter().zip(&outcomes).filter_map(|(cell, it)| it.is_ok().then_some(cell));
        // They are on their way already, so an error would be untrue.
        if let Err(cause) = self.store().accepted.lock().add(shard, taken) {
            log::warn!(target: crate::LOG, "a restart would lose accepted transactions: {cause}");
        }
        Ok(outcomes.into_iter().map(|outcome| outcome.map_err(|it| it.in_shard(shard))).collect())
    }

    /// Hands transactions to a holder, and keeps those that it takes until they are final.
    fn forward(
        &self,
        view: &View,
        shard: ShardId,
        checked: Vec<Verdict<M>>,
    ) -> Result<Vec<std::result::Result<H256, Failure>>> {
        let cells: Vec<_> = checked.iter().flatten().map(|it| it.cell.clone()).collect();
        let count = cells.len();
        if !self.shards.parcels.lock().make_room(count) {
            return Err(Error::PoolFull { shard, limit: self.shards.pool_limit() as u64 });
        }
        let request = Request::Submit(shard, Bounded::truncate_from(cells));
        // One holder only. If it fails to answer it may have pooled them, and another's refusal
        // would then mislead.
        let follower = self.peers.followers(shard).into_iter().next();
        let failures =
            match follower.filter(|_| count > 0).map(|it| self.peers.ask_now(it, &request)) {
                _ if count == 0 => Vec::new(),
                Some(Response::Submit(all)) if all.len() == count => all.into(),
                _ => return Err(Error::NoState(shard)),
            };

        let due = view.next_block() + u32::from(view.current_epoch()?.params.round_blocks);
        let (mut failures, mut parcels) = (failures.into_iter(), self.shards.parcels.lock());
        let mut keep = |Checked { id, cell, .. }| {
            failures.next().flatten().map_or(Ok(id), Err)?;
            parcels.add(id, (shard, cell), follower, due);
            Ok(id)
        };
        Ok(checked.into_iter().map(|checked| checked.and_then(&mut keep)).collect())
    }

    /// A path's values, of which the one under `root` is proved.
    fn values(&self, shard: ShardId, root: H256, path: Path) -> Result<Values> {
        if let Some(values) = self.own_values(shard, root, path) {
            return Ok(values);
        }
        let ask = |peer| {
            let request = Request::Read(shard, root, path);
            let Response::Read(values) = self.peers.ask_now(peer, &request) else { return None };
            let proved = verify_read(root, &values.proof, |state| state.bytes_at(path));
            proved.map(|_| values).inspect_err(|_| self.peers.report(peer, "a false proof")).ok()
        };
        self.peers
            .followers(shard)
            .into_iter()
            .take(TRIES)
            .find_map(ask)
            .ok_or(Error::NoState(shard))
    }

    /// Reads three states of a shard: the final, the executed, and the one after all that is
    /// pooled. Unless the node holds the shard, the last two come from one peer, unproved.
    pub fn read<T>(
        &self,
        shard: ShardId,
        read: impl Fn(&mut State) -> Result<T>,
    ) -> Result<[T; 3]> {
        self.read_from(shard, self.finalised_root(shard)?, read)
    }

    fn finalised_root(&self, shard: ShardId) -> Result<Option<FinalRoot>> {
        let view = self.view_of(shard)?;
        // A shard that was just added has no root yet in the finalised block.
        Ok(view.finalised().final_root(shard)?.or(view.final_root(shard)?))
    }

    /// Reads only the last of those states. That works also while finality lags so far that the
    /// shard's holders all synced after the finalised root.
    pub fn read_pending<T>(
        &self,
        shard: ShardId,
        read: impl Fn(&mut State) -> Result<T>,
    ) -> Result<T> {
        let [.., pending] = self.read_from(shard, self.view_of(shard)?.final_root(shard)?, read)?;
        Ok(pending)
    }

    fn read_from<T>(
        &self,
        shard: ShardId,
        last: Option<FinalRoot>,
        read: impl Fn(&mut State) -> Result<T>,
    ) -> Result<[T; 3]> {
        let root = last.ok_or(Error::NoState(shard))?.root;
        let mut fetched = HashMap::new();
        let mut read_in = |value: &dyn Fn(&Values, Path) -> std::result::Result<_, Fault>| {
            let mut reader = |path: &Path| {
                if !fetched.contains_key(path) {
                    let values = self.values(shard, root, *path).map_err(|_| Fault::MissingNode)?;
                    fetched.insert(*path, values);
                }
                value(&fetched[path], *path)
            };
            match read(&mut State::new(&mut reader, u32::MAX)) {
                Err(Error::State(Fault::MissingNode)) => Err(Error::NoState(shard)),
                read => read,
            }
        };
        Ok([
            read_in(&|it, path| verify_read(root, &it.proof, |state| state.bytes_at(path)))?,
            read_in(&|it, _| Ok(it.executed.clone()))?,
            read_in(&|it, _| Ok(it.pending.clone()))?,
        ])
    }

    /// How far a transaction has come by this node's own pool and execution. No peer is asked.
    pub fn own_progress(&self, shard: ShardId, id: H256) -> Result<Progress> {
        let view = self.view_of(shard)?;
        Ok(self.shards.progress(&view, shard, &[id])?.pop().unwrap_or(Progress::Unknown))
    }

    /// How far a transaction has come. Unless the node has executed it, that is a member's word.
    pub fn progress(&self, shard: ShardId, id: H256) -> Result<Progress> {
        self.sourced_progress(shard, id).map(|(progress, _)| progress)
    }

    /// The same, and whether the node has that from its own pool or execution.
    pub fn sourced_progress(&self, shard: ShardId, id: H256) -> Result<(Progress, bool)> {
        Ok(match self.own_progress(shard, id)? {
            Progress::Unknown => (self.reported_progress(shard, id)?, false),
            own => (own, true),
        })
    }

    fn reported_progress(&self, shard: ShardId, id: H256) -> Result<Progress> {
        let view = self.view_of(shard)?;
        let is_known = |it: &&Parcel| it.shard == shard && it.progress != Progress::Unknown;
        let parcel =
            self.shards.parcels.lock().all.get(&id).filter(is_known).map(|it| it.progress.clone());
        // A winner may have carried one that the pools then dropped, and nobody follows it any more.
        let dropped = match parcel {
            None => Progress::Unknown,
            Some(rejected @ Progress::Rejected(_)) => rejected,
            Some(progress) => return Ok(progress),
        };

        let mut peers =
            [self.peers.followers(shard), self.peers.holders(shard), self.peers.members()].concat();
        let mut seen = std::collections::HashSet::new();
        peers.retain(|peer| seen.insert(*peer) && self.peers.is_member(*peer));
        let request = Request::Progress(shard, Bounded::truncate_from(vec![id]));
        let word = |peer| match self.peers.ask_now(peer, &request) {
            Response::Progress(words) => {
                words.into_iter().next().filter(|it| *it != Progress::Unknown)
            }
            _ => None,
        };
        let word = peers.into_iter().take(MEMBERS_ASKED).find_map(word);
        let word = word.filter(|it| dropped == Progress::Unknown || *it >= Progress::Logged);
        word.map_or(Ok(dropped), |word| view.credible(shard, word))
    }
}

impl<M: Bridged> Gateway<M> {
    /// Submits the exit of an account from a retired shard.
    pub fn exit(&self, shard: ShardId, account: AccountId) -> Result<()> {
        let view = self.view_of(shard)?;
        let root = view.final_root(shard)?.ok_or(Error::NoState(shard))?.root;
        let path = bonded::path_of(|state| M::balance(state, &account))?;
        let proof = self.values(shard, root, path)?.proof;
        view.submit(&Message::Exit(Exit { shard, account, proof }))
    }
}
