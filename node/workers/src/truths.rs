//! What the shards' tasks have found to be true in running contests, for the rest of the node.

use crate::Truth;
use free2shard_types::{Contest, RangeContest, Segment, ShardId};
use std::{
    collections::{BTreeMap, BTreeSet},
    sync::Arc,
};

/// By shard and first step. A contest that replaces another over the same steps takes its place.
#[derive(Default)]
pub(crate) struct Truths {
    known: BTreeMap<(ShardId, u64), Arc<Truth>>,
    /// Those that some duty waits for.
    asked: BTreeSet<(ShardId, u64)>,
}

impl Truth {
    /// The contest among the claims that start where this does, if this is about `contest`.
    pub fn within(&self, contest: &RangeContest) -> Option<Contest> {
        let from = self.trace.root_at(contest.range.start)?;
        (contest.id_from(from) == self.contest).then(|| contest.starting_at(from))
    }
}

impl Truths {
    /// The truth about a contest, and the contest as it looks from the true start.
    pub fn get(&self, shard: ShardId, contest: &RangeContest) -> Option<(Contest, Arc<Truth>)> {
        let truth = self.known.get(&(shard, contest.range.start))?;
        Some((truth.within(contest)?, truth.clone()))
    }

    pub fn put(&mut self, shard: ShardId, range: Segment, truth: Arc<Truth>) {
        self.asked.remove(&(shard, range.start));
        self.known.insert((shard, range.start), truth);
    }

    /// Says whether nobody had asked yet.
    pub fn ask(&mut self, shard: ShardId, range: Segment) -> bool {
        self.asked.insert((shard, range.start))
    }

    pub fn is_asked(&self, shard: ShardId, range: Segment) -> bool {
        self.asked.contains(&(shard, range.start))
    }

    /// Forgets a shard's ranges that start before this step.
    pub fn prune(&mut self, shard: ShardId, step: u64) {
        self.known.extract_if((shard, 0)..(shard, step), |_, _| true).for_each(drop);
        self.asked.extract_if((shard, 0)..(shard, step), |_| true).for_each(drop);
    }
}
