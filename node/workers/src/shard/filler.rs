//! Filling a new pool from the shard's other holders. It makes no offer until then.

use super::gossip;
use crate::{
    calls::{Call, Served},
    net::Pending,
    Context, Peer, Request, Response, Result, LIST_BYTES,
};
use codec::Encode;
use free2shard_machine::{transaction_id, ShardMachine};
use free2shard_types::{BlockNumber, ShardId};

/// If this many holders have nothing, the shard is idle.
const MOST_ASKED: usize = 16;

/// Asks one holder after another until it has transactions, since one may have left, or have just
/// arrived itself.
#[derive(Default)]
pub(super) struct Filler {
    progress: Filling,
    pending: Vec<Pending<Response>>,
    /// The next part of a pool that one response could not hold.
    more: Option<Pending<Served>>,
    /// The cells in all parts so far, which ends a peer's endless list.
    heard: usize,
}

/// How far the filling of one pool has come.
#[derive(Default)]
struct Filling {
    asked: Vec<Peer>,
    /// The block in which the last of them was asked, until it answers.
    waiting_since: Option<BlockNumber>,
    has_transactions: bool,
    /// Whether there is nobody left to wait for. A holder that comes later is still asked.
    is_done: bool,
}

impl Filling {
    /// Whom to ask now. A silent peer is passed over in the next block.
    fn next(&mut self, followers: &[Peer], now: BlockNumber) -> Option<Peer> {
        if self.has_transactions || self.waiting_since == Some(now) {
            return None;
        }
        let next = followers.iter().copied().find(|peer| !self.asked.contains(peer));
        let next = next.filter(|_| self.asked.len() < MOST_ASKED);
        self.asked.extend(next);
        self.waiting_since = next.map(|_| now);
        self.is_done |= next.is_none();
        next
    }

    fn answered(&mut self, from: Peer, has_transactions: bool) {
        self.waiting_since.take_if(|_| self.asked.last() == Some(&from));
        self.has_transactions |= has_transactions;
        self.is_done |= has_transactions;
    }
}

impl Filler {
    /// Pools a part of a peer's pool, and asks for the next if that one was cut short.
    fn admit<M: ShardMachine>(
        &mut self,
        context: &Context<M>,
        (peer, shard): (Peer, ShardId),
        cells: &[Vec<u8>],
    ) -> Result<()> {
        gossip::admit(context, peer, shard, cells)?;
        context.shards.pool(shard).inspect(|pool| pool.lock().retry());
        self.heard += cells.len();
        let is_cut = cells.encoded_size() >= LIST_BYTES && self.heard < context.shards.pool_limit();
        if let Some(last) = cells.last().filter(|_| is_cut) {
            self.more = Some(context.call(peer, &Call::MorePooled(shard, transaction_id(last))));
        }
        Ok(())
    }

    pub fn work<M: ShardMachine>(&mut self, context: &Context<M>, shard: ShardId) -> Result<()> {
        let Some(pool) = context.shards.pool(shard) else { return Ok(()) };
        for pending in std::mem::take(&mut self.pending) {
            let Some(response) = pending.take() else {
                self.pending.push(pending);
                continue;
            };
            let cells = if let Response::Pool(cells) = &response { &cells[..] } else { &[] };
            self.admit(context, (pending.peer, shard), cells)?;
            self.progress.answered(pending.peer, !cells.is_empty() && pool.lock().len() > 0);
        }
        let more = self.more.as_ref().and_then(|it| Some((it.peer, it.take()?)));
        if let Some((peer, Served::Pooled(cells))) = more {
            self.admit(context, (peer, shard), &cells)?;
        }
        if !self.progress.has_transactions {
            let next = self.progress.next(&context.peers.followers(shard), context.now());
            self.pending.extend(next.map(|holder| context.request(holder, &Request::Pool(shard))));
        }
        if self.progress.is_done && !std::mem::replace(&mut pool.lock().is_filled, true) {
            context.shards.lanes.wake(crate::Lane::Blocks);
        }
        Ok(())
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use free2shard_types::H256;

    #[test]
    fn a_silent_follower_is_passed_over_and_an_idle_crowd_is_not_asked_for_ever() {
        let crowd: Vec<_> = (0..100).map(|it| Peer(H256::repeat_byte(it))).collect();
        let mut filling = Filling::default();
        assert_eq!([0, 0].map(|now| filling.next(&crowd, now)), [Some(crowd[0]), None]);
        let mut answers = 0;
        while let Some(peer) = filling.next(&crowd, 1) {
            assert!(!filling.is_done);
            filling.answered(peer, false);
            answers += 1;
        }
        assert!(filling.is_done && answers == MOST_ASKED - 1);
    }
}
