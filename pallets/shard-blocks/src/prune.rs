//! Removes what nothing needs any more, with the weight that a block leaves over.

use crate::*;
use frame_support::weights::{Weight, WeightMeter};
use free2shard_types::{
    traits::{Clock, Members},
    *,
};

impl<T: Config> Pallet<T> {
    pub(crate) fn prune(limit: Weight) -> Weight {
        let mut meter = WeightMeter::with_limit(limit);
        while meter.try_consume(T::WeightInfo::prune_round()).is_ok() && Self::prune_round() {}
        let item = T::WeightInfo::prune_item().max(T::WeightInfo::prune_deliveries());
        while meter.try_consume(item).is_ok() && Self::prune_item() {}
        meter.consumed()
    }

    /// A round stays for as long as its epoch, as the context of an equivocation report.
    pub(crate) fn prune_round() -> bool {
        let oldest = OldestRound::<T>::get();
        let stale = Rounds::<T>::get(oldest).is_some_and(|record| {
            record.stage == Stage::Done && record.round.epoch < T::Clock::oldest_epoch()
        });
        if stale {
            Rounds::<T>::remove(oldest);
            OldestRound::<T>::put(oldest.saturating_add(1));
        }
        stale
    }

    /// Does one step, and says whether there was one to do.
    pub(crate) fn prune_item() -> bool {
        let Some(shard) = Prunable::<T>::iter_keys().next() else { return false };
        let mut head = Heads::<T>::get(shard);
        let covered =
            Items::<T>::get(shard, head.first).filter(|it| it.steps.end <= head.final_steps);
        let Some(item) = covered else {
            Prunable::<T>::remove(shard);
            return true;
        };
        if let Content::Block(block) = item.content {
            T::Members::release(block.seat);
        }
        Items::<T>::remove(shard, head.first);
        head.first = head.first.saturating_add(1);
        Heads::<T>::insert(shard, head);
        true
    }
}
