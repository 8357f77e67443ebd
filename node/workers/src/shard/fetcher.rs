//! Getting the body of every logged block that a task has to execute: from a node that has the shard,
//! or else from the voters' chunks. Or proving that there is none.

use super::Place;
use crate::{net::Pending, BlockId, Context, Peer, Request, Response, Result, LOG};
use free2shard_coding::{Chunk, Gathered, Rebuilt};
use free2shard_machine::ShardMachine;
use free2shard_types::{BadCoding, BadCodingProof, BlockNumber, LogItem, Message};
use rand::seq::SliceRandom;
use std::collections::{HashMap, HashSet};

/// The blocks of one shard that are fetched at once.
const AT_ONCE: usize = 8;
/// While chunks are gathered, a holder is asked for the body again once in this many blocks. A node
/// with few peers may never reach enough voters.
const AGAIN_BLOCKS: BlockNumber = 4;
/// A peer's response is waited for, and taken, for so many blocks.
const WAIT_BLOCKS: BlockNumber = 16;

#[derive(Default)]
pub(super) struct Fetcher(HashMap<BlockId, Wanted>);

/// A logged block whose body is not at hand.
struct Wanted {
    item: u64,
    /// Whether a holder has been asked for the body, and has had its chance.
    tried_body: bool,
    chunks: Gathered,
    /// The peers that have been asked for chunks since all last were.
    asked: HashSet<Peer>,
    pending: Vec<Pending<Response>>,
    proof: Option<BadCodingProof>,
}

/// Stores a body, if it is its block's.
pub(super) fn take_body<M: ShardMachine>(
    context: &Context<M>,
    from: Peer,
    block: BlockId,
    body: &[u8],
) -> Result<()> {
    let store = context.shards.store();
    if store.has_body(block)? {
        return Ok(());
    }
    // The length comes first, or a few bytes would buy the coding of a whole block.
    if body.len() < block.pointer.length as usize {
        context.peers.report(from, "a short body");
        return Ok(());
    }
    if block.code(body).is_err() {
        context.peers.report(from, "a false body");
        return Ok(());
    }
    context.count("bodies", 1);
    store.put_body(block, body)
}

impl Wanted {
    fn add<M: ShardMachine>(
        &mut self,
        context: &Context<M>,
        block: BlockId,
        from: Peer,
        chunks: &[Chunk],
    ) -> Result<()> {
        if self.chunks.missing() == 0 {
            return Ok(());
        }
        if !self.chunks.add(chunks.iter().cloned()) {
            context.peers.report(from, "a false chunk");
        }
        if self.chunks.missing() > 0 {
            return Ok(());
        }
        context.wake();
        context.count("rebuilt", 1);
        match self.chunks.rebuild()? {
            Rebuilt::Body(body) => context.shards.store().put_body(block, &body)?,
            Rebuilt::BadCoding(proof) => {
                let (shard, item) = (block.pointer.shard, self.item);
                log::info!(target: LOG, "shard {shard}: log item {item} is badly coded");
                self.proof = Some(proof);
            }
        }
        Ok(())
    }

    /// Asks the nodes of half as many more seats than there are chunks missing.
    fn ask_voters<M: ShardMachine>(&mut self, context: &Context<M>, block: BlockId) -> Result<()> {
        let peers = context.peers;
        self.add(context, block, peers.local(), &context.shards.store().chunks.of(block)?)?;
        // A seat that has left still has its chunks, so every peer may be worth asking.
        let (mut all, mut seats) = (peers.all(), HashMap::<_, usize>::new());
        peers
            .by_key()
            .into_values()
            .flatten()
            .for_each(|peer| *seats.entry(peer).or_default() += 1);
        if all.iter().all(|peer| self.asked.contains(peer)) {
            self.asked.clear();
        }
        all.retain(|peer| !self.asked.contains(peer));
        let mut short = (3 * self.chunks.missing()).div_ceil(2);
        for peer in all {
            if short == 0 {
                break;
            }
            short = short.saturating_sub(seats.get(&peer).copied().unwrap_or(1));
            self.asked.insert(peer);
            self.pending.push(context.request(peer, &Request::Chunks(block)));
        }
        Ok(())
    }

