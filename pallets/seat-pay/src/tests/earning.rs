use crate::{mock::*, Event};

const FULL_PAY: Balance = 4 * (ENTRY + VOTE);

fn all_earned() -> Vec<Balance> {
    (0..7).map(earned).collect()
}

fn all_enter(cells: u32) {
    (0..7).for_each(|seat| enter(seat, 0, cells).unwrap());
}

#[test]
fn an_entry_earns_the_same_in_a_crowded_shard_as_alone_in_a_quiet_one() {
    chain(|| {
        play_epoch(0..7, || (0..7).for_each(|seat| enter(seat, (seat == 6).into(), 1).unwrap()));
        assert_eq!((ShardBlocks::head(0).length, ShardBlocks::head(1).length), (8, 4));
        assert_eq!(all_earned(), [FULL_PAY; 7]);
        System::assert_has_event(Event::LedgerClosed { epoch: 0, earned: 7 * FULL_PAY }.into());
    });
}

#[test]
fn censoring_the_others_raises_nobodys_pay() {
    chain(|| {
        play_epoch(0..5, || enter(0, 0, 1).unwrap());
        assert_eq!(all_earned(), [FULL_PAY, 4 * VOTE, 4 * VOTE, 4 * VOTE, 4 * VOTE, 0, 0]);
    });
}

#[test]
fn a_round_with_nothing_to_vote_on_pays_its_entrants_the_vote() {
    chain(|| {
        play_epoch(0..7, || (0..2).for_each(|seat| enter(seat, 0, 0).unwrap()));
        assert_eq!(all_earned(), [FULL_PAY, FULL_PAY, 0, 0, 0, 0, 0]);
    });
}

#[test]
fn where_every_winner_is_withheld_blind_votes_gain_nothing_and_nobody_loses() {
    chain(|| {
        play_epoch(0..2, || (1..7).for_each(|seat| enter(seat, 0, 1).unwrap()));
        assert_eq!(pallet_shard_blocks::ExpiredCount::<Test>::get(), 8);
        assert_eq!(earned(0), 0);
        assert_eq!(all_earned()[1..], [FULL_PAY; 6]);
    });
}

#[test]
fn more_voters_than_that_are_paid_though_they_miss_the_quorum() {
    chain(|| {
        play_epoch(0..3, || all_enter(1));
        assert_eq!(ShardBlocks::head(0).length, 0);
        assert_eq!((earned(2), earned(3)), (FULL_PAY, 4 * ENTRY));
    });
}

#[test]
fn final_roots_pay_those_who_entered_and_a_burst_is_spread_over_epochs() {
    chain(|| {
        (0..6).for_each(|_| assert_eq!(Capped::grant_for_claim(1), 1));
        play_epoch(0..7, || enter(0, 0, 0).unwrap());
        assert_eq!((earned(0), earned(1)), (FULL_PAY + 4 * ROOT, 0));

        // Half of the next epoch's rounds are left.
        assert_eq!(ShardConfig::round().index, 6);
        play_epoch(0..7, || enter(1, 0, 0).unwrap());
        assert_eq!(earned(1), (FULL_PAY + 2 * ROOT) / 2);
    });
}

#[test]
fn work_goes_to_the_seat_that_did_it_when_places_shift() {
    chain(|| {
        ShardMembers::leave(RuntimeOrigin::signed(Signer::owner(0)), 0).unwrap();
        run_to(12);
        play_epoch(2..7, || enter(1, 0, 1).unwrap());
        assert_eq!(all_earned(), [0, 4 * ENTRY, 4 * VOTE, 4 * VOTE, 4 * VOTE, 4 * VOTE, 4 * VOTE]);
    });
}
