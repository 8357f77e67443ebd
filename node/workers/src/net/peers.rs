//! Who runs which seat and who has which shard, as far as this node's peers have said.

use super::{
    calls::{Call, Served},
    table::{Known, Table, KEY_BLOCKS},
    *,
};
use crate::{lanes::Mailbox, LOG};
use free2shard_types::{tagged_hash, BlockNumber, Bounded, HotKey, ShardId, H256};
use parking_lot::Mutex;
use rand::seq::SliceRandom;
use sp_core::{sr25519, Pair};
use std::{
    collections::{HashMap, HashSet},
    sync::{mpsc, Arc},
    time::Duration,
};

/// A node repeats its presence once in this many blocks, and is believed for three times as long.
const PRESENCE_BLOCKS: BlockNumber = 8;
/// The most holders that get a shard's transactions and bodies from this node.
const FAN_OUT: usize = 64;
/// How long a user's request waits for one peer.
const PATIENCE: Duration = Duration::from_secs(3);

/// What the duties are told.
pub(crate) enum Heard {
    Packet(Peer, Packet),
    Response(Peer, Request, Response),
}

/// This node's peers, over a transport.
pub struct Peers {
    transport: Arc<dyn Transport>,
    genesis: H256,
    table: Arc<Mutex<Table>>,
    inbox: Arc<Mutex<Vec<Heard>>>,
    /// Of the lane that empties the inbox.
    doorbell: Arc<Mailbox>,
}

impl Peers {
    pub(crate) fn new(
        transport: Arc<dyn Transport>,
        genesis: H256,
        doorbell: Arc<Mailbox>,
    ) -> Self {
        let table =
            Table { peers: [(transport.local(), Known::default())].into(), ..Default::default() };
        Self {
            transport,
            genesis,
            table: Arc::new(Mutex::new(table)),
            inbox: Default::default(),
            doorbell,
        }
    }

    /// This node's name.
    pub fn local(&self) -> Peer {
        self.transport.local()
    }

    /// What a hot key signs to say that `peer` runs it.
    pub fn key_hash(genesis: H256, peer: Peer) -> H256 {
        tagged_hash("peer", (genesis, peer.0))
    }

    /// Takes what has come for the duties, and says whether anything has changed in the table.
    pub(crate) fn receive(&self, now: BlockNumber) -> (Vec<Heard>, bool) {
        let (mut heard, mut changed) = (std::mem::take(&mut *self.inbox.lock()), false);
        self.table.lock().now = now;
        for event in self.transport.receive() {
            match event {
                Event::Connected(peer) => self.greet(peer),
                // Only a member's news is a reason to run every duty again.
                Event::Disconnected(peer) => {
                    changed |= self.table.lock().peers.remove(&peer).is_some_and(|it| it.is_member)
                }
                Event::Packet(peer, Packet::Keys(keys)) => changed |= self.take_keys(peer, &keys),
                Event::Packet(peer, Packet::Presence(presence)) => {
                    if let Some(known) = self.table.lock().peers.get_mut(&peer) {
                        changed |= known.is_member && known.presence != presence;
                        (known.presence, known.heard, known.failed) = (presence, now, false);
                    }
                }
                Event::Packet(peer, packet) => heard.push(Heard::Packet(peer, packet)),
            }
        }
        (heard, changed)
    }

    fn greet(&self, peer: Peer) {
        let mut table = self.table.lock();
        table.peers.insert(peer, Known::default());
        let presence =
            table.peers.get(&self.local()).map(|it| Packet::Presence(it.presence.clone()));
        for packet in table.own_keys.iter().chain(&presence) {
            self.transport.send(&[peer], packet);
        }
    }

    /// Says whether a member's keys have changed. A change that is skipped comes again with the
    /// peer's next repeat.
    fn take_keys(&self, peer: Peer, proofs: &[(HotKey, sr25519::Signature)]) -> bool {
        let keys: HashSet<_> = proofs.iter().map(|(key, _)| *key).collect();
        let mut table = self.table.lock();
        let now = table.now;
        let Some(known) = table.peers.get_mut(&peer).filter(|it| it.keys != keys) else {
            return false;
        };
        let new: Vec<_> = proofs.iter().filter(|(key, _)| !known.keys.contains(key)).collect();
        if peer != self.local() && !known.spend_checks(now, new.len()) {
            return false;
        }
        let was_member = known.is_member;
        drop(table);

        let hash = Self::key_hash(self.genesis, peer);
        if !new.iter().all(|(key, signature)| sr25519::Pair::verify(signature, hash, key)) {
            self.report(peer, "a false proof of a hot key");
            return false;
        }
        let mut table = self.table.lock();
        let matters = was_member || !keys.is_disjoint(&table.member_keys);
        table.set_keys(peer, keys, self.local());
        if matters {
            self.transport.favour(table.mark_members());
        }
        matters
    }

