use crate::{BlockId, Context, Duty, Packet, Peer, Request, Response, Result, Seats, LOG};
use free2shard_coding::{Chunk, Gathered, Rebuilt};
use free2shard_machine::ShardMachine;
use free2shard_types::{BadCoding, BadCodingProof, BlockNumber, Message};
use rand::seq::SliceRandom;
use std::collections::{HashMap, HashSet};

/// The blocks of one shard that are fetched at once.
const AT_ONCE: usize = 8;
/// While chunks are gathered, a holder is asked for the body again once in this many blocks. A node
/// with few peers may never reach enough voters.
const AGAIN_BLOCKS: BlockNumber = 4;

/// Gets the body of every logged block that the node has to execute: from its producer, from a node
/// that holds the shard, or else from the voters' chunks. Or it proves that there is none.
pub struct Fetcher {
    seats: Seats,
    wanted: HashMap<BlockId, Wanted>,
}

/// A logged block whose body is not at hand.
struct Wanted {
    item: u64,
    /// Whether a holder has been asked for the body, and has had its chance.
    tried_body: bool,
    chunks: Gathered,
    /// The peers that have been asked for chunks since all last were.
    asked: HashSet<Peer>,
    proof: Option<BadCodingProof>,
}

fn take_body<M: ShardMachine>(
    context: &Context<M>,
    from: Peer,
    block: BlockId,
    body: &[u8],
) -> Result<()> {
    let store = context.shards.store();
    if !context.follows(block.pointer.shard) || store.has_body(block)? {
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
            peers.ask(peer, Request::Chunks(block));
        }
        Ok(())
    }

    fn fetch<M: ShardMachine>(&mut self, context: &Context<M>, block: BlockId) -> Result<()> {
        let shard = block.pointer.shard;
        let holders = || [context.peers.followers(shard), context.peers.holders(shard)].concat();
        if self.tried_body {
            if context.is_due(("body", block), AGAIN_BLOCKS) {
                if let Some(holder) = holders().choose(&mut rand::thread_rng()) {
                    context.peers.ask(*holder, Request::Body(block));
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
                context.peers.ask(*holder, Request::Body(block));
            }
            None => self.turn_to_voters(context),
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
    pub fn new(seats: Seats) -> Self {
        Self { seats, wanted: HashMap::new() }
    }

    /// Lists what the logs hold and the store lacks, keeping the progress made on each.
    fn refresh<M: ShardMachine>(&mut self, context: &Context<M>) -> Result<()> {
        let mut before = std::mem::take(&mut self.wanted);
        for shard in context.followed() {
            let mut lacking = 0;
            for (item, block) in context.view.logged_blocks(shard)? {
                if lacking == AT_ONCE || context.shards.store().has_body(block)? {
                    continue;
                }
                let chunks = Gathered::new(block.shape()?, block.pointer.commitment);
                let new =
                    Wanted { item, tried_body: false, chunks, asked: HashSet::new(), proof: None };
                // Two winners can have one block. Once the first is voided, the second is proved.
                let wanted = Wanted { item, ..before.remove(&block).unwrap_or(new) };
                lacking += usize::from(wanted.proof.is_none());
                self.wanted.entry(block).or_insert(wanted);
            }
        }
        Ok(())
    }
}

impl<M: ShardMachine> Duty<M> for Fetcher {
    fn name(&self) -> &'static str {
        "fetcher"
    }

    fn hear(&mut self, context: &Context<M>, from: Peer, packet: &Packet) -> Result<()> {
        match packet {
            Packet::Body(block, body) => take_body(context, from, *block, body),
            _ => Ok(()),
        }
    }

    fn answered(
        &mut self,
        context: &Context<M>,
        from: Peer,
        request: &Request,
        response: &Response,
    ) -> Result<()> {
        let (Request::Body(block) | Request::Chunks(block)) = request else { return Ok(()) };
        let Some(wanted) = self.wanted.get_mut(block) else { return Ok(()) };
        if let Request::Body(_) = request {
            wanted.turn_to_voters(context);
        }
        match response {
            Response::Body(body) => {
                context.wake();
                take_body(context, from, *block, body)
            }
            Response::Chunks(chunks) => wanted.add(context, *block, from, chunks),
            _ => Ok(()),
        }
    }

    fn work(&mut self, context: &Context<M>) -> Result<()> {
        self.refresh(context)?;
        for (block, wanted) in &mut self.wanted {
            let (shard, item) = (block.pointer.shard, wanted.item);
            let Some(proof) = &wanted.proof else {
                context.note(wanted.fetch(context, *block));
                continue;
            };
            // Nobody can open a claim over this block, so the node stays until it is voided.
            context.need(shard);
            let Some(prover) = self.seats.any(context.view)? else { continue };
            context.send(("bad coding", item, block), || {
                let report = BadCoding { shard, item, proof: proof.clone() };
                self.seats.sign(context.view, &prover, report).map(Message::BadCoding)
            });
        }
        Ok(())
    }
}
