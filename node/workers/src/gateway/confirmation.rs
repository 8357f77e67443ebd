//! Whether a transaction was applied from a log item that no reorg can undo.

use super::{Gateway, TRIES};
use crate::{
    calls::{Call, Served},
    Result,
};
use free2shard_machine::ShardMachine;
use free2shard_types::{ShardId, H256};

/// A transaction that was applied from a log item in a finalised root-chain block. Every true root
/// over its step includes it, so a payee need not wait for the contest.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub struct Confirmation {
    /// The step that applied it.
    pub step: u64,
    /// Whether this node executed it. If not, it is one holder's word, and has no bond behind it.
    pub is_proved: bool,
}

impl<M: ShardMachine> Gateway<M> {
    /// The step that confirms a transaction, by this node's own execution.
    pub(super) fn confirmed_step(&self, shard: ShardId, id: &H256) -> Option<u64> {
        let receipts = self.shards.receipts.read();
        receipts.get(&shard).and_then(|it| it.step_of(id).filter(|step| *step < it.settled))
    }

    /// Gives nothing while a transaction is not confirmed, and again once its receipt is pruned.
    pub fn confirmation(&self, shard: ShardId, id: H256) -> Result<Option<Confirmation>> {
        let view = self.view_of(shard)?;
        let own = self.confirmed_step(shard, &id);
        if own.is_some() || self.follows(shard) {
            return Ok(own.map(|step| Confirmation { step, is_proved: true }));
        }
        let logged = view.finalised().log_head(shard)?.steps;
        let ask = |peer| match self.peers.call_now(peer, &Call::Confirmed(shard, id)) {
            Served::Confirmed(step) => step.filter(|step| *step < logged),
            _ => None,
        };
        let step = self.peers.followers(shard).into_iter().take(TRIES).find_map(ask);
        Ok(step.map(|step| Confirmation { step, is_proved: false }))
    }
}
