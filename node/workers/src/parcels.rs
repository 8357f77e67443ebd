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
    /// The first peer that has called it rejected. It takes a second to be believed.
    pub rejected_by: Option<Peer>,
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
    pub limit: usize,
    added: u64,
}

impl Parcels {
    pub fn new(limit: usize) -> Self {
        Self { all: HashMap::new(), limit, added: 0 }
    }

    /// How many more would fit.
    pub fn room(&self) -> usize {
        let must_stay =
            |it: &&Parcel| !it.has_ended() && !matches!(it.progress, Progress::Executed(_));
        self.limit.saturating_sub(self.all.values().filter(must_stay).count())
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

    /// Adds one that was accepted before a restart, and may have ended since.
    pub fn restore(&mut self, id: H256, parcel: (ShardId, Vec<u8>)) {
        self.add(id, parcel, None, 0);
        self.all.entry(id).and_modify(|it| it.progress = Progress::Unknown);
    }

    /// The cells of a shard that are not known to be logged, in order.
    pub fn waiting(&self, shard: ShardId) -> Vec<Vec<u8>> {
        let waits = |it: &&Parcel| matches!(it.progress, Progress::Unknown | Progress::Pooled);
        let mut waiting: Vec<_> =
            self.all.values().filter(|it| it.shard == shard).filter(waits).collect();
        waiting.sort_by_key(|it| it.order);
        waiting.into_iter().map(|it| it.cell.clone()).collect()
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
            Parcel {
                shard,
                cell,
                order,
                progress,
                informant,
                asked: 0,
                lost_since: None,
                rejected_by: None,
                due,
            },
        );
    }
}
