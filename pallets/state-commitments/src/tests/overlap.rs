use crate::{mock::*, Call, Contests, DroppedContests, Overlapping, Queues};
use free2shard_machine::trie::empty_root;

const FALSE: H256 = H256::repeat_byte(1);

fn on(test: impl FnOnce()) {
    overlapping(Overlap::development(), test);
}

fn claim_truth(seat: SeatId, contest: &RangeContest) -> H256 {
    claim_leap(seat, contest, empty_root(), empty_root()).unwrap()
}

fn open_first(seat: SeatId, contest: &RangeContest, claim: H256) {
    run_to(contest.schedule.claims_end + 1);
    open(seat, 0, claim, Position::top(contest.range), 0).unwrap();
}

fn switch(overlap: Overlap) {
    ShardConfig::change_overlap(RuntimeOrigin::root(), overlap, None, Bounded::new()).unwrap();
}

fn bond() -> i128 {
    params().claim_bond as i128
}

#[test]
fn each_range_is_final_one_turn_after_its_own_claims_whatever_runs_before_it() {
    on(|| {
        let cut = |seat| {
            let contest = next_contest();
            claim_truth(seat, &contest);
            contest
        };
        let all = [0, 1, 2].map(cut);
        assert_eq!(contests(0).iter().map(|it| it.range.start).collect::<Vec<_>>(), [0, 9, 18]);
        for running in all {
            run_to(running.schedule.openings_end(1));
            assert_eq!((final_steps(0), contest(0).range), (running.range.start, running.range));
            run_for(1);
            assert_eq!(final_steps(0), running.range.end);
        }
        run_for(1);
        assert_eq!([0, 1, 2].map(gain), [params().leader_reward as i128; 3]);
        assert_eq!(Queues::<Test>::iter().count() + Contests::<Test>::iter().count(), 0);
    });
}

#[test]
fn a_claim_starts_from_the_final_root_or_from_one_that_is_claimed_just_before() {
    on(|| {
        let first = next_contest();
        assert_eq!(claim_leap(0, &first, FALSE, FALSE), Err(Refusal::UnknownClaim));
        claim_leap(0, &first, empty_root(), FALSE).unwrap();
        let second = next_contest();
        assert_eq!(claim_leap(0, &second, empty_root(), FALSE), Err(Refusal::UnknownClaim));

        let real = range_claim(0, &second, FALSE, FALSE);
        for claim in
            [RangeClaim { start: 0, ..real.clone() }, RangeClaim { from: GENESIS, ..real.clone() }]
        {
            assert_eq!(submit(Call::claim_range { claim }), Err(Refusal::UnknownContest));
        }
        assert_eq!(submit(Call::claim { claim: real.claim.clone() }), Err(Refusal::UnknownContest));
        assert_eq!(submit(Call::claim_range { claim: real }), Ok(()));
    });
}

#[test]
fn a_claim_that_survives_from_a_false_start_loses_its_bond_and_holds_nothing_up() {
    on(|| {
        let first = next_contest();
        claim_truth(0, &first);
        let lie = claim_leap(1, &first, empty_root(), FALSE).unwrap();
        open_first(7, &first, lie);
        let second = next_contest();
        claim_truth(2, &second);
        claim_leap(3, &second, FALSE, FALSE).unwrap();
        run_to(second.schedule.openings_end(1) + 2);

        assert_eq!(
            StateCommitments::final_root(0),
            Some(FinalRoot { root: empty_root(), steps: 18 })
        );
        assert_eq!([1, 3].map(gain), [-bond(); 2]);
    });
}

#[test]
fn if_a_range_gets_no_final_root_the_later_claims_are_refunded_and_their_steps_cut_anew() {
    on(|| {
        // The root is true, so whoever builds on it has done nothing wrong.
        let first = next_contest();
        let abandoned = claim_truth(0, &first);
        open_first(7, &first, abandoned);
        let second = next_contest();
        let built = claim_truth(1, &second);
        open_first(6, &second, built);
        run_to(first.schedule.answers_end(1) + 2);

        assert_eq!(verdicts(), [Verdict::Fallen, Verdict::Cancelled]);
        assert_eq!([0, 1, 6].map(gain), [-bond(), 0, 0]);
        assert_eq!(
            contests(0).iter().map(|it| it.range).collect::<Vec<_>>(),
            [Segment { start: 0, end: 18 }]
        );
    });
}

#[test]
fn a_range_without_claims_is_cut_again_while_the_one_before_it_goes_on() {
    on(|| {
        let first = next_contest();
        claim_truth(0, &first);
        let lapsed = next_contest();
        run_to(lapsed.schedule.claims_end + 1);
        assert_eq!(contests(0).len(), 1);
        assert_eq!(next_contest().range, Segment { start: 9, end: 27 });
        assert_eq!(contests(0)[0].id, first.id);
    });
}

