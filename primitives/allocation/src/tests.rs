use super::*;
use free2shard_types::{Allocation, Perbill, Policy, Shard};
use rand::{rngs::StdRng, Rng, SeedableRng};

const HALF: Perbill = Perbill::from_percent(50);

fn percent(value: u32) -> Perbill {
    Perbill::from_percent(value)
}

fn deficit(retention: u32, focus: u16, floor: u32) -> Policy {
    Policy::Deficit { retention: percent(retention), focus, floor: percent(floor) }
}

fn setting(policy: Policy, shards: &[Shard]) -> Setting<'_> {
    Setting {
        policy,
        shards,
        members: 400,
        followers: HALF,
        eligibility: Perbill::one(),
        winners_per_round: 2,
        stay_rounds: 1,
    }
}

/// The fractions, in percent, after rounds with these shares against a target of a half.
fn after<const K: usize>(policy: Policy, rounds: &[[u32; K]]) -> Vec<u32> {
    let mut ledgers = [Ledger::default(); K];
    for shares in rounds {
        for (ledger, share) in ledgers.iter_mut().zip(shares) {
            ledger.record(&policy, HALF, percent(*share));
        }
    }
    fractions(&policy, &[Shard::active(HALF); K], &ledgers).iter().map(|p| *p * 100).collect()
}

fn sum(allocation: &Allocation) -> u64 {
    allocation.shards.iter().map(|shard| parts(shard.fraction)).sum()
}

#[test]
fn the_estimate_is_the_expected_followers_over_the_places_contested() {
    assert_eq!(estimate(5 * ONE, 9, 2), HALF);
    assert_eq!(estimate(ONE, 0, 4), percent(25));
    assert_eq!(estimate(50 * ONE, 3, 2), Perbill::one());
}

#[test]
fn each_policy_follows_its_formula() {
    let round = [[20, 40, 50, 90]];
    assert_eq!(after(Policy::Static, &round), [25; 4]);
    assert_eq!(after(Policy::F2s, &round), [75, 25, 0, 0]);
    assert_eq!(after(Policy::F2s, &[[50, 60, 70, 80]]), [25; 4]);
    assert_eq!(after(deficit(100, 4, 20), &round), [65, 25, 5, 5]);
    assert_eq!(after(deficit(100, 1, 20), &round), [85, 5, 5, 5]);
    let dist = Policy::F2sDist { cap: HALF, least: percent(75), focus: 3 };
    assert_eq!(after(dist, &round), [60, 20, 20, 0]);
}

#[test]
fn deficit_banks_no_surplus_and_forgets_old_shortfalls() {
    let surplus_then_attack = [[100, 100], [100, 100], [0, 50]];
    assert_eq!(after(Policy::F2s, &surplus_then_attack), [50, 50]);
    assert_eq!(after(deficit(100, 2, 0), &surplus_then_attack), [100, 0]);
    assert_eq!(after(deficit(25, 2, 0), &[[0, 50], [50, 0]]), [20, 80]);
}

#[test]
fn targets_that_cannot_be_met_are_scaled_together() {
    let shards = [percent(80), percent(40)].map(Shard::active);
    let roomy = setting(Policy::F2s, &shards);
    assert_eq!(roomy.targets(), (Perbill::from_parts(625_000_000), vec![HALF, percent(25)]));

    let shards = [Shard::active(HALF); 100];
    assert_eq!(setting(Policy::F2s, &shards).targets().0, Perbill::one());
    let few = Setting { members: 10, ..setting(Policy::F2s, &shards) };
    assert_eq!(few.targets().0, percent(5));
}

#[test]
fn entries_are_judged_by_the_fractions_of_their_own_round() {
    let shards = [Shard::active(HALF); 2];
    let setting = setting(deficit(100, 2, 0), &shards);
    let mut oracle = Oracle::default();
    oracle.advance(0, &setting, None);
    oracle.advance(1, &setting, None);
    let second = oracle.advance(2, &setting, Some(&[399, 99]));
    assert_eq!(second.shards[0].fraction, Perbill::one());

    // Round 1 still had a hundred followers in each shard, and round 2 all in shard 0.
    let third = oracle.advance(3, &setting, Some(&[399, 99]));
    assert_eq!(third.shards[0].estimated_share, percent(25));
    let fourth = oracle.advance(4, &setting, Some(&[399, 0]));
    assert_eq!(fourth.shards[0].estimated_share, HALF);
}

#[test]
fn slow_followers_are_expected_to_arrive_slowly() {
    let shards = [Shard::active(HALF); 2];
    let setting = Setting { stay_rounds: 4, ..setting(deficit(100, 2, 0), &shards) };
    let mut oracle = Oracle::default();
    oracle.advance(0, &setting, None);
    oracle.advance(1, &setting, None);
    let allocation = oracle.advance(2, &setting, Some(&[399, 99]));
    assert_eq!(allocation.shards[0].milli_watchers, 125_000);
}

