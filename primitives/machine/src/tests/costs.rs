//! What machine version 3 burns.

use super::*;
use crate::{
    outbox::{self, FastCredit},
    payments::fills,
};
use free2shard_types::{pay::producer_part, Delivered, UNIT};
use rand::{rngs::StdRng, seq::SliceRandom, Rng, SeedableRng};

const COST: Balance = Payments::ACCOUNT_COST;
const NOW: (u16, RoundIndex) = (3, 0);

fn pay(to: u8, amount: Balance, fee: Balance, nonce: u64) -> Vec<u8> {
    cell_of(Order::Transfer(Transfer { from: id(1), to: id(to), amount, fee, nonce }), None, false)
}

fn fill(to: u8, number: u64, nonce: u64) -> Vec<u8> {
    let fill = Fill { underwriter: id(1), to: id(to), amount: 50, nonce, source: 4, number };
    cell_of(Order::Fill(fill), None, false)
}

fn arrival(to: u8, number: u64) -> Step<'static> {
    let credit = FastCredit { source: 4, number, to: id(to), amount: 50, fee: 3 };
    Step::delivering(MARKET, Delivered::Letter(credit.letter(0)))
}

fn overdraft(balance: Balance, amount: Balance, fee: Balance) -> Halt<Rejection> {
    Halt::Rejected(Rejection::Overdraft { balance, amount, fee })
}

#[test]
fn the_releases_cell_pays_for_an_account_and_loses_part_of_its_fee_under_version_3_only() {
    let (fee, kept) = (1000, producer_part(1000));
    assert!(0 < kept && kept < fee);
    for (version, cost, part) in [(1, 0, fee), (2, 0, fee), (3, COST, kept)] {
        let mut shard = Shard::with([(id(1), UNIT)]);
        assert_eq!(shard.run_in((version, 0), &pay(2, 5, fee, 0)), Ok(cost + fee - part));
        let balances = [id(1), id(2), PRODUCER].map(|it| shard.account(&it).balance);
        assert_eq!(balances, [UNIT - 5 - fee - cost, 5, part]);
        assert_eq!(Payments::account_cost(version), cost);
    }
}

#[test]
fn no_form_of_cell_dodges_the_cost_of_an_account() {
    let order = Order::Transfer(Transfer { from: id(1), to: id(2), amount: 5, fee: 0, nonce: 0 });
    for (last_round, is_wrapped) in [(None, true), (Some(0), false), (Some(0), true)] {
        let cell = cell_of(order.clone(), last_round, is_wrapped);
        assert_eq!(Shard::with([(id(1), UNIT)]).run_in(NOW, &cell), Ok(COST));
    }
}

#[test]
fn an_account_is_paid_for_once_even_if_it_spends_all() {
    let mut shard = Shard::with([(id(1), UNIT)]);
    assert_eq!(shard.run_in(NOW, &pay(2, 5, 0, 0)), Ok(COST));
    assert_eq!(shard.run_in(NOW, &pay(2, 5, 0, 1)), Ok(0));
    shard.run_in(NOW, &cell(2, 1, 8, 0)).unwrap();
    assert_eq!(shard.account(&id(2)), Account { balance: 0, nonce: 1 });
    assert_eq!(shard.run_in(NOW, &pay(2, 5, 0, 2)), Ok(0));
}

#[test]
fn paying_oneself_everything_opens_no_account() {
    assert_eq!(Shard::with([(id(1), 5)]).run_in(NOW, &pay(1, 5, 0, 0)), Ok(0));
}

#[test]
fn a_payer_that_cannot_afford_the_account_is_told_its_whole_balance_and_all_that_it_owes() {
    let mut shard = Shard::with([(id(1), COST + 6)]);
    assert_eq!(shard.run_in(NOW, &pay(2, 5, 2, 0)), Err(overdraft(COST + 6, 5, COST + 2)));
    assert!(shard.run_in(NOW, &pay(2, 4, 2, 0)).is_ok());
    assert_eq!(shard.account(&id(1)), Account { balance: 0, nonce: 1 });
}

#[test]
fn a_transfer_that_opens_an_account_uses_no_further_key() {
    let (shard, cell) = (Shard::with([(id(1), UNIT)]), pay(2, 5, 2, 0));
    let paths = |version| {
        let (mut trie, mut paths) = (Trie::new(&shard.nodes, shard.root), Vec::new());
        let step = Step::of_cell(Stepped { scope: Scope { version, ..SCOPE }, ..input(&cell) }, 0);
        let read = |path: &Path| {
            paths.push(*path);
            trie.get(path)
        };
        step.run::<Payments>(&mut Flat(read)).unwrap();
        paths
    };
    assert_eq!((paths(3).len(), paths(3)), (3, paths(1)));
}

