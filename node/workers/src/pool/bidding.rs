//! Replacing and evicting, without running the whole pool again for each.
//!
//! The pool's state cannot forget one transaction. So a bid that would push another out is
//! *rehearsed*: run after its sender's earlier ones, alone on the executed state. That also keeps
//! it from counting on funds that a pooled transaction brings, and that its payer can take back.

use super::{dropped::Cause, outbid, Checked, Pool, Pooled};
use crate::{
    calls::{Fees, MAX_RUN},
    offers::part_cells,
    Failure,
};
use free2shard_machine::{trie::Path, Bid, Flat, ShardMachine, Writes};
use free2shard_types::{AccountId, Balance, H256};

/// A run of up to so many is always rehearsed, and only a shorter one can evict. An offer backs no
/// more of one sender.
pub(super) const SHORT_RUN: usize = MAX_RUN as usize;
/// In a full pool, a sender keeps one place in so many,
const SHARES: usize = 8;
/// or this many if that is more. It is well above a short run, so that senders of about the same
/// length do not evict each other in turn.
const LEAST_SHARE: usize = 2 * SHORT_RUN;
/// One place in so many can be ranked by what it burns.
const BURNING_SHARES: usize = 16;
/// After so many failed rehearsals in a row, a sender gets no more in that round.
const MOST_FAILURES: usize = 8;

/// One sender's rehearsals that have failed since its run last changed, with their causes.
pub(super) type Failures = Vec<(H256, String)>;

impl<M: ShardMachine> Pool<M> {
    pub(super) fn share(&self) -> usize {
        LEAST_SHARE.max(self.limit / SHARES)
    }

    /// A transaction without a fee, such as a fill, bids what it burns. It may burn less by the time
    /// that it is logged, so only a small part of the pool is taken at its word.
    ///
    /// One that no offer may carry any more will pay nothing, whatever it bids.
    pub(super) fn worth(&self, checked: &Checked<M>, bid: Bid, burnt: Balance) -> Balance {
        if checked.is_late || checked.last_round().is_some_and(|last| last < self.clock.round) {
            return 0;
        }
        let has_room = self.burning < self.limit.div_ceil(BURNING_SHARES);
        if bid.fee == 0 && has_room {
            burnt
        } else {
            bid.fee
        }
    }

    /// Runs one more transaction on `writes` over the executed state, and gives what it burns.
    fn rehearse(&self, checked: &Checked<M>, writes: &mut Writes) -> Result<Balance, String> {
        let read = |path: &Path| Ok(self.value(writes, path));
        let effects = checked.run(&self.clock, &mut Flat(read))?;
        writes.extend(effects.writes);
        Ok(effects.burnt)
    }

    fn value(&self, writes: &Writes, path: &Path) -> Option<Vec<u8>> {
        writes.get(path).cloned().unwrap_or_else(|| self.executed.get(path).map(Into::into))
    }

    /// What the first `count` of a run write alone, as far as they apply.
    fn rehearsed(&self, sender: &AccountId, count: usize) -> Writes {
        let mut writes = Writes::new();
        let run = self.market.run(sender).iter().take(count);
        for pooled in run.filter_map(|slot| self.queue[slot.place].as_ref()) {
            if self.rehearse(&pooled.checked, &mut writes).is_err() {
                break;
            }
        }
        writes
    }

    /// Rehearses a transaction after the first `count` of its sender's run. Between two rebuilds,
    /// all long runs together get about the work of one.
    fn rehearse_after(&mut self, checked: &Checked<M>, count: usize) -> Result<Balance, String> {
        let failures = self.failures.get(&checked.sender()).filter(|_| count > 0);
        let failures = failures.map_or(&[][..], Vec::as_slice);
        if let Some((_, cause)) = failures.iter().find(|(id, _)| *id == checked.id) {
            return Err(cause.clone());
        }
        if failures.len() >= MOST_FAILURES {
            return Err(format!(
                "its sender's last {MOST_FAILURES} bids did not apply; try again after a round"
            ));
        }
        if count > SHORT_RUN {
            if self.rehearsals >= self.len() {
                return Err(format!(
                    "its sender has {count} earlier transactions in the pool, which cannot be \
                     checked again now; try again after a round"
                ));
            }
            self.rehearsals += count;
        }
        let outcome = self.rehearse(checked, &mut self.rehearsed(&checked.sender(), count));
        outcome.inspect_err(|cause| self.note_failure(checked, count, cause))
    }

    /// A refused transaction costs its sender nothing, so it must not cost a run's work each time.
    fn note_failure(&mut self, checked: &Checked<M>, count: usize, cause: &str) {
        if count > 0 {
            self.failures.entry(checked.sender()).or_default().push((checked.id, cause.into()));
        }
    }

