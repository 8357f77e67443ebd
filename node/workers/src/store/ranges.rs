//! The log items of each shard's latest contests. The chain prunes them once they are final, and an
//! auditor that is refused the latest state needs them to rebuild it from an older one.

use super::{Key, Store};
use crate::Result;
use codec::{Decode, Encode};
use free2shard_types::{Contest, FinalRoot, LogItem, ShardId};

/// One contest's range.
#[derive(Encode, Decode)]
pub(crate) struct Range {
    pub from: FinalRoot,
    end: u64,
    /// With their places in the log.
    pub items: Vec<(u64, LogItem)>,
}

impl Store {
    /// Takes the place of any earlier contest from the same root, which made nothing final.
    pub(crate) fn put_range(
        &self,
        shard: ShardId,
        contest: &Contest,
        mut items: Vec<(u64, LogItem)>,
    ) -> Result<()> {
        let (start, end) = (contest.range.start, contest.range.end);
        items.retain(|(_, item)| item.steps.end > start && item.steps.start < end);
        let from = FinalRoot { root: contest.from, steps: start };
        self.put(Key::Range(shard, start), &Range { from, end, items })
    }

    /// The items that lead from a final root to a later one, if all are at hand.
    pub(crate) fn items_between(
        &self,
        shard: ShardId,
        from: FinalRoot,
        to: u64,
    ) -> Result<Option<Vec<(u64, LogItem)>>> {
        let (mut steps, mut items) = (from.steps, Vec::new());
        while steps < to {
            let range = self.get::<Range>(Key::Range(shard, steps))?;
            let Some(range) = range.filter(|it| steps > from.steps || it.from == from) else {
                return Ok(None);
            };
            steps = range.end;
            items.extend(range.items);
        }
        // A range can end within an item.
        items.dedup_by_key(|(index, _)| *index);
        Ok((steps == to).then_some(items))
    }

    /// Drops all of a shard's ranges but the latest `count`, and returns those, oldest first.
    pub(crate) fn keep_ranges(&self, shard: ShardId, count: usize) -> Result<Vec<Range>> {
        let mut keys = self.keys(Key::Range(shard, 0), 3)?;
        keys.sort_by_key(|key| if let Key::Range(_, start) = key { *start } else { 0 });
        self.remove(keys.drain(..keys.len().saturating_sub(count)))?;
        keys.into_iter().filter_map(|key| self.get(key).transpose()).collect()
    }
}
