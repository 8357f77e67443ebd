//! The node's ledger on blocks of transfers that it has not seen before.

use crate::{case, seconds, Cases};
use codec::Encode;
use ed25519_zebra::{batch::Verifier, Signature, SigningKey, VerificationKeyBytes};
use free2shard_machine::{
    payments::{self, Account, Payments, Transfer},
    trace::Trace,
    trie::path,
    Scope, ShardMachine,
};
use free2shard_state::Tree;
use free2shard_types::*;
use free2shard_workers::{BlockId, Known, Ledger, Shards, Store, BATCH};
use rand::{rngs::StdRng, Rng, SeedableRng};
use rayon::prelude::*;
use std::sync::Arc;

pub const ACCOUNTS: u32 = 1_000_000;
/// The cells of 4 MiB.
pub const CELLS: usize = 21_845;
/// Between two final roots, as in a production epoch.
pub const BLOCKS: u64 = 20;
pub const SCOPE: Scope = Scope { genesis: H256::zero(), shard: 0, version: Payments::VERSION };

fn key(account: u32) -> SigningKey {
    tagged_hash("bench key", account).0.into()
}

pub fn id(account: u32) -> [u8; 32] {
    VerificationKeyBytes::from(&key(account)).into()
}

type Signed = (VerificationKeyBytes, Signature, Vec<u8>);

/// A machine that can make transfers.
pub trait Pays: ShardMachine {
    /// The key and the value of an account that has funds.
    fn funded(id: AccountId) -> (Vec<u8>, Vec<u8>);
    /// What else a state with so many of those accounts must have.
    fn totals(_accounts: u32) -> Option<(Vec<u8>, Vec<u8>)> {
        None
    }
    /// The cell of a transfer. `sign` signs bytes for the payer.
    fn pay(transfer: Transfer, sign: impl FnOnce(&[u8]) -> [u8; 64]) -> Vec<u8>;
}

impl Pays for Payments {
    fn funded(id: AccountId) -> (Vec<u8>, Vec<u8>) {
        (Account::key(&id), Account { balance: 1_000 * UNIT, nonce: 0 }.encode())
    }

    fn pay(transfer: Transfer, sign: impl FnOnce(&[u8]) -> [u8; 64]) -> Vec<u8> {
        let signature = sign(&transfer.signing_hash(&SCOPE).0);
        transfer.into_cell(payments::Signature::Ed25519(signature.into()))
    }
}

/// A block's cells, and their signatures apart.
fn block<M: Pays>(
    ids: &[[u8; 32]],
    nonces: &mut [u64],
    cells: usize,
    rng: &mut StdRng,
) -> (Vec<u8>, Vec<Signed>) {
    let mut pick = |_| {
        let [payer, payee] = [(); 2].map(|()| rng.gen_range(0..ids.len()));
        let (from, to, nonce) = (ids[payer].into(), ids[payee].into(), nonces[payer]);
        nonces[payer] += 1;
        (payer, Transfer { from, to, amount: 5, fee: 1, nonce })
    };
    let transfers: Vec<_> = (0..cells).map(&mut pick).collect();
    let sign = |(from, transfer): (usize, Transfer)| {
        let mut signed = None;
        let cell = M::pay(transfer, |bytes| {
            signed
                .insert((ids[from].into(), key(from as u32).sign(bytes), bytes.into()))
                .1
                .to_bytes()
        });
        (cell, signed.expect("it was signed"))
    };
    let (cells, signatures): (Vec<_>, _) = transfers.into_par_iter().map(sign).unzip();
    (cells.concat(), signatures)
}

fn verify(signatures: &[Signed]) {
    signatures.par_chunks(BATCH).for_each(|batch| {
        let mut verifier = Verifier::new();
        batch.iter().for_each(|(key, signature, bytes)| verifier.queue((*key, *signature, bytes)));
        verifier.verify(rand::thread_rng()).expect("valid signatures");
    });
}

/// The seconds that the same transfers take.
#[derive(Default)]
pub struct Times {
    pub transfers: f64,
    pub signatures: f64,
    pub execution: f64,
    pub trace: f64,
}

