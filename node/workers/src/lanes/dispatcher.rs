//! Takes what the transport has, and hands each packet to the lanes that hear it.

use super::Lane;
use crate::{net::Heard, ChainBlock, Gateway, Packet, View};
use codec::Encode;
use free2shard_machine::ShardMachine;
use free2shard_types::BlockNumber;
use std::sync::Arc;

/// The bytes of chunks and bodies that wait for the block with their draw,
const EARLY_BYTES: usize = 128 << 20;
/// and for how many blocks.
const EARLY_BLOCKS: BlockNumber = 2;

#[derive(Default)]
pub(super) struct Dispatcher {
    best: Option<ChainBlock>,
    /// With the block in which each came. A producer may import the draw before this node does.
    early: Vec<(BlockNumber, Heard)>,
    early_bytes: usize,
}

fn is_early(view: &View, packet: &Packet) -> bool {
    matches!(packet, Packet::Chunk(block, _) | Packet::Body(block, _) if view.voting_on(block).is_none())
}

/// The lane that hears a packet, beside the general one.
fn lane_of(packet: &Packet) -> Option<Lane> {
    match packet {
        Packet::Chunk(..) => Some(Lane::Seats),
        Packet::Transactions(shard, _) => Some(Lane::Shard(*shard)),
        Packet::Body(block, _) => Some(Lane::Shard(block.pointer.shard)),
        Packet::Keys(_) | Packet::Presence(_) | Packet::Entry(_) => None,
    }
}

impl Dispatcher {
    /// Says whether anything had come.
    pub fn poll<M: ShardMachine>(&mut self, gateway: &Gateway<M>) -> bool {
        let (view, lanes) = (gateway.view(), &gateway.shards.lanes);
        let now = view.block().number;
        let (arrived, peers_changed) = gateway.peers.receive(now);
        let mut arrived: Vec<_> = arrived.into_iter().map(|heard| (now, heard)).collect();
        if self.best.replace(view.block()) != Some(view.block()) {
            arrived.append(&mut self.early);
            self.early_bytes = 0;
            lanes.each(|_, mailbox| mailbox.nudge());
        }
        if peers_changed {
            lanes.each(|_, mailbox| mailbox.wake());
        }

        let has_news = !arrived.is_empty();
        for (came, heard) in arrived {
            let (lane, bytes) = match &heard {
                Heard::Packet(from, packet) if is_early(&view, packet) => {
                    let bytes = self.early_bytes + packet.encoded_size();
                    let is_recent = now.abs_diff(came) < EARLY_BLOCKS;
                    if is_recent && bytes <= EARLY_BYTES && gateway.peers.is_member(*from) {
                        self.early_bytes = bytes;
                        self.early.push((came, heard));
                    }
                    continue;
                }
                Heard::Packet(_, packet) => (lane_of(packet), packet.encoded_size()),
                Heard::Response(..) => (None, 0),
            };
            let heard = Arc::new(heard);
            for mailbox in lane.into_iter().chain([Lane::General]).filter_map(|it| lanes.of(it)) {
                mailbox.post(&heard, bytes);
            }
        }
        has_news
    }
}
