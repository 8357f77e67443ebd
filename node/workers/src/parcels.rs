//! The transactions that a node answers for in shards whose pools it does not have.

use crate::{Peer, Progress};
use free2shard_types::{BlockNumber, ShardId, H256};
use std::collections::HashMap;

pub(crate) struct Parcel {
    pub shard: ShardId,
    pub cell: Vec<u8>,
    /// Its place among all parcels, since a sender's must be sent again in order.
    pub order: u64,
    /// The latest word on it.
    pub progress: Progress,
    /// The peer that gave that word.
    pub informant: Option<Peer>,
    /// How often it has been asked about since that word changed.
    pub asked: u32,
    /// The block from which nobody who was asked has known it.
    pub lost_since: Option<BlockNumber>,
    /// The block in which to ask again or, once it has ended, to forget it.
    pub due: BlockNumber,
}

impl Parcel {
    pub fn has_ended(&self) -> bool {
        matches!(self.progress, Progress::Final(_) | Progress::Rejected(_))
    }
}

pub(crate) struct Parcels {
    pub all: HashMap<H256, Parcel>,
    limit: usize,
    added: u64,
}

impl Parcels {
    pub fn new(limit: usize) -> Self {
        Self { all: HashMap::new(), limit, added: 0 }
    }

    /// Says whether `count` more fit, once those that have ended, and then the executed ones, make
    /// room.
    pub fn make_room(&mut self, count: usize) -> bool {
        if self.all.len() + count > self.limit {
            self.all.retain(|_, parcel| !parcel.has_ended());
        }
        if self.all.len() + count > self.limit {
            self.all.retain(|_, parcel| !matches!(parcel.progress, Progress::Executed(_)));
        }
        self.all.len() + count <= self.limit
    }

    /// Adds one that `informant` has pooled. The caller has asked for room, or cannot refuse it.
    pub fn add(
        &mut self,
        id: H256,
        (shard, cell): (ShardId, Vec<u8>),
        informant: Option<Peer>,
        due: BlockNumber,
    ) {
        self.added += 1;
        let (order, progress) = (self.added, Progress::Pooled);
        self.all.insert(
            id,
            Parcel { shard, cell, order, progress, informant, asked: 0, lost_since: None, due },
        );
    }
}
