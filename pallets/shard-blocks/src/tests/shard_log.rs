use crate::{mock::*, Drawn, ExpiredCount, Heads, Items, Rounds, WeightInfo};
use pallet_shard_members::Seats;
use sp_runtime::Weight;

fn liabilities() -> u32 {
    Seats::<Test>::iter_values().map(|seat| seat.liabilities).sum()
}

/// Logs two blocks of three cells in shard 0, and lets one in shard 1 expire.
fn first_round() -> Winners {
    for (seat, shard) in [(0, 0), (1, 0), (2, 1)] {
        enter(seat, pointer(shard, 3)).unwrap();
    }
    run_to_ballot(0);
    let winners = Drawn::<Test>::get(0);
    ShardBlocks::conclude(&[0, 1].into_iter().collect());
    winners
}

#[test]
fn available_winners_are_logged_in_order_and_the_others_expire() {
    chain(|| {
        let winners = first_round();
        let items = ShardBlocks::items(0, 0);
        assert_eq!(items.len(), 2);
        for ((item, winner), start) in items.iter().zip(&winners).zip([0, 3]) {
            assert_eq!(item.steps, Segment { start, end: start + 3 });
            assert!(matches!(&item.content, Content::Block(block) if block.seat == winner.seat));
        }
        assert_eq!((ShardBlocks::head(1).length, ExpiredCount::<Test>::get()), (0, 1));
        assert_eq!((earned(0), earned(2)), (params().producer_reward, 0));
        assert_eq!(liabilities(), 2);
    });
}

#[test]
fn a_winner_whose_seat_was_slashed_during_the_vote_is_logged_all_the_same() {
    chain(|| {
        enter(0, pointer(0, 1)).unwrap();
        run_to_ballot(0);
        ShardMembers::slash(0, &Signer::owner(1), Perbill::zero());
        ShardBlocks::conclude(&[0].into_iter().collect());
        assert_eq!((ShardBlocks::head(0).length, ExpiredCount::<Test>::get()), (1, 0));
    });
}

#[test]
fn voiding_keeps_the_step_numbers_and_changes_the_digest() {
    chain(|| {
        first_round();
        let before = ShardBlocks::head(0);
        ShardBlocks::void(0, 0);
        let after = ShardBlocks::head(0);
        assert_eq!(ShardBlocks::item(0, 0).unwrap().content, Content::Voided);
        assert!(after.digest != before.digest && after.steps == before.steps);
    });
}

#[test]
fn an_item_is_pruned_and_its_seat_released_once_all_its_steps_are_final() {
    chain(|| {
        first_round();
        for (steps, left) in [(2, 2), (5, 1), (6, 0)] {
            ShardBlocks::finalise(0, steps);
            run_for(1);
            assert_eq!((Items::<Test>::iter().count(), liabilities() as usize), (left, left));
        }
    });
}

#[test]
fn pruning_stays_within_its_weight() {
    type Weights = <Test as crate::Config>::WeightInfo;
    chain(|| {
        first_round();
        ShardBlocks::finalise(0, 6);
        assert_eq!(ShardBlocks::prune(Weight::zero()), Weight::zero());
        let limit = Weights::prune_round() + Weights::prune_item();
        assert_eq!(ShardBlocks::prune(limit), limit);
        assert_eq!(ShardBlocks::head(0).first, 1);
    });
}

#[test]
fn rounds_are_pruned_with_their_epochs() {
    chain(|| {
        for _ in 0..200 {
            run_for(1);
            ShardBlocks::conclude(&Bits::default());
        }
        assert!(Rounds::<Test>::iter().count() <= 24);
    });
}

#[test]
fn try_state_notices_a_gap_in_a_log() {
    chain(|| {
        first_round();
        Heads::<Test>::mutate(0, |head| head.steps += 1);
        assert!(ShardBlocks::do_try_state().is_err());
        Heads::<Test>::mutate(0, |head| head.steps -= 1);
    });
}
