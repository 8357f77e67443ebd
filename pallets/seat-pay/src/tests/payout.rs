use crate::{mock::*, Owed, MAX_OWED, PAYMENTS_PER_BLOCK};

#[test]
fn a_seat_that_is_slashed_before_its_turn_gets_nothing() {
    chain(|| {
        (0..2).for_each(|seat| enter(seat, 0, 0).unwrap());
        run_to(12);
        ShardMembers::slash(1, &Signer::owner(9), Perbill::zero());
        run_to(24);
        assert_eq!((earned(0), earned(1)), (ENTRY + VOTE, 0));
    });
}

#[test]
fn every_block_pays_a_fixed_number_of_seats() {
    paid_chain(40, Params { max_members: 40, ..small() }, Some(PAY), || {
        (0..40).for_each(|seat| enter(seat, 0, 0).unwrap());
        let paid = || (0..40).filter(|seat| earned(*seat) == (ENTRY + VOTE) / 4).count() as u32;
        play_epoch(0..0, || ());
        assert_eq!(paid(), PAYMENTS_PER_BLOCK);
        run_for(1);
        assert_eq!(paid(), 2 * PAYMENTS_PER_BLOCK);
        run_for(1);
        assert_eq!((paid(), Owed::<Test>::get().len()), (40, 0));
    });
}

#[test]
fn a_payout_that_lags_adds_to_each_seats_debt_and_the_queue_stays_bounded() {
    chain(|| {
        SeatPay::owe([(5, 10), (9, 10)].into());
        SeatPay::owe([(1, 1), (9, 1)].into());
        assert_eq!(Owed::<Test>::get().into_inner(), [(5, 10), (9, 11), (1, 1)]);

        SeatPay::owe((0..2 * MAX_OWED).map(|seat| (seat, 100)).collect());
        let owed = Owed::<Test>::get();
        assert_eq!((owed.len() as u32, owed[0]), (MAX_OWED, (5, 110)));
    });
}
