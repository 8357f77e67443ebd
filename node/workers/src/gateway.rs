use crate::{
    ledger::transaction_id, Chain, Error, Ledger, Packet, Result, Shards, Transport, View,
};
use free2shard_machine::{ShardMachine, State};
use free2shard_types::{Epoch, ShardId, H256};
use parking_lot::Mutex;
use std::sync::Arc;

/// How far a shard transaction has come.
#[derive(Clone, Debug, PartialEq, Eq)]
pub enum Progress {
    /// This node has not seen it, or lost it from the pool in a restart.
    Unknown,
    /// It waits for a block that wins.
    Pooled,
    /// It is in the log, behind a block that this node still has to fetch or void.
    Logged,
    /// It was applied in this step.
    Executed(u64),
    /// It was applied in this step, and a finalised root-chain block has a final root over it.
    Final(u64),
    /// It was not applied, for this cause, and has left the pool.
    Rejected(String),
}

/// A user's way into the shards. The RPC methods are thin wrappers of it.
pub struct Gateway<M: ShardMachine> {
    chain: Arc<dyn Chain>,
    transport: Arc<dyn Transport>,
    shards: Arc<Shards<M>>,
    /// Kept, so that requests between two blocks share their runtime calls.
    best: Mutex<Arc<View>>,
}

impl<M: ShardMachine> Gateway<M> {
    pub(crate) fn new(
        chain: Arc<dyn Chain>,
        transport: Arc<dyn Transport>,
        shards: Arc<Shards<M>>,
    ) -> Self {
        let best = Mutex::new(Arc::new(View::new(chain.clone(), chain.best())));
        Self { chain, transport, shards, best }
    }

    /// The root chain at its best block.
    pub fn view(&self) -> Arc<View> {
        let (mut view, best) = (self.best.lock(), self.chain.best());
        if view.block() != best {
            *view = Arc::new(View::new(self.chain.clone(), best));
        }
        view.clone()
    }

    /// The executed log of a shard that exists.
    pub fn ledger(&self, shard: ShardId) -> Result<Ledger<'_, M>> {
        let shards = self.view().current_epoch()?.params.shard_ids();
        if !shards.contains(&shard) {
            return Err(Error::UnknownShard { shard, last: shards.end.saturating_sub(1) });
        }
        Ok(self.shards.ledger(shard))
    }

    /// The executed log of a shard whose final root this node can confirm. A node that is behind
    /// the final root cannot catch up, and would answer from stale state.
    fn synced_ledger(&self, shard: ShardId) -> Result<Ledger<'_, M>> {
        let ledger = self.ledger(shard)?;
        let behind = ledger.head()?.steps < self.view().log_head(shard)?.final_steps;
        (!behind).then_some(ledger).ok_or(Error::NoState(shard))
    }

    /// Pools a transaction, passes it on, and returns its id.
    pub fn submit(&self, shard: ShardId, cell: &[u8]) -> Result<H256> {
        self.synced_ledger(shard)?;
        let id = self.shards.admit(&self.view(), shard, cell)?;
        self.transport.send(Packet::Transaction(shard, cell.to_vec()));
        Ok(id)
    }

    /// Reads three states of a shard: the final, the executed, and the one after all that is
    /// pooled.
    pub fn read<T>(
        &self,
        shard: ShardId,
        read: impl Fn(&mut State) -> Result<T>,
    ) -> Result<[T; 3]> {
        let ledger = self.synced_ledger(shard)?;
        // A shard that was just added has no root yet in the finalised block.
        let last = self.view().finalised().final_root(shard)?.map(|last| last.root);
        let last = last.or(ledger.root_at(0)?).ok_or(Error::NoState(shard))?;
        Ok([
            ledger.read(last, &read)?,
            ledger.read(ledger.head()?.root, &read)?,
            self.shards.with_pool(shard, |pool, ledger| pool.read(ledger, &read))?,
        ])
    }

    /// How far a transaction has come.
    pub fn progress(&self, shard: ShardId, id: H256) -> Result<Progress> {
        let (ledger, view) = (self.ledger(shard)?, self.view());
        // The pool is asked first: what has left it by being executed has its receipt by then.
        let (pooled, dropped) = self
            .shards
            .with_pool(shard, |pool, _| Ok((pool.contains(&id), pool.why_dropped(&id))))?;
        let no_op = match ledger.receipt(id)? {
            Some(receipt) if receipt.no_op.is_none() => {
                return Self::applied(&ledger, &view, shard, receipt.step)
            }
            receipt => receipt.and_then(|receipt| receipt.no_op),
        };
        if !pooled {
            return Ok(no_op.or(dropped).map_or(Progress::Unknown, Progress::Rejected));
        }
        let executed = ledger.head()?.items;
        for (_, block) in view.logged_blocks(shard)?.into_iter().filter(|(at, _)| *at >= executed) {
            if ledger.cells(block)?.iter().any(|cell| transaction_id(cell) == id) {
                return Ok(Progress::Logged);
            }
        }
        // Once the oldest open round has the shard retired, nothing more can enter its log.
        let oldest = view.round(view.oldest_open_round()?)?.map(|record| record.round.epoch);
        let epoch = oldest.map(|epoch| view.epoch(epoch)).transpose()?.flatten();
        let retired =
            |it: Epoch| it.params.shards.get(usize::from(shard)).is_some_and(|it| it.retired);
        if epoch.is_some_and(retired) && executed == view.log_head(shard)?.length {
            return Ok(Progress::Rejected(Error::Retired(shard).to_string()));
        }
        Ok(Progress::Pooled)
    }

    fn applied(ledger: &Ledger<M>, view: &View, shard: ShardId, step: u64) -> Result<Progress> {
        Ok(match view.finalised().final_root(shard)? {
            Some(last) if step < last.steps && ledger.root_at(last.steps)? == Some(last.root) => {
                Progress::Final(step)
            }
            _ => Progress::Executed(step),
        })
    }
}
