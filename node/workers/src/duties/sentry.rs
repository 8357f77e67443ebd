use crate::{Context, Duty, Packet, Result, Seats, View};
use free2shard_lottery::Lot;
use free2shard_machine::ShardMachine;
use free2shard_types::{Entry, Equivocation, Message, RoundIndex, SeatId};
use std::collections::BTreeMap;

/// Reports a seat that signs two pointers under one ticket.
pub struct Sentry {
    seats: Seats,
    /// The first entry heard from each seat in each round that is not done.
    heard: BTreeMap<(RoundIndex, SeatId), Entry>,
    /// Kept until the seat is slashed or the round is pruned.
    caught: BTreeMap<SeatId, Equivocation>,
}

impl Sentry {
    pub fn new(seats: Seats) -> Self {
        Self { seats, heard: BTreeMap::new(), caught: BTreeMap::new() }
    }
}

fn is_genuine(view: &View, entry: &Entry) -> Result<bool> {
    let Some(record) = view.round(entry.round)? else { return Ok(false) };
    let lot = Lot::entry(view.genesis(), &record.round);
    Ok(view.members(record.round.epoch)?.iter().any(|member| {
        member.seat == entry.seat
            && lot.verify(&member.key, &entry.pointer, &entry.ticket, &entry.proof)
    }))
}

impl<M: ShardMachine> Duty<M> for Sentry {
    fn name(&self) -> &'static str {
        "checking entries"
    }

    fn hear(&mut self, context: &Context<M>, packet: &Packet) -> Result<()> {
        let (Packet::Entry(entry), view) = (packet, context.view) else { return Ok(()) };
        let open = view.oldest_open_round()?..=view.current_round()?.index;
        let first =
            self.heard.get(&(entry.round, entry.seat)).filter(|first| first.ticket == entry.ticket);
        let known = first.is_some_and(|first| first.pointer == entry.pointer);
        if known || !open.contains(&entry.round) || !is_genuine(view, entry)? {
            return Ok(());
        }
        let Some(first) = first else {
            self.heard.insert((entry.round, entry.seat), entry.clone());
            return Ok(());
        };
        self.caught
            .insert(entry.seat, Equivocation { first: first.clone(), second: entry.clone() });
        Ok(())
    }

    fn work(&mut self, context: &Context<M>) -> Result<()> {
        let view = context.view;
        self.heard = self.heard.split_off(&(view.oldest_open_round()?, 0));
        self.caught.retain(|_, offence| is_genuine(view, &offence.first).unwrap_or(true));
        for (seat, offence) in &self.caught {
            let Some(reporter) = self.seats.any(view)? else { break };
            context.send(("equivocation", seat), || {
                Ok(Message::Equivocation(self.seats.sign(view, &reporter, offence.clone())?.into()))
            });
        }
        Ok(())
    }
}
