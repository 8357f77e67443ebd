use crate::{mock::*, Drawn, Entries};
use free2shard_lottery::rank;

fn winning_seats(round: RoundIndex) -> Vec<SeatId> {
    Drawn::<Test>::get(round).iter().map(|winner| winner.seat).collect()
}

#[test]
fn the_best_ranks_of_each_shard_win_in_order() {
    chain(|| {
        let mut entries: Vec<_> =
            (0..8).map(|seat| entry(seat, pointer((seat / 7) as u16, 1))).collect();
        entries.iter().for_each(|entry| enter(entry.seat, entry.pointer).unwrap());
        let ballot = run_to_ballot(0);

        entries[..7].sort_by_key(|entry| rank(&ballot.seed, &entry.ticket));
        assert_eq!(winning_seats(0), [entries[0].seat, entries[1].seat, 7]);
        assert_eq!((ballot.pointers, ballot.quorum, ballot.end), (3, 6, 9));
        assert_eq!(Entries::<Test>::iter().count(), 0);
    });
}

#[test]
fn the_seed_depends_on_every_seed_blocks_author() {
    let seed = |salted: BlockNumber| {
        let mut seed = H256::zero();
        chain(|| {
            for block in 2..=6 {
                AuthorSalt::set((block == salted).into());
                run_to(block);
                assert_eq!(ShardBlocks::ballot(0).is_some(), block == 6);
            }
            seed = ShardBlocks::ballot(0).unwrap().seed;
        });
        seed
    };
    // The window ends with block 3. The outputs of blocks 4 and 5 are read in 5 and 6.
    assert!(seed(5) != seed(0) && seed(6) != seed(0));
}

#[test]
fn an_empty_winner_is_counted_and_paid_but_not_voted_on() {
    chain(|| {
        enter(0, pointer(0, 0)).unwrap();
        assert_eq!(run_to_ballot(0).pointers, 0);
        let tally = ShardBlocks::round(0).unwrap().shards[0];
        assert_eq!((tally.entries, tally.winners, earned(0)), (1, 1, params().producer_reward));
    });
}

#[test]
fn a_round_keeps_its_parameters_and_draws_stay_in_order_when_they_change() {
    in_chain(seated(8), Params { seed_blocks: 9, ..params() }, || {
        let changes = vec![Change::WinnersPerRound(1), Change::SeedBlocks(1)];
        ShardConfig::change_parameters(RuntimeOrigin::root(), Bounded::truncate_from(changes))
            .unwrap();
        for block in [10, 13] {
            run_to(block);
            (0..8).for_each(|seat| enter(seat, pointer(0, 1)).unwrap());
        }
        // Round 4 is due in block 17, but waits for round 3.
        run_to(22);
        assert_eq!((winning_seats(3).len(), ShardBlocks::ballot(4)), (2, None));
        run_to(23);
        assert_eq!(winning_seats(4).len(), 1);
    });
}

#[test]
fn a_chain_without_members_goes_on() {
    in_chain(seated(0), params(), || assert_eq!(run_to_ballot(0).pointers, 0));
}

#[test]
fn the_block_of_a_draw_alone_tells_who_entered_by_place() {
    chain(|| {
        ShardMembers::leave(RuntimeOrigin::signed(Signer::owner(0)), 0).unwrap();
        run_to(12);
        for (seat, cells) in [(1, 0), (3, 1), (4, 1), (7, 1)] {
            enter(seat, pointer(0, cells)).unwrap();
        }
        run_to_ballot(4);
        let members = [0, 2, 3, 6].into_iter().collect();
        assert_eq!(ShardBlocks::just_drawn(), Some(Turnout { round: 4, epoch: 1, members }));
        run_for(1);
        assert_eq!(ShardBlocks::just_drawn(), None);
    });
}
