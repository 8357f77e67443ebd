use super::load;
use crate::{net::*, node::*};
use std::{
    thread::sleep,
    time::{Duration, Instant},
};

const MINUTES: u64 = 20;
/// Transfers a second in each of the four shards.
const RATE: u64 = 50;

const NAMES: [&str; 4] = ["memory", "the shard store", "the root database", "the root state"];

/// In KiB: the largest node's memory and shard store, and the root chain's database and state.
fn sizes(net: &Net) -> [u64; 4] {
    let most = |size: fn(&Node) -> u64| net.nodes.iter().map(size).max().unwrap();
    [
        most(Node::memory_kib),
        most(|node| node.disk_kib("chains/local/shards")),
        net.nodes[2].root_tables_kib(),
        net.nodes[0].state_bytes() >> 10,
    ]
}

#[test]
#[ignore = "22 minutes"]
fn memory_disk_and_state_level_off_under_load() {
    let mut net = Net::of(|_| ());
    for node in 1..=4 {
        net.add(&format!(
            "--dev-seats={node}/4 --blocks-pruning 256 --state-pruning 256 \
            --trie-cache-size 16777216"
        ));
    }
    net.wait_until_meshed();
    let (samples, result) = std::thread::scope(|scope| {
        let sending = scope.spawn(|| load(&net.nodes[3], 4, RATE, 60 * MINUTES));
        let began = Instant::now();
        println!("KiB of {NAMES:?}");
        let sample = |tick: u64| {
            sleep(Duration::from_secs(30 * tick).saturating_sub(began.elapsed()));
            let sizes = sizes(&net);
            println!("{:4} s: {sizes:?}", 30 * tick);
            sizes
        };
        ((1..=2 * MINUTES).map(sample).collect::<Vec<_>>(), sending.join().unwrap())
    });
    println!("load {result}; {}", net.totals());

    // Logs and caches fill and empty, so peaks are compared.
    let peak = |minutes: std::ops::Range<usize>, at: usize| {
        samples[2 * minutes.start..2 * minutes.end].iter().map(|it| it[at]).max().unwrap()
    };
    let peaks = [0, 1, 2, 3].map(|at| (NAMES[at], peak(8..14, at), peak(14..20, at)));
    println!("peaks in minutes 8 to 14, and 14 to 20: {peaks:?}");
    assert!(peaks.iter().all(|(_, early, late)| *late < early + early / 5));
    assert_eq!(result["final"], result["sent"]);
}
