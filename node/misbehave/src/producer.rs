use crate::Kind;
use free2shard_coding::{CodedBlock, Shape};
use free2shard_machine::ShardMachine;
use free2shard_types::{Layout, Member, Message, Pointer, Round, ShardId};
use free2shard_workers::{duties::Follower, BlockId, Context, Duty, Packet, Result, Seats};
use rand::RngCore;

/// More than one level of a game at the default arity.
const GARBAGE_CELLS: u32 = 17;

/// Enters with garbage, which also gives the kinds that play games something to play about.
pub struct Producer {
    kind: Kind,
    seats: Seats,
    follower: Follower,
    /// The open rounds that it has entered. A reorg can bring one back, and a second pointer under
    /// its ticket would be another fault than the one asked for.
    entered: Vec<Round>,
    /// Kept out of the node's store, where the honest duties would find them.
    blocks: Vec<(BlockId, CodedBlock)>,
}

impl Producer {
    pub fn new(kind: Kind, seats: Seats) -> Self {
        Self { kind, seats, follower: Follower::default(), entered: Vec::new(), blocks: Vec::new() }
    }

    fn block(&self, layout: Layout, length: u32) -> Result<CodedBlock> {
        let mut body = vec![0; length as usize];
        rand::thread_rng().fill_bytes(&mut body);
        let block = CodedBlock::encode(Shape::new(layout, length)?, &body)?;
        if self.kind != Kind::BadCoding {
            return Ok(block);
        }
        let (shape, mut columns) = (block.shape(), block.into_columns());
        columns.iter_mut().filter_map(|column| column.last_mut()).for_each(|parity| *parity ^= 1);
        Ok(CodedBlock::commit(shape, columns)?)
    }

    fn enter<M: ShardMachine>(
        &mut self,
        context: &Context<M>,
        member: &Member,
        shard: ShardId,
    ) -> Result<()> {
        let (view, record) = (context.view, context.view.open_round()?);
        let most = view.current_epoch()?.params.max_block_bytes / M::CELL_BYTES;
        let (shard, cells) = match self.kind {
            Kind::CrowdShard => (0, 0),
            _ => (shard, GARBAGE_CELLS.min(most)),
        };
        let block = self.block(record.layout, cells * M::CELL_BYTES)?;
        let pointer = block.pointer(shard);
        self.blocks
            .push((BlockId { round: record.round.index, pointer, layout: record.layout }, block));

        let entry = self.seats.entry(view, member, pointer)?;
        context.peers.broadcast(&Packet::Entry(entry.clone()));
        if self.kind == Kind::Equivocate {
            let second = self.seats.entry(view, member, Pointer { length: 0, ..pointer })?;
            context.peers.broadcast(&Packet::Entry(second));
        }
        view.submit(&Message::Entry(entry))
    }

    fn spread<M: ShardMachine>(&mut self, context: &Context<M>) -> Result<()> {
        for voting in context.view.votings()? {
            let mut voters = context.view.members(voting.ballot.epoch)?;
            if self.kind == Kind::WithholdChunks {
                voters.truncate(usize::from(voting.ballot.quorum) - 1);
            }
            for (id, block) in self.blocks.extract_if(.., |(id, _)| voting.has(id)) {
                context.spread(voting, id, &block, &voters)?;
            }
        }
        let open = context.view.oldest_open_round()?;
        self.blocks.retain(|(id, _)| id.round >= open);
        Ok(())
    }
}

impl<M: ShardMachine> Duty<M> for Producer {
    fn name(&self) -> &'static str {
        "hostile"
    }

    fn work(&mut self, context: &Context<M>) -> Result<()> {
        self.spread(context)?;
        let (view, round) = (context.view, context.view.current_round()?);
        let Some(entrants) = self.follower.choose(view, &self.seats)? else { return Ok(()) };
        if self
            .entered
            .iter()
            .any(|it| (it.index, it.randomness) == (round.index, round.randomness))
        {
            return Ok(());
        }
        let finalised = view.finalised().oldest_open_round()?;
        self.entered.retain(|it| it.index >= finalised);
        self.entered.push(round);
        for (member, shard) in entrants {
            context.note(self.enter(context, &member, shard));
        }
        Ok(())
    }
}
