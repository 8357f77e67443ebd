//! What machine version 2 adds.

use super::*;
use crate::outbox::{self, FastCredit};
use free2shard_types::{Delivered, Incoming};
use rand::{rngs::StdRng, Rng, SeedableRng};

const FAST: Scope = Scope { version: 2, ..SCOPE };
const SOURCE: ShardId = 4;
const PAYEE: u8 = 9;

fn signed(from: u8, order: Order) -> Vec<u8> {
    let signature = pair(from).sign(&order.signing_hash(&FAST).0);
    order.into_cell(Signature::Sr25519(signature))
}

fn wrapped(from: u8, order: Order) -> Vec<u8> {
    let message = [&b"<Bytes>"[..], &order.signing_hash(&FAST).0[..], &b"</Bytes>"[..]].concat();
    order.into_wrapped_cell(Signature::Sr25519(pair(from).sign(&message)))
}

fn transfer(amount: Balance, fee: Balance) -> Transfer {
    Transfer { from: id(1), to: id(PAYEE), amount, fee, nonce: 0 }
}

fn fast(amount: Balance, fee: Balance, fast_fee: u64) -> Vec<u8> {
    signed(1, Order::Fast(FastTransfer { transfer: transfer(amount, fee), to_shard: 3, fast_fee }))
}

fn fill(from: u8, nonce: u64, number: u64, amount: Balance) -> Vec<u8> {
    let (underwriter, to) = (id(from), id(PAYEE));
    signed(from, Order::Fill(Fill { underwriter, to, amount, nonce, source: SOURCE, number }))
}

fn credit(number: u64) -> FastCredit {
    FastCredit { source: SOURCE, number, to: id(PAYEE), amount: 50, fee: 3 }
}

impl Shard {
    fn run_fast(&mut self, cell: &[u8]) -> Outcome<Payments> {
        self.take::<Payments>(Step::of_cell(Stepped { scope: FAST, ..input(cell) }, 0))
    }

    fn post_in(&mut self, letter: Incoming) {
        self.take::<Payments>(Step::delivering(FAST, Delivered::Letter(letter))).unwrap();
    }

    /// Of two underwriters and the payee.
    fn balances(&self) -> [Balance; 3] {
        [1, 2, PAYEE].map(|user| self.account(&id(user)).balance)
    }
}

fn underwriters() -> Shard {
    Shard::with([(id(1), 100), (id(2), 100)])
}

#[test]
fn a_fast_transfer_is_an_export_whose_toll_has_the_fast_fee() {
    let mut shard = Shard::with([(id(1), 50 + 2 + Payments::TOLL + 3)]);
    assert!(shard.run_fast(&fast(51, 2, 3)).is_err());
    assert_eq!(shard.run_fast(&fast(50, 2, 3)), Ok(()));
    assert_eq!(shard.account(&id(1)), Account { balance: 0, nonce: 1 });
    assert_eq!(shard.account(&PRODUCER).balance, 2);

    let mut trie = Trie::new(&shard.nodes, shard.root);
    let mut read = |path: &Path| trie.get(path);
    let export = outbox::posted(&mut State::new(&mut read, 1), 0).unwrap().unwrap().export;
    assert_eq!(FastCredit::of::<Payments>(SOURCE, 0, &export), Some((3, credit(0))));
    let plain = free2shard_types::Export { toll: Payments::TOLL, ..export };
    assert_eq!(FastCredit::of::<Payments>(SOURCE, 0, &plain), None);
}

#[test]
fn the_credit_goes_to_the_first_whole_fill_and_leaves_no_record_of_it() {
    let mut shard = underwriters();
    assert_eq!(shard.run_fast(&fill(2, 0, 7, 1)), Ok(()));
    assert_eq!(shard.run_fast(&fill(1, 0, 7, 50)), Ok(()));
    assert_eq!(shard.run_fast(&fill(2, 1, 7, 50)), Ok(()));
    assert_eq!(shard.balances(), [50, 99, 51]);
    shard.post_in(credit(7).letter(0));
    assert_eq!(shard.balances(), [103, 99, 51]);

    let mut trie = Trie::new(&shard.nodes, shard.root);
    let mut read = |path: &Path| trie.get(path);
    let record = crate::payments::fills::underwriter(&mut State::new(&mut read, 1), &credit(7));
    assert_eq!(record, Ok(None));
}

