use crate::{BlockId, Context, Duty, Packet, Result, Seats, Voting};
use free2shard_coding::Chunk;
use free2shard_machine::ShardMachine;
use free2shard_types::{Bits, Member, Message, SeatId, Vote};

/// Checks and stores each seat's chunks, votes for them, and hands them back on request.
pub struct Voter(pub Seats);

impl Voter {
    fn take<M: ShardMachine>(
        &self,
        context: &Context<M>,
        seat: SeatId,
        block: BlockId,
        chunk: &Chunk,
    ) -> Result<()> {
        let votings = context.view.votings()?;
        let Some(voting) = votings.iter().find(|voting| voting.has(&block)) else { return Ok(()) };
        let own = self.0.members(context.view, voting.ballot.epoch)?;
        let assigned = own.iter().any(|it| it.seat == seat && voting.chunk_of(it) == chunk.index);
        if assigned && block.has_chunk(chunk) {
            context.shards.store().put_chunk(block, chunk)?;
        }
        Ok(())
    }

    /// A seat has one vote, so it waits for missing chunks until half the window is gone.
    fn vote<M: ShardMachine>(
        &self,
        context: &Context<M>,
        voting: &Voting,
        member: &Member,
    ) -> Result<()> {
        let Voting { round, ballot, winners, .. } = voting;
        let mut held = Bits::default();
        for (place, (_, block)) in winners.iter().enumerate() {
            if context.shards.store().has_chunk(*block, voting.chunk_of(member))? {
                held.insert(place);
            }
        }
        let window = context.view.epoch(ballot.epoch)?.map_or(0, |epoch| epoch.params.vote_blocks);
        let out_of_time = context.view.block().number + u32::from(window.div_ceil(2)) >= ballot.end;
        let count = held.iter().count();
        if count == winners.len() || (count > 0 && out_of_time) {
            context.send(("vote", ballot.id, member.seat), || {
                let vote = Vote { round: *round, ballot: ballot.id, held };
                self.0.sign(context.view, member, vote).map(Message::Vote)
            });
        }
        Ok(())
    }
}

impl<M: ShardMachine> Duty<M> for Voter {
    fn name(&self) -> &'static str {
        "voting"
    }

    fn hear(&mut self, context: &Context<M>, packet: &Packet) -> Result<()> {
        match packet {
            Packet::Chunk(seat, block, chunk) => self.take(context, *seat, *block, chunk)?,
            Packet::WantChunks(block) => {
                let held = context.shards.store().chunks(*block)?;
                if !held.is_empty() && context.is_due(("serve chunks", block), 1) {
                    let enough = held.into_iter().take(block.layout.data_stripes.into());
                    enough
                        .for_each(|chunk| context.transport.send(Packet::HeldChunk(*block, chunk)));
                }
            }
            _ => (),
        }
        Ok(())
    }

    fn work(&mut self, context: &Context<M>) -> Result<()> {
        let view = context.view;
        for voting in view.votings()?.iter().filter(|voting| view.next_block() <= voting.ballot.end)
        {
            let voted = view.voters(voting.round)?;
            for member in self.0.members(view, voting.ballot.epoch)? {
                if !voted.contains(member.index.into()) {
                    self.vote(context, voting, &member)?;
                }
            }
        }
        Ok(())
    }
}
