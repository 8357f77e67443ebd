use crate::BlockId;
use free2shard_coding::Chunk;
use free2shard_types::{Entry, SeatId, ShardId};
use parking_lot::Mutex;
use std::sync::{Arc, Weak};

/// What members tell each other off chain. Each proves itself, so no sender is trusted.
#[derive(Clone, Debug, PartialEq, Eq)]
pub enum Packet {
    /// A transaction for a shard's pools.
    Transaction(ShardId, Vec<u8>),
    /// An entry, so that others can notice a second one under its ticket.
    Entry(Entry),
    /// A winner's body, for those who execute its shard.
    Body(BlockId, Vec<u8>),
    /// A winner's chunk, for the seat that is to vote on it.
    Chunk(SeatId, BlockId, Chunk),
    /// Asks the voters for their chunks of a logged block.
    WantChunks(BlockId),
    /// A voter's reply.
    HeldChunk(BlockId, Chunk),
}

/// Carries packets between nodes, at best effort: duties repeat what gets lost.
pub trait Transport: Send + Sync {
    /// Sends a packet to every node that it concerns, this one included.
    fn send(&self, packet: Packet);
    /// Takes what has arrived.
    fn receive(&self) -> Vec<Packet>;
}

/// A transport within one process, which hands every packet to every endpoint.
#[derive(Clone, Default)]
pub struct Hub(Arc<Mutex<Vec<Weak<Endpoint>>>>);

struct Endpoint {
    hub: Hub,
    inbox: Mutex<Vec<Packet>>,
}

impl Hub {
    /// The packets that an endpoint queues before it drops new ones.
    pub const INBOX: usize = 1 << 16;

    /// A new endpoint.
    pub fn connect(&self) -> Arc<dyn Transport> {
        let endpoint = Arc::new(Endpoint { hub: self.clone(), inbox: Default::default() });
        let mut endpoints = self.0.lock();
        endpoints.retain(|endpoint| endpoint.strong_count() > 0);
        endpoints.push(Arc::downgrade(&endpoint));
        endpoint
    }
}

impl Transport for Endpoint {
    fn send(&self, packet: Packet) {
        for endpoint in self.hub.0.lock().iter().filter_map(Weak::upgrade) {
            let mut inbox = endpoint.inbox.lock();
            if inbox.len() < Hub::INBOX {
                inbox.push(packet.clone());
            }
        }
    }

    fn receive(&self) -> Vec<Packet> {
        std::mem::take(&mut self.inbox.lock())
    }
}
