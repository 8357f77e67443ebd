//! What the network has for the workers, and whom it does not hear.

use crate::{
    bans::{Bans, Verdict},
    budget::Budgets,
};
use free2shard_workers::{Event, Peer};
use std::time::Instant;

/// The bytes of packets that wait for the workers. Later ones are dropped, and a guest's already at
/// a quarter of this.
const INBOX_BYTES: usize = 256 << 20;
/// What a queued packet is counted as, beyond its bytes.
pub const QUEUE_ENTRY: usize = 256;

/// Why a message is dropped unread.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Unheard {
    Banned,
    OverRate,
}

#[derive(Default)]
pub struct Inbox {
    pub budgets: Budgets,
    bans: Bans,
    /// Each with its bytes.
    events: Vec<(Event, usize)>,
    bytes: usize,
}

impl Inbox {
    pub fn is_full_for(&self, peer: Peer) -> bool {
        self.bytes > INBOX_BYTES / if self.budgets.members.contains(&peer) { 1 } else { 4 }
    }

    pub fn hears(&mut self, peer: Peer, now: Instant) -> Result<(), Unheard> {
        if self.bans.has(peer) {
            return Err(Unheard::Banned);
        }
        self.budgets.admits(peer, now).then_some(()).ok_or(Unheard::OverRate)
    }

    /// To the workers a banned peer is gone, even if it connects again.
    pub fn push(&mut self, event: Event, bytes: usize) {
        let (Event::Connected(peer) | Event::Disconnected(peer) | Event::Packet(peer, _)) = event;
        if !self.bans.has(peer) {
            self.bytes += bytes + QUEUE_ENTRY;
            self.events.push((event, bytes + QUEUE_ENTRY));
        }
    }

    /// A ban also drops the peer's packets that still wait.
    pub fn offend(&mut self, peer: Peer, now: Instant) -> Verdict {
        let verdict = self.bans.offend(peer, now);
        if verdict == Verdict::Banned {
            self.events.retain(|(it, _)| !matches!(it, Event::Packet(from, _) if *from == peer));
            self.events.push((Event::Disconnected(peer), 0));
            self.bytes = self.events.iter().map(|(_, bytes)| bytes).sum();
        }
        verdict
    }

    /// Takes what has happened. A peer whose ban has ended is back if it `is_connected`.
    pub fn take(&mut self, now: Instant, is_connected: impl Fn(&Peer) -> bool) -> Vec<Event> {
        self.bytes = 0;
        let back = self.bans.pardon(now).into_iter().filter(is_connected).map(Event::Connected);
        self.events.drain(..).map(|(event, _)| event).chain(back).collect()
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::bans::MEMORY;
    use free2shard_types::H256;
    use free2shard_workers::Packet;

    const PEERS: [Peer; 2] = [Peer(H256::repeat_byte(1)), Peer(H256::repeat_byte(2))];

    #[test]
    fn a_banned_member_is_not_heard_until_its_ban_ends_and_fills_no_log() {
        let ([banned, other], now, mut inbox) = (PEERS, Instant::now(), Inbox::default());
        let packet = |from| Event::Packet(from, Packet::Presence(Default::default()));
        inbox.budgets.members = PEERS.into();
        PEERS.into_iter().for_each(|peer| inbox.push(packet(peer), 10));

        let verdicts = (0..100).map(|_| inbox.offend(banned, now)).zip(1..);
        let logged: Vec<_> = verdicts.filter(|(it, _)| *it != Verdict::Repeat).collect();
        assert_eq!(logged, [(Verdict::First, 1), (Verdict::Banned, 6)]);
        assert_eq!(PEERS.map(|peer| inbox.hears(peer, now)), [Err(Unheard::Banned), Ok(())]);
        inbox.push(Event::Connected(banned), 0);
        assert_eq!(inbox.take(now, |_| true), [packet(other), Event::Disconnected(banned)]);

        assert_eq!(inbox.take(now + MEMORY, |_| true), [Event::Connected(banned)]);
        assert_eq!(inbox.hears(banned, now + MEMORY), Ok(()));
    }

    #[test]
    fn offences_that_are_far_apart_never_add_up() {
        let (start, mut inbox) = (Instant::now(), Inbox::default());
        for now in (0..20).map(|times| start + times * MEMORY) {
            assert_eq!(inbox.take(now, |_| true), []);
            assert_eq!(inbox.offend(PEERS[0], now), Verdict::First);
        }
    }
}
