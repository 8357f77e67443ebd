use super::Follower;
use crate::{context::RESEND_BLOCKS, BlockId, Context, Duty, Error, Packet, Result, Seats, Voting};
use free2shard_coding::{CodedBlock, Shape};
use free2shard_machine::{transaction_id, ShardMachine};
use free2shard_types::*;
use std::collections::HashSet;

/// Enters each round with a block from the pool, and spreads the blocks that win.
pub struct Producer {
    seats: Seats,
    follower: Follower,
    /// The seats that have yet to enter the latest round, with their shards.
    waiting: Vec<(Member, ShardId)>,
    /// The entries of that round that the chain may still lack.
    entries: Vec<Entry>,
}

impl Producer {
    pub fn new(seats: Seats) -> Self {
        Self { seats, follower: Follower::default(), waiting: Vec::new(), entries: Vec::new() }
    }

    /// This node's winners that are being voted on.
    fn own_winners<M: ShardMachine>(
        &self,
        context: &Context<M>,
        voting: &Voting,
    ) -> Result<Vec<BlockId>> {
        let own = self.seats.members(context.view, voting.ballot.epoch)?;
        let winners =
            voting.winners.iter().filter(|(seat, _)| own.iter().any(|it| it.seat == *seat));
        Ok(winners.map(|(_, block)| *block).collect())
    }

    /// Only its own winners are trusted to arrive. Another's could be a way to censor.
    fn on_the_way<M: ShardMachine>(&self, context: &Context<M>) -> Result<HashSet<H256>> {
        let mut ids = HashSet::new();
        for voting in context.view.votings()? {
            for block in self.own_winners(context, voting)? {
                let body = context.shards.store().body(block)?.unwrap_or_default();
                ids.extend(body.chunks(M::CELL_BYTES as usize).map(transaction_id));
            }
        }
        Ok(ids)
    }

    fn enter_round<M: ShardMachine>(&mut self, context: &Context<M>) -> Result<()> {
        let round = context.view.current_round()?;
        if let Some(entrants) = self.follower.place(context, &self.seats)? {
            self.waiting.clear();
            self.entries.clear();
            if !entrants.is_empty() && context.shards.store().journal.begin(&round)? {
                self.waiting = entrants;
            }
        }
        // A seat waits for its shard's state and pool until the middle of the window, and then
        // enters with what it has.
        let out_of_time = context.view.block().number >= round.start.midpoint(round.end);
        let is_filled =
            |shard| context.shards.pool(shard).is_some_and(|it| it.lock().filling.is_done);
        let is_ready = |(_, shard): &mut (_, _)| out_of_time || is_filled(*shard);
        let ready: Vec<_> = self.waiting.extract_if(.., is_ready).collect();
        if !ready.is_empty() {
            let skip = self.on_the_way(context)?;
            for (member, shard) in ready {
                context.note(self.enter(context, &member, shard, &skip));
            }
        }
        Ok(())
    }

    /// Enters even with nothing to carry, since the oracle counts entries.
    fn enter<M: ShardMachine>(
        &mut self,
        context: &Context<M>,
        member: &Member,
        shard: ShardId,
        skip: &HashSet<H256>,
    ) -> Result<()> {
        let RoundRecord { round, layout, .. } = context.view.open_round()?;
        let cells = (context.view.current_epoch()?.params.max_block_bytes / M::CELL_BYTES) as usize;
        let pool = context.shards.pool(shard);
        let body = pool
            .map(|it| it.lock().select(cells, skip, &mut rand::thread_rng()))
            .unwrap_or_default();
        let pointer =
            CodedBlock::encode(Shape::new(layout, body.len() as u32)?, &body)?.pointer(shard);
        if !body.is_empty() {
            context
                .shards
                .store()
                .put_body(BlockId { round: round.index, pointer, layout }, &body)?;
        }
        let entry = self.seats.entry(context.view, member, pointer)?;
        context.peers.broadcast(&Packet::Entry(entry.clone()));
        context.count("entries", 1);
        context.count("empty_entries", body.is_empty().into());
        self.entries.push(entry);
        Ok(())
    }

    /// The body goes once. Chunks go a few times per window, to those who have not voted.
    fn spread<M: ShardMachine>(&self, context: &Context<M>, voting: &Voting) -> Result<()> {
        let window = u32::from(context.view.current_epoch()?.params.vote_blocks);
        if !context.is_due(("spread", voting.ballot.id), (window / 4).max(RESEND_BLOCKS)) {
            return Ok(());
        }
        let is_first = context.is_due(("announce", voting.ballot.id), 2 * window);
        let voted = context.view.voters(voting.round)?;
        let mut voters = context.view.members(voting.ballot.epoch)?;
        voters.retain(|voter| !voted.contains(voter.index.into()));
        for block in self.own_winners(context, voting)?.into_iter().filter(|_| !voters.is_empty()) {
            let Some(body) = context.shards.store().body(block)? else { continue };
            context.spread(voting, block, &block.code(&body)?, &voters)?;
            if is_first {
                context.count("wins", 1);
                let followers = context.peers.followers(block.pointer.shard);
                context.peers.send(&followers, &Packet::Body(block, body));
            }
        }
        Ok(())
    }
}

impl<M: ShardMachine> Duty<M> for Producer {
    fn name(&self) -> &'static str {
        "producer"
    }

    fn work(&mut self, context: &Context<M>) -> Result<()> {
        for voting in context.view.votings()? {
            context.note(self.spread(context, voting));
        }
        self.enter_round(context)?;
        // Sent again until the chain has it: to the oracle, a lost entry makes a shard look
        // healthier.
        self.entries.retain(|entry| {
            if !context.is_due(("entry", entry.ticket), RESEND_BLOCKS) {
                return true;
            }
            let outcome = context.submit(&Message::Entry(entry.clone()));
            let included = matches!(outcome, Err(Error::Refused(Refusal::Duplicate)));
            context.note(outcome);
            !included
        });
        Ok(())
    }
}
