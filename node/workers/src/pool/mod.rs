//! One shard's transactions that wait for a block.
//!
//! A transaction is admitted only if it applies on top of the executed state and all that is
//! pooled before it. So the pool needs to know nothing of balances. If the machine has bids, a
//! transaction can also replace or evict another.

mod bidding;
mod checked;
mod dropped;
mod market;
#[cfg(test)]
mod tests;

pub(crate) use checked::{Checked, Verdict};
pub use market::outbid;

use crate::Failure;
use dropped::{Cause, Dropped};
use free2shard_machine::ShardMachine;
use free2shard_state::{Overlay, Tree};
use free2shard_types::{AccountId, Balance, RoundIndex, H256};
use market::Market;
use std::collections::{HashMap, HashSet, VecDeque};

/// At most about so many transactions are barred.
const BARRED: usize = 4096;
/// At least this many refused transactions are remembered as authentic.
const REFUSED: usize = 1 << 15;
/// How often a parked or displaced transaction is tried.
const TRIES: u8 = 16;
/// Replacements and evictions bring a rebuild forward once it costs each of them no more than so
/// many executions, which is about what its signature has cost.
const EXECUTIONS_PER_REMOVAL: usize = 16;

/// The producer of a pooled cell is not known yet, so its fee goes to an account that nobody has.
pub(crate) const NOBODY: AccountId = AccountId::new([0xff; 32]);

/// What a transaction is tried under.
#[derive(Clone, Copy, Default)]
pub(crate) struct Clock {
    /// The latest round.
    pub round: RoundIndex,
    /// The first round that may have a block which the pool's state lacks.
    pub oldest_open: RoundIndex,
    /// The machine's version.
    pub version: u16,
}

struct Pooled<M: ShardMachine> {
    checked: Checked<M>,
    /// What it counts as paying. That is zero without a bid.
    fee: Balance,
}

pub(crate) struct Pool<M: ShardMachine> {
    pub limit: usize,
    pub clock: Clock,
    /// In an order in which they apply. An eviction leaves a gap until the next rebuild.
    queue: Vec<Option<Pooled<M>>>,
    /// With the version that each was checked under.
    ids: HashMap<H256, u16>,
    market: Market,
    executed: Tree,
    /// The executed state, and what the queue writes on top of it. Until the next rebuild it can
    /// also have writes of transactions that were replaced or evicted.
    state: Overlay,
    /// When the queue was last run from its start, unless it must be again.
    rebuilt: Option<Clock>,
    /// The senders that have lost a transaction since then. `state` may be wrong about them.
    edited: HashSet<AccountId>,
    /// The transactions lost since then,
    removals: usize,
    /// those of long runs that were rehearsed,
    rehearsals: usize,
    /// and those that were ranked by what they burn.
    burning: usize,
    /// By sender. They are forgotten with each rebuild, and with each round.
    failures: HashMap<AccountId, bidding::Failures>,
    /// No pooled transaction has an earlier last round.
    first_expiry: RoundIndex,
    /// Gossiped ones that do not apply yet, since gossip keeps no order, with their tries so far.
    parked: VecDeque<(Checked<M>, u8)>,
    /// Those that applied until a reorg, likewise. Their senders count on this node, so no gossip
    /// pushes them out.
    displaced: Vec<(Checked<M>, u8)>,
    dropped: Dropped,
    /// Those that panicked in the log.
    barred: HashSet<H256>,
    /// The latest authentic ones that it did not take, with their versions, and those before them.
    refused: [HashSet<(H256, u16)>; 2],
    /// Whether it has had its chance to learn what the other holders have pooled.
    pub is_filled: bool,
    /// Whether the node has left the shard, and nothing will look at this pool again.
    pub is_closed: bool,
}

impl<M: ShardMachine> Pool<M> {
    pub fn new(executed: Tree, limit: usize) -> Self {
        let (clock, queue, ids, market, edited, removals, rehearsals, burning) = Default::default();
        let (parked, displaced, dropped, barred, refused) = Default::default();
        Self {
            limit,
            clock,
            queue,
            ids,
            market,
            state: Overlay::new(executed.clone()),
            executed,
            rebuilt: Some(clock),
            edited,
            removals,
            rehearsals,
            burning,
            failures: HashMap::new(),
            first_expiry: RoundIndex::MAX,
            parked,
            displaced,
            dropped,
            barred,
            refused,
            is_filled: false,
            is_closed: false,
        }
    }

    pub fn set_clock(&mut self, clock: Clock) {
        if std::mem::replace(&mut self.clock, clock).round != clock.round {
            self.failures.clear();
        }
    }

    pub fn len(&self) -> usize {
        self.ids.len()
    }

    fn is_full(&self) -> bool {
        self.len() >= self.limit
    }

    pub fn checked_under(&self, id: &H256) -> Option<u16> {
        self.ids.get(id).copied()
    }

    /// Whether a cell has passed its checks under this version, pooled or not.
    pub fn is_authentic(&self, id: &H256, version: u16) -> bool {
        self.checked_under(id) == Some(version)
            || self.refused.iter().any(|refused| refused.contains(&(*id, version)))
    }

