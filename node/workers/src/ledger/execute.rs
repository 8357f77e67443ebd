//! Executing a block for the first time, with every core checking its signatures.

use free2shard_machine::{apply, transaction_id, Scope, ShardMachine};
use free2shard_state::Overlay;
use free2shard_types::{AccountId, H256};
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

/// A cell's id and, unless it is sure to be a no-op, its transaction.
type Checked<M> = (H256, Option<(<M as ShardMachine>::Transaction, Known)>);

fn check<M: ShardMachine>(
    scope: &Scope,
    cells: &[u8],
    known: &impl Fn(&[H256]) -> Vec<Known>,
) -> Vec<Checked<M>> {
    let cells = cells.chunks(M::CELL_BYTES as usize);
    let ids: Vec<_> = cells.clone().map(transaction_id).collect();
    let decode = |(cell, known)| Some((M::decode(scope, cell).ok()?, known));
    let mut decoded: Vec<_> = cells.zip(known(&ids)).map(decode).collect();

    let is_new = |it: &Option<(_, Known)>| matches!(it, Some((_, Known::Not)));
    let new = decoded.iter().filter(|it| is_new(it)).flatten().map(|(it, _)| it);
    let verdicts = authenticate::<M>(scope, &new.collect::<Vec<_>>());
    for (cell, verdict) in decoded.iter_mut().filter(|it| is_new(it)).zip(verdicts) {
        cell.take_if(|_| verdict.is_err());
    }
    ids.into_iter().zip(decoded).collect()
}

/// Executes whole cells on `state`, and returns the id of each one that was applied.
pub fn execute<M: ShardMachine>(
    state: &mut Overlay,
    (scope, producer): (Scope, &AccountId),
    cells: &[u8],
    known: impl Fn(&[H256]) -> Vec<Known> + Sync,
) -> Vec<Option<H256>> {
    let mut run = |(id, checked): Checked<M>| {
        let (transaction, known) = checked?;
        let writes = apply::<M>(&transaction, producer, |path| state.get(path)).ok()?;
        let authentic = known != Known::Applied || M::authenticate(&scope, &transaction).is_ok();
        authentic.then(|| state.extend(writes)).map(|()| id)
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
