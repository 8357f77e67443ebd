use super::*;
use sp_core::ed25519;

#[test]
fn a_transfer_pays_the_payee_and_the_producer() {
    let mut shard = Shard::with([(id(1), 100)]);
    assert_eq!(shard.run::<Payments>(&cell(1, 2, 98, 0)), Ok(()));
    assert_eq!(shard.account(&id(1)), Account { balance: 0, nonce: 1 });
    assert_eq!(shard.account(&id(2)), Account { balance: 98, nonce: 0 });
    assert_eq!(shard.account(&PRODUCER).balance, 2);
}

#[test]
fn a_transfer_to_oneself_costs_the_fee_and_makes_no_money() {
    let mut shard = Shard::with([(id(1), 100)]);
    assert_eq!(shard.run::<Payments>(&cell(1, 1, 50, 0)), Ok(()));
    assert_eq!(shard.account(&id(1)), Account { balance: 98, nonce: 1 });
}

#[test]
fn an_ed25519_account_can_pay() {
    let payer = ed25519::Pair::from_seed(&[3; 32]);
    let mut shard = Shard::with([(payer.public().into(), 10)]);
    let transfer =
        Transfer { from: payer.public().into(), to: id(2), amount: 10, fee: 0, nonce: 0 };
    let signature = Signature::Ed25519(payer.sign(&transfer.signing_hash(&SCOPE).0));
    assert_eq!(shard.run::<Payments>(&transfer.into_cell(signature)), Ok(()));
    assert_eq!(shard.account(&id(2)).balance, 10);
}

#[test]
fn each_bad_cell_is_a_no_op_with_its_own_cause() {
    let mut shard = Shard::with([(id(1), 100), (id(3), Balance::MAX)]);
    let spent = cell(1, 2, 8, 0);
    shard.run::<Payments>(&spent).unwrap();
    let flipped = |at: usize| {
        let mut cell = cell(1, 2, 5, 1);
        cell[at] ^= 2;
        cell
    };
    let overdraft = |amount| Rejection::Overdraft { balance: 90, amount, fee: 2 };

    for (cell, cause) in [
        (vec![0; 192], Rejection::Malformed),
        (vec![0xff; 192], Rejection::Malformed),
        (cell(1, 2, 5, 1)[..191].to_vec(), Rejection::Malformed),
        (flipped(191), Rejection::Malformed),
        (flipped(65), Rejection::BadSignature),
        (cell_in(Scope { shard: 2, ..SCOPE }, 1, 2, 5, 1), Rejection::BadSignature),
        (cell_in(Scope { genesis: H256::zero(), ..SCOPE }, 1, 2, 5, 1), Rejection::BadSignature),
        (cell(1, 2, 0, 1), Rejection::ZeroAmount),
        (spent, Rejection::WrongNonce { given: 0, expected: 1 }),
        (cell(1, 2, 5, 2), Rejection::WrongNonce { given: 2, expected: 1 }),
        (cell(1, 2, 89, 1), overdraft(89)),
        (cell(1, 2, Balance::MAX, 1), overdraft(Balance::MAX)),
        (cell(1, 3, 5, 1), Rejection::Overflow),
    ] {
        let before = shard.root;
        assert_eq!(shard.run::<Payments>(&cell), Err(Halt::Rejected(cause)));
        assert_eq!(shard.root, before);
    }
}

#[test]
fn the_default_genesis_is_the_empty_state() {
    assert_eq!(Shard::with([]).root, trie::empty_root());
}
