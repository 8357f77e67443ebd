use crate::{BlockId, Context, Duty, Packet, Result, Seats, LOG};
use free2shard_coding::{rebuild, Chunk, Rebuilt};
use free2shard_machine::ShardMachine;
use free2shard_types::{BadCoding, BadCodingProof, Message};

/// Gets the body of every logged block, from its producer or else from the voters' chunks, or
/// proves that it has none.
pub struct Fetcher {
    seats: Seats,
    wanted: Vec<Wanted>,
}

/// A logged block whose body is not at hand.
struct Wanted {
    item: u64,
    block: BlockId,
    /// Valid and distinct.
    chunks: Vec<Chunk>,
    proof: Option<BadCodingProof>,
}

impl Fetcher {
    pub fn new(seats: Seats) -> Self {
        Self { seats, wanted: Vec::new() }
    }

    fn take_body<M: ShardMachine>(
        &self,
        context: &Context<M>,
        block: BlockId,
        body: &[u8],
    ) -> Result<()> {
        let store = context.shards.store();
        let expected = self.wanted.iter().any(|wanted| wanted.block == block)
            || context.view.votings()?.iter().any(|voting| voting.has(&block));
        if expected && !store.has_body(block)? && block.code(body).is_ok() {
            store.put_draft(block, body)?;
        }
        Ok(())
    }

    fn take_chunk<M: ShardMachine>(
        &mut self,
        context: &Context<M>,
        block: BlockId,
        chunk: &Chunk,
    ) -> Result<()> {
        let need = usize::from(block.layout.data_stripes);
        for wanted in
            self.wanted.iter_mut().filter(|it| it.block == block && it.chunks.len() < need)
        {
            if wanted.chunks.iter().any(|held| held.index == chunk.index) || !block.has_chunk(chunk)
            {
                continue;
            }
            wanted.chunks.push(chunk.clone());
            if wanted.chunks.len() == need {
                match rebuild(block.shape()?, block.pointer.commitment, &wanted.chunks)? {
                    Rebuilt::Body(body) => context.shards.store().put_draft(block, &body)?,
                    Rebuilt::BadCoding(proof) => {
                        let (shard, item) = (block.pointer.shard, wanted.item);
                        log::info!(target: LOG, "shard {shard}: log item {item} is badly coded");
                        wanted.proof = Some(proof);
                    }
                }
            }
        }
        Ok(())
    }

    /// Lists what the logs hold and the store lacks, keeping the progress made on each.
    fn refresh<M: ShardMachine>(&mut self, context: &Context<M>) -> Result<()> {
        let mut missing = Vec::new();
        for shard in context.view.current_epoch()?.params.shard_ids() {
            for (item, block) in context.view.logged_blocks(shard)? {
                if !context.shards.store().has_body(block)? {
                    missing.push((item, block));
                }
            }
        }
        self.wanted.retain(|wanted| missing.contains(&(wanted.item, wanted.block)));
        missing.retain(|it| !self.wanted.iter().any(|wanted| (wanted.item, wanted.block) == *it));
        let begin = |(item, block)| Wanted { item, block, chunks: Vec::new(), proof: None };
        self.wanted.extend(missing.into_iter().map(begin));
        Ok(())
    }
}

impl<M: ShardMachine> Duty<M> for Fetcher {
    fn name(&self) -> &'static str {
        "fetching blocks"
    }

    fn hear(&mut self, context: &Context<M>, packet: &Packet) -> Result<()> {
        match packet {
            Packet::Body(block, body) => self.take_body(context, *block, body),
            Packet::HeldChunk(block, chunk) => self.take_chunk(context, *block, chunk),
            _ => Ok(()),
        }
    }

    fn work(&mut self, context: &Context<M>) -> Result<()> {
        self.refresh(context)?;
        for Wanted { item, block, proof, .. } in &self.wanted {
            let Some(proof) = proof else {
                if context.is_due(("want chunks", block), 1) {
                    context.transport.send(Packet::WantChunks(*block));
                }
                continue;
            };
            let Some(prover) = self.seats.any(context.view)? else { continue };
            context.send(("bad coding", item, block), || {
                let report =
                    BadCoding { shard: block.pointer.shard, item: *item, proof: proof.clone() };
                self.seats.sign(context.view, &prover, report).map(Message::BadCoding)
            });
        }
        Ok(())
    }
}
