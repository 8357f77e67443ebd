//! What a node keeps, in memory and on disk, and what it can vouch for.

use crate::{chain::*, node::*};
use free2shard_harness::{
    cluster::{member, Cluster},
    load::{self, Load},
};
use free2shard_machine::payments::Account;
use free2shard_testing::Signer;
use free2shard_types::*;

#[test]
fn a_member_has_in_memory_only_what_it_holds_or_checks_and_executes_no_more() {
    let roles = Roles { holders_per_shard: 1, auditors_per_shard: 2, ..Roles::default() };
    let params = Params { leaders_per_shard: 2, ..load::sized(32, 8, 2) };
    let (cluster, load) =
        (&mut Cluster::new(load::funded(params, roles, 4), member), &mut Load::new(4));
    load.run(cluster, 8);
    cluster.run_until(|it| it.chain.view().contests().unwrap().is_empty());

    let view = cluster.chain.view();
    let logged: u64 = (0..8).map(|shard| view.log_head(shard).unwrap().steps).sum();
    // It holds one shard, and leads or audits one more on average.
    let worth = cluster.counted("executor", "steps") as f64 / 32.0 / (logged as f64 / 8.0);
    assert!((1.0..2.5).contains(&worth), "{worth}");
    for seat in cluster.seats.values() {
        assert!((0..8).all(|it| seat.gateway.ledger(it).is_ok() == seat.gateway.follows(it)));
    }
    assert!(cluster.counted("syncer", "syncs") > 0);
}

#[test]
fn an_accepted_transfer_survives_a_restart_of_the_only_node_that_had_it() {
    let mut network = Network::new(8, params(1), vec![honest(0..0)]);
    let id = network.nodes[0].pay(0, 0, 5, 0).unwrap();
    let folder = network.stop();
    network.start(folder, honest(0..8));
    network.run_until_final(0, id);
    assert_eq!(network.nodes[0].balances(0, 1), [FUNDS + 5; 2]);
}

#[test]
fn a_node_outside_a_shard_reads_it_on_a_holders_bonded_word() {
    let mut network = Network::new(8, params(1), vec![honest(0..8), rotating(0..0)]);
    network.nodes[0].pay(0, 0, 5, 0).unwrap();
    network.run_until(|it| it.nodes[0].balances(0, 1) == [FUNDS, FUNDS + 5]);
    let outsider = &network.nodes[1].gateway;
    let bonded = outsider.read_bonded(0, |state| Account::load(state, &user(1).account())).unwrap();
    assert!(!outsider.follows(0) && bonded.value.balance == FUNDS + 5);
    assert_eq!(bonded.word.payload.root, network.nodes[0].gateway.ledger(0).unwrap().head().root);
}

#[test]
fn slow_peers_that_claim_a_shard_hold_up_its_sync_for_only_a_few_blocks() {
    let chain = load::funded(load::sized(14, 1, 2), Roles::default(), 2);
    let (cluster, load) = (&mut Cluster::new(chain, member), &mut Load::new(2));
    cluster.seats.remove(&13);
    load.run(cluster, 3);
    assert!(cluster.chain.view().final_root(0).unwrap().unwrap().steps > 0);
    (1..13).for_each(|seat| cluster.wires.delay(cluster.seats[&seat].name(), 1000));

    cluster.start(13, member(13));
    let began = cluster.chain.now();
    cluster.run_until(|it| it.seats[&13].counted("syncer", "syncs") > 0);
    assert!(cluster.chain.now() - began <= 5, "asked in turn, they would cost twelve waits");
}

#[test]
fn a_defender_goes_over_its_range_a_few_times_however_many_steps_are_opened() {
    let chain = load::funded(load::sized(32, 1, 8), Roles::default(), 16);
    let (cluster, load) = (&mut Cluster::new(chain, member), &mut Load::new(16));
    load.run(cluster, 2);
    let is_wide = |it: &Contest| (24..=32).contains(&it.range.steps());
    let contest = loop {
        load.step(cluster);
        let contest = cluster.chain.view().contest(0).unwrap().filter(is_wide);
        match contest
            .filter(|it| cluster.chain.now() == it.schedule.claims_end && !it.claims.is_empty())
        {
            Some(contest) => break contest,
            None => assert!(cluster.chain.now() < 400),
        }
    };
    let (view, steps) = (cluster.chain.view(), contest.range.steps());
    let (claim, parent) = (contest.claims[0].id, view.segments(contest.claims[0].id).unwrap()[0].0);
    for child in 0..steps as u8 {
        let opening =
            Signer::new(child.into()).sign(GENESIS, Opening { shard: 0, claim, parent, child });
        view.submit(&Message::Opening(opening)).unwrap();
    }
    cluster
        .run_until(|it| it.chain.view().final_root(0).unwrap().unwrap().steps == contest.range.end);

    assert_eq!(u64::from(cluster.chain.view().ended_disputes().unwrap()[0].claim.openings), steps);
    let most = cluster.seats.values().map(|it| it.counted("defender", "replayed")).max().unwrap();
    assert!((1..=3 * steps).contains(&most), "{most} for {steps} steps");
}
