//! What a node knows of its peers.

use super::{Packet, Peer, Presence};
use free2shard_types::{limits::MAX_MEMBERS, Bits, BlockNumber, HotKey, ShardId};
use std::collections::{HashMap, HashSet};

/// A node repeats the proof of its keys once in this many blocks.
pub const KEY_BLOCKS: BlockNumber = 32;
/// The proofs of one peer that are checked in that time,
const KEY_CHECKS: usize = 2 * MAX_MEMBERS as usize;
/// of which a change of its keys uses at least this many.
const CHECKS_PER_CHANGE: usize = 64;

/// After this much bad data in one block, the rest of a peer's burst is dropped unchecked.
const OFFENCES_PER_BLOCK: u8 = 2;

/// A peer that was too slow, or sent bad data, is asked last for this many blocks.
const DISTRUST_BLOCKS: BlockNumber = 64;

#[derive(Default)]
pub struct Known {
    pub keys: HashSet<HotKey>,
    pub is_member: bool,
    /// The shards that the chain gives its seats to hold.
    assigned: Bits,
    /// The block until which it is asked last.
    distrusted_until: BlockNumber,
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
    /// The one order in which peers are asked about a shard, lowest first: those that have answered
    /// well and in time, then its assigned holders, then other members. Anyone can claim a shard,
    /// but only a member has paid to, and only a holder was drawn for it.
    pub fn rank(&self, shard: Option<ShardId>, now: BlockNumber) -> [bool; 3] {
        let is_assigned = shard.is_some_and(|shard| self.assigned.contains(shard.into()));
        [self.failed || now < self.distrusted_until, !is_assigned, !self.is_member]
    }

    pub fn distrust(&mut self, now: BlockNumber) {
        self.distrusted_until = now.saturating_add(DISTRUST_BLOCKS);
    }

    pub fn offend(&mut self, now: BlockNumber) {
        let before = if self.offences.0 == now { self.offences.1 } else { 0 };
        self.offences = (now, before.saturating_add(1));
        self.distrust(now);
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
    /// The shards that each member holds.
    pub holdings: HashMap<HotKey, Vec<ShardId>>,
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

    /// Works out who runs a seat and what it holds, and returns those peers.
    pub fn mark_members(&mut self) -> HashSet<Peer> {
        for known in self.peers.values_mut() {
            known.is_member = !known.keys.is_disjoint(&self.member_keys);
            let held = known.keys.iter().filter_map(|key| self.holdings.get(key)).flatten();
            known.assigned = held.map(|shard| usize::from(*shard)).collect();
        }
        self.peers.iter().filter(|(_, it)| it.is_member).map(|(peer, _)| *peer).collect()
    }
}
