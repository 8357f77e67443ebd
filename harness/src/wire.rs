//! Between a node and the hub: counts the bytes, and holds back the replies of slow nodes.

use codec::Encode;
use free2shard_types::BlockNumber;
use free2shard_workers::{calls::*, *};
use parking_lot::Mutex;
use std::{
    collections::{HashMap, HashSet},
    sync::{Arc, Weak},
};

/// A node's encoded messages, without any framing.
#[derive(Clone, Copy, Default)]
pub struct Traffic {
    /// Received for the shards: transactions, offers, bodies, chunks and state.
    pub bytes_in: u64,
    /// The chunks among those that came unasked, for its votes.
    pub chunks_in: u64,
    /// Sent for the shards.
    pub bytes_out: u64,
    /// Received because every member sends them to every other: entries, keys and presence.
    pub mesh_in: u64,
}

type Held = (BlockNumber, Box<dyn FnOnce() + Send>);

/// What all the wires of one hub share.
#[derive(Default)]
pub struct Wires {
    traffic: Mutex<HashMap<Peer, Traffic>>,
    delays: Mutex<HashMap<Peer, BlockNumber>>,
    /// Replies, with the blocks that each has yet to wait.
    held: Mutex<Vec<Held>>,
}

impl Wires {
    /// Takes every node's traffic since it was last taken.
    pub fn take_traffic(&self) -> HashMap<Peer, Traffic> {
        std::mem::take(&mut self.traffic.lock())
    }

    /// Has a node's replies arrive this many blocks late.
    pub fn delay(&self, peer: Peer, blocks: BlockNumber) {
        self.delays.lock().insert(peer, blocks);
    }

    /// Delivers the replies that were waiting for this block.
    pub(crate) fn tick(&self) {
        let mut held = self.held.lock();
        held.iter_mut().for_each(|(left, _)| *left -= 1);
        let due: Vec<_> = held.extract_if(.., |(left, _)| *left == 0).collect();
        drop(held);
        due.into_iter().for_each(|(_, deliver)| deliver());
    }

    fn count(&self, from: Peer, to: Peer, bytes: usize) {
        let mut traffic = self.traffic.lock();
        traffic.entry(from).or_default().bytes_out += bytes as u64;
        traffic.entry(to).or_default().bytes_in += bytes as u64;
    }

    /// Counts a question, and wraps what takes its reply.
    fn ask<T: Encode + Send + 'static>(
        self: &Arc<Self>,
        (from, to): (Peer, Peer),
        question: &impl Encode,
        take: Box<dyn FnOnce(Option<T>) + Send>,
    ) -> Box<dyn FnOnce(Option<T>) + Send> {
        self.count(from, to, question.encoded_size());
        let wires = self.clone();
        Box::new(move |reply| {
            wires.count(to, from, reply.encoded_size());
            let delay = wires.delays.lock().get(&to).copied().unwrap_or(0);
            match delay {
                0 => take(reply),
                _ => wires.held.lock().push((delay, Box::new(|| take(reply)))),
            }
        })
    }
}

pub(crate) struct Wire(pub Arc<dyn Transport>, pub Arc<Wires>);

impl Transport for Wire {
    fn local(&self) -> Peer {
        self.0.local()
    }

    fn send(&self, to: &[Peer], packet: &Packet) {
        let bytes = packet.encoded_size();
        for peer in to {
            if let Packet::Entry(_) | Packet::Keys(_) | Packet::Presence(_) = packet {
                self.1.traffic.lock().entry(*peer).or_default().mesh_in += bytes as u64;
                continue;
            }
            self.1.count(self.local(), *peer, bytes);
            if let Packet::Chunk(..) = packet {
                self.1.traffic.lock().entry(*peer).or_default().chunks_in += bytes as u64;
            }
        }
        self.0.send(to, packet);
    }

    fn request(&self, to: Peer, request: &Request, reply: Reply) {
        self.0.request(to, request, self.1.ask((self.local(), to), request, reply));
    }

    fn call(&self, to: Peer, call: &Call, reply: OnServed) {
        self.0.call(to, call, self.1.ask((self.local(), to), call, reply));
    }

    fn serve(&self, server: Weak<dyn Server>) {
        self.0.serve(server);
    }

    fn receive(&self) -> Vec<Event> {
        self.0.receive()
    }

    fn report(&self, peer: Peer, cause: &'static str) {
        self.0.report(peer, cause);
    }

    fn favour(&self, members: HashSet<Peer>) {
        self.0.favour(members);
    }
}
