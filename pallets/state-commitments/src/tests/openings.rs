use crate::{mock::*, Call};
use frame_support::traits::fungible::Mutate;

const SECOND_THIRD: Position = Position { level: 1, start: 3 };

fn true_claim() -> H256 {
    log(&[0], &NO_OPS);
    claim(0, 0, &true_trace()).unwrap()
}

#[test]
fn an_opening_is_shared_and_a_repeat_uses_no_quota() {
    chain(|| {
        let id = true_claim();
        run_to_turn(1);
        assert_eq!(open(1, 0, id, TOP, 0), Ok(()));
        assert_eq!(open(2, 0, id, TOP, 0), Err(Refusal::Duplicate));
        assert_eq!(open(2, 0, id, TOP, 1), Ok(()));
    });
}

#[test]
fn a_seat_opens_each_claim_once_per_turn_and_in_one_shard_at_a_time() {
    chain(|| {
        log(&[0, 1], &NO_OPS);
        let [first, rival] = [0, 1].map(|seat| claim(seat, 0, &trace(seat.into())).unwrap());
        let elsewhere = claim(0, 1, &true_trace()).unwrap();
        run_to_turn(1);
        assert_eq!(open(2, 0, first, TOP, 0), Ok(()));
        assert_eq!(open(2, 0, first, TOP, 1), Err(Refusal::QuotaUsed));
        assert_eq!(open(2, 0, rival, TOP, 0), Ok(()));
        assert_eq!(open(2, 0, first, TOP, 2), Err(Refusal::QuotaUsed));
        assert_eq!(open(2, 1, elsewhere, TOP, 0), Err(Refusal::QuotaUsed));
    });
}

#[test]
fn the_schedule_is_the_same_however_early_or_late_the_moves_come() {
    for at_the_last_moment in [false, true] {
        chain(|| {
            let id = true_claim();
            let schedule = contest(0).schedule;
            let wait_for = |deadline| run_to(if at_the_last_moment { deadline } else { 0 });
            assert_eq!(open(1, 0, id, TOP, 1), Err(Refusal::Early));
            run_to_turn(1);
            wait_for(schedule.openings_end(1));
            open(1, 0, id, TOP, 1).unwrap();
            wait_for(schedule.answers_end(1));
            answer(id, SECOND_THIRD, split(&true_trace(), 3)).unwrap();

            run_to(schedule.answers_end(1));
            assert_eq!(open(2, 0, id, TOP, 0), Err(Refusal::Late));
            assert_eq!(open(1, 0, id, SECOND_THIRD, 0), Err(Refusal::Early));
            run_to(schedule.openings_end(2));
            assert_eq!(open(2, 0, id, TOP, 0), Err(Refusal::Late));
            assert_eq!(open(1, 0, id, SECOND_THIRD, 0), Ok(()));
        });
    }
}

#[test]
fn a_turn_with_no_opening_ends_the_game() {
    chain(|| {
        let id = true_claim();
        run_to_turn(1);
        open(1, 0, id, TOP, 1).unwrap();
        answer(id, SECOND_THIRD, split(&true_trace(), 3)).unwrap();
        run_to(contest(0).schedule.openings_end(2) + 1);
        assert_eq!(verdicts(), [Verdict::Final]);
    });
}

#[test]
fn an_opening_names_its_claim_by_hash_and_a_child_of_an_answered_segment() {
    chain(|| {
        let id = true_claim();
        let other_fork = contest(0).claim_id(&new_claim(0, 0, &trace(1)).split);
        run_to_turn(1);
        assert_eq!(open(1, 0, other_fork, TOP, 0), Err(Refusal::UnknownClaim));
        assert_eq!(open(1, 1, id, TOP, 0), Err(Refusal::UnknownContest));
        assert_eq!(open(1, 0, id, TOP, 3), Err(Refusal::UnknownSegment));
        assert_eq!(open(1, 0, id, SECOND_THIRD, 0), Err(Refusal::UnknownSegment));
        open(1, 0, id, TOP, 1).unwrap();
        assert_eq!(open(2, 0, id, SECOND_THIRD, 0), Err(Refusal::UnknownSegment));
    });
}

#[test]
fn an_opener_needs_a_seat_its_signature_and_the_bond() {
    chain(|| {
        let claim = true_claim();
        run_to_turn(1);
        assert_eq!(open(8, 0, claim, TOP, 0), Err(Refusal::NotMember));
        let signed =
            Signer::new(1).sign(GENESIS, Opening { shard: 0, claim, parent: TOP, child: 0 });
        assert_eq!(
            submit(Call::open { opening: Signed { seat: 2, ..signed } }),
            Err(Refusal::Forged)
        );
        Balances::set_balance(&Signer::owner(1), 5);
        assert_eq!(open(1, 0, claim, TOP, 0), Err(Refusal::CannotBond));
    });
}

#[test]
fn a_seat_has_one_place_in_the_pool_per_claim_of_a_contest_and_a_later_opening_takes_it() {
    chain(|| {
        log(&[0, 1], &NO_OPS);
        let rivals = |shard| [0, 1].map(|seat| (shard, claim(seat, shard, &trace(seat.into()))));
        let claims = [rivals(0), rivals(1)].concat();
        run_to_turn(1);
        let pooled = |(shard, claim): &(ShardId, Result<H256, Refusal>)| {
            let opening = Opening { shard: *shard, claim: claim.unwrap(), parent: TOP, child: 0 };
            StateCommitments::check_opening(&Signer::new(2).sign(GENESIS, opening)).unwrap()
        };
        let places: std::collections::BTreeSet<_> =
            claims.iter().map(|it| pooled(it).provides).collect();
        assert_eq!(places.len(), 2);

        let stale = pooled(&claims[0]).priority;
        run_for(1);
        assert!(pooled(&claims[2]).priority > stale);
    });
}
