use super::gossip;
use crate::{Context, Duty, Peer, Request, Response, Result};
use free2shard_machine::ShardMachine;
use free2shard_types::BlockNumber;

/// If this many followers have nothing, the shard is idle.
const MOST_ASKED: usize = 16;

/// Fills a new pool from the shard's other followers, and says when a producer need wait no longer.
///
/// It asks one after another until it has transactions, since a follower may have left, or have
/// just arrived itself.
pub struct Filler;

/// How far the filling of one pool has come.
#[derive(Default)]
pub(crate) struct Filling {
    asked: Vec<Peer>,
    /// The block in which the last of them was asked, until it answers.
    waiting_since: Option<BlockNumber>,
    has_transactions: bool,
    /// Whether there is nobody left to wait for. A follower that comes later is still asked.
    pub is_done: bool,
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

impl<M: ShardMachine> Duty<M> for Filler {
    fn name(&self) -> &'static str {
        "filler"
    }

    fn answered(
        &mut self,
        context: &Context<M>,
        from: Peer,
        request: &Request,
        response: &Response,
    ) -> Result<()> {
        let Request::Pool(shard) = request else { return Ok(()) };
        let Some(pool) = context.shards.pool(*shard) else { return Ok(()) };
        let cells = if let Response::Pool(cells) = response { &cells[..] } else { &[] };
        context.wake();
        gossip::admit(context, from, *shard, cells)?;
        let mut pool = pool.lock();
        pool.retry();
        let has_transactions = !cells.is_empty() && pool.len() > 0;
        pool.filling.answered(from, has_transactions);
        Ok(())
    }

    fn work(&mut self, context: &Context<M>) -> Result<()> {
        for shard in context.shards.open_shards() {
            let (followers, now) = (context.peers.followers(shard), context.view.block().number);
            let next =
                context.shards.pool(shard).and_then(|it| it.lock().filling.next(&followers, now));
            if let Some(follower) = next {
                context.peers.ask(follower, Request::Pool(shard));
            }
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
