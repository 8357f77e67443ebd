//! Each shard's ordered log.

use crate::*;
use alloc::vec::Vec;
use frame_support::traits::Get;
use free2shard_types::{limits::MAX_LOG_PAGE, traits::ShardLog, *};

impl<T: Config> Pallet<T> {
    /// The items from `from` on, at most [`MAX_LOG_PAGE`].
    pub fn items(shard: ShardId, from: u64) -> Vec<LogItem> {
        let page = (from..u64::MAX).take(MAX_LOG_PAGE as usize);
        page.map_while(|index| Items::<T>::get(shard, index)).collect()
    }

    pub(crate) fn append(block: LoggedBlock) -> u64 {
        let shard = block.pointer.shard;
        let cells = block.pointer.length / T::CellBytes::get().max(1);
        Self::push(shard, cells.into(), Content::Block(block)).0
    }

    fn push(shard: ShardId, steps: u64, content: Content) -> (u64, Segment) {
        Heads::<T>::mutate(shard, |head| {
            let index = head.length;
            let steps = Segment { start: head.steps, end: head.steps.saturating_add(steps) };
            head.length = index.saturating_add(1);
            head.steps = steps.end;
            Self::write_item(shard, head, index, LogItem { steps, content });
            (index, steps)
        })
    }

    fn write_item(shard: ShardId, head: &mut LogHead, index: u64, item: LogItem) {
        head.digest = tagged_hash("log", (head.digest, &item));
        Items::<T>::insert(shard, index, item);
    }
}

impl<T: Config> ShardLog for Pallet<T> {
    fn head(shard: ShardId) -> LogHead {
        Heads::<T>::get(shard)
    }

    fn item(shard: ShardId, index: u64) -> Option<LogItem> {
        Items::<T>::get(shard, index)
    }

    fn deliver(shard: ShardId, machine_version: u16, deliveries: Deliveries) -> Segment {
        Self::push(shard, deliveries.steps(), Content::Delivered { machine_version, deliveries }).1
    }

    fn void(shard: ShardId, index: u64) {
        if let Some(item) = Items::<T>::get(shard, index) {
            let voided = LogItem { content: Content::Voided, ..item };
            Heads::<T>::mutate(shard, |head| Self::write_item(shard, head, index, voided));
        }
    }

    fn finalise(shard: ShardId, steps: u64) {
        Heads::<T>::mutate(shard, |head| head.final_steps = steps);
        Prunable::<T>::insert(shard, ());
    }

    #[cfg(feature = "runtime-benchmarks")]
    fn force_append(block: LoggedBlock) -> u64 {
        Self::append(block)
    }
}
