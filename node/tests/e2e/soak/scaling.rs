//! What one member's node does as shards are added, beside a node that follows them all.

use super::load;
use crate::{net::*, node::*};
use std::{thread::sleep, time::Duration};

const MEMBERS: usize = 8;
/// Transfers a second in each shard.
const RATE: u64 = 100;
const WARM_UP: u64 = 40;
const MEASURED: u64 = 60;

/// Shard bytes in, shard bytes out, all bytes in, steps, the duties' and the process's seconds, and
/// the transfers applied.
fn counters(node: &Node) -> [f64; 7] {
    [
        node.metric("free2shard_network_bytes_total", "\"in\""),
        node.metric("free2shard_network_bytes_total", "\"out\""),
        node.metric("substrate_sub_libp2p_network_bytes_total", "\"in\""),
        node.events("executor", "steps"),
        node.metric("free2shard_duty_seconds_total", ""),
        node.cpu_seconds(),
        node.events("executor", "applied"),
    ]
}

/// Each counter's rate for the mean member, and for the node that follows every shard.
fn measure(shards: usize) -> [[f64; 7]; 2] {
    // Every seat follows. One winner and few leaders, since there are few members to be them.
    let mut net = Net::sized(MEMBERS, shards, |params| {
        (params["winnersPerRound"], params["leadersPerShard"], params["stayRounds"]) =
            (1.into(), 2.into(), 8.into());
    });
    (1..=MEMBERS).for_each(|seat| _ = net.add(&format!("--dev-seats={seat}/16")));
    net.add("--follow-shards all");
    net.wait_until_meshed();

    std::thread::scope(|scope| {
        let sending =
            scope.spawn(|| load(&net.nodes[MEMBERS], shards as u64, RATE, WARM_UP + MEASURED));
        wait_for("load in every shard", || {
            let status = net.nodes[0].json("status");
            status["shards"].as_array().unwrap().iter().all(|it| it["log_steps"] != 0).then_some(())
        });
        sleep(Duration::from_secs(WARM_UP / 4));
        let before: Vec<_> = net.nodes.iter().map(counters).collect();
        sleep(Duration::from_secs(MEASURED));
        let rate = |node: usize| {
            let after = counters(&net.nodes[node]);
            std::array::from_fn(|at| (after[at] - before[node][at]) / MEASURED as f64)
        };
        let rates: Vec<[f64; 7]> = (0..=MEMBERS).map(rate).collect();
        let (load, asked) = (sending.join().unwrap(), RATE * shards as u64);
        println!("K={shards}: load {load}");
        assert!(load["sent"].as_u64().unwrap() >= asked * (WARM_UP + MEASURED) * 95 / 100);
        assert_eq!(load["final"], load["sent"]);
        assert!(rates[MEMBERS][6] >= asked as f64 * 0.8, "the load missed the window");
        let mean =
            |at: usize| rates[..MEMBERS].iter().map(|it| it[at]).sum::<f64>() / MEMBERS as f64;
        [std::array::from_fn(mean), rates[MEMBERS]]
    })
}

#[test]
#[ignore = "twelve minutes"]
fn a_members_work_grows_more_slowly_than_that_of_a_node_which_follows_every_shard() {
    let results = [2, 4, 8].map(|shards| (shards, measure(shards)));
    println!("K  node    shard kB/s in  out  all kB/s in  steps/s  duties ms/s  process ms/s");
    for (shards, rows) in results {
        for (name, [bytes_in, bytes_out, all, steps, duties, cpu, _]) in
            ["member", "all"].into_iter().zip(rows)
        {
            let [bytes_in, bytes_out, all] = [bytes_in, bytes_out, all].map(|it| it / 1e3);
            println!(
                "{shards}  {name:6}  {bytes_in:13.0}  {bytes_out:3.0}  {all:11.0}  \
                {steps:7.0}  {:11.1}  {:12.1}",
                duties * 1e3,
                cpu * 1e3
            );
        }
    }
    let share = |(_, [member, all]): (usize, [[f64; 7]; 2])| member[3] / all[3];
    assert!(share(results[2]) < share(results[0]) && share(results[2]) < 0.8);
}
