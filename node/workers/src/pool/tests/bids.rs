//! Replacement, eviction, expiry and the suggested fee.

use super::{super::bidding::SHORT_RUN, *};
use free2shard_machine::payments::Fill;
use std::ops::Range;

const FUNDS: Balance = 1 << 60;
const PAYEE: u8 = 250;

fn bid(from: u8, fee: Balance, nonce: u64) -> Checked<Payments> {
    plain(transfer((from, PAYEE), 1, fee, nonce))
}

fn run(pool: &mut Pool<Payments>, from: u8, fee: Balance, nonces: Range<u64>) -> Vec<H256> {
    nonces.map(|nonce| submit(pool, bid(from, fee, nonce)).unwrap()).collect()
}

/// A full pool, in which each of the senders 1 to 10 has ten transfers that pay 100 each.
fn full() -> Pool<Payments> {
    let mut pool = Pool::new(funded(20, FUNDS), 100);
    (1..=10).for_each(|from| drop(run(&mut pool, from, 100, 0..10)));
    pool
}

fn refusal(pool: &mut Pool<Payments>, checked: Checked<Payments>) -> String {
    match submit(pool, checked) {
        Err(Failure::Rejected(cause)) => cause,
        other => panic!("{other:?}"),
    }
}

fn after_rounds(pool: &mut Pool<Payments>, round: RoundIndex, oldest_open: RoundIndex) {
    pool.set_clock(Clock { round, oldest_open, ..pool.clock });
    pool.rebase(pool.executed.clone(), None, |_| false);
}

#[test]
fn a_replacement_must_pay_a_tenth_more_and_keeps_the_later_nonces() {
    let mut pool = full();
    let (before, old) = (accepted(&pool), bid(1, 100, 3).id);
    assert!(refusal(&mut pool, bid(1, 109, 3)).ends_with("must pay at least 110"));

    let (outcomes, gossiped) = pool.admit_all(vec![Ok(bid(1, 110, 3))], false);
    let new = outcomes[0].clone().unwrap();
    assert_eq!(gossiped, [bid(1, 110, 3).cell]);
    assert!(pool.why_dropped(&old).unwrap().starts_with(&format!("replaced by {new:?}")));
    assert_eq!(pending(&pool, 1), Account { balance: FUNDS - 10 * 101 - 10, nonce: 10 });
    assert!(refusal(&mut pool, bid(1, 100, 3)).ends_with("must pay at least 121"));

    after_rounds(&mut pool, 2, 0);
    let expected: Vec<_> = before.into_iter().map(|id| if id == old { new } else { id }).collect();
    assert_eq!((pool.removals, accepted(&pool)), (0, expected));
}

#[test]
fn a_replacement_must_be_affordable_and_later_ones_that_it_starves_leave_with_their_cause() {
    let mut pool = full();
    assert!(refusal(&mut pool, bid(1, FUNDS, 8)).contains("insufficient balance"));
    submit(&mut pool, bid(1, FUNDS - 8 * 101 - 1, 8)).unwrap();
    after_rounds(&mut pool, 2, 0);
    assert!(pool.why_dropped(&bid(1, 100, 9).id).unwrap().contains("insufficient balance"));
    assert_eq!(pool.len(), 99);
}

#[test]
fn a_full_pool_evicts_the_end_of_the_cheapest_run_whose_sender_can_bid_again_at_once() {
    let mut pool = Pool::new(funded(20, FUNDS), 100);
    (1..=9).for_each(|from| drop(run(&mut pool, from, 100, 0..11)));
    let cheap = run(&mut pool, 10, 50, 0..1)[0];
    assert_eq!(submit(&mut pool, bid(11, 54, 0)), Err(Failure::PoolFull(100)));
    assert_eq!(pool.fees(16).least, 55);

    submit(&mut pool, bid(11, 55, 0)).unwrap();
    assert!(pool.why_dropped(&cheap).unwrap().contains("a fee of 55"));
    assert_eq!((pool.len(), pool.removals, pending(&pool, 10).nonce), (100, 1, 0));
    assert!(refusal(&mut pool, bid(10, 900, 1)).contains("the sender's next is 0"));
    run(&mut pool, 10, 900, 0..2);
    assert_eq!(pending(&pool, 10).nonce, 2);
    assert!(pool.why_dropped(&bid(9, 100, 10).id).unwrap().starts_with("evicted"));
}

