//! Executing a block for the first time, with every core checking its signatures.

use free2shard_machine::{has_no_result, transaction_id, Done, Scope, ShardMachine};
use free2shard_state::Overlay;
use free2shard_types::{LoggedBlock, H256};
use std::sync::mpsc;

/// The signatures in one batch. One bad signature costs a single check of them all.
pub const BATCH: usize = 1024;

/// What the node already knows of a cell.
#[derive(Clone, Copy, PartialEq, Eq)]
pub enum Known {
    /// Nothing.
    Not,
    /// It has passed the machine's checks, under this version.
    Authentic,
    /// It was applied before, and so should be a no-op whatever its signature.
    Applied,
}

/// For each transaction, why it is not authentic, if it is not.
pub fn authenticate<M: ShardMachine>(
    scope: &Scope,
    transactions: &[&M::Transaction],
) -> Vec<Result<(), M::Rejection>> {
    let all = transactions.len() > 1 && M::authenticate_all(scope, transactions);
    transactions.iter().map(|it| if all { Ok(()) } else { M::authenticate(scope, it) }).collect()
}

/// A cell's id, and its transaction or else what becomes of it on any state.
type Checked<M> = (H256, Result<(<M as ShardMachine>::Transaction, Known), Ran>);

fn check<M: ShardMachine>(
    scope: &Scope,
    cells: &[u8],
    known: &impl Fn(&[H256]) -> Vec<Known>,
) -> Vec<Checked<M>> {
    let cells = cells.chunks(M::CELL_BYTES as usize);
    let ids: Vec<_> = cells.clone().map(transaction_id).collect();
    let decode = |(cell, known)| match M::decode(scope, cell) {
        Ok(transaction) => Ok((transaction, known)),
        Err(cause) => Err(if M::is_panic(&cause) { Ran::Panicked(None) } else { Ran::NoOp }),
    };
    let mut decoded: Vec<_> = cells.zip(known(&ids)).map(decode).collect();

    let is_new = |it: &Result<(_, Known), _>| matches!(it, Ok((_, Known::Not)));
    let new = decoded.iter().filter(|it| is_new(it)).flatten().map(|(it, _)| it);
    let verdicts = authenticate::<M>(scope, &new.collect::<Vec<_>>());
    for (cell, verdict) in decoded.iter_mut().filter(|it| is_new(it)).zip(verdicts) {
        verdict.unwrap_or_else(|_| *cell = Err(Ran::NoOp));
    }
    ids.into_iter().zip(decoded).collect()
}

/// What became of a step.
pub enum Ran {
    NoOp,
    /// The machine panicked. That is a no-op too, but one that the runtime cannot repeat. It has
    /// the id of a cell that a pool may have taken.
    Panicked(Option<H256>),
    /// With its cell's id, if it has one, and its events.
    Applied(Option<H256>, Vec<Vec<u8>>),
}

impl Ran {
    /// Moves `state` past a step.
    pub fn record<M: ShardMachine>(state: &mut Overlay, id: Option<H256>, done: Done<M>) -> Self {
        match done {
            Ok(effects) => {
                state.extend(effects.writes);
                Self::Applied(id, effects.events)
            }
            Err(halt) if has_no_result::<M>(&halt) => Self::Panicked(id),
            Err(_) => Self::NoOp,
        }
    }
}

/// Executes whole cells of a block on `state`.
pub fn execute<M: ShardMachine>(
    state: &mut Overlay,
    (scope, block): (Scope, &LoggedBlock),
    cells: &[u8],
    known: impl Fn(&[H256]) -> Vec<Known> + Sync,
) -> Vec<Ran> {
    let mut run = |(id, checked): Checked<M>| {
        let (transaction, known) = match checked {
            Ok(checked) => checked,
            Err(ran) => return ran,
        };
        let at = (scope, block.round);
        let done = free2shard_machine::execute::<M>(&transaction, &block.producer, at, state);
        let counts = done.as_ref().map_or_else(has_no_result::<M>, |_| true);
        if counts && known == Known::Applied && M::authenticate(&scope, &transaction).is_err() {
            return Ran::NoOp;
        }
        Ran::record::<M>(state, Some(id), done)
    };
    // This thread applies one batch while the others check those after it.
    rayon::in_place_scope_fifo(|tasks| {
        let known = &known;
        let start = |cells| {
            let (done, checked) = mpsc::sync_channel(1);
            tasks.spawn_fifo(move |_| drop(done.send(check::<M>(&scope, cells, known))));
            checked
        };
        let batches: Vec<_> = cells.chunks(BATCH * M::CELL_BYTES as usize).map(start).collect();
        batches.into_iter().flatten().flatten().map(&mut run).collect()
    })
}
