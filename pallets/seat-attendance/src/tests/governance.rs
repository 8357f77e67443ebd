use crate::{mock::*, Error, Records, RemovedCount, Returning};
use frame_support::{assert_noop, assert_ok};
use sp_runtime::DispatchError::BadOrigin;

#[test]
fn only_governance_sets_rules_and_removes() {
    chain(|| {
        assert_noop!(SeatAttendance::set_rules(owner(0), rules()), BadOrigin);
        assert_noop!(SeatAttendance::remove(owner(0), Bounded::truncate_from(vec![1])), BadOrigin);
    });
}

#[test]
fn each_bad_setting_has_its_error() {
    chain(|| {
        for (bad, error) in [
            (Rules { removals_per_epoch: 17, ..rules() }, Error::<Test>::TooManyRemovals),
            (Rules { silent_rounds: 7, ..rules() }, Error::SilenceTooShort),
            (Rules { heard_percent: 49, ..rules() }, Error::HeardOutOfRange),
            (Rules { heard_percent: 100, ..rules() }, Error::HeardOutOfRange),
            (Rules { least_members: 3, ..rules() }, Error::TooFewMembers),
            (Rules { line_places: 1025, ..rules() }, Error::LineTooLong),
            (Rules { giving_way_per_epoch: 5, ..rules() }, Error::TooManyGiveWay),
            (Rules { tenure_epochs: 0, ..rules() }, Error::NoTenure),
        ] {
            assert_noop!(SeatAttendance::set_rules(RuntimeOrigin::root(), bad), error);
        }
    });
}

#[test]
#[should_panic(expected = "`silent_rounds` must be at least 8")]
fn a_genesis_with_bad_rules_is_refused() {
    chain_with(Some(Rules { silent_rounds: 1, ..rules() }), || ());
}

#[test]
fn switching_off_forgets_every_silence() {
    chain(|| {
        run_to_epoch(2, &[1]);
        assert_ok!(SeatAttendance::set_rules(RuntimeOrigin::root(), Rules::default()));
        assert!(!Records::<Test>::exists());
        assert_ok!(SeatAttendance::set_rules(RuntimeOrigin::root(), rules()));
        run_to_epoch(3, &[1]);
        assert!(removed().is_empty());
    });
}

#[test]
fn governance_removes_seats_under_any_rules_and_their_bonds_return() {
    chain_with(None, || {
        assert_ok!(remove(&[7, 2, 99, 2]));
        assert_eq!(removed(), [2, 7].map(|seat| (seat, Cause::Governance)));
        assert_eq!(members().len(), 10);
        run_to_epoch(1, &[]);
        assert_eq!(members(), [0, 1, 3, 4, 5, 6, 8, 9]);
        run_to(ShardConfig::needed_until(&ShardConfig::epoch(0).unwrap()) + 3);
        assert_eq!([free(2), free(7)], [FUNDS; 2]);
    });
}

#[test]
fn it_must_name_a_seat_that_is_there_and_leave_a_member() {
    chain(|| {
        assert_ok!(ShardMembers::leave(owner(1), 1));
        assert_noop!(remove(&[1, 99]), Error::<Test>::NothingToRemove);
        assert_ok!(join(10));
        assert_noop!(remove(&members()), Error::<Test>::NoMemberLeft);
    });
}

#[test]
fn only_the_latest_removals_are_remembered() {
    chain(|| {
        assert_ok!(remove(&[0]));
        let first = crate::Removals::<Test>::get(0).unwrap();
        (1..attendance::KEPT_REMOVALS).for_each(|it| crate::Removals::<Test>::insert(it, &first));
        RemovedCount::<Test>::put(attendance::KEPT_REMOVALS);
        assert_ok!(remove(&[5]));
        assert_eq!((removed().len(), removed().pop()), (1024, Some((5, Cause::Governance))));
    });
}

#[test]
fn try_state_notices_a_member_whose_bond_is_to_go_back() {
    chain(|| {
        Returning::<Test>::insert(3, ());
        assert!(SeatAttendance::do_try_state().is_err());
        Returning::<Test>::remove(3);
    });
}
