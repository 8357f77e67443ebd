mod bids;
mod model;

use super::*;
use free2shard_machine::{
    payments::{Account, Genesis, Order, Payments, Signature, Transfer},
    transaction_id,
    trie::Path,
    Scope, State,
};

fn account(number: u8) -> AccountId {
    [number; 32].into()
}

/// A state in which the accounts from 1 to `count` have `funds` each.
fn funded(count: u8, funds: Balance) -> Tree {
    let (mut empty, mut tree) = (|_: &Path| Ok(None), Tree::default());
    let mut state = State::new(&mut empty, u32::MAX);
    let genesis = Genesis { balances: (1..=count).map(|it| (account(it), funds)).collect() };
    assert!(Payments::genesis(&genesis, &mut state).is_ok());
    tree.write(&state.into_writes());
    tree
}

fn state(funds: Balance) -> Tree {
    funded(1, funds)
}

/// The pool takes a signature as checked, so these need none.
fn unsigned() -> Signature {
    Signature::Ed25519([0; 64].into())
}

fn checked(version: u16, cell: Vec<u8>) -> Checked<Payments> {
    let scope = Scope { genesis: H256::zero(), shard: 0, version };
    let transaction = Payments::decode(&scope, &cell).unwrap();
    Checked { id: transaction_id(&cell), cell, version, scope, transaction, is_late: false }
}

fn transfer((from, to): (u8, u8), amount: Balance, fee: Balance, nonce: u64) -> Transfer {
    Transfer { from: account(from), to: account(to), amount, fee, nonce }
}

fn plain(transfer: Transfer) -> Checked<Payments> {
    checked(1, transfer.into_cell(unsigned()))
}

fn pay(amount: Balance, nonce: u64) -> Checked<Payments> {
    plain(transfer((1, 2), amount, 0, nonce))
}

fn submit(pool: &mut Pool<Payments>, checked: Checked<Payments>) -> Result<H256, Failure> {
    pool.admit_all(vec![Ok(checked)], false).0.remove(0)
}

fn pending(pool: &Pool<Payments>, number: u8) -> Account {
    let mut read = |path: &Path| pool.state().get(path);
    Account::load(&mut State::new(&mut read, u32::MAX), &account(number)).unwrap()
}

/// Has two payments, and is then moved to a fork that lacks the funds for the second.
fn after_a_reorg(limit: usize) -> (Pool<Payments>, Vec<H256>) {
    let mut pool = Pool::new(state(100), limit);
    let (ids, _) = pool.admit_all(vec![Ok(pay(5, 0)), Ok(pay(50, 1))], false);
    pool.rebase(state(10), Some(Vec::new()), |_| false);
    assert_eq!(pool.len(), 1);
    (pool, ids.into_iter().flatten().collect())
}

fn accepted(pool: &Pool<Payments>) -> Vec<H256> {
    pool.accepted().map(|(id, _)| id).collect()
}

#[test]
fn a_displaced_one_outlasts_gossip_that_does_not_apply_and_is_pooled_again_once_it_does() {
    let (mut pool, ids) = after_a_reorg(8);
    pool.admit_all((10..30).map(|nonce| Ok(pay(1, nonce))).collect(), true);
    assert_eq!(accepted(&pool), ids);
    pool.rebase(state(100), None, |_| false);
    assert_eq!((pool.len(), accepted(&pool)), (2, ids));
}

#[test]
fn a_displaced_one_waits_while_the_pool_is_full() {
    let (mut pool, ids) = after_a_reorg(2);
    pool.admit_all(vec![Ok(pay(1, 1))], false);
    (0..=TRIES).for_each(|_| pool.retry());
    assert!(pool.len() == 2 && accepted(&pool).contains(&ids[1]));
}

#[test]
fn a_displaced_one_that_never_applies_again_is_rejected_with_its_cause() {
    let (mut pool, ids) = after_a_reorg(8);
    (0..TRIES).for_each(|_| pool.retry());
    assert_eq!(accepted(&pool), ids[..1]);
    assert!(pool.why_dropped(&ids[1]).unwrap().contains("insufficient balance"));
}

#[test]
fn the_signature_of_a_refused_transfer_is_not_checked_again() {
    // Its signature is zeros, so any check of it fails.
    let (mut pool, unfunded) = (Pool::<Payments>::new(state(100), 8), pay(500, 0));
    let (scope, cell) =
        (Scope { genesis: H256::zero(), shard: 0, version: 1 }, unfunded.cell.clone());
    let passes = |pool: &Pool<Payments>| {
        let known = pool.is_authentic(&transaction_id(&cell), scope.version);
        Checked::<Payments>::all(&scope, std::slice::from_ref(&cell), |_| vec![known])[0].is_ok()
    };
    assert!(!passes(&pool));
    assert!(pool.admit_all(vec![Ok(unfunded)], false).1.is_empty());
    assert!(passes(&pool) && !pool.is_authentic(&transaction_id(&cell), 2));
}
