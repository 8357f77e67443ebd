use crate::{mock::*, Error, SlashedCount};
use frame_support::{assert_noop, assert_ok};

#[test]
fn a_seat_that_leaves_finishes_its_epoch() {
    chain(|| {
        assert_ok!(ShardMembers::leave(owner(1), 1));
        run_to(12);
        assert_eq!((seats(0), seats(1)), (vec![0, 1, 2], vec![0, 2]));
        assert_eq!(ShardMembers::member(1, 2).unwrap().index, 1);
    });
}

#[test]
fn only_the_owner_leaves_and_only_once() {
    chain(|| {
        assert_noop!(ShardMembers::leave(owner(1), 9), Error::<Test>::UnknownSeat);
        assert_noop!(ShardMembers::leave(owner(0), 1), Error::<Test>::NotOwner);
        assert_ok!(ShardMembers::leave(owner(1), 1));
        assert_noop!(ShardMembers::leave(owner(1), 1), Error::<Test>::AlreadyLeft);
    });
}

#[test]
fn the_bond_stays_until_all_that_the_seat_signed_is_final() {
    chain(|| {
        assert_noop!(ShardMembers::withdraw(owner(0), 1), Error::<Test>::StillMember);
        assert_ok!(ShardMembers::leave(owner(1), 1));
        run_to(ShardConfig::epoch(0).unwrap().needed_until());
        assert_noop!(ShardMembers::withdraw(owner(0), 1), Error::<Test>::StillSlashable);

        ShardMembers::retain(1);
        run_for(50);
        assert_noop!(ShardMembers::withdraw(owner(0), 1), Error::<Test>::StillSlashable);

        ShardMembers::release(1);
        assert_ok!(ShardMembers::withdraw(owner(0), 1));
        assert_eq!(free(1), FUNDS);
        assert_noop!(ShardMembers::withdraw(owner(0), 1), Error::<Test>::UnknownSeat);
    });
}

#[test]
fn slashing_pays_the_prover_burns_the_rest_and_silences_the_seat() {
    chain(|| {
        let (bond, issued) = (params().seat_bond, Balances::total_issuance());
        for _ in 0..2 {
            ShardMembers::slash(1, &Signer::owner(5), Perbill::from_percent(25));
        }
        ShardMembers::reward(1, 77);

        assert_eq!((free(1), free(5)), (FUNDS - bond, FUNDS + bond / 4));
        assert_eq!(Balances::total_issuance(), issued - bond * 3 / 4);
        assert_eq!(SlashedCount::<Test>::get(), 1);
        // The others keep their places, and with them their chunks.
        assert_eq!((ShardMembers::member(0, 1), ShardMembers::count(0)), (None, 3));
        assert_eq!(ShardMembers::member(0, 2).unwrap().index, 2);
        run_to(12);
        assert_eq!(ShardMembers::count(1), 2);
    });
}

#[test]
fn a_seat_that_has_left_is_no_stake_for_a_new_duty_but_is_still_bonded() {
    use stake::Bonds;
    chain(|| {
        assert_ok!(join(Signer::owner(3), 7));
        assert_ok!(ShardMembers::leave(owner(1), 1));
        assert_eq!(ShardMembers::seated(), [0, 2].map(|seat| (seat, Signer::owner(seat))));
        assert_eq!([1, 3, 4].map(ShardMembers::is_bonded), [true, true, false]);
    });
}
