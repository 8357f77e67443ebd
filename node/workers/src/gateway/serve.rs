//! What a node answers from its own store, to its users and to its peers.

use super::{clipped, Gateway};
use crate::{
    calls::{Call, Served},
    player, Error, Peer, Progress, Request, Response, Result, Server, Shards, Values, View,
    LIST_BYTES,
};
use codec::Encode;
use free2shard_machine::{prove_read, transaction_id, trie::Path, ShardMachine};
use free2shard_types::*;
use rand::seq::SliceRandom;
use std::collections::HashSet;

/// The first entries, up to the one that passes [`LIST_BYTES`].
pub(super) fn list<T: Encode>(entries: impl Iterator<Item = T>) -> Vec<T> {
    let mut bytes = 0;
    let fits = |entry: &T| {
        let fits = bytes < LIST_BYTES;
        bytes += entry.encoded_size();
        fits
    };
    entries.take_while(fits).collect()
}

impl View {
    fn final_steps(&self, shard: ShardId) -> Result<u64> {
        Ok(self.finalised().final_root(shard)?.map_or(0, |last| last.steps))
    }

    /// What a peer says of a transaction, as far as this node's root chain bears it out.
    pub(crate) fn credible(&self, shard: ShardId, word: Progress) -> Result<Progress> {
        Ok(match word {
            Progress::Final(step) if step >= self.final_steps(shard)? => Progress::Executed(step),
            Progress::Rejected(cause) => Progress::Rejected(clipped(&cause)),
            word => word,
        })
    }

    /// Once the oldest open round has the shard retired, no block can enter its log.
    pub(crate) fn takes_no_blocks(&self, shard: ShardId) -> Result<bool> {
        let oldest = self.round(self.oldest_open_round()?)?.map(|record| record.round.epoch);
        let epoch = oldest.map(|epoch| self.epoch(epoch)).transpose()?.flatten();
        Ok(epoch.is_some_and(|it| {
            it.params.shards.get(usize::from(shard)).is_some_and(|it| it.retired)
        }))
    }
}

impl<M: ShardMachine> Shards<M> {
    /// The cells that are logged and not executed, as far as their blocks are at hand, or none if
    /// the whole log is executed.
    fn unexecuted(&self, view: &View, shard: ShardId) -> Result<Option<HashSet<H256>>> {
        let executed = self.ledger(shard)?.head().steps;
        let mut ids = HashSet::new();
        for (_, item) in view.log(shard)?.iter().filter(|(_, it)| it.steps.end > executed) {
            let body = crate::BlockId::of_item(item).map(|it| self.store().body(it)).transpose()?;
            let body = body.flatten().unwrap_or_default();
            ids.extend(body.chunks(M::CELL_BYTES as usize).map(transaction_id));
        }
        Ok((executed < view.log_head(shard)?.steps).then_some(ids))
    }

    /// What this node itself knows of some transactions.
    pub(crate) fn progress(
        &self,
        view: &View,
        shard: ShardId,
        ids: &[H256],
    ) -> Result<Vec<Progress>> {
        let (pool, final_steps) = (self.pool(shard), view.final_steps(shard)?);
        let unexecuted = pool.as_ref().map(|_| self.unexecuted(view, shard)).transpose()?.flatten();
        let too_late = pool.is_some() && unexecuted.is_none() && view.takes_no_blocks(shard)?;

        let (pool, receipts) = (pool.as_ref().map(|pool| pool.lock()), self.receipts.read());
        let receipts = receipts.get(&shard);
        let of = |id: &H256| match (
            receipts.and_then(|it| Some((it.step_of(id)?, it.settled))),
            &pool,
        ) {
            (Some((step, settled)), _) if step < settled.min(final_steps) => Progress::Final(step),
            (Some((step, _)), _) => Progress::Executed(step),
            (None, None) => Progress::Unknown,
            (None, Some(pool)) if pool.checked_under(id).is_none() => {
                pool.why_dropped(id).map_or(Progress::Unknown, Progress::Rejected)
            }
            _ if too_late => Progress::Rejected(Error::Retired(shard).to_string()),
            _ if unexecuted.as_ref().is_some_and(|it| it.contains(id)) => Progress::Logged,
            _ => Progress::Pooled,
        };
        Ok(ids.iter().map(of).collect())
    }
}

