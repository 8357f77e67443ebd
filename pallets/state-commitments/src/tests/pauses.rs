use crate::{mock::*, Overlapping};

/// Eight splits fill a block.
fn narrow(test: impl FnOnce()) {
    overlapping(
        Overlap { answers_per_block: 2, games_per_seat: 2, ..Overlap::development() },
        test,
    );
}

/// Shard 0 has a true claim with one opening, and shard 1 an unopposed one. Gives the first.
fn waiting() -> H256 {
    log(&[0, 1], &NO_OPS);
    let [id, _] = [0, 1].map(|shard| claim(0, shard, &true_trace()).unwrap());
    run_to_turn(1);
    open(1, 0, id, TOP, 0).unwrap();
    id
}

fn fill_block() {
    StateCommitments::tally_answer(2 * ANSWER_UNITS);
}

fn deadline(shard: ShardId) -> BlockNumber {
    contests(shard)[0].schedule.answers_end(1)
}

#[test]
fn a_block_is_full_with_its_eighth_split_and_counts_once() {
    narrow(|| {
        log(&[0], &NO_OPS);
        let claims = [0, 1, 2]
            .map(|seat| (claim(seat, 0, &trace(seat.into())).unwrap(), trace(seat.into())));
        run_to_turn(1);
        let full_blocks = || StateCommitments::full_blocks_before(System::block_number() + 1);
        for (count, (id, trace)) in (0..9).zip(claims.iter().cycle()) {
            let start = 3 * u64::from(count / 3);
            open(count % 8, 0, *id, TOP, count as u8 / 3).unwrap();
            answer(*id, Position { level: 1, start }, split(trace, start)).unwrap();
            assert_eq!(full_blocks(), u32::from(count >= 7));
        }
        run_for(3);
        assert_eq!(full_blocks(), 1);
    });
}

#[test]
fn a_step_counts_by_its_witness_up_to_the_largest_answer() {
    assert_eq!([0, 1, 86, 172, 5000].map(|nodes| step_units(nodes, 172)), [2, 3, 3, 4, 4]);
}

#[test]
fn full_blocks_put_off_the_contests_that_wait_for_an_answer_and_no_others() {
    narrow(|| {
        let (id, first) = (waiting(), deadline(0));
        run_to(first - 20);
        for _ in 0..10 {
            fill_block();
            run_for(1);
        }
        assert_eq!([0, 1].map(deadline), [first + 10, first]);

        run_to(first + 10);
        assert_eq!(answer(id, Position { level: 1, start: 0 }, split(&true_trace(), 0)), Ok(()));
        fill_block();
        run_for(1);
        assert_eq!((deadline(0), final_steps(1)), (first + 10, 9));
        assert_eq!(open(1, 0, id, Position { level: 1, start: 0 }, 0), Ok(()));
    });
}

#[test]
fn a_full_last_block_gives_one_more_and_a_full_one_after_it_revives_nothing() {
    for (late, outcome) in [(0, Ok(())), (1, Err(Refusal::Late))] {
        narrow(|| {
            let id = waiting();
            run_to(deadline(0));
            SweepWeight::set(Default::default());
            run_for(late);
            fill_block();
            run_for(1);
            assert_eq!(
                answer(id, Position { level: 1, start: 0 }, split(&true_trace(), 0)),
                outcome
            );
            SweepWeight::reset();
        });
    }
}

#[test]
fn a_contest_is_put_off_no_further_than_its_members_are_kept() {
    narrow(|| {
        let (_, first, epoch) = (waiting(), deadline(0), ShardConfig::epoch(0).unwrap());
        let most = Overlapping::<Test>::get(contests(0)[0].id).unwrap().pause.unwrap().left;
        assert!(ShardConfig::needed_until(&epoch) >= epoch.needed_until() + most);
        while verdicts().is_empty() {
            fill_block();
            run_for(1);
        }
        assert_eq!(System::block_number(), first + most + 1);
    });
}
