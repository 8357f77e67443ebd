//! Pooling what a shard's other holders have pooled.

use crate::{ledger::execute::Known, Context, Error, Peer, Result, MAX_CELLS};
use free2shard_machine::{transaction_id, ShardMachine};
use free2shard_types::{ShardId, H256};

/// A pool whose oldest transaction has waited this many rounds is offered again.
const STUCK_ROUNDS: u32 = 3;
/// How much of it, while the log grows: then a queue is the likelier cause.
const OFFERED_IN_A_QUEUE: usize = 256;
/// To so many holders each time. Every holder of a busy shard does this, so it cannot be to all.
const OFFERED_TO: usize = 2;

#[derive(Default)]
pub(super) struct Gossip {
    /// The pool's oldest transaction at the last look, and the log's steps.
    oldest: Option<(H256, u64)>,
}

impl Gossip {
    /// The holders that heard of a transaction may have left. Without this, it would wait for
    /// ever in the pool of a node whose offers nobody asks for.
    pub fn work<M: ShardMachine>(&mut self, context: &Context<M>, shard: ShardId) -> Result<()> {
        let (view, peers) = (context.view, context.peers);
        let blocks = STUCK_ROUNDS * u32::from(view.current_epoch()?.params.round_blocks);
        let pool = context.shards.pool(shard).filter(|_| context.is_due(("offer", shard), blocks));
        let Some(pool) = pool else { return Ok(()) };
        let (steps, pool) = (view.log_head(shard)?.steps, pool.lock());
        let Some((first, _)) = pool.cells().next() else { return Ok(()) };
        let last = self.oldest.replace((first, steps));
        if let Some((_, before)) = last.filter(|(id, _)| *id == first) {
            let most = if before == steps { MAX_CELLS as usize } else { OFFERED_IN_A_QUEUE };
            let cells: Vec<_> = pool.cells().take(most).map(|(_, cell)| cell.clone()).collect();
            context.count("resent", cells.len() as u64);
            let mut holders = peers.followers(shard);
            holders.truncate(OFFERED_TO);
            peers.send_cells(&holders, shard, &cells);
        }
        Ok(())
    }
}

/// Pools the cells that are news, and returns those.
pub(crate) fn admit<M: ShardMachine>(
    context: &Context<M>,
    from: Peer,
    shard: ShardId,
    cells: &[Vec<u8>],
) -> Result<Vec<Vec<u8>>> {
    let Context { view, shards, .. } = context;
    let Some(pool) = shards.pool(shard) else { return Ok(Vec::new()) };
    let ids: Vec<_> = cells.iter().map(|cell| transaction_id(cell)).collect();
    let known = shards.known(shard, view.current_epoch()?.params.machine_version, &ids);
    let new = cells.iter().zip(known).filter(|(_, known)| *known == Known::Not);
    let checked =
        match shards.check(view, shard, &new.map(|(it, _)| it.clone()).collect::<Vec<_>>()) {
            Err(Error::Retired(_)) => return Ok(Vec::new()),
            checked => checked?,
        };
    context.peers.report_forgeries(from, &checked);
    let (_, taken) = pool.lock().admit_all(checked, true);
    context.count("transactions", taken.len() as u64);
    Ok(taken)
}

/// Gives a new pool what the node has answered for meanwhile, or before a restart.
pub(super) fn pool_parcels<M: ShardMachine>(context: &Context<M>, shard: ShardId) -> Result<()> {
    let (peers, cells) = (context.peers, context.shards.parcels.lock().waiting(shard));
    let taken = admit(context, peers.local(), shard, &cells)?;
    peers.send_cells(&peers.followers(shard), shard, &taken);
    Ok(())
}

pub(super) fn hear<M: ShardMachine>(
    context: &Context<M>,
    from: Peer,
    shard: ShardId,
    cells: &[Vec<u8>],
) -> Result<()> {
    let (taken, peers) = (admit(context, from, shard, cells)?, context.peers);
    // Members are all connected, so one that holds the shard has told the others itself.
    let mut followers = peers.followers(shard);
    if !(peers.is_member(from) && followers.contains(&from)) {
        followers.retain(|follower| *follower != from);
        peers.send_cells(&followers, shard, &taken);
    }
    Ok(())
}
