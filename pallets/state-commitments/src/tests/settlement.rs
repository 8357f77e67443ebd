use crate::{mock::*, Contests, FallenCount, Players, Segments, Settlements};
use sp_runtime::Weight;

fn bonds() -> (i128, i128) {
    (params().claim_bond as i128, params().opening_bond as i128)
}

fn bounty(bond: i128) -> i128 {
    (params().bounty * bond as Balance) as i128
}

/// Seat 0 claims `trace`, and each of `openers` opens one child.
fn dispute(trace: &free2shard_machine::trace::Trace, openers: &[SeatId]) -> H256 {
    log(&[0], &NO_OPS);
    let id = claim(0, 0, trace).unwrap();
    run_to_turn(1);
    (0..).zip(openers).for_each(|(child, seat)| open(*seat, 0, id, TOP, child).unwrap());
    id
}

fn assert_all_settled() {
    let left = Segments::<Test>::iter().count() + Settlements::<Test>::iter().count();
    assert_eq!(left + Players::<Test>::iter().count(), 0);
}

#[test]
fn a_fallen_claim_refunds_every_opener_and_shares_the_bounty() {
    chain(|| {
        let id = dispute(&trace(4), &[1, 2]);
        let issued = Balances::total_issuance();
        answer(id, Position { level: 1, start: 0 }, split(&trace(4), 0)).unwrap();
        run_to(contest(0).schedule.answers_end(1) + 2);

        let (bond, _) = bonds();
        assert_eq!([0, 1, 2, 9].map(gain), [-bond, bounty(bond) / 2, bounty(bond) / 2, 0]);
        assert_eq!((issued - Balances::total_issuance()) as i128, bond - bounty(bond));
        assert_eq!((FallenCount::<Test>::get(), final_steps(0)), (1, 0));
        assert_all_settled();
    });
}

#[test]
fn a_liar_that_challenges_itself_loses_money() {
    chain(|| {
        dispute(&trace(0), &[0]);
        run_for(15);
        assert!(gain(0) <= -bonds().0 / 2);
    });
}

#[test]
fn a_surviving_claims_opening_bonds_pay_its_defenders() {
    chain(|| {
        let id = dispute(&true_trace(), &[1]);
        answer(id, Position { level: 1, start: 0 }, split(&true_trace(), 0)).unwrap();
        run_for(15);
        let (_, bond) = bonds();
        assert_eq!([0, 1, 9].map(gain), [params().leader_reward as i128, -bond, bounty(bond)]);
        assert_all_settled();
    });
}

#[test]
fn a_fallen_claims_root_may_be_claimed_again() {
    chain(|| {
        dispute(&true_trace(), &[1]);
        run_to(contest(0).schedule.answers_end(1) + 1);
        claim(2, 0, &true_trace()).unwrap();
        run_for(10);
        assert_eq!((verdicts(), final_steps(0)), (vec![Verdict::Fallen], 9));
    });
}

#[test]
fn voiding_cancels_the_claims_that_cover_the_pointer_and_refunds_everybody() {
    chain(|| {
        dispute(&trace(4), &[1]);
        StateCommitments::on_void(0, Segment { start: 9, end: 10 });
        assert!(Contests::<Test>::contains_key(0));
        StateCommitments::on_void(0, Segment { start: 8, end: 10 });
        run_for(1);
        assert_eq!((verdicts(), [0, 1].map(gain)), (vec![Verdict::Cancelled], [0, 0]));
        assert_all_settled();
    });
}

#[test]
fn settling_waits_for_spare_weight() {
    chain(|| {
        dispute(&trace(4), &[1]);
        run_to(contest(0).schedule.answers_end(1) + 1);
        assert_eq!(StateCommitments::settle(Weight::zero()), Weight::zero());
        assert_eq!(Segments::<Test>::iter().count(), 2);
    });
}
