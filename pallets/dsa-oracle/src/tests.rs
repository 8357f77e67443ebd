use crate::{mock::*, weights::Measured, CrowdMemory, Event, Memory, Published, WeightInfo};
use frame_support::traits::OnInitialize;
use free2shard_allocation::{CrowdOracle, Setting, LAG};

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
fn under_crowd_it_publishes_what_that_policy_makes_of_the_entries() {
    crowd_chain(params(), || {
        let (params, mut model) = (params(), CrowdOracle::default());
        for round in 0..12 {
            let entries = (round >= LAG).then_some(&[7, 3, 3, 3][..]);
            let expected = model.advance(round, &Setting::new(&params, 16), entries);
            assert_eq!(Published::<Test>::get(), expected);
            play_round([7, 3, 3, 3]);
        }
        let fractions = fractions();
        assert!(fractions[0] > fractions[1], "{fractions:?}");
    });
}

#[test]
fn under_crowd_the_parameters_own_policy_caps_no_target() {
    let (cap, least) = (Perbill::from_percent(10), Perbill::zero());
    crowd_chain(Params { policy: Policy::F2sDist { cap, least, focus: 1 }, ..params() }, || {
        assert_eq!(Published::<Test>::get().shards[0].target, Perbill::from_percent(75));
    });
}

#[test]
fn under_crowd_shards_are_added_and_retired_on_a_live_chain() {
    crowd_chain(params(), || {
        enact(&[Change::AddShard(Perbill::from_percent(75)), Change::RetireShard(1)]);
        let has_followers: Vec<_> = fractions().iter().map(|percent| *percent > 0).collect();
        assert_eq!(has_followers, [true, false, true, true, true]);
    });
}

#[test]
fn a_switch_removes_the_last_policys_memory_and_counts_on_from_its_rounds() {
    let memories = || [Memory::<Test>::exists(), CrowdMemory::<Test>::exists()];
    crowd_chain(params(), || {
        (0..3).for_each(|_| play_round([7, 3, 3, 3]));
        assert_eq!(memories(), [false, true]);
        enact(&[Change::Policy(Policy::Static)]);
        assert_eq!((memories(), fractions()), ([true, false], vec![25; 4]));
        assert_eq!(Published::<Test>::get().shards[0].entries, 7);

        ShardConfig::change_crowd(RuntimeOrigin::root(), true, None, None, Bounded::new()).unwrap();
        (0..4).for_each(|_| play_round([3; 4]));
        assert_eq!((memories(), fractions()), ([false, true], vec![25; 4]));
        assert_eq!(Published::<Test>::get().shards[0].entries, 3);
    });
}

#[test]
fn each_policy_is_charged_its_own_weight_and_a_switch_the_worst() {
    type Weights = Measured<Test>;
    let publish_under = |crowd| {
        pallet_shard_config::Crowd::<Test>::put(crowd);
        Published::<Test>::mutate(|allocation| allocation.round = RoundIndex::MAX);
        <DsaOracle as OnInitialize<u32>>::on_initialize(1)
    };
    chain(|| {
        let worst = DsaOracle::worst_hook_weight(&params());
        let [plain, crowd] =
            [Weights::publish(4), Weights::publish_crowd(4)].map(|it| it + Weights::begin_block());
        assert_eq!([false, true, true, false].map(publish_under), [plain, worst, crowd, worst]);
        assert!(worst.all_gte(plain) && worst.all_gte(crowd));
    });
}

#[test]
fn try_state_notices_the_memory_of_a_policy_that_is_not_in_force() {
    chain(|| {
        CrowdMemory::<Test>::put(CrowdOracle::default());
        assert!(DsaOracle::do_try_state().is_err());
        CrowdMemory::<Test>::kill();
    });
    crowd_chain(params(), || {
        Memory::<Test>::put(free2shard_allocation::Oracle::default());
        assert!(DsaOracle::do_try_state().is_err());
        Memory::<Test>::kill();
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
