//! The pooled bids by sender and by price. It knows nothing of state.
//!
//! A sender's bids, in the order of their nonces, are its *run*. A bid's *rank* is the lowest fee in
//! its run up to it, since it can only be carried after all of those.

use free2shard_types::{AccountId, Balance};
use std::{
    cmp::Reverse,
    collections::{BTreeMap, BTreeSet, HashMap},
};

/// The least fee that replaces or evicts a transaction with this one: a tenth more, rounded up, and
/// at least one more. Smaller steps would let a sender keep every holder busy for next to nothing.
pub fn outbid(fee: Balance) -> Balance {
    fee.saturating_add(fee.div_ceil(10).max(1))
}

#[derive(Clone, Copy)]
pub(super) struct Slot {
    /// Its place in the pool's queue.
    pub place: usize,
    pub nonce: u64,
    pub fee: Balance,
    pub rank: Balance,
}

/// Runs give way in this order: by their last bid's rank, then the longest, then the latest.
type Price = (Balance, Reverse<usize>, Reverse<usize>);

/// Made when it is first needed, so that a pool with room does not pay for it.
#[derive(Default)]
struct Index {
    by_price: BTreeMap<Price, AccountId>,
    by_length: BTreeSet<(usize, AccountId)>,
    /// How many bids have each rank.
    ranks: BTreeMap<Balance, usize>,
}

fn price(run: &[Slot]) -> Option<Price> {
    run.last().map(|last| (last.rank, Reverse(run.len()), Reverse(last.place)))
}

impl Index {
    /// Lists a run, and the ranks of its bids from `from` on.
    fn add(&mut self, sender: &AccountId, run: &[Slot], from: usize) {
        let Some(price) = price(run) else { return };
        self.by_price.insert(price, sender.clone());
        self.by_length.insert((run.len(), sender.clone()));
        for same in run[from..].chunk_by(|a, b| a.rank == b.rank) {
            *self.ranks.entry(same[0].rank).or_default() += same.len();
        }
    }

    /// Undoes that.
    fn remove(&mut self, sender: &AccountId, run: &[Slot], from: usize) {
        let Some(price) = price(run) else { return };
        self.by_price.remove(&price);
        self.by_length.remove(&(run.len(), sender.clone()));
        for same in run[from..].chunk_by(|a, b| a.rank == b.rank) {
            let left = self.ranks.remove(&same[0].rank).unwrap_or(0).saturating_sub(same.len());
            self.ranks.extend((left > 0).then_some((same[0].rank, left)));
        }
    }
}

#[derive(Default)]
pub(super) struct Market {
    runs: HashMap<AccountId, Vec<Slot>>,
    index: Option<Index>,
}

impl Market {
    pub fn run(&self, sender: &AccountId) -> &[Slot] {
        self.runs.get(sender).map_or(&[], Vec::as_slice)
    }

    /// Changes a run from its bid `from` on, and ranks those bids anew.
    fn edit(&mut self, sender: &AccountId, from: usize, change: impl FnOnce(&mut Vec<Slot>)) {
        // Most runs are of one bid.
        let run = self.runs.entry(sender.clone()).or_insert_with(|| Vec::with_capacity(1));
        if let Some(index) = &mut self.index {
            index.remove(sender, run, from);
        }
        change(run);
        let mut rank = run[..from].last().map_or(Balance::MAX, |before| before.rank);
        for slot in &mut run[from..] {
            rank = rank.min(slot.fee);
            slot.rank = rank;
        }
        if let Some(index) = &mut self.index {
            index.add(sender, run, from);
        }
        if run.is_empty() {
            self.runs.remove(sender);
        }
    }

    pub fn push(&mut self, sender: &AccountId, place: usize, nonce: u64, fee: Balance) {
        let slot = Slot { place, nonce, fee, rank: fee };
        self.edit(sender, self.run(sender).len(), |run| run.push(slot));
    }

    /// Takes a run's last bid away, and gives its place.
    pub fn pop(&mut self, sender: &AccountId) -> Option<usize> {
        let (last, earlier) = self.run(sender).split_last()?;
        let (place, from) = (last.place, earlier.len());
        self.edit(sender, from, |run| run.truncate(from));
        Some(place)
    }

    pub fn set_fee(&mut self, sender: &AccountId, at: usize, fee: Balance) {
        self.edit(sender, at, |run| run[at].fee = fee);
    }

    fn index(&mut self) -> &Index {
        self.index.get_or_insert_with(|| {
            let mut index = Index::default();
            self.runs.iter().for_each(|(sender, run)| index.add(sender, run, 0));
            index
        })
    }

    /// The lowest rank, and the sender that gives way first.
    pub fn cheapest(&mut self) -> Option<(Balance, AccountId)> {
        let ((rank, ..), sender) = self.index().by_price.first_key_value()?;
        Some((*rank, sender.clone()))
    }

    /// The sender of the longest run, if that has more than `share` bids.
    pub fn over(&mut self, share: usize) -> Option<AccountId> {
        let (length, sender) = self.index().by_length.last()?;
        (*length > share).then(|| sender.clone())
    }

    /// The lowest rank among the best `count` bids, if there are so many.
    pub fn rank_of_best(&mut self, count: usize) -> Option<Balance> {
        let mut seen = 0;
        self.index().ranks.iter().rev().find_map(|(rank, bids)| {
            seen += bids;
            (seen >= count).then_some(*rank)
        })
    }
}
