use crate::{mock::*, Error, Seats, Sets};
use frame_support::{assert_noop, assert_ok};

#[test]
fn a_seat_is_bonded_at_once_and_a_member_two_epochs_later() {
    chain(|| {
        assert_ok!(join(Signer::owner(0), 7));
        assert_eq!(free(0), FUNDS - 2 * params().seat_bond);
        run_to(24);
        assert_eq!((seats(1), seats(2)), (vec![0, 1, 2], vec![0, 1, 2, 3]));
        assert_eq!(ShardMembers::member(1, 3), None);
        assert_eq!(ShardMembers::member(2, 3).unwrap().key, Signer::new(7).key());
    });
}

#[test]
fn a_key_must_consent_to_this_owner_on_this_chain() {
    chain(|| {
        let signer = Signer::new(7);
        for (genesis, agreed) in [(GENESIS, 4), (H256::zero(), 3)] {
            let consent = signer.sign_hash(consent_hash(genesis, &Signer::owner(agreed)));
            assert_noop!(
                ShardMembers::join(owner(3), signer.key(), consent),
                Error::<Test>::NoConsent
            );
        }
    });
}

#[test]
fn joining_needs_a_new_key_the_bond_and_a_free_seat() {
    chain(|| {
        assert_noop!(join(Signer::owner(3), 2), Error::<Test>::KeyInUse);
        assert_noop!(join(Signer::owner(99), 7), Error::<Test>::CannotBond);
        assert_ok!(join(Signer::owner(3), 7));
        assert_noop!(join(Signer::owner(4), 8), Error::<Test>::NoFreeSeat);
    });
}

#[test]
fn a_lower_limit_keeps_the_earliest_seats() {
    chain(|| {
        let changes = Bounded::truncate_from(vec![Change::MaxMembers(2)]);
        assert_ok!(ShardConfig::change_parameters(RuntimeOrigin::root(), changes));
        run_to(12);
        assert_eq!(seats(1), [0, 1]);
    });
}

#[test]
fn sets_are_pruned_with_their_epochs() {
    chain(|| {
        run_to(200);
        assert_eq!(Sets::<Test>::iter_keys().min(), Some(ShardConfig::oldest_epoch()));
    });
}

#[test]
fn try_state_notices_a_bond_that_is_not_held() {
    chain(|| {
        let seat = Seats::<Test>::get(0).unwrap();
        Seats::<Test>::insert(0, crate::Seat { bond: seat.bond + 1, ..seat.clone() });
        assert!(ShardMembers::do_try_state().is_err());
        Seats::<Test>::insert(0, seat);
    });
}
