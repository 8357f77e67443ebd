//! Producers without state, among holders of which half misbehave.

use free2shard_harness::{
    cluster::{member, Cluster},
    load::{self, Carried, Load},
};
use free2shard_misbehave::Tactic;
use free2shard_types::*;

const CELLS: u32 = 8;

/// Each of 24 seats holds one of three shards. The odd ones use the tactic. As at the production
/// preset, a round is long enough for its offers to wait for the last one's draw.
fn run(tactic: Option<Tactic>) -> (Cluster, Carried) {
    let roles = Roles { holders_per_shard: 8, auditors_per_shard: 4, ..Roles::default() };
    let params = Params { winners_per_round: 1, round_blocks: 9, ..load::sized(24, 3, CELLS) };
    let mut cluster = Cluster::new(load::funded(params, roles, 2 * CELLS), member);
    let mut load = Load::new(2 * CELLS);
    load.hostile = (1..24).step_by(2).collect();
    for node in load.hostile.iter().map(|seat| &cluster.seats[seat]) {
        match tactic {
            Some(Tactic::SlowHolder) => cluster.wires.delay(node.name(), 1),
            tactic => tactic.into_iter().for_each(|it| node.transport.adopt(it)),
        }
    }
    load.run(&mut cluster, 1);
    let carried = load.run(&mut cluster, 8);
    assert!(carried.winners >= 10 && carried.loaded * 10 >= carried.winners * 9, "{carried:?}");
    (cluster, carried)
}

/// Without hostile seats nearly every cell of a block is useful.
fn outlast(tactic: Tactic) -> Cluster {
    let (cluster, carried) = run(Some(tactic));
    assert!(carried.useful * 10 >= carried.winners * u64::from(CELLS) * 6, "{carried:?}");
    cluster
}

#[test]
fn honest_holders_fill_every_block_with_new_transfers_and_nobody_is_reported() {
    let (cluster, carried) = run(None);
    assert!(carried.useful * 10 >= carried.winners * u64::from(CELLS) * 8, "{carried:?}");
    assert_eq!(cluster.counted("producer", "dropped_offers"), 0);
    assert_eq!(cluster.chain.view().totals().unwrap().seats_slashed, 0);
}

#[test]
fn junk_offers_fail_the_spot_check() {
    assert!(outlast(Tactic::JunkOffers).counted("producer", "dropped_offers") > 0);
}

#[test]
fn a_false_offered_root_costs_its_seat_and_no_other() {
    let cluster = outlast(Tactic::FalseOffer);
    let view = cluster.chain.view();
    let left = view.members(view.current_round().unwrap().epoch).unwrap();
    let count = |parity| left.iter().filter(|it| it.seat % 2 == parity).count();
    assert!(count(0) == 12 && count(1) <= 2, "{left:?}");
}

#[test]
fn slow_holders_cost_no_block() {
    outlast(Tactic::SlowHolder);
}

#[test]
fn false_holders_cost_no_block() {
    outlast(Tactic::FalseHolder);
}

#[test]
fn holders_spread_the_block_of_a_producer_that_falls_silent() {
    let cluster = outlast(Tactic::SilentProducer);
    let (view, counted) =
        (cluster.chain.view(), |seat: &SeatId| cluster.seats[seat].counted("producer", "wins"));
    let silent_wins: u64 = cluster.seats.keys().filter(|seat| *seat % 2 == 1).map(counted).sum();
    assert!(silent_wins >= 10 && cluster.counted("voter", "pulled") > 0);
    assert_eq!(view.totals().unwrap().pointers_expired, 0);
}
