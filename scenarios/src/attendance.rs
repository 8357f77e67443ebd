//! Seats that die, and honest ones that only look as if they had.

use crate::{chain::*, node::*};
use free2shard_misbehave::{duties, Kind, Misbehaviour};
use free2shard_runtime::{SeatAttendance, ShardMembers};
use free2shard_testing::Signer;
use free2shard_types::{attendance::*, *};
use free2shard_workers::{duties::Follow, Progress};

/// The shortest silence that governance can set.
fn strict() -> Rules {
    Rules { removals_per_epoch: 2, silent_rounds: MIN_SILENT_ROUNDS, ..Rules::development() }
}

fn network(seats: u32, params: Params, rules: Rules, nodes: Vec<Duties>) -> Network {
    Network::on(
        TestChain::edited(seats, params, |it| it.seat_attendance.rules = Some(rules)),
        nodes,
    )
}

fn register(network: &Network) -> Register {
    network.chain.with(SeatAttendance::register)
}

fn removed(network: &Network) -> Vec<SeatId> {
    register(network).removals.iter().map(|it| it.seat).collect()
}

fn run_for(network: &mut Network, blocks: u32) {
    (0..blocks).for_each(|_| network.step());
}

/// Six of fifteen seats die, two in each epoch, while the chain is idle.
fn after_two_fifths_died(rules: Rules) -> Network {
    let params = Params { epoch_rounds: 12, ..params(1) };
    let nodes = [0..9, 9..11, 11..13, 13..15].map(honest).into();
    let mut network = network(15, params.clone(), rules, nodes);
    network.stop();
    for _ in 0..2 {
        run_for(&mut network, params.epoch_blocks());
        network.stop();
    }
    network
}

#[test]
fn shards_go_on_after_two_fifths_have_died_and_the_bonds_come_back() {
    let mut network = after_two_fifths_died(strict());
    let (id, epoch) =
        (network.nodes[0].pay(0, 0, 5, 0).unwrap(), network.chain.view().current_epoch());
    network.run_until(|it| it.chain.view().log_head(0).unwrap().steps > 0);
    assert_eq!(
        network.chain.view().current_epoch().unwrap(),
        epoch.unwrap(),
        "the quorum was never lost"
    );
    network.run_until_final(0, id);
    assert_eq!(network.nodes[0].balances(0, 1), [FUNDS + 5; 2]);

    network.run_until(|it| it.chain.with(ShardMembers::statuses).len() == 9);
    assert_eq!(removed(&network), [13, 14, 11, 12, 9, 10]);
    assert!((9..15).all(|seat| network.chain.free_balance(&Signer::owner(seat)) >= FUNDS));
}

#[test]
fn without_the_rule_they_stop_until_governance_removes_the_dead() {
    let mut network = after_two_fifths_died(Rules::default());
    let id = network.nodes[0].pay(0, 0, 5, 0).unwrap();
    run_for(&mut network, 60);
    assert_eq!(network.nodes[0].progress(0, id), Progress::Pooled);
    assert!(network.chain.view().totals().unwrap().pointers_expired >= 3);

    let (root, dead) = (frame_system::RawOrigin::Root.into(), (9..15).collect());
    network.chain.with(|| SeatAttendance::remove(root, Bounded::truncate_from(dead))).unwrap();
    network.run_until_final(0, id);
}

#[test]
fn an_outage_of_all_evicts_nobody() {
    let mut network = network(10, params(1), strict(), vec![honest(0..8), honest(8..10)]);
    run_for(&mut network, 10);
    let (late, early) = (network.stop(), network.stop());
    run_for(&mut network, 100);
    network.start(early, honest(0..8));
    run_for(&mut network, 15);
    network.start(late, honest(8..10));
    run_for(&mut network, 30);
    assert!(removed(&network).is_empty());
}

/// Makes blocks whose authors leave out all that the nodes from `first` on send.
fn censor(network: &mut Network, first: usize, blocks: u32) {
    for _ in 0..blocks {
        network.chain.author(|| ());
        let work = |nodes: &mut [Node]| {
            while nodes.iter_mut().fold(false, |is_busy, node| node.workers.poll() | is_busy) {}
        };
        let (others, victims) = network.nodes.split_at_mut(first);
        work(victims);
        network.chain.lose_pool();
        work(others);
    }
}

#[test]
fn a_censored_window_evicts_nobody_and_only_a_whole_silence_of_censors_does() {
    let mut network = network(10, params(1), strict(), [0..6, 6..9, 9..10].map(honest).into());
    // Too many are hidden for any round to count.
    censor(&mut network, 1, 60);
    for _ in 0..3 {
        run_for(&mut network, 6);
        censor(&mut network, 2, 18);
    }
    run_for(&mut network, 24);
    assert!(removed(&network).is_empty());

    censor(&mut network, 2, 48);
    assert_eq!(removed(&network), [9]);
}

#[test]
fn seats_whose_chunks_are_withheld_cannot_vote_and_stay() {
    // The chain is idle, so every ballot is the withholders', who serve the first ten seats only.
    let withholders = [Misbehaviour { kind: Kind::WithholdChunks, seats: Some(4) }];
    let hostile = duties(&seats(12..16), &withholders, Follow::default()).unwrap();
    let (params, rules) = (
        Params { winners_per_round: 16, max_block_bytes: 3840, ..params(1) },
        Rules { heard_percent: 50, ..strict() },
    );
    let mut network = network(16, params, rules, vec![honest(0..10), honest(10..12), hostile]);
    run_for(&mut network, 60);
    let record = register(&network).records[11];
    assert!(record.missed_ballots >= 12 && record.silence == 0, "{record:?}");
    assert!(removed(&network).is_empty());
}

#[test]
fn at_half_eligibility_only_the_dead_seat_goes() {
    let params = Params { eligibility: Perbill::from_percent(50), ..params(1) };
    let mut network = network(12, params, strict(), vec![honest(0..11)]);
    run_for(&mut network, 48);
    assert!(removed(&network).is_empty(), "a silence takes sixteen rounds");
    run_for(&mut network, 72);
    assert_eq!(removed(&network), [11]);
}
