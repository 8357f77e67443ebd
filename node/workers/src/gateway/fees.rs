//! What a place in a shard costs.

use super::{Gateway, TRIES};
use crate::{
    calls::{Call, Fees, Served},
    Error, Result, View,
};
use free2shard_machine::ShardMachine;
use free2shard_types::ShardId;

impl<M: ShardMachine> Gateway<M> {
    pub(super) fn own_fees(&self, view: &View, shard: ShardId) -> Option<Fees> {
        let block = view.current_epoch().ok()?.params.max_block_bytes / M::CELL_BYTES;
        let pool = self.shards.pool(shard)?;
        let mut pool = pool.lock();
        pool.is_filled.then(|| pool.fees(block as usize))
    }

    /// The fees of a shard, and whether they come from this node's own pool. If not they are one
    /// holder's word, which nothing proves.
    pub fn fees(&self, shard: ShardId) -> Result<(Fees, bool)> {
        let view = self.view_of(shard)?;
        if !view.current_epoch()?.params.is_active(shard) {
            return Err(Error::Retired(shard));
        }
        if let Some(own) = self.own_fees(&view, shard) {
            return Ok((own, true));
        }
        let ask = |peer| match self.peers.call_now(peer, &Call::Fees(shard)) {
            Served::Fees(fees) if fees.least <= fees.suggested => Some((fees, false)),
            _ => None,
        };
        let holders = self.peers.followers(shard);
        holders.into_iter().take(TRIES).find_map(ask).ok_or(Error::NoState(shard))
    }
}
