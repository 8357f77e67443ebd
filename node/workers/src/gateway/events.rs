//! The events of the finalised log, which no reorg can take back.

use super::{Gateway, TRIES};
use crate::{
    calls::{Call, Served},
    Error, EventPage, Result,
};
use free2shard_machine::ShardMachine;
use free2shard_types::ShardId;
use std::cmp::Reverse;

impl<M: ShardMachine> Gateway<M> {
    pub(super) fn own_events(&self, shard: ShardId, from: u64) -> Option<EventPage> {
        self.follows(shard).then_some(())?;
        let base = self.shards.ledger(shard).ok()?.base();
        let receipts = self.shards.receipts.read();
        receipts.get(&shard).map(|it| it.events.page(from, it.settled, base))
    }

    /// A page of events from a step on, and whether this node emitted them itself. If not they are
    /// one holder's word, since no root covers events.
    pub fn events(&self, shard: ShardId, from: u64) -> Result<(EventPage, bool)> {
        let logged = self.view_of(shard)?.finalised().log_head(shard)?.steps;
        let own = self.own_events(shard, from);
        if let Some(whole) = own.as_ref().filter(|it| it.range.start == from) {
            return Ok((whole.clone(), true));
        }
        let ask = |peer| {
            let Served::Events(mut page) = self.peers.call_now(peer, &Call::Events(shard, from))
            else {
                return None;
            };
            page.range.end = page.range.end.min(logged).max(page.range.start);
            page.steps.retain(|it| page.range.contains(it.step));
            let is_sane = (from..=logged.max(from)).contains(&page.range.start)
                && page.steps.is_sorted_by(|a, b| a.step < b.step);
            is_sane.then_some((page, false))
        };
        let others = self.peers.followers(shard).into_iter().take(TRIES).filter_map(ask);
        let pages = own.map(|page| (page, true)).into_iter().chain(others);
        let best = pages.min_by_key(|(it, is_own)| {
            // Or one peer that covers nothing would hold a reader at `from` for good.
            let is_stuck = it.range.end == from && from < logged;
            (is_stuck, it.range.start, !is_own, Reverse(it.range.end))
        });
        best.ok_or(Error::NoState(shard))
    }
}
