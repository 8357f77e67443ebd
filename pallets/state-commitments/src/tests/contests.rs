use crate::{mock::*, Contests, Event, FinalCount, FinalRoots, WeightInfo};
use free2shard_machine::trie::empty_root;

#[test]
fn a_shard_with_no_new_steps_has_no_contest_and_keeps_its_root() {
    chain(|| {
        run_to(30);
        assert_eq!(Contests::<Test>::iter().count(), 0);
        let genesis = FinalRoot { root: empty_root(), steps: 0 };
        assert_eq!([3, 4].map(StateCommitments::final_root), [Some(genesis), None]);
    });
}

#[test]
fn an_unopposed_claim_is_final_after_the_first_turn_with_the_traces_last_root() {
    chain(|| {
        log(&[0], &NO_OPS);
        claim(0, 0, &trace(4)).unwrap();
        run_to(contest(0).schedule.openings_end(1));
        assert_eq!(final_steps(0), 0);
        run_for(1);
        let root = FinalRoot { root: trace(4).root_at(9).unwrap(), steps: 9 };
        System::assert_has_event(Event::Finalised { shard: 0, root }.into());
        assert_eq!((FinalCount::<Test>::get(), verdicts()), (1, vec![]));
        run_for(1);
        assert_eq!(gain(0), params().leader_reward as i128);
        assert_eq!(ShardBlocks::item(0, 0), None);
    });
}

#[test]
fn a_contest_without_claims_is_held_again_in_the_next_epoch() {
    chain(|| {
        log(&[0], &NO_OPS);
        let first = contest(0);
        run_to(11);
        assert_eq!(Contests::<Test>::get(0), None);
        run_to(12);
        assert!(contest(0).range == first.range && contest(0).id != first.id);
    });
}

#[test]
fn a_range_has_at_most_the_steps_that_a_game_can_reach() {
    chain(|| {
        let epoch = ShardConfig::current_epoch().unwrap();
        let head = LogHead { steps: 5000, ..Default::default() };
        assert!(StateCommitments::start_contest(0, &epoch, &head));
        let contest = Contests::<Test>::take(0).unwrap();
        assert_eq!((contest.range.end, contest.schedule.turns), (729, 6));
    });
}

#[test]
fn a_contest_names_the_logs_content() {
    let id = |byte| {
        let mut id = H256::zero();
        chain(|| {
            log(&[0], &[byte; 192]);
            id = contest(0).id;
        });
        id
    };
    assert_ne!(id(1), id(2));
}

#[test]
fn if_different_roots_survive_neither_is_final() {
    chain(|| {
        log(&[0], &NO_OPS);
        claim(0, 0, &true_trace()).unwrap();
        claim(1, 0, &trace(4)).unwrap();
        run_to(contest(0).schedule.openings_end(1) + 2);
        System::assert_has_event(Event::RootsConflict { shard: 0 }.into());
        assert_eq!((final_steps(0), gain(0), gain(1)), (0, 0, 0));
    });
}

#[test]
fn a_contest_keeps_its_parameters_when_they_change() {
    chain(|| {
        let changes = vec![Change::Arity(4), Change::FirstOpenBlocks(2), Change::OpeningBond(1)];
        ShardConfig::change_parameters(RuntimeOrigin::root(), Bounded::truncate_from(changes))
            .unwrap();
        log(&[0], &NO_OPS);
        let id = claim(0, 0, &true_trace()).unwrap();
        run_to(contest(0).schedule.claims_end + 5);
        assert_eq!(ShardConfig::round().epoch, 1);
        assert_eq!(open(1, 0, id, TOP, 3), Err(Refusal::UnknownSegment));
        assert_eq!(open(1, 0, id, TOP, 2), Ok(()));
        assert_eq!(gain(1), -(params().opening_bond as i128));
    });
}

#[test]
fn a_sweep_that_is_short_of_weight_still_reaches_every_shard() {
    type Weights = <Test as crate::Config>::WeightInfo;
    chain(|| {
        SweepWeight::set(Weights::begin_sweep() + StateCommitments::worst_visit_weight());
        log(&[0, 1, 2, 3], &NO_OPS);
        for started in 1..=4 {
            assert_eq!(Contests::<Test>::iter().count(), started);
            run_for(1);
        }
    });
}

#[test]
fn try_state_notices_a_final_root_that_the_log_does_not_know() {
    chain(|| {
        FinalRoots::<Test>::insert(0, FinalRoot { root: H256::zero(), steps: 1 });
        assert!(StateCommitments::do_try_state().is_err());
        FinalRoots::<Test>::remove(0);
    });
}
