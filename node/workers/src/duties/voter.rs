use crate::{
    calls::{Call, Served},
    net::Pending,
    BlockId, Context, Duty, Lane, Packet, Peer, Result, Seats, Voting,
};
use free2shard_coding::Chunk;
use free2shard_machine::ShardMachine;
use free2shard_types::{Bits, Member, Message, Vote, H256};
use std::collections::HashMap;

/// The holders that are asked for a chunk that its producer has not sent.
const HOLDERS_ASKED: usize = 8;

/// Checks and stores each seat's chunks, and votes for them.
pub struct Voter {
    seats: Seats,
    pulls: HashMap<(BlockId, u16), Pull>,
    /// The chunks of its seats in each ballot, so that a stray one costs next to nothing.
    places: HashMap<H256, Vec<u16>>,
}

/// A missing chunk.
#[derive(Default)]
struct Pull {
    asked: Vec<Peer>,
    pending: Vec<Pending<Served>>,
}

impl Voter {
    pub fn new(seats: Seats) -> Self {
        Self { seats, pulls: HashMap::new(), places: HashMap::new() }
    }

    /// Asks one holder after another, and says whether one has yet to answer.
    fn pull<M: ShardMachine>(
        &mut self,
        context: &Context<M>,
        block: BlockId,
        index: u16,
    ) -> Result<bool> {
        let mut pull = self.pulls.remove(&(block, index)).unwrap_or_default();
        for pending in std::mem::take(&mut pull.pending) {
            match pending.take() {
                Some(Served::Chunk(chunk)) => self.take(context, pending.peer, block, &chunk)?,
                Some(_) => (),
                None => pull.pending.push(pending),
            }
        }
        if context.shards.store().chunks.has(block, index) {
            context.count("pulled", 1);
            return Ok(false);
        }
        if pull.pending.iter().all(|it| it.age(context.now()) > 0)
            && pull.asked.len() < HOLDERS_ASKED
        {
            let holders = context.peers.followers(block.pointer.shard);
            let next = holders.into_iter().find(|holder| !pull.asked.contains(holder));
            pull.asked.extend(next);
            pull.pending
                .extend(next.map(|holder| context.call(holder, &Call::Chunk(block, index))));
        }
        let is_waiting = !pull.pending.is_empty();
        self.pulls.insert((block, index), pull);
        Ok(is_waiting)
    }

    fn take<M: ShardMachine>(
        &mut self,
        context: &Context<M>,
        from: Peer,
        block: BlockId,
        chunk: &Chunk,
    ) -> Result<()> {
        let chunks = &context.shards.store().chunks;
        let Some(voting) = context.view.voting_on(&block) else { return Ok(()) };
        if !self.places.contains_key(&voting.ballot.id) {
            let own = self.seats.members(context.view, voting.ballot.epoch)?;
            self.places
                .insert(voting.ballot.id, own.iter().map(|it| voting.chunk_of(it)).collect());
        }
        // On another fork the same block has other voters, so a stray chunk is no offence.
        if !self.places[&voting.ballot.id].contains(&chunk.index) || chunks.has(block, chunk.index)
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

    /// A seat has one vote. It asks the holders for missing chunks once a quarter of the window is
    /// gone, and waits for them until half is, or in a short window for one block.
    fn vote<M: ShardMachine>(
        &mut self,
        context: &Context<M>,
        voting: &Voting,
        member: &Member,
    ) -> Result<()> {
        let (Voting { round, ballot, winners, .. }, chunks) =
            (voting, &context.shards.store().chunks);
        let (blocks, index) = (winners.iter().map(|(_, block)| *block), voting.chunk_of(member));
        let epoch = context.view.epoch(ballot.epoch)?;
        let window = u32::from(epoch.map_or(0, |epoch| epoch.params.vote_blocks));
        let (gone, asks_at) =
            ((context.now() + window).saturating_sub(ballot.end), (window / 4).max(1));
        let mut is_waiting = false;
        for block in blocks.clone().filter(|it| gone >= asks_at && !chunks.has(*it, index)) {
            is_waiting |= self.pull(context, block, index)?;
        }
        let has_grace = is_waiting && gone == asks_at && gone + 1 < window;
        let out_of_time = gone >= window / 2 && !has_grace;

        let is_held = |(_, block): &(usize, BlockId)| chunks.has(*block, index);
        let held: Bits =
            blocks.clone().enumerate().filter(is_held).map(|(place, _)| place).collect();
        let count = held.iter().count();
        if count == winners.len() || (count > 0 && out_of_time) {
            context.send(("vote", ballot.id, member.seat), || {
                chunks.flush(blocks)?;
                let vote = Vote { round: *round, ballot: ballot.id, held };
                self.seats.sign(context.view, member, vote).map(Message::Vote)
            });
        }
        Ok(())
    }
}

impl<M: ShardMachine> Duty<M> for Voter {
    fn name(&self) -> &'static str {
        "voter"
    }

    fn lane(&self) -> Lane {
        Lane::Seats
    }

    fn hear(&mut self, context: &Context<M>, from: Peer, packet: &Packet) -> Result<()> {
        match packet {
            Packet::Chunk(block, chunk) => self.take(context, from, *block, chunk),
            _ => Ok(()),
        }
    }

    fn work(&mut self, context: &Context<M>) -> Result<()> {
        let view = context.view;
        self.places.clear();
        self.pulls.retain(|(block, _), _| view.voting_on(block).is_some());
        for voting in view.votings()?.iter().filter(|voting| view.next_block() <= voting.ballot.end)
        {
            let voted = view.voters(voting.round)?;
            for member in self.seats.members(view, voting.ballot.epoch)? {
                if !voted.contains(member.index.into()) {
                    self.vote(context, voting, &member)?;
                }
            }
        }
        Ok(())
    }
}