#[test]
fn without_a_fill_the_payee_gets_the_credit_and_a_late_fill_only_uses_its_nonce() {
    let mut shard = underwriters();
    shard.post_in(credit(0).letter(0));
    assert_eq!(shard.run_fast(&fill(1, 0, 0, 50)), Ok(()));
    assert_eq!(shard.balances(), [100, 100, 53]);
    assert!(shard.run_fast(&fill(1, 0, 0, 50)).is_err());
    assert_eq!(shard.run_fast(&fill(1, 1, 1, 50)), Ok(()));
    assert_eq!(shard.balances(), [50, 100, 103]);
}

#[test]
fn no_shard_can_write_a_credit() {
    let (mut shard, letter) = (underwriters(), credit(0).letter(0));
    let before = shard.root;
    shard.post_in(Incoming { from: SOURCE, ..letter.clone() });
    shard.post_in(Incoming { is_returned: true, ..letter });
    assert_eq!(shard.root, before);
}

#[test]
fn a_wallets_signature_pays_only_in_a_cell_that_says_so() {
    let (mut shard, mut cell) = (underwriters(), wrapped(1, Order::Transfer(transfer(5, 2))));
    cell[191] = 0;
    assert_eq!(shard.run_fast(&cell), Err(Halt::Rejected(Rejection::BadSignature)));
    cell[191] = 1;
    assert_eq!(shard.run_fast(&cell), Ok(()));
    assert_eq!(shard.balances(), [93, 100, 5]);
}

#[test]
fn version_1_refuses_the_new_cells_and_version_2_those_out_of_range() {
    for cell in [fast(5, 1, 1), fill(1, 0, 0, 5), wrapped(1, Order::Transfer(transfer(5, 2)))] {
        assert_eq!(Payments::decode(&SCOPE, &cell), Err(Rejection::Malformed));
    }
    for (cell, cause) in [
        (fast(0, 1, 1), Rejection::ZeroAmount),
        (fast(1, 1, 0), Rejection::ZeroAmount),
        (fill(1, 0, 0, 0), Rejection::ZeroAmount),
        (fast(Order::MAX_AMOUNT + 1, 1, 1), Rejection::Overflow),
        (fast(1, Order::MAX_FEE + 1, 1), Rejection::Overflow),
    ] {
        assert_eq!(Payments::decode(&FAST, &cell), Err(cause));
    }
}

#[test]
fn an_export_that_imitates_a_packed_order_is_a_no_op_under_both_versions() {
    let packed = Payments::decode(&FAST, &fill(1, 0, 0, 5)).unwrap();
    let crate::payments::Payment::Outbound(imitation, _) = packed else { panic!("not packed") };
    let (mut shard, cell) = (underwriters(), signed(1, Order::Outbound(imitation)));
    assert_eq!(shard.run_fast(&cell), Err(Halt::Rejected(Rejection::Overflow)));
    // Version 1 reads the payer's account, so its witness is the release's.
    let outcome = shard.run::<Payments>(&cell);
    assert!(matches!(outcome, Err(Halt::Rejected(Rejection::Overdraft { .. }))));
}

#[test]
fn every_order_comes_back_from_its_cell_and_passes_both_signature_checks() {
    let rng = &mut StdRng::seed_from_u64(0);
    for _ in 0..200 {
        let mut up_to = |most: Balance| [1, rng.gen_range(1..most), most][rng.gen_range(0..3)];
        let transfer = transfer(up_to(Order::MAX_AMOUNT), up_to(Order::MAX_FEE));
        let (extra, shard) = (up_to(u64::MAX.into()) as u64, rng.gen());
        let Transfer { from: underwriter, to, amount, .. } = transfer.clone();
        let order = match rng.gen_range(0..5) {
            0 => Order::Transfer(transfer),
            1 => Order::Outbound(Outbound { transfer, destination: Destination::Root }),
            2 => Order::Outbound(Outbound { transfer, destination: Destination::Shard(shard) }),
            3 => Order::Fast(FastTransfer { transfer, to_shard: shard, fast_fee: extra }),
            _ => Order::Fill(Fill {
                underwriter,
                to,
                amount,
                nonce: 3,
                source: shard,
                number: extra,
            }),
        };
        for cell in [signed(1, order.clone()), wrapped(1, order.clone())] {
            let payment = Payments::check(&FAST, &cell).unwrap();
            assert_eq!((payment.order(&FAST), Payments::sender(&payment)), (order.clone(), id(1)));
            assert!(Payments::authenticate_all(&FAST, &[&payment]));
        }
    }
}
