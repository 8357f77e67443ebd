//! Orders that name their last round, and what a pool reads of an order.

use super::*;
use crate::payments::Expiring;
use free2shard_types::UNIT;

fn transfer(amount: Balance, fee: Balance) -> Transfer {
    Transfer { from: id(1), to: id(2), amount, fee, nonce: 0 }
}

fn every_form(transfer: Transfer) -> impl Iterator<Item = (Order, bool)> {
    every_kind(transfer).into_iter().flat_map(|order| [(order.clone(), false), (order, true)])
}

#[test]
fn until_its_last_round_an_order_does_what_a_lasting_one_does_and_later_nothing() {
    for (order, is_wrapped) in every_form(transfer(5, 9)) {
        let [mut lasting, mut expiring] = [(); 2].map(|()| Shard::with([(id(1), UNIT)]));
        let burnt = lasting.run_in((3, 7), &cell_of(order.clone(), None, is_wrapped)).unwrap();

        let cell = cell_of(order, Some(7), is_wrapped);
        assert_eq!(expiring.run_in((3, 8), &cell), Err(Halt::Rejected(Rejection::EXPIRED)));
        assert_eq!(expiring.account(&id(1)), Account { balance: UNIT, nonce: 0 });
        assert_eq!(expiring.run_in((3, 7), &cell), Ok(burnt));
        assert_eq!(expiring.root, lasting.root);
    }
}

#[test]
fn round_zero_is_a_last_round_like_any_other() {
    let cell = cell_of(Order::Transfer(transfer(5, 0)), Some(0), false);
    let mut shard = Shard::with([(id(1), UNIT)]);
    assert_eq!(shard.run_in((3, 1), &cell), Err(Halt::Rejected(Rejection::EXPIRED)));
    assert!(shard.run_in((3, 0), &cell).is_ok());
}

#[test]
fn nobody_can_strip_move_or_add_an_expiry() {
    for (order, is_wrapped) in every_form(transfer(5, 9)) {
        let cells = [None, Some(7), Some(8)].map(|it| cell_of(order.clone(), it, is_wrapped));
        for (signed, other) in [(1, 0), (1, 2), (0, 1)] {
            let forged = [&cells[signed][..187], &cells[other][187..]].concat();
            assert_eq!(Payments::check(&MARKET, &forged), Err(Rejection::BadSignature));
            let forged = Payments::decode(&MARKET, &forged).unwrap();
            assert!(!Payments::authenticate_all(&MARKET, &[&forged]));
        }
    }
}

#[test]
fn a_cell_ends_in_its_last_round_and_its_flags_and_has_no_second_form() {
    let order = Order::Transfer(transfer(5, 9));
    assert_eq!(cell_of(order.clone(), Some(0x0403_0201), true)[187..], [1, 2, 3, 4, 3]);
    let whole = cell_of(order, Some(7), false);
    for (at, byte) in [(186, 1), (191, 0), (191, 1), (191, 6), (191, 0x82)] {
        let mut cell = whole.clone();
        cell[at] = byte;
        assert_eq!(Payments::decode(&MARKET, &cell), Err(Rejection::Malformed));
    }
}

#[test]
fn the_earlier_versions_refuse_an_expiry_and_version_3_one_out_of_range() {
    for (order, is_wrapped) in every_form(transfer(5, 9)) {
        let cell = cell_of(order, Some(7), is_wrapped);
        for version in [1, 2] {
            let scope = Scope { version, ..SCOPE };
            assert_eq!(Payments::decode(&scope, &cell), Err(Rejection::Malformed));
        }
    }
    for (transfer, cause) in [
        (transfer(0, 1), Rejection::ZeroAmount),
        (transfer(Expiring::MAX_AMOUNT + 1, 1), Rejection::Overflow),
        (transfer(1, Order::MAX_FEE + 1), Rejection::Overflow),
    ] {
        let cell = cell_of(Order::Transfer(transfer), Some(7), false);
        assert_eq!(Payments::decode(&MARKET, &cell), Err(cause));
    }
}

#[test]
fn an_order_and_its_bid_and_last_round_come_back_from_every_form_of_cell() {
    for (amount, fee) in [(1, 0), (Expiring::MAX_AMOUNT, Order::MAX_FEE)] {
        for (order, is_wrapped) in every_form(Transfer { nonce: 6, ..transfer(amount, fee) }) {
            let fee = if matches!(order, Order::Fill(_)) { 0 } else { fee };
            for last_round in [None, Some(0), Some(RoundIndex::MAX)] {
                let cell = cell_of(order.clone(), last_round, is_wrapped);
                let payment = Payments::check(&MARKET, &cell).unwrap();
                assert!(Payments::authenticate_all(&MARKET, &[&payment]));
                assert_eq!(payment.order(&MARKET), order);
                assert_eq!(Payments::bid(&MARKET, &payment), Some(Bid { fee, nonce: 6 }));
                assert_eq!(Payments::last_round(&MARKET, &payment), last_round);
            }
        }
    }
}

#[test]
fn the_earlier_versions_have_bids_too() {
    let [plain, _, export, fast, _] = every_kind(transfer(5, 9));
    for (version, order) in [(1, plain), (1, export), (2, fast)] {
        let scope = Scope { version, ..SCOPE };
        let payment = Payments::decode(&scope, &cell_of(order, None, false)).unwrap();
        assert_eq!(Payments::bid(&scope, &payment), Some(Bid { fee: 9, nonce: 0 }));
    }
}

#[test]
fn a_sender_can_be_told_both_rounds() {
    let cell = cell_of(Order::Transfer(transfer(5, 9)), Some(7), false);
    let payment = Payments::check(&MARKET, &cell).unwrap();
    assert_eq!(Expired::check::<Payments>(&MARKET, &payment, 7), Ok(()));
    assert_eq!(
        Expired::check::<Payments>(&MARKET, &payment, 8).unwrap_err().to_string(),
        "the transaction has expired: its last round was 7, and this is round 8"
    );
}
