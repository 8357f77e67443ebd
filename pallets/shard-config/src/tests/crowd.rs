use crate::{mock::*, Error, Pending, PendingCrowd, PendingRoles};
use frame_support::{assert_noop, assert_ok};
use sp_runtime::{DispatchError, DispatchResult};

fn switch(crowd: bool, changes: &[Change]) -> DispatchResult {
    let changes = Bounded::truncate_from(changes.to_vec());
    ShardConfig::change_crowd(RuntimeOrigin::root(), crowd, None, None, changes)
}

fn crowd_chain(test: impl FnOnce()) {
    let mut genesis = RuntimeGenesisConfig::default();
    genesis.shard_config.crowd = true;
    in_chain(genesis, params(), test);
}

/// In this epoch, and in the next.
fn crowd() -> [bool; 2] {
    [ShardConfig::crowd(), ShardConfig::next_crowd()]
}

#[test]
fn crowd_is_off_until_the_epoch_after_a_switch_and_stays_on_until_the_next() {
    chain(|| {
        assert_eq!(crowd(), [false, false]);
        assert_ok!(switch(true, &[]));
        run_to(11);
        assert_eq!(crowd(), [false, true]);
        run_to(12);
        assert_eq!(crowd(), [true, true]);

        assert_ok!(change(&[Change::StayRounds(2)]));
        run_to(36);
        assert_ok!(switch(false, &[]));
        assert_eq!(crowd(), [true, false]);
        run_to(48);
        assert_eq!(crowd(), [false, false]);
    });
}

#[test]
fn a_policy_among_the_parameters_switches_crowd_off_even_if_it_is_the_stored_one() {
    crowd_chain(|| {
        assert_eq!(crowd(), [true, true]);
        assert_ok!(change(&[Change::Policy(params().policy)]));
        assert_eq!(crowd(), [true, false]);
        run_to(12);
        assert_eq!(crowd(), [false, false]);
    });
}

#[test]
fn the_last_choice_of_an_epoch_counts_and_within_a_call_the_switch_does() {
    chain(|| {
        assert_ok!(switch(true, &[Change::Policy(Policy::F2s)]));
        assert_eq!((crowd(), Pending::<Test>::get().unwrap().policy), ([false, true], Policy::F2s));
        assert_ok!(change(&[Change::Policy(Policy::Static)]));
        assert_eq!(crowd(), [false, false]);
    });
}

#[test]
fn one_call_switches_crowd_with_every_other_setting_or_changes_nothing() {
    let call = |origin, overlap, roles, change| {
        let changes = Bounded::truncate_from(vec![change]);
        ShardConfig::change_crowd(origin, true, Some(overlap), Some(roles), changes)
    };
    let (root, stay) = (RuntimeOrigin::root, || Change::StayRounds(7));
    let (overlap, roles) = (Overlap::development(), Roles { hold_epochs: 2, ..Roles::default() });
    chain(|| {
        let stranger = RuntimeOrigin::signed([1; 32].into());
        assert_noop!(call(stranger, overlap, roles, stay()), DispatchError::BadOrigin);
        let (no_games, no_term) =
            (Overlap { games_per_seat: 0, ..overlap }, Roles { hold_epochs: 0, ..roles });
        assert_noop!(call(root(), no_games, roles, stay()), Error::<Test>::NoGames);
        assert_noop!(call(root(), overlap, no_term, stay()), Error::<Test>::EmptyTerm);
        assert_noop!(call(root(), overlap, roles, Change::StayRounds(0)), Error::<Test>::ZeroStay);

        assert_ok!(call(root(), overlap, roles, stay()));
        assert_eq!((crowd(), ShardConfig::next_overlap()), ([false, true], overlap));
        assert_eq!(PendingRoles::<Test>::get(), Some(roles));
        assert_eq!(Pending::<Test>::get().unwrap().stay_rounds, 7);
    });
}

#[test]
fn try_state_notices_a_switch_that_no_call_scheduled() {
    chain(|| {
        PendingCrowd::<Test>::put(true);
        assert!(ShardConfig::do_try_state().is_err());
        PendingCrowd::<Test>::kill();
    });
}
