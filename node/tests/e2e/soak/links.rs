//! The highest load that four nodes carry in two shards, over links with 50 ms of delay and 1% loss.

use super::{report, wire::*};
use crate::{net::*, node::*};
use serde_json::Value;
use std::{
    sync::atomic::Ordering::Relaxed,
    time::{Duration, Instant},
};

/// Transfers a second in each shard. It stops at the first that is not carried.
const RATES: [u64; 4] = [500, 1000, 2000, 4000];
const SECONDS: u64 = 60;
/// The root chain shares the links. If its finality trails by more blocks than this, they are full.
const MOST_UNFINALISED: u64 = 20;

/// The times that transfers take to a stage, one after another until `is_over`. None if one fails.
fn probe(
    node: &Node,
    (payer, stage): (&str, &str),
    is_over: impl Fn() -> bool,
) -> Option<Vec<Duration>> {
    let line = format!(
        "transfer --shard 1 --from {payer} --to //Probe --amount 5 --wait {stage} --timeout 200"
    );
    let once = || {
        let began = Instant::now();
        node.shard(&line).status.success().then(|| began.elapsed())
    };
    std::iter::from_fn(|| (!is_over()).then(once)).collect()
}

/// Whether the pools took 95% of the load, it all became final, and the root chain kept its pace.
fn carries(net: &Net, rate: u64) -> bool {
    let (node, began, mut unfinalised) = (&net.nodes[2], Instant::now(), 0);
    let line = format!(
        "load --shard 0,1 --from //Ferdie --rate {rate} --seconds {SECONDS} --drain 120 --json"
    );
    // The load begins once its senders are funded, which takes about 25 seconds.
    let is_over = || began.elapsed().as_secs() > SECONDS + 15;
    let (output, times) = std::thread::scope(|scope| {
        let sending = scope.spawn(|| node.shard(&line));
        let stages = [("//Alice", "confirmed"), ("//Bob", "final")];
        let probing =
            scope.spawn(move || at_once(stages, |stage| probe(&net.nodes[3], stage, is_over)));
        while !sending.is_finished() {
            let [best, finalised] = net.nodes[0].heights();
            unfinalised = unfinalised.max(best.saturating_sub(finalised));
            std::thread::sleep(Duration::from_secs(1));
        }
        (sending.join().unwrap(), probing.join().unwrap())
    });
    let load: Value = serde_json::from_slice(&output.stdout).unwrap_or_default();
    println!(
        "{rate} a second in each shard: {load}; up to {unfinalised} blocks not finalised; {}",
        net.totals()
    );
    for (stage, times) in ["confirmed", "final"].into_iter().zip(&times) {
        times.iter().for_each(|times| report(&format!("  sent to {stage}"), times.iter().copied()));
    }
    output.status.success()
        && load["final"].as_u64().unwrap() >= 2 * rate * SECONDS * 95 / 100
        && unfinalised <= MOST_UNFINALISED
        && times.iter().all(Option::is_some)
}

#[test]
#[ignore = "ten minutes"]
fn two_shards_carry_load_over_slow_and_lossy_links() {
    if !is_in_own_network() {
        return;
    }
    let wire = Wire::new(Duration::from_millis(50), 100);
    // Rounds long enough for offers and chunks to cross such links.
    let mut net = Net::sized(16, 2, |params| {
        for (name, value) in [
            ("roundBlocks", 9),
            ("epochRounds", 2),
            ("seedBlocks", 1),
            ("voteBlocks", 10),
            ("claimBlocks", 12),
            ("firstOpenBlocks", 12),
            ("maxBlockBytes", 8 << 20),
            ("leadersPerShard", 8),
            ("levels", 6),
        ] {
            params[name] = value.into();
        }
    });
    net.addresses = [NEAR, FAR];
    (1..=4).for_each(|node| _ = net.add(&format!("--dev-seats={node}/4")));
    net.wait_until_meshed();

    let highest = RATES.into_iter().take_while(|rate| carries(&net, *rate)).last();
    let received = |node: &Node| node.metric("substrate_sub_libp2p_network_bytes_total", "\"in\"");
    let (received, carried) =
        (net.nodes.iter().map(received).sum::<f64>(), wire.carried.load(Relaxed));
    println!("the highest load: {highest:?}; {carried} bytes on the wire, {received} received");
    assert!(highest.is_some() && carried as f64 >= received, "the nodes found another way");
    assert_eq!([&net.totals()["claims_fallen"], &net.totals()["seats_slashed"]], [0, 0]);
}
