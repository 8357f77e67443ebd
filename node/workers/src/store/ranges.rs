//! The log items of each shard's latest contests. The chain prunes them once they are final, and an
//! auditor that is refused the latest state needs them to rebuild it from an older one.

use super::{Key, Store};
use crate::Result;
use codec::{Decode, Encode};
use free2shard_types::{FinalRoot, LogItem, Segment, ShardId, H256};

/// One contest's range.
#[derive(Encode, Decode)]
pub(crate) struct Range {
    /// Its root is zero until this node has seen which one is to be final.
    pub from: FinalRoot,
    end: u64,
    /// With their places in the log.
    pub items: Vec<(u64, LogItem)>,
}

impl Store {
    /// Takes the place of any earlier contest from the same step, which made nothing final.
    pub(crate) fn put_range(
        &self,
        shard: ShardId,
        Segment { start, end }: Segment,
        from: Option<H256>,
        mut items: Vec<(u64, LogItem)>,
    ) -> Result<()> {
        items.retain(|(_, item)| item.steps.end > start && item.steps.start < end);
        let from = FinalRoot { root: from.unwrap_or_default(), steps: start };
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

    /// Keeps a shard's ranges that are not final and the latest `count` that are, and returns them,
    /// oldest first.
    pub(crate) fn keep_ranges(
        &self,
        shard: ShardId,
        final_steps: u64,
        count: usize,
    ) -> Result<Vec<Range>> {
        let stored = self.keys(Key::Range(shard, 0), 3)?.into_iter();
        let mut ranges: Vec<Range> =
            stored.filter_map(|key| self.get(key).transpose()).collect::<Result<_>>()?;
        ranges.sort_by_key(|it| it.from.steps);
        // One that starts inside a final range was cancelled, and its steps were cut anew.
        let mut next = 0;
        let is_stale = |it: &mut Range| {
            let is_stale = it.from.steps < next;
            if !is_stale && it.end <= final_steps {
                next = it.end;
            }
            is_stale
        };
        let mut dropped: Vec<_> = ranges.extract_if(.., is_stale).collect();
        let old = ranges.partition_point(|it| it.end <= final_steps).saturating_sub(count);
        dropped.extend(ranges.drain(..old));
        self.remove(dropped.iter().map(|it| Key::Range(shard, it.from.steps)))?;
        Ok(ranges)
    }
}