    /// Sets the hot keys whose peers count as members.
    pub(crate) fn set_members(&self, keys: HashSet<HotKey>) {
        let mut table = self.table.lock();
        table.member_keys = keys;
        self.transport.favour(table.mark_members());
    }

    /// Sets the shards that each member is to hold.
    pub(crate) fn set_holdings(&self, holdings: HashMap<HotKey, Vec<ShardId>>) {
        let mut table = self.table.lock();
        table.holdings = holdings;
        table.mark_members();
    }

    /// Tells every peer, now and later, which hot keys this node runs.
    pub(crate) fn introduce(&self, keys: Vec<(HotKey, sr25519::Signature)>) {
        self.take_keys(self.local(), &keys);
        let packet = Packet::Keys(Bounded::truncate_from(keys));
        self.send(&self.others(None, |_| true), &packet);
        self.table.lock().own_keys = Some(packet);
    }

    /// Tells every peer which shards this node has, unless they know, and forgets what a silent
    /// peer has said.
    pub(crate) fn announce(&self, presence: Presence) {
        let mut table = self.table.lock();
        let now = table.now;
        for known in
            table.peers.values_mut().filter(|it| now.abs_diff(it.heard) > 3 * PRESENCE_BLOCKS)
        {
            known.presence = Presence::default();
        }
        let own = table.peers.entry(self.local()).or_default();
        if own.presence != presence || now.abs_diff(own.heard) >= PRESENCE_BLOCKS {
            // The keys are repeated too, since a peer with a full inbox may have dropped them.
            let repeats_keys = own.heard / KEY_BLOCKS != now / KEY_BLOCKS;
            (own.presence, own.heard) = (presence.clone(), now);
            let keys = table.own_keys.clone().filter(|_| repeats_keys);
            drop(table);
            for packet in keys.into_iter().chain([Packet::Presence(presence)]) {
                self.send(&self.all(), &packet);
            }
        }
    }

    /// The other nodes that pass `test`, by [`Known::rank`] and otherwise in random order.
    fn others(&self, shard: Option<ShardId>, test: impl Fn(&Known) -> bool) -> Vec<Peer> {
        let table = self.table.lock();
        let others = table.peers.iter().filter(|(peer, it)| **peer != self.local() && test(it));
        let mut others: Vec<_> =
            others.map(|(peer, it)| (*peer, it.rank(shard, table.now))).collect();
        others.shuffle(&mut rand::thread_rng());
        others.sort_by_key(|(_, rank)| *rank);
        others.into_iter().map(|(peer, _)| peer).collect()
    }

    /// Every other node.
    pub fn all(&self) -> Vec<Peer> {
        self.others(None, |_| true)
    }

    /// The other nodes that run a seat.
    pub fn members(&self) -> Vec<Peer> {
        self.others(None, |it| it.is_member)
    }

    /// The other nodes that follow a shard.
    pub fn followers(&self, shard: ShardId) -> Vec<Peer> {
        let mut followers =
            self.others(Some(shard), |it| it.presence.follows.contains(shard.into()));
        followers.truncate(FAN_OUT);
        followers
    }

    /// The other nodes that hold a shard's latest final state.
    pub fn holders(&self, shard: ShardId) -> Vec<Peer> {
        self.others(Some(shard), |it| it.presence.holds.contains(shard.into()))
    }

    /// The members that follow a shard, each with whether it only keeps it.
    pub(crate) fn member_followers(&self, shard: ShardId) -> Vec<(Peer, bool)> {
        let table = self.table.lock();
        let follows =
            |it: &Known| it.is_member && !it.failed && it.presence.follows.contains(shard.into());
        let others = table.peers.iter().filter(|(peer, it)| **peer != self.local() && follows(it));
        others.map(|(peer, it)| (*peer, it.presence.keeps.contains(shard.into()))).collect()
    }

    /// Whether a node, which may be this one, runs a seat.
    pub fn is_member(&self, peer: Peer) -> bool {
        self.table.lock().peers.get(&peer).is_some_and(|it| it.is_member)
    }

    /// Whether a node has proved that it runs a hot key.
    pub fn runs(&self, peer: Peer, key: &HotKey) -> bool {
        self.table.lock().peers.get(&peer).is_some_and(|it| it.keys.contains(key))
    }

    /// The nodes that run each hot key, this one included.
    pub fn by_key(&self) -> HashMap<HotKey, Vec<Peer>> {
        let mut by_key = HashMap::<_, Vec<_>>::new();
        for (peer, known) in self.table.lock().peers.iter().filter(|(_, it)| it.is_member) {
            known.keys.iter().for_each(|key| by_key.entry(*key).or_default().push(*peer));
        }
        by_key
    }

