//! Why transactions have left a pool, so that their senders can learn it.

use free2shard_types::{Balance, H256};
use std::collections::{HashMap, VecDeque};

/// At least so many are remembered.
const LEAST: usize = 4096;

#[derive(Clone, Debug, PartialEq, Eq, thiserror::Error)]
pub(super) enum Cause {
    #[error("{0}")]
    NoLongerApplies(String),
    #[error("replaced by {0:?}, which has the same nonce and a higher fee")]
    Replaced(H256),
    #[error("evicted from a full pool for a better bid; a fee of {0} would then have got in")]
    Outbid(Balance),
    #[error("evicted from a full pool, in which one sender keeps only {0} transactions")]
    OverShare(usize),
}

#[derive(Default)]
pub(super) struct Dropped {
    causes: HashMap<H256, Cause>,
    order: VecDeque<H256>,
}

impl Dropped {
    /// A flood can evict much of a pool at once, so the memory grows with the pool's `limit`.
    pub fn note(&mut self, id: H256, cause: Cause, limit: usize) {
        if self.causes.insert(id, cause).is_none() {
            self.order.push_back(id);
        }
        let excess = self.order.len().saturating_sub(LEAST.max(limit / 4));
        for oldest in self.order.drain(..excess) {
            self.causes.remove(&oldest);
        }
    }

    pub fn why(&self, id: &H256) -> Option<String> {
        self.causes.get(id).map(Cause::to_string)
    }
}