    fn fetch<M: ShardMachine>(&mut self, context: &Context<M>, block: BlockId) -> Result<()> {
        let shard = block.pointer.shard;
        let holders = || [context.peers.followers(shard), context.peers.holders(shard)].concat();
        if self.tried_body {
            if context.is_due(("body", block), AGAIN_BLOCKS) {
                if let Some(holder) = holders().choose(&mut rand::thread_rng()) {
                    self.pending.push(context.request(*holder, &Request::Body(block)));
                }
            }
            let is_due = context.is_due(("chunks", block), 1);
            return if is_due { self.ask_voters(context, block) } else { Ok(()) };
        }
        if !context.is_due(("body", block), 1) {
            return Ok(());
        }
        match holders().first().filter(|_| self.asked.is_empty()) {
            Some(holder) => {
                self.asked.insert(*holder);
                self.pending.push(context.request(*holder, &Request::Body(block)));
            }
            None => {
                self.pending.iter().for_each(|slow| context.peers.distrust(slow.peer));
                self.turn_to_voters(context)
            }
        }
        Ok(())
    }

    fn collect<M: ShardMachine>(&mut self, context: &Context<M>, block: BlockId) -> Result<()> {
        for pending in std::mem::take(&mut self.pending) {
            match pending.take() {
                Some(Response::Body(body)) => take_body(context, pending.peer, block, &body)?,
                Some(Response::Chunks(chunks)) => {
                    self.add(context, block, pending.peer, &chunks)?
                }
                Some(_) => (),
                None => {
                    self.pending
                        .extend((pending.age(context.now()) < WAIT_BLOCKS).then_some(pending));
                    continue;
                }
            }
            self.turn_to_voters(context);
        }
        Ok(())
    }

    fn turn_to_voters<M: ShardMachine>(&mut self, context: &Context<M>) {
        if !std::mem::replace(&mut self.tried_body, true) {
            self.asked.clear();
        }
        context.wake();
    }
}

impl Fetcher {
    /// Nobody can open a claim over a badly coded block, so the task stays until it is voided.
    pub fn has_proof(&self) -> bool {
        self.0.values().any(|wanted| wanted.proof.is_some())
    }

    /// Lists what `items` have and the store lacks, keeping the progress made on each.
    fn refresh<M: ShardMachine>(
        &mut self,
        context: &Context<M>,
        place: Place,
        items: &[(u64, LogItem)],
    ) -> Result<()> {
        let (mut before, mut lacking) = (std::mem::take(&mut self.0), 0);
        let mut blocks: Vec<_> =
            items.iter().filter_map(|(at, item)| Some((*at, BlockId::of_item(item)?))).collect();
        if before.values().any(|wanted| wanted.proof.is_some()) {
            let is_proved =
                |block: &BlockId| before.get(block).is_some_and(|it| it.proof.is_some());
            let logged = context.view.logged_blocks(place.shard)?;
            blocks.splice(..0, logged.into_iter().filter(|(_, block)| is_proved(block)));
        }
        for (item, block) in blocks {
            if lacking == AT_ONCE
                || self.0.contains_key(&block)
                || context.shards.store().has_body(block)?
            {
                continue;
            }
            let (chunks, (asked, pending)) =
                (Gathered::new(block.shape()?, block.pointer.commitment), Default::default());
            let new = Wanted { item, tried_body: false, chunks, asked, pending, proof: None };
            // Two winners can have one block. Once the first is voided, the second is proved.
            let wanted = Wanted { item, ..before.remove(&block).unwrap_or(new) };
            lacking += usize::from(wanted.proof.is_none());
            self.0.insert(block, wanted);
        }
        Ok(())
    }

    pub fn work<M: ShardMachine>(
        &mut self,
        context: &Context<M>,
        place: Place,
        items: &[(u64, LogItem)],
    ) -> Result<()> {
        self.0.iter_mut().for_each(|(block, wanted)| context.note(wanted.collect(context, *block)));
        self.refresh(context, place, items)?;
        for (block, wanted) in &mut self.0 {
            let (shard, item) = (place.shard, wanted.item);
            let Some(proof) = &wanted.proof else {
                context.note(wanted.fetch(context, *block));
                continue;
            };
            let Some(prover) = place.seats.any(context.view)? else { continue };
            context.send(("bad coding", item, block), || {
                let report = BadCoding { shard, item, proof: proof.clone() };
                place.seats.sign(context.view, &prover, report).map(Message::BadCoding)
            });
        }
        Ok(())
    }
}