#[test]
fn a_fill_pays_for_its_record_and_a_new_payee_and_gets_neither_back() {
    for (payee, is_new, cost) in [(2, false, COST), (9, true, 2 * COST)] {
        let mut shard = Shard::with([(id(1), UNIT), (id(2), 1)]);
        assert_eq!(shard.run_in(NOW, &fill(payee, 0, 0)), Ok(cost));
        assert_eq!(shard.prove_and_take(arrival(payee, 0)), Ok(0));
        assert_eq!(shard.account(&id(1)).balance, UNIT + 3 - cost);
        assert_eq!([2, 3].map(|version| fills::cost(version, is_new)), [0, cost]);
    }
}

#[test]
fn a_fill_that_is_second_or_late_burns_nothing() {
    let mut shard = Shard::with([(id(1), 2 * COST + 100)]);
    assert_eq!(shard.run_in(NOW, &fill(9, 1, 0)), Ok(2 * COST));
    assert_eq!(shard.run_in(NOW, &fill(9, 1, 1)), Ok(0));
    shard.prove_and_take(arrival(7, 0)).unwrap();
    assert_eq!(shard.run_in(NOW, &fill(8, 0, 2)), Ok(0));
    assert_eq!(shard.account(&id(1)), Account { balance: 50, nonce: 3 });
}

#[test]
fn a_fill_that_cannot_pay_for_its_record_leaves_none() {
    let mut shard = Shard::with([(id(1), COST - 1)]);
    assert_eq!(shard.run_in(NOW, &fill(9, 0, 0)), Err(overdraft(COST - 1, 50, 2 * COST)));
    assert_eq!(shard.run_in(NOW, &fill(1, 0, 0)), Err(overdraft(COST - 1, 50, COST)));
}

#[test]
fn a_credit_from_outside_opens_its_account_whole_since_its_toll_has_paid_for_that() {
    // A payer that relays its own export gets half of the toll back.
    const { assert!(Payments::TOLL - Payments::TOLL / 2 >= COST) };
    let (mut shard, credit) = (Shard::with([]), Delivered::Funds(Delivery::Credit(id(2), 1)));
    assert_eq!(shard.prove_and_take(Step::delivering(MARKET, credit)), Ok(0));
    assert_eq!(shard.prove_and_take(arrival(3, 0)), Ok(0));
    assert_eq!([2, 3].map(|user| shard.account(&id(user)).balance), [1, 53]);
}

#[test]
fn under_changing_versions_every_step_has_a_witness_and_what_is_not_burnt_is_kept() {
    const PAYEES: u8 = 60;
    let rng = &mut StdRng::seed_from_u64(3);
    let everyone: Vec<_> = (0..PAYEES).map(id).chain([PRODUCER]).collect();
    let mut shard = Shard::with([(id(1), UNIT)]);
    let (mut burnt, mut applied, mut expired) = (0, [0; 5], 0);
    for round in 0..300 {
        let (to, kind) = (id(rng.gen_range(0..PAYEES)), rng.gen_range(0..5));
        let (amount, fee) = (rng.gen_range(0..30), *[0, 1, 5000].choose(rng).unwrap());
        let nonce = shard.account(&id(1)).nonce + u64::from(rng.gen_ratio(1, 10));
        let order = every_kind(Transfer { from: id(1), to, amount, fee, nonce })[kind].clone();
        let last_round = rng.gen_bool(0.5).then(|| rng.gen_range(round / 2..=2 * round));
        let mut cell = cell_of(order, last_round, rng.gen());
        if rng.gen_ratio(1, 10) {
            cell[rng.gen_range(0..192)] = rng.gen();
        }
        match shard.run_in((*[1, 2, 3, 3, 3].choose(rng).unwrap(), round), &cell) {
            Ok(more) => (burnt, applied[kind]) = (burnt + more, applied[kind] + 1),
            Err(halt) => expired += u32::from(halt == Halt::Rejected(Rejection::EXPIRED)),
        }
    }
    let mut trie = Trie::new(&shard.nodes, shard.root);
    let mut read = |path: &Path| trie.get(path);
    let state = &mut State::new(&mut read, u32::MAX);
    let exports = (0..).map_while(|number| outbox::posted(state, number).unwrap());
    let exported: Balance = exports.map(|it| it.export.amount + it.export.toll).sum();
    let kept: Balance = everyone.iter().map(|it| shard.account(it).balance).sum();
    assert_eq!(kept + exported + burnt, UNIT);
    assert!(applied.iter().all(|it| *it > 5) && expired > 5 && burnt > 10 * COST, "{applied:?}");
}