    /// Sends a packet to some nodes, of which this may be one.
    pub fn send(&self, to: &[Peer], packet: &Packet) {
        let (own, others): (Vec<_>, Vec<_>) = to.iter().partition(|it| **it == self.local());
        if let Some(own) = own.first() {
            self.inbox.lock().push(Heard::Packet(*own, packet.clone()));
            self.doorbell.nudge();
        }
        if !others.is_empty() {
            self.transport.send(&others, packet);
        }
    }

    /// Sends a packet to every member's node, and to this one.
    pub fn broadcast(&self, packet: &Packet) {
        self.send(&[self.members(), vec![self.local()]].concat(), packet);
    }

    /// Sends transactions to some nodes.
    pub(crate) fn send_cells(&self, to: &[Peer], shard: ShardId, cells: &[Vec<u8>]) {
        for cells in cells.chunks(MAX_CELLS as usize).filter(|_| !to.is_empty()) {
            self.send(to, &Packet::Transactions(shard, Bounded::truncate_from(cells.to_vec())));
        }
    }

    /// A peer that fails to answer is asked last, until it next gives its presence.
    fn noting_failure<T: Send + 'static>(
        &self,
        peer: Peer,
        lacking: T,
        take: impl FnOnce(T) + Send + 'static,
    ) -> Box<dyn FnOnce(Option<T>) + Send> {
        let table = self.table.clone();
        Box::new(move |reply| {
            if reply.is_none() {
                table.lock().peers.entry(peer).and_modify(|it| it.failed = true);
            }
            take(reply.unwrap_or(lacking));
        })
    }

    pub(crate) fn request(
        &self,
        peer: Peer,
        request: &Request,
        take: impl FnOnce(Response) + Send + 'static,
    ) {
        self.transport.request(peer, request, self.noting_failure(peer, Response::Lacking, take));
    }

    pub(crate) fn call(&self, peer: Peer, call: &Call, take: impl FnOnce(Served) + Send + 'static) {
        self.transport.call(peer, call, self.noting_failure(peer, Served::Lacking, take));
    }

    /// Asks a peer. The response comes to `answered` of every duty on the general lane.
    pub fn ask(&self, peer: Peer, request: Request) {
        let (inbox, doorbell, asked) = (self.inbox.clone(), self.doorbell.clone(), request.clone());
        self.request(peer, &request, move |response| {
            inbox.lock().push(Heard::Response(peer, asked, response));
            doorbell.nudge();
        });
    }

    /// Asks a peer, and waits a few seconds for its response.
    pub(crate) fn ask_now(&self, peer: Peer, request: &Request) -> Response {
        let (done, response) = mpsc::sync_channel(1);
        self.request(peer, request, move |it| drop(done.send(it)));
        response
            .recv_timeout(PATIENCE)
            .inspect_err(|_| self.distrust(peer))
            .unwrap_or(Response::Lacking)
    }

    /// The same for a call.
    pub(crate) fn call_now(&self, peer: Peer, call: &Call) -> Served {
        let (done, served) = mpsc::sync_channel(1);
        self.call(peer, call, move |it| drop(done.send(it)));
        served
            .recv_timeout(PATIENCE)
            .inspect_err(|_| self.distrust(peer))
            .unwrap_or(Served::Lacking)
    }

    /// Has a peer that was too slow asked last for a while. Slowness proves nothing, so it is no
    /// offence.
    pub(crate) fn distrust(&self, peer: Peer) {
        let table = &mut *self.table.lock();
        table.peers.entry(peer).and_modify(|known| known.distrust(table.now));
    }

    /// Lowers the reputation of a peer that has sent bad data.
    pub fn report(&self, peer: Peer, cause: &'static str) {
        log::debug!(target: LOG, "the peer {} sent {cause}", peer.0);
        if peer != self.local() {
            let table = &mut *self.table.lock();
            table.peers.entry(peer).and_modify(|known| known.offend(table.now));
            self.transport.report(peer, cause);
        }
    }

    /// Reports a peer if any of its cells failed the checks that it should have made itself.
    pub(crate) fn report_forgeries<T>(&self, peer: Peer, checked: &[Result<T, Failure>]) {
        if checked.iter().any(Result::is_err) {
            self.report(peer, "a malformed or forged transaction");
        }
    }

    /// Whether a peer has sent so much bad data in this block that its packets are not checked.
    pub(crate) fn is_muted(&self, peer: Peer) -> bool {
        let table = self.table.lock();
        table.peers.get(&peer).is_some_and(|known| known.is_muted(table.now))
    }
}