#[test]
fn a_high_fee_behind_a_cheap_one_neither_evicts_nor_is_spared() {
    let mut pool = full();
    assert!(refusal(&mut pool, bid(1, 900, 10)).contains("nonce 0; replace that one first"));

    pool.limit += 2;
    run(&mut pool, 11, 1, 0..1);
    let rich = run(&mut pool, 11, 900, 1..2)[0];
    run(&mut pool, 12, 2, 0..1);
    assert!(pool.checked_under(&rich).is_none() && pool.market.run(&account(11)).len() == 1);
}

#[test]
fn funds_that_a_pooled_transfer_brings_get_into_a_pool_with_room_but_evict_nobody() {
    let mut pool = full();
    pool.limit += 2;
    submit(&mut pool, plain(transfer((11, 30), 10_000, 100, 0))).unwrap();
    let spent = run(&mut pool, 30, 1000, 0..1)[0];
    assert!(refusal(&mut pool, bid(30, 1000, 1)).contains("depends on a pooled one"));

    submit(&mut pool, plain(transfer((11, 31), 10_000, 110, 0))).unwrap();
    after_rounds(&mut pool, 2, 0);
    assert!(pool.why_dropped(&spent).unwrap().contains("insufficient balance"));
}

#[test]
fn one_sender_can_use_an_empty_pool_but_keeps_only_its_share_against_others_at_any_fee() {
    let mut pool = Pool::new(funded(40, FUNDS), 800);
    let hog = run(&mut pool, 1, 1000, 0..800);
    assert_eq!(pool.fees(16).least, 0);
    (2..37).for_each(|from| drop(run(&mut pool, from, 0, 0..20)));
    assert_eq!(submit(&mut pool, bid(37, 0, 0)), Err(Failure::PoolFull(800)));
    assert_eq!(accepted(&pool)[..100], hog[..100]);
    assert!(pool.why_dropped(&hog[100]).unwrap().ends_with("keeps only 100 transactions"));
}

#[test]
fn one_sender_evicts_no_more_than_a_short_run() {
    let mut pool = full();
    run(&mut pool, 11, 900, 0..SHORT_RUN as u64);
    assert!(refusal(&mut pool, bid(11, 900, SHORT_RUN as u64)).contains("room for only 32"));
}

#[test]
fn removals_share_a_rebuild_and_long_runs_get_only_so_much_work_before_it() {
    let mut pool = Pool::new(funded(1, FUNDS), 1600);
    run(&mut pool, 1, 0, 0..1600);
    run(&mut pool, 1, 1, 1000..1002);
    assert!(refusal(&mut pool, bid(1, 1, 1002)).contains("try again after a round"));

    let mut fee = 0;
    for removals in (3..100).chain([0]) {
        fee = outbid(fee);
        run(&mut pool, 1, fee, 0..1);
        assert_eq!(pool.removals, removals);
    }
    run(&mut pool, 1, 1, 1002..1003);
}

#[test]
fn an_expired_one_is_refused_and_leaves_an_unchanged_state_once_its_last_round_is_done() {
    let mut pool = Pool::new(funded(2, FUNDS), 8);
    let until = |from, last| {
        checked(3, Order::Transfer(transfer((from, 1), 1, 1, 0)).until(last).into_cell(unsigned()))
    };
    let id = submit(&mut pool, until(1, 5)).unwrap();
    pool.rebuilt = None;
    after_rounds(&mut pool, 7, 5);
    assert_eq!(accepted(&pool), [id]);
    assert!(refusal(&mut pool, until(2, 6)).contains("has expired"));

    after_rounds(&mut pool, 7, 6);
    assert!(pool.len() == 0 && pool.why_dropped(&id).unwrap().contains("its last round was 5"));
}