    /// Makes a change to a run. If that is short, the pool's state follows in each key that no other
    /// sender has written, so that the sender's next nonce and balance are right at once.
    pub(super) fn edit_run(&mut self, sender: &AccountId, change: impl FnOnce(&mut Self)) {
        self.edited.insert(sender.clone());
        self.failures.remove(sender);
        if self.market.run(sender).len() > SHORT_RUN {
            return change(self);
        }
        let before = self.rehearsed(sender, usize::MAX);
        change(self);
        let after = self.rehearsed(sender, usize::MAX);
        let is_own = |path: &&Path| self.state.get(path) == Ok(self.value(&before, path));
        let own = before.keys().chain(after.keys()).filter(is_own);
        let mended = own.map(|path| (*path, self.value(&after, path))).collect();
        self.state.extend(mended);
    }

    /// Rehearses a transaction after those of its sender with lower nonces. So a replay of an old
    /// one, which anybody can send, costs one execution and is not held against its sender.
    pub(super) fn rehearse_last(&mut self, checked: &Checked<M>) -> Result<Balance, String> {
        let (run, nonce) = (self.market.run(&checked.sender()), checked.bid().map(|it| it.nonce));
        let is_old = run.first().zip(nonce).is_some_and(|(first, nonce)| nonce < first.nonce);
        self.rehearse_after(checked, if is_old { 0 } else { run.len() })
    }

    /// Puts a transaction in the place of the bid `at` of its sender's run. Later ones that no longer
    /// apply leave with the next rebuild.
    pub(super) fn replace(&mut self, new: Checked<M>, bid: Bid, at: usize) -> Result<(), Failure> {
        let sender = new.sender();
        let old = self.market.run(&sender)[at];
        let too_low = || {
            format!(
                "the pool has a transaction of this sender with the nonce {}; a replacement must \
                 pay at least {}",
                old.nonce,
                outbid(old.fee)
            )
        };
        if (1..outbid(old.fee)).contains(&bid.fee) {
            return Err(Failure::Rejected(too_low()));
        }
        let burnt = self.rehearse_after(&new, at).map_err(Failure::Rejected)?;
        let (id, fee) = (new.id, self.worth(&new, bid, burnt));
        if fee < outbid(old.fee) {
            self.note_failure(&new, at, &too_low());
            return Err(Failure::Rejected(too_low()));
        }
        self.edit_run(&sender, |pool| {
            pool.take(old.place, Cause::Replaced(id));
            pool.put(old.place, Pooled { checked: new, fee });
            pool.market.set_fee(&sender, at, fee);
        });
        Ok(())
    }

    /// The sender whose last transaction gives way to this one in a full pool, and why.
    pub(super) fn victim(
        &mut self,
        new: &Checked<M>,
        bid: Bid,
    ) -> Result<(AccountId, Cause), Failure> {
        let (full, share) = (Failure::PoolFull(self.limit as u64), self.share());
        let Some((cheapest, sender)) = self.market.cheapest() else { return Err(full) };
        let tried = (bid.fee == 0).then(|| new.run(&self.clock, &mut self.state).ok()).flatten();
        let fee = self.worth(new, bid, tried.map_or(0, |effects| effects.burnt));
        let (least, hog) = (outbid(cheapest), self.market.over(share));
        let run = self.market.run(&new.sender());
        let is_short = run.len() < SHORT_RUN;
        let victim = match (hog, run.iter().take(SHORT_RUN).find(|it| it.fee < least)) {
            (Some(hog), _) if is_short => (hog, Cause::OverShare(share)),
            _ if fee < least => return Err(full),
            (_, Some(cheap)) => {
                return Err(Failure::Rejected(format!(
                    "the pool is full, and this transaction would wait for its sender's with the \
                     nonce {}; replace that one first, with a fee of at least {least}",
                    cheap.nonce
                )))
            }
            _ if is_short => (sender, Cause::Outbid(least)),
            _ => {
                return Err(Failure::Rejected(format!(
                    "the pool is full, and makes room for only {SHORT_RUN} transactions of one \
                     sender; try again after a round"
                )))
            }
        };
        match self.rehearse_last(new) {
            Ok(_) => Ok(victim),
            Err(_) if new.run(&self.clock, &mut self.state).is_ok() => Err(Failure::Rejected(
                "the pool is full, and makes no room for a transaction that depends on a pooled \
                 one of another sender; try again after a round"
                    .into(),
            )),
            Err(cause) => Err(Failure::Rejected(cause)),
        }
    }

    pub(super) fn evict(&mut self, sender: &AccountId, cause: Cause) {
        self.edit_run(sender, |pool| {
            if let Some(place) = pool.market.pop(sender) {
                pool.take(place, cause);
            }
        });
    }

    /// The fees for a sender with nothing pooled, where a block has room for `block` cells.
    pub fn fees(&mut self, block: usize) -> Fees {
        let share = self.share();
        let must_outbid = self.is_full() && self.market.over(share).is_none();
        let cheapest = must_outbid.then(|| self.market.cheapest()).flatten();
        let least = cheapest.map_or(0, |(rank, _)| outbid(rank));
        // Up to a block's worth, every winner carries everything.
        let edge = (self.len() > block).then(|| self.market.rank_of_best(part_cells(block)));
        let front = edge.flatten().map_or(0, |rank| rank.saturating_add(1));
        Fees { suggested: front.max(least), least }
    }
}
