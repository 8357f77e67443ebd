use crate::{mock::*, Event, Published};

#[test]
fn a_crowded_shard_gets_more_followers_two_rounds_later() {
    chain(|| {
        play_round([7, 3, 3, 3]);
        assert_eq!(fractions(), [25; 4]);
        play_round([3; 4]);

        // Twelve followers, so three were expected in each shard.
        let shards = Published::<Test>::get().shards;
        assert_eq!((shards[0].entries, shards[0].estimated_share * 1000u32), (7, 375));
        assert_eq!((shards[1].entries, shards[1].estimated_share * 1000u32), (3, 750));
        assert_eq!(fractions(), [70, 10, 10, 10]);
        assert_eq!(shards[0].milli_watchers, 8400);
    });
}

#[test]
fn an_entry_in_the_last_block_of_its_window_is_counted() {
    chain(|| {
        let first = ShardConfig::round();
        run_to(first.end);
        let pointer = Pointer { shard: 1, commitment: H256::zero(), length: 0 };
        let entry = Signer::new(0).entry(GENESIS, &first, pointer);
        submit(pallet_shard_blocks::Call::enter { entry }).unwrap();
        play_round([0; 4]);
        assert_eq!(Published::<Test>::get().shards[1].entries, 1);
    });
}

#[test]
fn governance_chooses_the_policy() {
    let cap = Perbill::from_percent(70);
    for (policy, expected) in [
        (Policy::Static, [25, 25, 25, 25]),
        (Policy::F2s, [100, 0, 0, 0]),
        (Policy::F2sDist { cap, least: Perbill::from_percent(50), focus: 2 }, [80, 20, 0, 0]),
    ] {
        chain(|| {
            (0..2).for_each(|_| play_round([3; 4]));
            let changes = Bounded::truncate_from(vec![Change::Policy(policy)]);
            ShardConfig::change_parameters(RuntimeOrigin::root(), changes).unwrap();
            play_round([7, 3, 3, 3]);
            play_round([3; 4]);
            assert_eq!(fractions(), expected);
        });
    }
}

#[test]
fn shards_are_added_and_retired_on_a_live_chain() {
    chain(|| {
        enact(&[Change::Policy(Policy::Static), Change::AddShard(Perbill::from_percent(50))]);
        assert_eq!(fractions(), [20; 5]);
        enact(&[Change::RetireShard(1)]);
        assert_eq!(fractions(), [25, 0, 25, 25, 25]);
    });
}

#[test]
fn targets_that_the_followers_cannot_meet_are_scaled_and_announced() {
    chain(|| {
        // Twelve followers fill six of the places' worth, where sixteen shards ask for twelve.
        enact(&vec![Change::AddShard(Perbill::from_percent(75)); 12]);
        let scale = Perbill::from_percent(50);
        System::assert_has_event(Event::TargetsScaled { scale }.into());
        let published = Published::<Test>::get();
        assert_eq!((published.target_scale, published.shards[0].target * 1000u32), (scale, 375));
    });
}

#[test]
fn it_serves_the_most_shards_with_few_members() {
    let mut params = Params { policy: Policy::DEFAULT, ..params() };
    params.shards.bounded_resize(1024, Shard::active(Perbill::from_percent(50)));
    in_chain(seated(16), params, || {
        (0..2).for_each(|_| play_round([16, 0, 0, 0]));
        let shards = Published::<Test>::get().shards;
        assert!(shards.len() == 1024 && shards[0].fraction > shards[1023].fraction);
    });
}

#[test]
fn try_state_notices_fractions_that_do_not_sum_to_one() {
    chain(|| {
        let sound = Published::<Test>::get();
        Published::<Test>::mutate(|allocation| allocation.shards[0].fraction = Perbill::zero());
        assert!(DsaOracle::do_try_state().is_err());
        Published::<Test>::put(sound);
    });
}
