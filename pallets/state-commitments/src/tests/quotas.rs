use crate::{mock::*, Call, Quotas};

/// Two games a seat. A turn has 8 blocks, and the longest game 48.
fn two_games(test: impl FnOnce()) {
    overlapping(Overlap { games_per_seat: 2, ..Overlap::development() }, test);
}

#[test]
fn a_seat_opens_in_any_shards_until_its_quota_is_spent_and_that_comes_back_evenly() {
    two_games(|| {
        log(&[0, 1], &NO_OPS);
        let claims = [0, 1].map(|shard| claim(0, shard, &true_trace()).unwrap());
        run_to_turn(1);
        let try_open =
            |shard: ShardId, child| open(2, shard, claims[usize::from(shard)], TOP, child);
        assert_eq!([try_open(0, 0), try_open(1, 0)], [Ok(()); 2]);
        for child in [1, 2] {
            run_for(3);
            assert_eq!(try_open(0, child), Err(Refusal::QuotaUsed));
            run_for(1);
            assert_eq!([try_open(0, child), try_open(1, child)], [Ok(()), Err(Refusal::QuotaUsed)]);
        }
    });
}

#[test]
fn single_steps_have_a_slower_quota_that_leaves_splits_alone() {
    two_games(|| {
        // Three steps in shard 0, each a child of the range.
        log(&[0], &NO_OPS[..3 * 192]);
        let steps = claim(0, 0, &true_trace()).unwrap();
        log(&[1], &NO_OPS);
        let splits = claim(0, 1, &true_trace()).unwrap();
        let began = System::block_number();
        assert_eq!([0, 1].map(|child| open(2, 0, steps, TOP, child)), [Ok(()); 2]);
        run_to(began + 8);
        assert_eq!(open(2, 0, steps, TOP, 2), Err(Refusal::QuotaUsed));
        assert_eq!(open(2, 1, splits, TOP, 0), Ok(()));
    });
}

#[test]
fn a_quota_is_forgotten_once_it_is_whole_and_no_sooner() {
    two_games(|| {
        log(&[0], &NO_OPS);
        let id = claim(0, 0, &true_trace()).unwrap();
        run_to_turn(1);
        (0..3).for_each(|seat| open(seat, 0, id, TOP, seat as u8).unwrap());
        run_for(4);
        assert_eq!(Quotas::<Test>::iter().count(), 3);
        run_for(5);
        assert_eq!(Quotas::<Test>::iter().count(), 0);
    });
}

#[test]
fn a_seat_has_two_places_in_the_pool_per_game_however_many_claims_there_are() {
    two_games(|| {
        log(&[0, 1, 2, 3], &NO_OPS);
        let rivals = |shard| {
            (0..8).map(move |seat| (shard, claim(seat, shard, &trace(seat.into())).unwrap()))
        };
        let claims: Vec<_> = (0..4).flat_map(rivals).collect();
        run_to_turn(1);
        let place = |(shard, claim): (ShardId, H256)| {
            let opening =
                Signer::new(2).sign(GENESIS, Opening { shard, claim, parent: TOP, child: 0 });
            let call = RuntimeCall::from(Call::open { opening });
            let source = sp_runtime::transaction_validity::TransactionSource::External;
            frame_support::traits::Authorize::authorize(&call, source).unwrap().unwrap().0.provides
        };
        assert_eq!(
            claims.into_iter().map(place).collect::<std::collections::BTreeSet<_>>().len(),
            4
        );
    });
}