pub fn run(accounts: u32, size: (u64, usize), traced: bool) -> Times {
    run_on::<Payments>(accounts, size, traced).0
}

/// With the state that it ends in.
pub fn run_on<M: Pays>(
    accounts: u32,
    (blocks, cells): (u64, usize),
    traced: bool,
) -> (Times, Tree) {
    let ids: Vec<[u8; 32]> = (0..accounts).into_par_iter().map(id).collect();
    let funded = ids.iter().map(|id| M::funded((*id).into())).chain(M::totals(accounts));
    let (mut state, folder) = (Tree::default(), tempfile::tempdir().expect("a folder"));
    state.write(&funded.map(|(key, value)| (path(&key), Some(value))).collect());

    // Closing the store waits for its writes, so that none of the set-up's is timed.
    let store = Arc::new(Store::open(folder.path(), SCOPE.genesis).expect("a new store"));
    drop(Ledger::<M>::create(store, (SCOPE.genesis, 0), 0, state).expect("a new ledger"));
    let shards = Shards::<M>::open(folder.path(), SCOPE.genesis, 0).expect("the same store");
    let (store, mut ledger) =
        (shards.store().clone(), Ledger::clone(&shards.ledger(0).expect("stored")));
    let before = ledger.head().root;
    drop(shards);

    let (mut nonces, rng) = (vec![0; ids.len()], &mut StdRng::seed_from_u64(1));
    let mut times = Times { transfers: blocks as f64 * cells as f64, ..Default::default() };
    let blocks: Vec<_> = (0..blocks).map(|_| block::<M>(&ids, &mut nonces, cells, rng)).collect();

    // The two take turns, so that a slow moment hits both.
    for (index, (body, signatures)) in (0..).zip(blocks) {
        times.signatures += seconds(|| verify(&signatures));
        let pointer = Pointer { shard: 0, commitment: H256::zero(), length: body.len() as u32 };
        let (round, layout, producer) =
            (index as u32, Params::production().layout(1000), [1; 32].into());
        let content = Content::Block(LoggedBlock {
            round,
            pointer,
            layout,
            machine_version: M::VERSION,
            seat: 0,
            producer,
        });
        let steps = Segment { start: index * cells as u64, end: (index + 1) * cells as u64 };
        times.execution += seconds(|| {
            store.put_body(BlockId { round, pointer, layout }, &body).expect("room on disk");
            let applied = ledger.execute((index, LogItem { steps, content }), 0, |_, ids| {
                vec![Known::Not; ids.len()]
            });
            assert_eq!(applied.expect("no fault").expect("the body is there").len(), cells);
        });
    }
    let head = ledger.head();
    if traced {
        times.trace = seconds(|| {
            let mut tracing = ledger.begin_trace(0).expect("the base");
            assert!(ledger.trace(&mut tracing, head.steps, u64::MAX).expect("no fault"));
            let split = Trace::new(0, before, tracing.roots)
                .split(Segment { start: 0, end: head.steps }, 32);
            assert_eq!(split.expect("the whole range").last().map(|it| it.root), Some(head.root));
        });
    }
    // A node would keep the latest state, so freeing it is not timed.
    let latest = ledger.state();
    times.execution += seconds(|| {
        ledger.advance(FinalRoot { root: head.root, steps: head.steps }).expect("room on disk");
        assert_eq!(ledger.base(), head.steps);
        drop((ledger, store));
    });
    (times, latest)
}

pub fn cases(traced: bool) -> Cases {
    let Times { transfers, signatures, execution, trace } = run(ACCOUNTS, (BLOCKS, CELLS), traced);
    let (ours, baseline) =
        if traced { (execution + trace, execution) } else { (execution, signatures) };
    let mut result = case(transfers / ours, transfers / baseline, "transfers/s");
    result["peak_mib"] = crate::peak_mib(std::process::id()).into();
    [("1,000,000 accounts".into(), result)].into_iter().collect()
}
