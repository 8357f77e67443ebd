use crate::{Context, Duty, Packet, Peer, Result, Seats, View};
use free2shard_lottery as lottery;
use free2shard_machine::ShardMachine;
use free2shard_types::{Entry, Equivocation, Member, Message, RoundIndex, RoundRecord, SeatId};
use std::collections::BTreeMap;

/// Reports a seat that signs two pointers for one round.
pub struct Sentry {
    seats: Seats,
    /// The first entry heard from each seat's own node in each round that is not done. It is
    /// checked only when another differs from it.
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
    let Some(RoundRecord { round, .. }) = view.round(entry.round)? else { return Ok(false) };
    let member = view.members(round.epoch)?.into_iter().find(|it| it.seat == entry.seat);
    Ok(member.is_some_and(|it| lottery::is_genuine(view.genesis(), &round, &it.key, entry)))
}

impl<M: ShardMachine> Duty<M> for Sentry {
    fn name(&self) -> &'static str {
        "sentry"
    }

    fn hear(&mut self, context: &Context<M>, from: Peer, packet: &Packet) -> Result<()> {
        let (Packet::Entry(entry), view) = (packet, context.view) else { return Ok(()) };
        // An entry can come before the block that begins its round.
        let latest = view.current_round()?;
        let is_own = |it: &Member| it.seat == entry.seat && context.peers.runs(from, &it.key);
        if !(view.oldest_open_round()?..=latest.index + 1).contains(&entry.round)
            || !view.members(latest.epoch)?.iter().any(is_own)
        {
            return Ok(());
        }
        let first = self.heard.entry((entry.round, entry.seat)).or_insert_with(|| entry.clone());
        // On one fork, a seat has one ticket of each kind.
        if first.ticket != entry.ticket && lottery::is_signed(first) == lottery::is_signed(entry) {
            *first = entry.clone();
        } else if first.pointer != entry.pointer {
            let offence = Equivocation { first: first.clone(), second: entry.clone() };
            self.caught.entry(entry.seat).or_insert(offence);
        }
        Ok(())
    }

    fn work(&mut self, context: &Context<M>) -> Result<()> {
        let view = context.view;
        self.heard = self.heard.split_off(&(view.oldest_open_round()?, 0));
        let is_proved = |it: &Equivocation| {
            Ok::<_, crate::Error>(is_genuine(view, &it.first)? && is_genuine(view, &it.second)?)
        };
        if context.is_due("offences", 1) {
            self.caught.retain(|_, offence| is_proved(offence).unwrap_or(true));
            for (seat, offence) in &self.caught {
                let Some(reporter) = self.seats.any(view)? else { break };
                context.send(("equivocation", seat), || {
                    Ok(Message::Equivocation(
                        self.seats.sign(view, &reporter, offence.clone())?.into(),
                    ))
                });
            }
        }
        Ok(())
    }
}
