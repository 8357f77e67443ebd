//! The step in which each recent transaction of a shard was applied.
//!
//! They outlast the ledger, so that a node which has left a shard can still say what became of the
//! transactions that it executed there. A no-op has none: a node that synced after a transaction
//! was applied would take a later copy of it for a failure.

use crate::{
    events::EventLog,
    ledger::{Applied, Report},
};
use free2shard_types::{BlockNumber, H256};
use std::collections::{HashMap, VecDeque};

/// Every receipt is kept for this many blocks once it is final, so that its sender can ask.
const FRESH_BLOCKS: BlockNumber = 128;
/// Of the older final items, the receipts of at most so many are kept,
const ITEMS: usize = 256;
/// and at most so many receipts.
const RECEIPTS: usize = 1 << 18;
/// All of a shard's go once the node has been without its state for this many epochs.
const EPOCHS: u8 = 4;

#[derive(Default)]
pub(crate) struct Receipts {
    steps: HashMap<H256, u64>,
    items: VecDeque<Applied>,
    /// The steps before this one are in a finalised block's log, so no reorg can change them.
    pub settled: u64,
    /// The steps of each fresh final root, with the block in which it was first seen.
    fresh: VecDeque<(u64, BlockNumber)>,
    epochs_away: u8,
    pub events: EventLog,
}

impl Receipts {
    pub fn step_of(&self, id: &H256) -> Option<u64> {
        self.steps.get(id).copied()
    }

    pub fn note(&mut self, Report { steps, applied, events, .. }: Report) {
        self.add(applied);
        self.events.add(steps, events);
    }

    fn add(&mut self, applied: Applied) {
        self.steps.extend(applied.iter().copied());
        self.items.extend(Some(applied).filter(|applied| !applied.is_empty()));
    }

    fn forget(&mut self, applied: Applied) {
        for (id, _) in applied {
            self.steps.remove(&id);
        }
    }

    /// Forgets the steps from `steps` on.
    pub fn truncate(&mut self, steps: u64) {
        self.settled = self.settled.min(steps);
        self.events.truncate(steps);
        while let Some(undone) =
            self.items.pop_back_if(|it| it.last().is_some_and(|it| it.1 >= steps))
        {
            self.forget(undone);
        }
    }

    /// Counts an epoch, and says whether they are still to be kept.
    pub fn outlast_epoch(&mut self, is_held: bool) -> bool {
        self.epochs_away = if is_held { 0 } else { self.epochs_away + 1 };
        self.epochs_away <= EPOCHS
    }

    /// Notes that a final root covers `steps` steps, and prunes under those that are not fresh.
    pub fn prune(&mut self, steps: u64, now: BlockNumber) {
        if self.fresh.back().is_none_or(|(last, _)| *last < steps) {
            self.fresh.push_back((steps, now));
        }
        let is_old = |(_, seen): &mut (u64, BlockNumber)| now.abs_diff(*seen) >= FRESH_BLOCKS;
        while let Some((steps, _)) = self.fresh.pop_front_if(is_old) {
            self.forget_oldest_under(steps);
        }
    }

    fn forget_oldest_under(&mut self, steps: u64) {
        let is_final = |it: &Applied| it.last().is_some_and(|(_, step)| *step < steps);
        let covered = self.items.iter().take_while(|it| is_final(it));
        let (mut items, mut receipts) =
            covered.fold((0, 0), |sum, it| (sum.0 + 1, sum.1 + it.len()));
        while items > ITEMS || receipts > RECEIPTS {
            let oldest = self.items.pop_front().unwrap_or_default();
            (items, receipts) = (items - 1, receipts - oldest.len());
            self.forget(oldest);
        }
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn only_final_receipts_are_pruned_and_only_later_ones_undone() {
        let (mut receipts, id) = (Receipts::default(), H256::from_low_u64_be);
        (0..1000).for_each(|step| receipts.add(vec![(id(step), step)]));
        receipts.prune(300, 0);
        receipts.prune(500, FRESH_BLOCKS);
        receipts.truncate(900);
        let kept: Vec<_> = (0..1000).filter_map(|step| receipts.step_of(&id(step))).collect();
        assert_eq!(kept, (300 - ITEMS as u64..900).collect::<Vec<_>>());
    }

    #[test]
    fn every_receipt_of_a_long_contest_outlasts_its_final_root() {
        let (mut receipts, id) = (Receipts::default(), H256::from_low_u64_be);
        let steps = 2 * RECEIPTS as u64;
        for first in (0..steps).step_by(4096) {
            receipts.add((first..first + 4096).map(|step| (id(step), step)).collect());
        }
        let kept_in = |now| {
            receipts.prune(steps, now);
            receipts.steps.len()
        };
        let blocks = [10, 9 + FRESH_BLOCKS, 10 + FRESH_BLOCKS];
        assert_eq!(blocks.map(kept_in), [2 * RECEIPTS, 2 * RECEIPTS, RECEIPTS]);
    }

    #[test]
    fn they_go_after_four_whole_epochs_without_the_state() {
        let mut receipts = Receipts::default();
        let held = [false, false, true, false, false, false, false, false];
        let kept = held.map(|is_held| receipts.outlast_epoch(is_held));
        assert_eq!(kept.iter().position(|kept| !kept), Some(7));
    }
}