#[test]
fn a_void_cancels_its_range_and_the_later_ones_as_they_stood_and_a_new_contest_starts_at_once() {
    on(|| {
        let cut = |seat| {
            let contest = next_contest();
            let claim = claim_truth(seat, &contest);
            (contest, claim)
        };
        let [(first, _), (second, claim), _] = [0, 1, 2].map(cut);
        open_first(7, &second, claim);
        ShardBlocks::void(0, 1);
        StateCommitments::on_void(0, second.range);
        assert_eq!(contests(0).iter().map(|it| it.id).collect::<Vec<_>>(), [first.id]);
        assert_eq!(open(6, 0, claim, Position::top(second.range), 1), Err(Refusal::UnknownContest));

        // No block has had spare weight until long after the opening's deadline.
        let now = System::block_number();
        System::set_block_number(second.schedule.end() + 1);
        StateCommitments::settle(sp_runtime::Weight::MAX);
        System::set_block_number(now);
        assert_eq!((verdicts(), [1, 2, 7].map(gain)), (vec![Verdict::Cancelled; 2], [0; 3]));
        assert_eq!(
            (DroppedContests::<Test>::iter().count(), Overlapping::<Test>::iter().count()),
            (0, 1)
        );

        run_for(1);
        assert_eq!(contests(0)[1].range, Segment { start: 9, end: 27 });
    });
}

#[test]
fn lies_of_every_better_rank_do_not_keep_the_true_claim_out() {
    on(|| {
        let contest = next_contest();
        let mut seats: Vec<_> = (0..8).collect();
        seats.sort_by_key(|seat| range_claim(*seat, &contest, empty_root(), FALSE).claim.ticket);
        let honest = seats.pop().unwrap();
        let lie = |seat: &SeatId| {
            claim_leap(*seat, &contest, empty_root(), H256::repeat_byte(*seat as u8))
        };
        let lies: Vec<_> = seats.iter().map(lie).map(Result::unwrap).collect();
        claim_truth(honest, &contest);
        assert_eq!(claim_leap(seats[0], &contest, empty_root(), GENESIS), Err(Refusal::Duplicate));

        lies.into_iter().for_each(|lie| open_first(honest, &contest, lie));
        run_to(contest.schedule.answers_end(1) + 1);
        assert_eq!(
            StateCommitments::final_root(0),
            Some(FinalRoot { root: empty_root(), steps: 9 })
        );
    });
}

#[test]
fn a_range_is_bounded_and_its_windows_grow_with_the_steps_before_it() {
    overlapping(Overlap { range_steps: 100, catch_up_blocks: 4, ..Overlap::default() }, || {
        let (epoch, now) = (ShardConfig::current_epoch().unwrap(), System::block_number());
        let head = LogHead { steps: u64::MAX, ..Default::default() };
        sp_io::storage::start_transaction();
        let started = (0..).take_while(|_| StateCommitments::start_contest(0, &epoch, &head));
        assert_eq!(started.count() as u32, limits::MAX_CONTESTS);
        for (before, RangeContest { range, schedule, .. }) in (0..).zip(contests(0)) {
            assert_eq!((range.start, range.steps()), (100 * u64::from(before), 100));
            assert_eq!(schedule.openings_end(1) - now, 3 + 30 + 2 * 4 * before);
            assert!(schedule.end() + 3 * 30 < ShardConfig::needed_until(&epoch));
        }
        sp_io::storage::rollback_transaction();
    });
}

#[test]
fn a_later_contests_first_turn_is_extended_on_its_own_and_three_times_at_most() {
    on(|| {
        let first = next_contest();
        claim_truth(0, &first);
        let second = next_contest();
        claim_truth(0, &second);
        run_to(second.schedule.claims_end + 1);
        let ask = |extensions| {
            let request = Signer::new(1).time_request(GENESIS, 0, second.id, extensions);
            submit(Call::ask_for_time { request })
        };
        let (duplicate, used) = (Err(Refusal::Duplicate), Err(Refusal::QuotaUsed));
        assert_eq!([0, 0, 1, 2, 3].map(ask), [Ok(()), duplicate, Ok(()), Ok(()), used]);
        let ends: Vec<_> = contests(0).iter().map(|it| it.schedule.end()).collect();
        assert_eq!(ends, [first.schedule.end(), second.schedule.end() + 3 * 30]);
    });
}

#[test]
fn a_false_word_can_be_disproved_after_later_roots_are_final() {
    on(|| {
        let cut = |seat| {
            let contest = next_contest();
            claim_truth(seat, &contest);
            contest
        };
        let [_, second, third] = [0, 1, 2].map(cut);
        run_to(third.schedule.end());
        assert_eq!(final_steps(0), 27);
        let word = Word { shard: 0, block: 1, digest: GENESIS, steps: 13, root: FALSE };
        let path = leap(&second, empty_root(), empty_root()).path(second.range, 3, 13).unwrap();
        let (word, epoch) = (Signer::new(4).sign(GENESIS, word), ShardConfig::round().epoch);
        let report = Box::new(Signer::new(7).sign(GENESIS, FalseWord { word, epoch, path }));
        assert_eq!(submit(Call::disprove_word { report }), Ok(()));
    });
}

#[test]
fn a_contest_ends_as_it_began_when_overlapping_is_turned_on_or_off() {
    for (before, after) in
        [(Overlap::default(), Overlap::development()), (Overlap::development(), Overlap::default())]
    {
        overlapping(before, || {
            switch(after);
            let first = next_contest();
            claim_truth(0, &first);
            log(&[0], &NO_OPS);
            run_to(first.schedule.openings_end(1));
            assert_eq!(
                (ShardConfig::overlap(ShardConfig::round().epoch).is_some(), contests(0).len()),
                (after.is_on(), 1)
            );
            run_for(1);
            assert_eq!((final_steps(0), contest(0).range.start), (9, 9));
            assert_eq!(Queues::<Test>::contains_key(0), after.is_on());
        });
    }
}
