use super::{
    desk::{Desk, Order},
    Follower,
};
use crate::{context::RESEND_BLOCKS, Context, Duty, Error, Lane, Packet, Result, Seats};
use free2shard_coding::{CodedBlock, Shape};
use free2shard_machine::ShardMachine;
use free2shard_types::*;
use std::sync::Arc;

/// Enters each seat in each round: with its block if that is ready in time, and otherwise with an
/// empty one, since the oracle counts entries.
pub struct Entrant {
    seats: Seats,
    desk: Arc<Desk>,
    follower: Follower,
    pinned: Option<ShardId>,
    /// The entries of the latest round that the chain may still lack.
    entries: Vec<Entry>,
}

impl Entrant {
    pub fn new(seats: Seats, desk: Arc<Desk>, pinned: Option<ShardId>) -> Self {
        Self { seats, desk, follower: Follower::default(), pinned, entries: Vec::new() }
    }

    fn begin_round<M: ShardMachine>(&mut self, context: &Context<M>, round: Round) -> Result<()> {
        let Some(entrants) = self.follower.choose(context.view, &self.seats)? else {
            return Ok(());
        };
        self.entries.clear();
        self.desk.0.lock().clear();
        if !entrants.is_empty() && context.shards.store().journal.begin(&round)? {
            let order = |(member, shard)| Order {
                round,
                member,
                shard: self.pinned.unwrap_or(shard),
                pointer: None,
            };
            *self.desk.0.lock() = entrants.into_iter().map(order).collect();
            context.shards.lanes.wake(Lane::Blocks);
        }
        Ok(())
    }

    fn enter<M: ShardMachine>(&mut self, context: &Context<M>, order: Order) -> Result<()> {
        let empty = || {
            let shape = Shape::new(context.view.open_round()?.layout, 0)?;
            Ok::<_, Error>(CodedBlock::commit(shape, Vec::new())?.pointer(order.shard))
        };
        let pointer = order.pointer.map_or_else(empty, Ok)?;
        let entry = self.seats.cheapest_entry(context.view, &order.member, pointer)?;
        context.peers.broadcast(&Packet::Entry(entry.clone()));
        context.count("entries", 1);
        context.count("empty_entries", (pointer.length == 0).into());
        self.entries.push(entry);
        Ok(())
    }
}

impl<M: ShardMachine> Duty<M> for Entrant {
    fn name(&self) -> &'static str {
        "producer"
    }

    fn lane(&self) -> Lane {
        Lane::Seats
    }

    fn work(&mut self, context: &Context<M>) -> Result<()> {
        let round = context.view.current_round()?;
        self.begin_round(context, round)?;
        let is_due =
            |order: &mut Order| order.pointer.is_some() || context.now() >= order.give_up_at();
        // An entry is signed for the latest round, so another's order would be a second pointer.
        self.desk.0.lock().retain(|order| order.round == round);
        let due: Vec<_> = self.desk.0.lock().extract_if(.., is_due).collect();
        due.into_iter().for_each(|order| context.note(self.enter(context, order)));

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
