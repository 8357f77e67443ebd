use super::load;
use crate::{net::*, node::*};
use std::{thread::sleep, time::Duration};

const MINUTES: u64 = 20;
/// Transfers a second in each of the four shards.
const RATE: u64 = 50;

/// In KiB: the largest node's memory, shard store and root-chain database, and the root chain's
/// state.
fn sizes(net: &Net) -> [u64; 4] {
    let most = |size: &dyn Fn(&Node) -> u64| net.nodes.iter().map(size).max().unwrap();
    let stored =
        |part: &'static str| move |node: &Node| node.disk_kib(&format!("chains/local/{part}"));
    [
        most(&Node::memory_kib),
        most(&stored("shards")),
        most(&stored("paritydb")),
        net.nodes[0].state_bytes() >> 10,
    ]
}

#[test]
#[ignore = "22 minutes"]
fn memory_the_shard_store_and_state_level_off_under_load() {
    let mut net = Net::of(|_| ());
    for node in 1..=4 {
        net.add(&format!(
            "--dev-seats={node}/4 --blocks-pruning 256 --state-pruning 256 \
            --trie-cache-size 16777216"
        ));
    }
    net.wait_until_meshed();
    let samples: Vec<_> = std::thread::scope(|scope| {
        let sending = scope.spawn(|| load(&net.nodes[3], 4, RATE, 60 * MINUTES));
        println!("minute  memory  shard store  root database  root state, all in KiB");
        let sample = |tick: u64| {
            sleep(Duration::from_secs(15));
            let sizes = sizes(&net);
            if tick.is_multiple_of(4) {
                println!(
                    "{:6}  {:6}  {:11}  {:13}  {:10}",
                    tick / 4,
                    sizes[0],
                    sizes[1],
                    sizes[2],
                    sizes[3]
                );
            }
            sizes
        };
        let samples = (1..=4 * MINUTES).map(sample).collect();
        let result = sending.join().unwrap();
        println!("load {result}; {}", net.totals());
        assert!(result["final"].as_u64() >= result["sent"].as_u64());
        samples
    });

    // The databases' logs fill and empty, so peaks are compared.
    let peak = |minutes: std::ops::Range<usize>, at: usize| {
        samples[4 * minutes.start..4 * minutes.end].iter().map(|it| it[at]).max().unwrap()
    };
    let names = ["memory", "the shard store", "the root database", "the root state"];
    let peaks = [0, 1, 2, 3].map(|at| (names[at], peak(8..14, at), peak(14..20, at)));
    println!("peaks in minutes 8 to 14, and 14 to 20: {peaks:?}");
    // The root database's log empties at 64 MiB, which takes the whole run. Its size is only shown.
    let [memory, store, _, state] = peaks;
    assert!([memory, store, state].iter().all(|(_, early, late)| *late < early + early / 5));
}
