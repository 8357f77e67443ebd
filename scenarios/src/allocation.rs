//! The closed loop through the real pallets, with real VRFs.

use crate::chain::*;
use free2shard_allocation::Destinations;
use free2shard_lottery::Lot;
use free2shard_simulator::{Adversary, Experiment, Scenario, Steering};
use free2shard_testing::Signer;
use free2shard_types::*;
use rand::{rngs::StdRng, Rng, SeedableRng};

const SHARDS: usize = 4;
const ROUNDS: u32 = 600;
/// Seats below this follow the oracle, and as many again are hostile.
const FOLLOWERS: u32 = 8;

fn shards() -> Vec<Shard> {
    vec![Shard::active(Perbill::from_percent(50)); SHARDS]
}

#[derive(Clone, Copy)]
enum Rule {
    Plain(Policy),
    Crowd,
}

impl Rule {
    /// The parameters' policy, and whether `crowd` steers in its place.
    fn parts(self) -> (Policy, bool) {
        match self {
            Self::Plain(policy) => (policy, false),
            Self::Crowd => (Policy::Static, true),
        }
    }
}

const STATIC: Rule = Rule::Plain(Policy::Static);

/// Each shard's true share. `place` gives each hostile seat its shard, having seen their tickets.
fn true_shares(rule: Rule, place: impl Fn(&[Ticket]) -> Vec<ShardId>) -> Vec<f64> {
    let (shards, followers) = (Bounded::truncate_from(shards()), Perbill::from_percent(50));
    let (policy, crowd) = rule.parts();
    let params = Params { shards, policy, followers, ..params(SHARDS) };
    let chain = TestChain::edited(2 * FOLLOWERS, params, |it| it.shard_config.crowd = crowd);
    let signers: Vec<_> = (0..2 * FOLLOWERS).map(Signer::new).collect();
    let (mut rng, mut won) = (StdRng::seed_from_u64(1), vec![0.0; SHARDS]);

    for _ in 0..ROUNDS {
        let view = chain.view();
        let (round, destinations) =
            (view.current_round().unwrap(), Destinations::new(&view.allocation().unwrap(), 1));
        let lot = Lot::entry(GENESIS, &round);
        let tickets: Vec<_> =
            signers[FOLLOWERS as usize..].iter().map(|it| it.prove(&lot, &()).0).collect();
        let honest: Vec<_> = (0..FOLLOWERS).map(|_| destinations.next(None, rng.gen())).collect();
        for (signer, shard) in signers.iter().zip(honest.into_iter().chain(place(&tickets))) {
            let pointer = Pointer { shard, commitment: H256::zero(), length: 192 };
            chain.include(Message::Entry(signer.entry(GENESIS, &round, pointer))).unwrap();
        }
        chain.skip_to(round.end);
        for winner in chain.view().winners(round.index.saturating_sub(1)).unwrap() {
            won[usize::from(winner.pointer.shard)] += f64::from(winner.seat < FOLLOWERS);
        }
    }
    won.iter().map(|won| won / f64::from(2 * (ROUNDS - 1))).collect()
}

/// The simulator's shares for the same setting, averaged over twenty seeds.
fn simulated(rule: Rule, hostile_row: [f64; SHARDS]) -> Vec<f64> {
    let (policy, crowd) = rule.parts();
    let scenario = Scenario {
        steering: Steering::Oracle(policy),
        adversary: Adversary::Replay(vec![hostile_row.into()]),
        shards: shards(),
        members: 2 * FOLLOWERS,
        rounds: ROUNDS,
        ..Default::default()
    };
    let run = |seed| {
        let mut experiment = Experiment::from(Scenario { seed, ..scenario.clone() });
        experiment.crowd = crowd;
        experiment.run(drop).unwrap().outcome.shares
    };
    let runs: Vec<_> = (0..20).map(run).collect();
    (0..SHARDS).map(|shard| runs.iter().map(|shares| shares[shard]).sum::<f64>() / 20.0).collect()
}

/// Within about three standard deviations of one run.
fn assert_close(on_chain: &[f64], expected: &[f64]) {
    println!("on chain {on_chain:.3?}, simulated {expected:.3?}");
    assert!(
        on_chain.iter().zip(expected).all(|(a, b)| (a - b).abs() < 0.045),
        "{on_chain:?} is not {expected:?}"
    );
}

/// With every hostile seat on shard 0.
fn assert_rescues_as_simulated(rule: Rule) {
    let shares = true_shares(rule, |tickets| vec![0; tickets.len()]);
    assert_close(&shares, &simulated(rule, [1.0, 0.0, 0.0, 0.0]));
    assert!(shares[0] > simulated(STATIC, [1.0, 0.0, 0.0, 0.0])[0] + 0.1);
}

#[test]
fn under_deficit_the_pallets_rescue_a_crowded_shard_as_the_simulator_does() {
    assert_rescues_as_simulated(Rule::Plain(Policy::DEFAULT));
}

#[test]
fn under_crowd_the_pallets_rescue_a_crowded_shard_as_the_simulator_does() {
    assert_rescues_as_simulated(Rule::Crowd);
}

#[test]
fn choosing_shards_by_the_tickets_values_gains_nothing() {
    // The two smallest tickets go to shard 0 and the two largest to shard 3. If tickets ranked the
    // entries, shard 0 would be nearly all hostile and shard 3 nearly all honest.
    let by_value = |tickets: &[Ticket]| {
        tickets
            .iter()
            .map(|own| tickets.iter().filter(|other| *other < own).count() as ShardId / 2)
            .collect()
    };
    assert_close(&true_shares(STATIC, by_value), &simulated(STATIC, [1.0; SHARDS]));
}
