use super::desk::{Desk, Order};
use crate::{
    calls::{Call, Recipe, Served},
    context::RESEND_BLOCKS,
    net::Pending,
    offers::{opening_block, Draft, Gathering},
    BlockId, Context, Duty, Lane, Packet, Peer, Result, Seats, Voting,
};
use free2shard_coding::{CodedBlock, Shape};
use free2shard_machine::ShardMachine;
use free2shard_types::*;
use std::{collections::HashMap, sync::Arc};

/// Makes each seat's block from holders' offers, and spreads the blocks that win. It needs no state.
pub struct Producer {
    seats: Seats,
    desk: Arc<Desk>,
    round: Option<Round>,
    gatherings: HashMap<SeatId, Gathering>,
    /// The holders that were told the recipe of each block whose round is not done.
    told: HashMap<BlockId, Vec<Pending<Served>>>,
}

impl Producer {
    pub fn new(seats: Seats, desk: Arc<Desk>) -> Self {
        Self { seats, desk, round: None, gatherings: HashMap::new(), told: HashMap::new() }
    }

    /// A node that holds the shard takes its own offer.
    fn draft<M: ShardMachine>(
        &mut self,
        context: &Context<M>,
        order: &Order,
    ) -> Result<Option<Draft>> {
        let (Context { view, shards, peers, .. }, place) =
            (context, (order.shard, order.round.index));
        let params = view.current_epoch()?.params;
        let own = shards.counter(order.shard).map(|it| it.stock(shards, view, place));
        if let Some(stock) = own.transpose()?.flatten() {
            return Ok(Some(Draft::of_own::<M>(
                peers.local(),
                &stock,
                params.max_block_bytes as usize,
            )));
        }
        let draft = self.gatherings.entry(order.member.seat).or_default().advance(
            context,
            &params,
            (order.shard, order.round),
            order.give_up_at() - 1,
        )?;
        // With nothing from others, its own pool is worth waiting for.
        Ok(draft.filter(|it| !it.body.is_empty() || !context.follows(order.shard)))
    }

    fn make<M: ShardMachine>(&mut self, context: &Context<M>, order: &Order) -> Result<()> {
        let Some(Draft { body, sources, picks }) = self.draft(context, order)? else {
            return Ok(());
        };
        let (seat, layout) = (order.member.seat, context.view.open_round()?.layout);
        self.gatherings.remove(&seat);
        let pointer =
            CodedBlock::encode(Shape::new(layout, body.len() as u32)?, &body)?.pointer(order.shard);
        if !body.is_empty() {
            let block = BlockId { round: order.round.index, pointer, layout };
            context.shards.store().put_body(block, &body)?;
            // Before the entry shows where the seat is.
            let (sources, picks) = (Bounded::truncate_from(sources), Bounded::truncate_from(picks));
            let recipe = Call::Recipe(Recipe { block, seat, sources, picks });
            let holders = context.peers.followers(order.shard).into_iter();
            self.told.insert(block, holders.map(|holder| context.call(holder, &recipe)).collect());
        }
        self.desk.fill(order.round, seat, pointer);
        context.shards.lanes.wake(Lane::Seats);
        Ok(())
    }

    /// The holders that cannot rebuild a block, because they have not taken its recipe.
    fn untold<M: ShardMachine>(&mut self, context: &Context<M>, block: BlockId) -> Vec<Peer> {
        let mut told = self.told.remove(&block).unwrap_or_default();
        told.retain(|pending| pending.take() == Some(Served::Noted));
        let mut holders = context.peers.followers(block.pointer.shard);
        holders.retain(|holder| told.iter().all(|it| it.peer != *holder));
        holders
    }

    /// Chunks go a few times per window, to those who have not voted.
    fn spread<M: ShardMachine>(&mut self, context: &Context<M>, voting: &Voting) -> Result<()> {
        let (view, id) = (context.view, voting.ballot.id);
        let window = u32::from(view.current_epoch()?.params.vote_blocks);
        if !context.is_due(("spread", id), (window / 4).max(RESEND_BLOCKS)) {
            return Ok(());
        }
        let is_first = context.is_due(("announce", id), 2 * window);
        let (own, voted) =
            (self.seats.members(view, voting.ballot.epoch)?, view.voters(voting.round)?);
        let mut voters = view.members(voting.ballot.epoch)?;
        voters.retain(|voter| !voted.contains(voter.index.into()));
        let is_due = |seat: &SeatId| !voters.is_empty() && own.iter().any(|it| it.seat == *seat);
        for (_, block) in voting.winners.iter().filter(|(seat, _)| is_due(seat)) {
            let Some(body) = context.shards.store().body(*block)? else { continue };
            context.spread(voting, *block, &block.code(&body)?, &voters)?;
            if is_first {
                context.count("wins", 1);
                context.peers.send(&self.untold(context, *block), &Packet::Body(*block, body));
            }
        }
        Ok(())
    }
}

impl<M: ShardMachine> Duty<M> for Producer {
    fn name(&self) -> &'static str {
        "producer"
    }

    fn lane(&self) -> Lane {
        Lane::Blocks
    }

    fn work(&mut self, context: &Context<M>) -> Result<()> {
        for voting in context.view.votings()? {
            context.note(self.spread(context, voting));
        }
        let round = context.view.current_round()?;
        if self.round.replace(round) != Some(round) {
            let open = context.view.oldest_open_round()?;
            self.told.retain(|block, _| block.round >= open);
            self.gatherings.clear();
            context.shards.relays.clear();
        }
        if context.now() < opening_block(&context.view.current_epoch()?.params, &round) {
            return Ok(());
        }
        for order in self.desk.open_orders().iter().filter(|order| order.round == round) {
            context.note(self.make(context, order));
        }
        Ok(())
    }
}