#[test]
fn one_that_cannot_pay_for_a_new_account_leaves_when_the_version_asks_for_that() {
    let mut pool = Pool::new(state(100), 8);
    let id = submit(&mut pool, pay(5, 0)).unwrap();
    pool.clock.version = Payments::MARKET_VERSION;
    after_rounds(&mut pool, 0, 0);
    assert!(pool.why_dropped(&id).unwrap().contains("insufficient balance"));
}

#[test]
fn a_fill_bids_what_it_burns_if_it_is_the_first_and_few_others_do() {
    let fill = |from, number| {
        let (underwriter, to) = (account(from), account(1));
        let fill = Fill { underwriter, to, amount: 5, nonce: 0, source: 1, number };
        checked(3, Order::Fill(fill).into_cell(unsigned()))
    };
    let mut pool = full();
    submit(&mut pool, fill(11, 0)).unwrap();
    assert_eq!(pool.market.run(&account(11))[0].rank, Payments::ACCOUNT_COST);
    assert_eq!(submit(&mut pool, fill(12, 0)), Err(Failure::PoolFull(100)));

    let taken = (12..=20).filter(|from| submit(&mut pool, fill(*from, (*from).into())).is_ok());
    assert_eq!(1 + taken.count(), 100usize.div_ceil(16));
}

#[test]
fn the_suggested_fee_is_zero_without_a_backlog_and_else_beats_the_last_of_the_best_part() {
    let mut pool = Pool::new(funded(40, FUNDS), 40);
    let mut fees_after = |senders: Range<u8>| {
        senders.for_each(|from| drop(run(&mut pool, from, 10 * Balance::from(from), 0..1)));
        let fees = pool.fees(32);
        (fees.suggested, fees.least)
    };
    assert_eq!([1..33, 33..34, 34..41].map(&mut fees_after), [(0, 0), (321, 0), (391, 11)]);
}

#[test]
fn a_bid_that_no_offer_may_carry_takes_no_place_and_keeps_none() {
    let until = |from, last| {
        let order = Order::Transfer(transfer((from, 1), 1, 900, 0));
        checked(3, order.until(last).into_cell(unsigned()))
    };
    let mut pool = full();
    pool.clock.round = 5;
    assert!(refusal(&mut pool, until(11, 5)).contains("cannot take another's place"));
    assert!(refusal(&mut pool, until(1, 5)).contains("cannot take another's place"));

    pool.limit += 2;
    submit(&mut pool, until(11, 5)).unwrap();
    submit(&mut pool, until(12, 6)).unwrap();
    let ranks_in = |round| {
        pool.rebuilt = None;
        after_rounds(&mut pool, round, 5);
        [11, 12].map(|from| pool.market.run(&account(from))[0].rank)
    };
    assert_eq!([5, 6, 7].map(ranks_in), [[0, 900], [0, 900], [0, 0]]);
}

#[test]
fn a_repeated_refusal_is_not_rehearsed_again_and_new_ones_only_a_few_times_a_round() {
    let mut pool = Pool::new(funded(2, FUNDS), 1000);
    run(&mut pool, 1, 100, 0..40);
    run(&mut pool, 2, 100, 0..900);
    (0..50).for_each(|_| assert!(refusal(&mut pool, bid(1, 0, 39)).contains("at least 110")));
    assert_eq!(pool.rehearsals, 39);

    let mut unaffordable = |extra| refusal(&mut pool, bid(1, FUNDS + extra, 20));
    assert!((0..7).all(|extra| unaffordable(extra).contains("insufficient balance")));
    assert!(unaffordable(7).contains("last 8 bids did not apply"));
    run(&mut pool, 2, 110, 20..21);
    after_rounds(&mut pool, 1, 0);
    run(&mut pool, 1, 110, 20..21);
}
