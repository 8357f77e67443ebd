//! What a node knows of its peers.

use super::{Packet, Peer, Presence};
use free2shard_types::{limits::MAX_MEMBERS, BlockNumber, HotKey};
use std::collections::{HashMap, HashSet};

/// A node repeats the proof of its keys once in this many blocks.
pub const KEY_BLOCKS: BlockNumber = 32;
/// The proofs of one peer that are checked in that time,
const KEY_CHECKS: usize = 2 * MAX_MEMBERS as usize;
/// of which a change of its keys uses at least this many.
const CHECKS_PER_CHANGE: usize = 64;

/// After this much bad data in one block, the rest of a peer's burst is dropped unchecked.
const OFFENCES_PER_BLOCK: u8 = 2;

#[derive(Default)]
pub struct Known {
    pub keys: HashSet<HotKey>,
    pub is_member: bool,
    pub presence: Presence,
    /// The best block when it last gave its presence.
    pub heard: BlockNumber,
    /// Whether it has failed to answer since.
    pub failed: bool,
    /// The latest period of [`KEY_BLOCKS`] in which it changed its keys, and the checks it used.
    checks: (BlockNumber, usize),
    /// The latest block in which it sent bad data, and how often it did.
    offences: (BlockNumber, u8),
}

impl Known {
    pub fn offend(&mut self, now: BlockNumber) {
        let before = if self.offences.0 == now { self.offences.1 } else { 0 };
        self.offences = (now, before.saturating_add(1));
    }

    pub fn is_muted(&self, now: BlockNumber) -> bool {
        self.offences.0 == now && self.offences.1 >= OFFENCES_PER_BLOCK
    }

    /// Says whether it may have `count` more proofs checked.
    pub fn spend_checks(&mut self, now: BlockNumber, count: usize) -> bool {
        let period = now / KEY_BLOCKS;
        let used = if self.checks.0 == period { self.checks.1 } else { 0 };
        self.checks = (period, used.saturating_add(count.max(CHECKS_PER_CHANGE)));
        self.checks.1 <= KEY_CHECKS
    }
}

#[derive(Default)]
pub struct Table {
    /// With this node.
    pub peers: HashMap<Peer, Known>,
    pub member_keys: HashSet<HotKey>,
    /// The proof of this node's keys.
    pub own_keys: Option<Packet>,
    pub now: BlockNumber,
}

impl Table {
    /// Of the other nodes, only the latest to prove a key has it. So a seat buys one peer a member's
    /// rates, and no more.
    pub fn set_keys(&mut self, peer: Peer, keys: HashSet<HotKey>, local: Peer) {
        if peer != local {
            let others = self.peers.iter_mut().filter(|(other, _)| **other != local);
            others.for_each(|(_, other)| other.keys.retain(|key| !keys.contains(key)));
        }
        self.peers.entry(peer).or_default().keys = keys;
    }

    /// Works out who runs a seat, and returns those peers.
    pub fn mark_members(&mut self) -> HashSet<Peer> {
        for known in self.peers.values_mut() {
            known.is_member = !known.keys.is_disjoint(&self.member_keys);
        }
        self.peers.iter().filter(|(_, it)| it.is_member).map(|(peer, _)| *peer).collect()
    }
}
