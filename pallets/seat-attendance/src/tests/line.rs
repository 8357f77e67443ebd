use crate::{mock::*, Error};
use frame_support::{assert_noop, assert_ok};

type MembersError = pallet_shard_members::Error<Test>;

fn with_turns(test: impl FnOnce()) {
    chain_with(Some(Rules { giving_way_per_epoch: 1, tenure_epochs: 3, ..rules() }), test);
}

#[test]
fn a_freed_place_goes_to_the_first_in_line_who_then_waits_two_epochs() {
    chain(|| {
        assert_ok!(join_line(10));
        assert_ok!(join_line(11));
        assert_eq!(free(10), FUNDS - params().seat_bond);
        run_to_epoch(3, &[]);
        assert_ok!(ShardMembers::leave(owner(4), 4));
        assert_noop!(join(12), MembersError::NoFreeSeat);
        run_to_epoch(4, &[]);
        assert_eq!((members().len(), ShardMembers::line()), (9, vec![11]));
        run_to_epoch(5, &[]);
        assert_eq!(ShardMembers::member(5, 10).unwrap().key, Signer::new(10).key());
    });
}

#[test]
fn waiting_needs_a_line_with_room_consent_a_new_key_and_the_bond() {
    chain_with(None, || {
        assert_noop!(join_line(10), Error::<Test>::NoLine);
    });
    chain(|| {
        let (key, signature) = consent(10, 10);
        assert_noop!(SeatAttendance::join_line(owner(11), key, signature), MembersError::NoConsent);
        assert_noop!(join_line(3), MembersError::KeyInUse);
        assert_noop!(join_line(99), MembersError::CannotBond);
        assert_ok!(join_line(10));
        assert_noop!(join_line(10), MembersError::KeyInUse);
        assert_ok!((11..14).try_for_each(join_line));
        assert_noop!(join_line(14), Error::<Test>::LineFull);
    });
}

#[test]
fn only_its_owner_takes_a_seat_out_of_the_line_and_a_newcomers_bond_returns_at_once() {
    chain(|| {
        assert_ok!(join_line(10));
        run_to_epoch(12, &[]);
        assert!(ShardConfig::oldest_epoch() > 0 && !ShardMembers::statuses()[10].withdrawable);
        assert_noop!(ShardMembers::withdraw(owner(0), 10), MembersError::StillMember);
        assert_noop!(SeatAttendance::leave_line(owner(0), 10), MembersError::NotOwner);
        assert_noop!(SeatAttendance::leave_line(owner(0), 0), Error::<Test>::NotInLine);
        assert_ok!(SeatAttendance::leave_line(owner(10), 10));
        assert_eq!((free(10), ShardMembers::waiting()), (FUNDS, 0));
    });
}

#[test]
fn after_their_tenure_seats_take_turns_and_nobody_loses_its_bond_or_number() {
    with_turns(|| {
        assert_ok!(join_line(10));
        run_to_epoch(2, &[]);
        assert_eq!(ShardMembers::line(), [10]);
        run_to_epoch(3, &[]);
        assert_eq!(ShardMembers::line(), [0]);
        run_to_epoch(6, &[]);
        assert_eq!(members(), [0, 4, 5, 6, 7, 8, 9, 10]);
        assert!(removed().is_empty());
    });
}

#[test]
fn nobody_gives_way_while_nobody_waits() {
    with_turns(|| {
        run_to_epoch(6, &[]);
        assert_eq!(members().len(), 10);
    });
}

#[test]
fn a_full_line_moves_and_has_room_again() {
    with_turns(|| {
        assert_ok!((10..14).try_for_each(join_line));
        run_to_epoch(3, &[]);
        assert_ok!(join_line(14));
        run_to_epoch(6, &[]);
        // Once half of the line is free, those who give way stay in it.
        assert_eq!(removed(), [0, 1, 2].map(|seat| (seat, Cause::GaveWay)));
        assert_eq!(ShardMembers::line(), [14, 3]);
    });
}

#[test]
fn a_seat_that_gave_way_stays_slashable_in_the_line_and_after_leaving_it() {
    with_turns(|| {
        assert_ok!((10..12).try_for_each(join_line));
        run_to_epoch(4, &[]);
        assert_eq!(ShardMembers::line(), [0, 1]);
        ShardMembers::slash(0, &Signer::owner(5), Perbill::zero());
        assert_ok!(SeatAttendance::leave_line(owner(1), 1));
        assert_eq!(ShardMembers::waiting(), 0);
        assert_noop!(ShardMembers::withdraw(owner(1), 1), MembersError::StillSlashable);
        assert_eq!([free(0), free(1)], [FUNDS - params().seat_bond; 2]);
    });
}

#[test]
fn governance_can_clear_the_line() {
    chain(|| {
        assert_ok!(join_line(10));
        assert_ok!(remove(&[10]));
        run_to_epoch(12, &[]);
        assert_eq!((free(10), ShardMembers::waiting()), (FUNDS, 0));
    });
}
