use crate::{BlockId, Context, Duty, Packet, Peer, Result, Seats, Voting};
use free2shard_coding::Chunk;
use free2shard_machine::ShardMachine;
use free2shard_types::{Bits, Member, Message, Vote};

/// Checks and stores each seat's chunks, and votes for them.
pub struct Voter(pub Seats);

impl Voter {
    fn take<M: ShardMachine>(
        &self,
        context: &Context<M>,
        from: Peer,
        block: BlockId,
        chunk: &Chunk,
    ) -> Result<()> {
        let chunks = &context.shards.store().chunks;
        let Some(voting) = context.view.voting_on(&block) else { return Ok(()) };
        let own = self.0.members(context.view, voting.ballot.epoch)?;
        // On another fork the same block has other voters, so a stray chunk is no offence.
        if chunks.has(block, chunk.index) || own.iter().all(|it| voting.chunk_of(it) != chunk.index)
        {
            return Ok(());
        }
        if !block.has_chunk(chunk) {
            context.peers.report(from, "a false chunk");
            return Ok(());
        }
        chunks.put(block, chunk)?;
        context.count("chunks", 1);
        if voting.winners.iter().all(|(_, winner)| chunks.has(*winner, chunk.index)) {
            context.wake();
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
        let (Voting { round, ballot, winners, .. }, chunks) =
            (voting, &context.shards.store().chunks);
        let blocks = winners.iter().map(|(_, block)| *block);
        let is_held = |(_, block): &(usize, BlockId)| chunks.has(*block, voting.chunk_of(member));
        let held: Bits =
            blocks.clone().enumerate().filter(is_held).map(|(place, _)| place).collect();

        let window = context.view.epoch(ballot.epoch)?.map_or(0, |epoch| epoch.params.vote_blocks);
        let out_of_time = context.view.block().number + u32::from(window.div_ceil(2)) >= ballot.end;
        let count = held.iter().count();
        if count == winners.len() || (count > 0 && out_of_time) {
            context.send(("vote", ballot.id, member.seat), || {
                chunks.flush(blocks)?;
                let vote = Vote { round: *round, ballot: ballot.id, held };
                self.0.sign(context.view, member, vote).map(Message::Vote)
            });
        }
        Ok(())
    }
}

impl<M: ShardMachine> Duty<M> for Voter {
    fn name(&self) -> &'static str {
        "voter"
    }

    fn hear(&mut self, context: &Context<M>, from: Peer, packet: &Packet) -> Result<()> {
        match packet {
            Packet::Chunk(block, chunk) => self.take(context, from, *block, chunk),
            _ => Ok(()),
        }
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