    /// A repeat costs its sender nothing, so it must not cost this node another signature check.
    fn remember_refusal(&mut self, cell: (H256, u16)) {
        if self.refused[0].len() >= REFUSED {
            self.refused = [HashSet::new(), std::mem::take(&mut self.refused[0])];
        }
        self.refused[0].insert(cell);
    }

    pub fn why_dropped(&self, id: &H256) -> Option<String> {
        self.dropped.why(id)
    }

    /// The state as it will be once everything pooled is executed.
    pub fn state(&self) -> &Overlay {
        &self.state
    }

    /// The cells in an order in which they apply, each with the fee that it counts as paying.
    pub fn priced(&self) -> impl Iterator<Item = (H256, &Vec<u8>, Balance)> {
        self.queue.iter().flatten().map(|it| (it.checked.id, &it.checked.cell, it.fee))
    }

    pub fn cells(&self) -> impl Iterator<Item = (H256, &Vec<u8>)> {
        self.priced().map(|(id, cell, _)| (id, cell))
    }

    pub fn accepted_len(&self) -> usize {
        self.len() + self.displaced.len()
    }

    /// What must not be lost when the pool closes.
    pub fn accepted(&self) -> impl Iterator<Item = (H256, &Vec<u8>)> {
        self.cells().chain(self.displaced.iter().map(|(it, _)| (it.id, &it.cell)))
    }

    /// Fills a gap in the queue.
    fn put(&mut self, place: usize, pooled: Pooled<M>) {
        let Pooled { checked, fee } = &pooled;
        self.ids.insert(checked.id, checked.version);
        self.first_expiry = self.first_expiry.min(checked.last_round().unwrap_or(RoundIndex::MAX));
        self.burning += usize::from(checked.bid().is_some_and(|bid| bid.fee < *fee));
        self.queue[place] = Some(pooled);
    }

    /// Makes one.
    fn take(&mut self, place: usize, cause: Cause) {
        let Some(Pooled { checked, .. }) = self.queue[place].take() else { return };
        self.ids.remove(&checked.id);
        self.dropped.note(checked.id, cause, self.limit);
        self.removals += 1;
    }

    fn append(&mut self, checked: Checked<M>, burnt: Balance) {
        let (place, mut fee) = (self.queue.len(), 0);
        if let Some(bid) = checked.bid() {
            fee = self.worth(&checked, bid, burnt);
            self.market.push(&checked.sender(), place, bid.nonce, fee);
            self.failures.remove(&checked.sender());
        }
        self.queue.push(None);
        self.put(place, Pooled { checked, fee });
    }

    fn screen(&self, checked: &Checked<M>) -> Result<(), String> {
        let is_barred = self.barred.contains(&checked.id);
        (!is_barred)
            .then_some(())
            .ok_or_else(|| "the shard's machine has panicked on this transaction".into())
    }

    /// Adds one at the end of the queue. Gives back one that does not apply, with the cause.
    fn push(&mut self, checked: Checked<M>) -> Option<(Checked<M>, String)> {
        if let Err(cause) = self.screen(&checked) {
            return Some((checked, cause));
        }
        let sender = checked.sender();
        if self.edited.contains(&sender) {
            match self.rehearse_last(&checked) {
                Ok(burnt) => self.edit_run(&sender, |pool| pool.append(checked, burnt)),
                Err(cause) => return Some((checked, cause)),
            }
        } else {
            match checked.run(&self.clock, &mut self.state) {
                Ok(effects) => {
                    self.state.extend(effects.writes);
                    self.append(checked, effects.burnt);
                }
                Err(cause) => return Some((checked, cause)),
            }
        }
        None
    }

    /// A repeat is refused, or two equal transfers with deterministic signatures would both seem to
    /// succeed. With `park`, one that does not apply is kept to be tried again.
    fn admit(&mut self, checked: Checked<M>, park: bool) -> Result<(), Failure> {
        if self.ids.contains_key(&checked.id) {
            return Err(Failure::Rejected("the pool has this transaction already".into()));
        }
        checked.in_time_for(self.clock.round).map_err(Failure::Rejected)?;
        let checked = checked.arriving_in(self.clock.round);
        let bid = checked.bid();
        let run = self.market.run(&checked.sender());
        let rival = bid.and_then(|bid| run.binary_search_by_key(&bid.nonce, |it| it.nonce).ok());
        if checked.is_late && bid.is_some() && (rival.is_some() || self.is_full()) {
            return Err(Failure::Rejected(format!(
                "round {} is the transaction's last, so it cannot take another's place in the pool",
                self.clock.round
            )));
        }
        if let Some((bid, at)) = bid.zip(rival) {
            self.screen(&checked).map_err(Failure::Rejected)?;
            return self.replace(checked, bid, at);
        }
        let victim = match bid {
            _ if !self.is_full() => None,
            Some(bid) => Some(self.victim(&checked, bid)?),
            None => return Err(Failure::PoolFull(self.limit as u64)),
        };
        let Some((refused, cause)) = self.push(checked) else {
            if let Some((sender, cause)) = victim {
                self.evict(&sender, cause);
            }
            return Ok(());
        };
        if park {
            self.parked.push_back((refused, 0));
            self.parked.drain(..self.parked.len().saturating_sub(self.limit / 4));
        }
        Err(Failure::Rejected(cause))
    }