#[test]
fn fractions_sum_to_exactly_one_and_skip_retired_shards_whatever_changes() {
    let rng = &mut StdRng::seed_from_u64(1);
    let (mut oracle, mut crowd) = (Oracle::default(), CrowdOracle::default());
    let mut shards = vec![Shard::active(HALF)];
    let mut policy = Policy::Static;
    for round in 0..3000 {
        let any = Perbill::from_parts(rng.gen_range(0..=ONE as u32));
        let focus = rng.gen_range(1..50);
        match rng.gen_range(0..100) {
            0..=3 => shards.push(Shard::active(any)),
            4 => shards.iter_mut().skip(focus.into()).take(1).for_each(|s| s.retired = true),
            5 => policy = Policy::F2s,
            6 => policy = Policy::F2sDist { cap: any, least: any, focus },
            7 => policy = Policy::Deficit { retention: any, focus, floor: any },
            _ => (),
        }
        let entries: Vec<u32> = shards.iter().map(|_| rng.gen_range(0..30)).collect();
        let (members, stay_rounds) = (rng.gen_range(0..=1024), rng.gen_range(1..9));
        let setting = Setting { members, stay_rounds, ..setting(policy, &shards) };

        let entries = Some(&entries[..]);
        for allocation in
            [oracle.advance(round, &setting, entries), crowd.advance(round, &setting, entries)]
        {
            assert_eq!(sum(&allocation), ONE);
            for (shard, published) in shards.iter().zip(&allocation.shards) {
                let is_empty = published.fraction.is_zero() && published.milli_watchers == 0;
                assert!(!shard.retired || is_empty);
            }
        }
    }
}

/// The followers in each shard after `rounds`, if they come as expected and `hostile` seats join.
fn crowded(oracle: &mut CrowdOracle, hostile: [u32; 4], rounds: u32) -> Vec<u32> {
    let shards = [Shard::active(HALF); 4];
    let mut followers = vec![vec![50; 4]; LAG as usize];
    for round in 0..rounds {
        let seen = followers.remove(0).into_iter().zip(hostile);
        let entries: Vec<_> = seen.map(|(followers, hostile)| followers + hostile).collect();
        let allocation = oracle.advance(round, &setting(Policy::Static, &shards), Some(&entries));
        followers
            .push(allocation.shards.iter().map(|it| (it.milli_watchers + 500) / 1000).collect());
    }
    followers.remove(0)
}

#[test]
fn followers_go_where_the_crowd_is_however_long_it_was_elsewhere() {
    let oracle = &mut CrowdOracle::default();
    let followers = crowded(oracle, [0, 0, 50, 150], 5000);
    assert!(followers[2].abs_diff(50) <= 3 && followers[3].abs_diff(150) <= 5, "{followers:?}");
    let followers = crowded(oracle, [200, 0, 0, 0], 40);
    assert!(followers[0] >= 180, "{followers:?}");
}

#[test]
fn a_switch_of_oracles_forgets_the_crowd_but_not_where_the_followers_were_sent() {
    let mut crowd = CrowdOracle::default();
    crowded(&mut crowd, [200, 0, 0, 0], 100);
    let shards = [Shard::active(HALF); 4];
    let setting = setting(Policy::Static, &shards);
    let estimates = |allocation: &Allocation| {
        allocation.shards.iter().map(|it| it.estimated_share * 100u32).collect::<Vec<_>>()
    };

    // Nearly all 200 followers were sent to shard 0, so they explain half of its entries.
    let mut plain = Oracle::from(crowd);
    let allocation = plain.advance(100, &setting, Some(&[399; 4]));
    assert!(estimates(&allocation)[0] >= 45, "{allocation:?}");
    plain.advance(101, &setting, None);

    let allocation = CrowdOracle::from(plain).advance(102, &setting, Some(&[99; 4]));
    assert_eq!(estimates(&allocation), [50; 4]);
    assert!(allocation.shards.iter().all(|it| it.fraction == Perbill::from_percent(25)));
}

#[test]
fn the_crowd_policy_leaves_no_active_shard_without_followers() {
    let shards = [HALF, Perbill::zero()].map(Shard::active);
    let allocation = CrowdOracle::default().advance(0, &setting(Policy::Static, &shards), None);
    assert_eq!(allocation.shards[1].fraction * 110u32, 10);
}

#[test]
fn the_crowd_policy_takes_the_most_extreme_counts_and_targets() {
    let rng = &mut StdRng::seed_from_u64(4);
    let shards = [0, 1, ONE as u32].map(|parts| Shard::active(Perbill::from_parts(parts)));
    let mut oracle = CrowdOracle::default();
    for round in 0..3000 {
        let mut extreme = || [0, 1, 20, u32::MAX][rng.gen_range(0..4)];
        let (members, winners_per_round) = (extreme(), extreme() as u8);
        let (followers, plain) = (Perbill::one(), setting(Policy::Static, &shards));
        let setting = Setting { members, winners_per_round, followers, ..plain };
        let entries = [(); 3].map(|()| extreme());
        assert_eq!(sum(&oracle.advance(round, &setting, Some(&entries))), ONE);
    }
}

#[test]
fn followers_move_at_their_rate_and_land_by_the_fractions() {
    let shards = [false, true, false].map(|retired| Shard { target: HALF, retired });
    let allocation = Oracle::default().advance(0, &setting(Policy::Static, &shards), None);
    let destinations = Destinations::new(&allocation, 4);
    let rng = &mut StdRng::seed_from_u64(2);
    let mut landed = [0; 3];
    for _ in 0..16_000 {
        landed[usize::from(destinations.next(Some(0), rng.gen()))] += 1;
    }
    assert!(landed[1] == 0 && (1830..2170).contains(&landed[2]), "{landed:?}");
    assert_eq!([0, u64::MAX].map(|random| destinations.next(None, random)), [0, 2]);
}
