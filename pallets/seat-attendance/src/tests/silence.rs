use crate::{mock::*, Records, Returning};
use frame_support::{assert_noop, assert_ok};

type MembersError = pallet_shard_members::Error<Test>;

#[test]
fn with_empty_storage_nothing_is_recorded_and_nobody_is_removed() {
    chain_with(None, || {
        run_to_epoch(8, &[3]);
        assert_eq!((members().len(), Records::<Test>::exists()), (10, false));
    });
}

#[test]
fn silent_seats_go_a_few_in_each_epoch() {
    chain(|| {
        // The eighth round is drawn only in the third epoch.
        run_to_epoch(2, &[1, 4, 7]);
        assert_eq!(members().len(), 10);
        run_to_epoch(3, &[1, 4, 7]);
        assert_eq!(members(), [0, 2, 3, 5, 6, 7, 8, 9]);
        run_to_epoch(4, &[7]);
        assert_eq!(removed(), [1, 4, 7].map(|seat| (seat, Cause::Silent)));
    });
}

#[test]
fn the_bond_stays_slashable_as_a_leavers_does_and_then_returns_unasked() {
    chain(|| {
        ShardMembers::retain(4);
        run_to_epoch(3, &[1, 4]);
        let last_needed = ShardConfig::needed_until(&ShardConfig::epoch(2).unwrap());
        run_to(last_needed);
        assert_eq!(free(1), FUNDS - params().seat_bond);
        assert_noop!(join(1), MembersError::KeyInUse);

        run_for(3);
        assert_eq!((free(1), free(4)), (FUNDS, FUNDS - params().seat_bond));
        assert_ok!(join(1));
        ShardMembers::release(4);
        run_for(1);
        assert_eq!((free(4), Returning::<Test>::iter().count()), (FUNDS, 0));
    });
}

#[test]
fn a_removed_seat_that_is_slashed_gets_nothing_back() {
    chain(|| {
        run_to_epoch(3, &[1]);
        ShardMembers::slash(1, &Signer::owner(0), Perbill::zero());
        run_for(1);
        assert_eq!((free(1), Returning::<Test>::iter().count()), (FUNDS - params().seat_bond, 0));
    });
}

#[test]
fn one_entry_or_one_vote_starts_the_count_again() {
    chain(|| {
        run_to_epoch(2, &[1, 2, 3]);
        assert_ok!(enter(1, EMPTY));
        count_ballot(|seat| seat == 2);
        run_to_epoch(3, &[1, 2, 3]);
        assert_eq!(removed(), [(3, Cause::Silent)]);
    });
}

#[test]
fn a_seat_that_enters_and_never_votes_is_shown_but_stays() {
    chain(|| {
        for _ in 0..30 {
            count_ballot(|seat| seat != 5);
            run_round(|_| true);
        }
        assert!(removed().is_empty());
        // Two ballots came before the first draw, and so before any record.
        assert_eq!(SeatAttendance::register().records[5].missed_ballots, 28);
    });
}

#[test]
fn nobody_goes_while_over_a_third_are_unheard_nor_when_they_are_back() {
    chain(|| {
        run_to_epoch(6, &[0, 1, 2, 3]);
        run_to_epoch(12, &members());
        // They come back one after another.
        run_to_epoch(13, &[0, 1, 2]);
        run_to_epoch(16, &[]);
        assert!(removed().is_empty());
    });
}

#[test]
fn removals_stop_at_the_least() {
    chain_with(Some(Rules { least_members: 9, ..rules() }), || {
        run_to_epoch(8, &[1, 2, 3]);
        assert_eq!(removed(), [(1, Cause::Silent)]);
    });
}

#[test]
fn a_newcomer_is_not_silent_before_its_first_epoch() {
    chain(|| {
        assert_ok!(ShardMembers::leave(owner(9), 9));
        assert_ok!(join(10));
        run_to_epoch(4, &[10]);
        assert!(members().contains(&10));
        run_to_epoch(5, &[10]);
        assert_eq!(removed(), [(10, Cause::Silent)]);
    });
}
