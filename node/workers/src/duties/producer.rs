use crate::{
    context::RESEND_BLOCKS, ledger::transaction_id, BlockId, Context, Duty, Error, Packet, Result,
    Seats, View, Voting,
};
use free2shard_allocation::Destinations;
use free2shard_coding::{CodedBlock, Shape};
use free2shard_machine::ShardMachine;
use free2shard_types::*;
use rand::{rngs::StdRng, Rng, SeedableRng};
use std::collections::{HashMap, HashSet};

/// Moves seats between shards as the oracle asks.
pub struct Follower {
    places: HashMap<SeatId, ShardId>,
    /// Private: an adversary that could foresee a seat's shard could meet it there.
    rng: StdRng,
}

impl Default for Follower {
    fn default() -> Self {
        Self { places: HashMap::new(), rng: StdRng::from_entropy() }
    }
}

impl Follower {
    /// Gives each seat its shard for the latest round, and returns those that may enter it. Call
    /// it once per round.
    pub fn place(&mut self, view: &View, seats: &Seats) -> Result<Vec<(Member, ShardId)>> {
        let Epoch { index, params, .. } = view.current_epoch()?;
        let destinations = Destinations::new(&view.allocation()?, params.stay_rounds);
        let last = std::mem::take(&mut self.places);
        let mut eligible = Vec::new();
        for member in seats.members(view, index)? {
            let current = last.get(&member.seat).copied().filter(|shard| params.is_active(*shard));
            let shard = destinations.next(current, self.rng.gen());
            self.places.insert(member.seat, shard);
            if seats.is_eligible(view, &member)? {
                eligible.push((member, shard));
            }
        }
        Ok(eligible)
    }
}

/// Enters each round with a block from the pool, and spreads the blocks that win.
pub struct Producer {
    seats: Seats,
    follower: Follower,
    round: Option<Round>,
    /// The entries of that round that the chain may still lack.
    entries: Vec<Entry>,
}

impl Producer {
    pub fn new(seats: Seats) -> Self {
        Self { seats, follower: Follower::default(), round: None, entries: Vec::new() }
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

    fn enter_round<M: ShardMachine>(&mut self, context: &Context<M>) -> Result<()> {
        let round = context.view.current_round()?;
        if self.round.replace(round) == Some(round) {
            return Ok(());
        }
        self.entries.clear();
        let entrants = self.follower.place(context.view, &self.seats)?;
        if entrants.is_empty() || !context.shards.journal.begin(&round)? {
            return Ok(());
        }
        // Only its own winners are trusted to arrive. Another's could be a way to censor.
        let mut on_the_way = HashSet::new();
        for voting in context.view.votings()? {
            for block in self.own_winners(context, &voting)? {
                let cells = context.shards.ledger(block.pointer.shard).cells(block)?;
                on_the_way.extend(cells.iter().map(|cell| transaction_id(cell)));
            }
        }
        for (member, shard) in entrants {
            context.note("entering", self.enter(context, &member, shard, &on_the_way));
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
        let rng = &mut self.follower.rng;
        let body =
            match context.shards.with_pool(shard, |pool, _| Ok(pool.select(cells, skip, rng))) {
                Err(Error::NoState(_)) => Vec::new(),
                body => body?,
            };
        let pointer =
            CodedBlock::encode(Shape::new(layout, body.len() as u32)?, &body)?.pointer(shard);
        if !body.is_empty() {
            context
                .shards
                .store()
                .put_draft(BlockId { round: round.index, pointer, layout }, &body)?;
        }
        let entry = self.seats.entry(context.view, member, pointer)?;
        context.transport.send(Packet::Entry(entry.clone()));
        self.entries.push(entry);
        Ok(())
    }

    /// Repeats a few times per window, to those who have not voted.
    fn spread<M: ShardMachine>(&self, context: &Context<M>, voting: &Voting) -> Result<()> {
        let pause = context.view.current_epoch()?.params.vote_blocks / 4;
        if !context.is_due(("spread", voting.ballot.id), pause.into()) {
            return Ok(());
        }
        let voted = context.view.voters(voting.round)?;
        let mut voters = context.view.members(voting.ballot.epoch)?;
        voters.retain(|voter| !voted.contains(voter.index.into()));
        for block in self.own_winners(context, voting)?.into_iter().filter(|_| !voters.is_empty()) {
            if let Some(body) = context.shards.store().body(block)? {
                context.spread(voting, block, &block.code(&body)?, &voters)?;
                context.transport.send(Packet::Body(block, body));
            }
        }
        Ok(())
    }
}

impl<M: ShardMachine> Duty<M> for Producer {
    fn name(&self) -> &'static str {
        "producing"
    }

    fn work(&mut self, context: &Context<M>) -> Result<()> {
        for voting in context.view.votings()? {
            context.note("spreading chunks", self.spread(context, &voting));
        }
        self.enter_round(context)?;
        // Sent again until the chain has it: to the oracle, a lost entry makes a shard look
        // healthier.
        self.entries.retain(|entry| {
            if !context.is_due(("entry", entry.ticket), RESEND_BLOCKS) {
                return true;
            }
            let outcome = context.view.submit(&Message::Entry(entry.clone()));
            let included = matches!(outcome, Err(Error::Refused(Refusal::Duplicate)));
            context.note("entering", outcome);
            !included
        });
        Ok(())
    }
}
