//! How much each peer may make this node read and do.

use free2shard_workers::Peer;
use std::{
    collections::{HashMap, HashSet},
    time::Instant,
};

/// Bytes a second for a node that runs a seat.
const MEMBER_RATE: i64 = 64 << 20;
/// Bytes a second for any other.
const GUEST_RATE: i64 = 8 << 20;
/// Bytes a second for all others together, since anyone can be many.
const ALL_GUESTS_RATE: i64 = 32 << 20;
/// The seconds' worth that a peer can save up.
const BURST_SECONDS: i64 = 2;
/// What every message costs beyond its bytes.
const MESSAGE: i64 = 2 << 10;
/// From this many accounts on, the idle ones are dropped.
const ACCOUNTS: usize = 4096;

/// A token bucket per peer. A message is let in while the peer has anything left, and is charged
/// afterwards, when its cost is known.
#[derive(Default)]
pub struct Budgets {
    /// With no peer, that of all guests.
    accounts: HashMap<Option<Peer>, (i64, Instant)>,
    pub members: HashSet<Peer>,
}

impl Budgets {
    fn balance(&mut self, peer: Option<Peer>, now: Instant) -> &mut i64 {
        if self.accounts.len() >= ACCOUNTS && !self.accounts.contains_key(&peer) {
            self.accounts.retain(|_, (_, used)| now.duration_since(*used).as_secs() < 10);
        }
        let rate = match peer {
            Some(peer) if self.members.contains(&peer) => MEMBER_RATE,
            Some(_) => GUEST_RATE,
            None => ALL_GUESTS_RATE,
        };
        let (balance, used) = self.accounts.entry(peer).or_insert((rate * BURST_SECONDS, now));
        let earned = now.duration_since(std::mem::replace(used, now)).as_secs_f64() * rate as f64;
        *balance = balance.saturating_add(earned as i64).min(rate * BURST_SECONDS);
        balance
    }

    fn accounts_of(&self, peer: Peer) -> impl Iterator<Item = Option<Peer>> {
        [Some(peer), None].into_iter().take(if self.members.contains(&peer) { 1 } else { 2 })
    }

    /// Whether the peer may send another message.
    pub fn admits(&mut self, peer: Peer, now: Instant) -> bool {
        self.accounts_of(peer).all(|account| *self.balance(account, now) > 0)
    }

    pub fn charge(&mut self, peer: Peer, bytes: usize, now: Instant) {
        for account in self.accounts_of(peer) {
            *self.balance(account, now) -= bytes as i64 + MESSAGE;
        }
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use free2shard_types::H256;
    use std::time::Duration;

    /// The mebibytes that get in when a peer offers one every millisecond for ten seconds.
    fn flood(budgets: &mut Budgets, peer: Peer) -> usize {
        let start = Instant::now();
        let mut gets_in =
            |now| budgets.admits(peer, now).then(|| budgets.charge(peer, 1 << 20, now));
        (0..10_000).filter_map(|ms| gets_in(start + Duration::from_millis(ms))).count()
    }

    #[test]
    fn each_peer_gets_its_own_rate_and_burst() {
        let [member, guest] = [1, 2].map(|byte| Peer(H256::repeat_byte(byte)));
        let mut budgets = Budgets { members: [member].into(), ..Default::default() };
        assert!((95..=97).contains(&flood(&mut budgets, guest)));
        assert!((765..=769).contains(&flood(&mut budgets, member)));
    }

    #[test]
    fn many_guests_share_one_budget_and_leave_a_members_alone() {
        let (now, member) = (Instant::now(), Peer(H256::repeat_byte(0xff)));
        let mut budgets = Budgets { members: [member].into(), ..Default::default() };
        let mut gets_in =
            |peer| budgets.admits(peer, now).then(|| budgets.charge(peer, 1 << 20, now));
        assert_eq!((0..200).filter_map(|it| gets_in(Peer(H256::repeat_byte(it)))).count(), 64);
        assert!(gets_in(member).is_some());
    }
}