impl<M: ShardMachine> Gateway<M> {
    /// One response's worth of a pool: after the cell `last` if it still has that, or else from its start.
    pub(super) fn pooled(&self, shard: ShardId, last: Option<H256>) -> Option<Vec<Vec<u8>>> {
        let pool = self.shards.pool(shard)?;
        let pool = pool.lock();
        let place = last.and_then(|last| pool.cells().position(|(id, _)| id == last));
        Some(list(pool.cells().skip(place.map_or(0, |at| at + 1)).map(|(_, it)| it.clone())))
    }

    pub(super) fn own_values(&self, shard: ShardId, root: H256, path: Path) -> Option<Values> {
        let (pool, ledger) = (self.shards.pool(shard)?, self.shards.ledger(shard).ok()?);
        let nodes = ledger.states().find(|state| state.root() == root)?.nodes();
        let proof = prove_read(&nodes, root, |state| state.bytes_at(path)).ok()?;
        let pending = pool.lock().state().get(&path).ok()?;
        Some(Values { proof, executed: ledger.state().get(&path).map(Into::into), pending })
    }

    /// Only from a trace that the node has made already.
    fn defence(&self, shard: ShardId, claim: H256, position: Position) -> Option<Defence> {
        let view = self.view_of(shard).ok()?;
        let contests = view.range_contests(shard).ok()?;
        let contest = contests.iter().find(|it| it.range.contains(position.start))?;
        let known = self.shards.truths.lock().get(shard, contest);
        let (contest, truth) = known.filter(|(it, truth)| it.claim_id(&truth.split) == claim)?;
        let segments = view.segments(claim).ok()?;
        let (_, opened) = player::unanswered(&segments).find(|(at, _)| *at == position)?;
        let prove = |step, before| self.shards.ledger(shard)?.step_proof(step, before);
        player::defence(&contest, opened, &truth.trace, prove).ok()
    }

    fn respond(&self, from: Peer, request: Request) -> Option<Response> {
        let shards = &self.shards;
        Some(match request {
            Request::Body(block) => Response::Body(shards.store().body(block).ok()??),
            Request::Chunks(block) => {
                // They may not fit one response, so each request gets another sample.
                let mut chunks = shards.store().chunks.of(block).ok()?;
                chunks.shuffle(&mut rand::thread_rng());
                Response::Chunks(list(chunks.into_iter()))
            }
            Request::Pieces(shard, ids) => {
                let ledger = shards.ledger(shard).ok();
                let piece = |id| {
                    let loaded =
                        ledger.iter().flat_map(|it| it.states()).find_map(|it| it.piece(id));
                    loaded.or_else(|| shards.store().piece(shard, id))
                };
                Response::Pieces(list(ids.iter().map_while(piece)))
            }
            Request::Pool(shard) => Response::Pool(self.pooled(shard, None)?),
            Request::Defence(shard, claim, at) => {
                Response::Defence(self.defence(shard, claim, at)?)
            }
            Request::Submit(shard, cells) => {
                self.follows(shard).then_some(())?;
                let checked = shards.check(&self.view(), shard, &cells).ok()?;
                self.peers.report_forgeries(from, &checked);
                let outcomes = shards.submit(&self.peers, shard, checked).ok()?;
                let failures = outcomes.into_iter().map(std::result::Result::err).collect();
                Response::Submit(Bounded::truncate_from(failures))
            }
            Request::Progress(shard, ids) => {
                let known = shards.progress(&*self.view_of(shard).ok()?, shard, &ids).ok()?;
                Response::Progress(Bounded::truncate_from(known))
            }
            Request::Read(shard, root, path) => Response::Read(self.own_values(shard, root, path)?),
        })
    }
}

impl<M: ShardMachine> Server for Gateway<M> {
    fn serve(&self, request: Request) -> Response {
        self.serve_peer(self.peers.local(), request)
    }

    fn serve_peer(&self, from: Peer, request: Request) -> Response {
        self.respond(from, request).unwrap_or(Response::Lacking)
    }

    fn serve_call(&self, from: Peer, call: Call) -> Served {
        self.answer_call(from, call).unwrap_or(Served::Lacking)
    }
}