    /// Admits those that passed their checks, in order. Returns each one's outcome, and the cells
    /// that it took.
    pub fn admit_all(
        &mut self,
        checked: Vec<Verdict<M>>,
        park: bool,
    ) -> (Vec<Result<H256, Failure>>, Vec<Vec<u8>>) {
        let mut taken = Vec::new();
        let mut admit = |checked: Checked<M>| {
            let (id, version, cell) = (checked.id, checked.version, checked.cell.clone());
            self.admit(checked, park).inspect_err(|_| self.remember_refusal((id, version)))?;
            taken.push(cell);
            Ok(id)
        };
        let outcomes = checked.into_iter().map(|checked| checked.and_then(&mut admit)).collect();
        if self.removals > 0 && self.removals * EXECUTIONS_PER_REMOVAL >= self.len() {
            self.rebuild(None, |_| false);
        }
        (outcomes, taken)
    }

    fn reject(&mut self, id: H256, cause: String) {
        self.dropped.note(id, Cause::NoLongerApplies(cause), self.limit);
    }

    /// Drops these at the next rebase, and for good. One that panics only in a real block would be
    /// logged in every round, faster than governance could void its steps.
    pub fn bar(&mut self, fatal: &[H256]) {
        if self.barred.len() >= BARRED {
            self.barred.clear();
        }
        self.barred.extend(fatal);
        self.rebuilt = None;
    }

    /// Tries the displaced ones again, and then the parked ones.
    pub fn retry(&mut self) {
        for (displaced, tries) in std::mem::take(&mut self.displaced) {
            if self.ids.contains_key(&displaced.id) {
                continue;
            }
            if self.is_full() {
                self.displaced.push((displaced, tries));
                continue;
            }
            match self.push(displaced) {
                Some((refused, _)) if tries < TRIES => self.displaced.push((refused, tries + 1)),
                Some((refused, cause)) => self.reject(refused.id, cause),
                None => (),
            }
        }
        for (parked, tries) in std::mem::take(&mut self.parked) {
            if !self.ids.contains_key(&parked.id) && !self.is_full() {
                let again =
                    self.push(parked.arriving_in(self.clock.round)).filter(|_| tries < TRIES);
                self.parked.extend(again.map(|(parked, _)| (parked, tries + 1)));
            }
        }
    }

    /// Runs the whole queue again on the executed state.
    fn rebuild(&mut self, undone: Option<Vec<Checked<M>>>, is_applied: impl Fn(&H256) -> bool) {
        let (is_reorg, queue) = (undone.is_some(), std::mem::take(&mut self.queue));
        (self.state, self.rebuilt) = (Overlay::new(self.executed.clone()), Some(self.clock));
        (self.market, self.edited, self.removals, self.rehearsals) = Default::default();
        (self.burning, self.first_expiry) = (0, RoundIndex::MAX);
        self.ids.clear();
        self.failures.clear();
        let queue = queue.into_iter().flatten().map(|pooled| pooled.checked);
        for mut checked in undone.into_iter().flatten().chain(queue) {
            if !is_applied(&checked.id) && !self.ids.contains_key(&checked.id) {
                checked.move_to(self.clock.version);
                match self.push(checked) {
                    Some((refused, _)) if is_reorg && self.displaced.len() < self.limit => {
                        self.displaced.push((refused, 0))
                    }
                    Some((refused, cause)) => self.reject(refused.id, cause),
                    None => (),
                }
            }
        }
    }

    /// Whether a rebuild is due though the state has not moved. Removals wait a round for the one
    /// that the next logged block brings anyway.
    fn is_stale(&self) -> bool {
        self.rebuilt.is_none_or(|then| {
            self.first_expiry < self.clock.oldest_open
                || then.version < self.clock.version
                || (self.removals > 0 && then.round.saturating_add(1) < self.clock.round)
        })
    }

    /// Moves onto the executed state. What `is_applied` leaves, and so does what no longer applies.
    ///
    /// After a reorg, what it has `undone` comes first in line. What fails then is kept aside: the
    /// new fork may yet log what it depends on.
    pub fn rebase(
        &mut self,
        state: Tree,
        undone: Option<Vec<Checked<M>>>,
        is_applied: impl Fn(&H256) -> bool,
    ) {
        if state.root() == self.executed.root() && undone.is_none() && !self.is_stale() {
            return;
        }
        self.executed = state;
        self.rebuild(undone, &is_applied);
        self.displaced.retain(|(displaced, _)| !is_applied(&displaced.id));
        self.parked.retain(|(parked, _)| !is_applied(&parked.id));
        self.retry();
    }
}
