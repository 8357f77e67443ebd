//! A cell between its checks and a pool.

use super::{Clock, NOBODY};
use crate::{
    ledger::execute::{authenticate, BATCH},
    Failure,
};
use free2shard_machine::{
    execute, transaction_id, Bid, Effects, Expired, Scope, ShardMachine, Source,
};
use free2shard_types::{AccountId, RoundIndex, H256};
use rayon::prelude::*;

/// What the checks make of a cell.
pub(crate) type Verdict<M> = Result<Checked<M>, Failure>;

/// A cell that has passed the checks which need no state.
pub(crate) struct Checked<M: ShardMachine> {
    pub id: H256,
    pub cell: Vec<u8>,
    /// The version that it was checked under.
    pub(super) version: u16,
    /// Where it is tried. That moves on with the machine's version.
    pub(super) scope: Scope,
    pub(super) transaction: M::Transaction,
    /// Whether it came in its last round, whose offer may have been made already.
    pub(super) is_late: bool,
}

impl<M: ShardMachine> Checked<M> {
    /// Checks cells, in batches and on every core. `are_authentic` says which of some ids need no
    /// second check of their signatures.
    pub fn all(
        scope: &Scope,
        cells: &[Vec<u8>],
        are_authentic: impl Fn(&[H256]) -> Vec<bool> + Sync,
    ) -> Vec<Verdict<M>> {
        let rejected = |cause: M::Rejection| Failure::Rejected(cause.to_string());
        let decode = |cell: &Vec<u8>| {
            let transaction = M::decode(scope, cell).map_err(rejected)?;
            if cell.len() != M::CELL_BYTES as usize {
                return Err(Failure::Rejected(format!("a cell has {} bytes", M::CELL_BYTES)));
            }
            let (id, version) = (transaction_id(cell), scope.version);
            Ok(Self { id, cell: cell.clone(), version, scope: *scope, transaction, is_late: false })
        };
        let batch = |cells: &[Vec<u8>]| {
            let mut decoded: Vec<_> = cells.iter().map(decode).collect();
            let ids: Vec<_> = decoded.iter().flatten().map(|it| it.id).collect();
            let whole = decoded.iter_mut().filter(|it| it.is_ok()).zip(are_authentic(&ids));
            let new: Vec<_> = whole.filter_map(|(it, known)| (!known).then_some(it)).collect();
            let transactions = new.iter().filter_map(|it| Some(&it.as_ref().ok()?.transaction));
            let verdicts = authenticate::<M>(scope, &transactions.collect::<Vec<_>>());
            for (cell, verdict) in new.into_iter().zip(verdicts) {
                verdict.unwrap_or_else(|cause| *cell = Err(rejected(cause)));
            }
            decoded
        };
        cells.par_chunks(BATCH).flat_map_iter(batch).collect()
    }

    pub(super) fn sender(&self) -> AccountId {
        M::sender(&self.transaction)
    }

    pub(super) fn bid(&self) -> Option<Bid> {
        M::bid(&self.scope, &self.transaction)
    }

    pub(super) fn last_round(&self) -> Option<RoundIndex> {
        M::last_round(&self.scope, &self.transaction)
    }

    pub(super) fn arriving_in(self, round: RoundIndex) -> Self {
        Self { is_late: self.last_round().is_some_and(|last| last <= round), ..self }
    }

    pub(super) fn in_time_for(&self, round: RoundIndex) -> Result<(), String> {
        Expired::check::<M>(&self.scope, &self.transaction, round).map_err(|it| it.to_string())
    }

    /// A later version can ask more of a bid's sender. One that it refuses would otherwise stay
    /// pooled, and be carried in every round as a no-op.
    pub(super) fn move_to(&mut self, version: u16) {
        if self.scope.version < version && self.bid().is_some() {
            let scope = Scope { version, ..self.scope };
            if let Ok(transaction) = M::decode(&scope, &self.cell) {
                (self.scope, self.transaction) = (scope, transaction);
            }
        }
    }

    /// What it would do to a state. It has not expired while a winner of its last round may still
    /// bring it to the log.
    pub(super) fn run(&self, clock: &Clock, state: &mut dyn Source) -> Result<Effects, String> {
        let is_open = |last: &RoundIndex| (clock.oldest_open..clock.round).contains(last);
        let round = self.last_round().filter(is_open).unwrap_or(clock.round);
        self.in_time_for(round)?;
        execute::<M>(&self.transaction, &NOBODY, (self.scope, round), state)
            .map_err(|cause| cause.to_string())
    }
}
