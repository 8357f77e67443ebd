//! The long runs. `scripts/soak` starts them.

mod faults;
mod levels;
mod links;
mod production;
mod scaling;
mod wire;

use crate::node::*;

/// Runs `shard load` in these shards, and returns its result.
fn load(node: &Node, shards: u64, rate: u64, seconds: u64) -> serde_json::Value {
    let shards: Vec<_> = (0..shards).map(|shard| shard.to_string()).collect();
    node.json(&format!(
        "load --shard {} --from //Ferdie --rate {rate} --seconds {seconds} --drain 240",
        shards.join(",")
    ))
}

/// Prints the median and the longest of some times.
fn report(name: &str, times: impl Iterator<Item = std::time::Duration>) {
    let mut seconds: Vec<_> = times.map(|it| it.as_secs()).collect();
    seconds.sort();
    let (count, longest) = (seconds.len(), seconds.last().unwrap());
    println!("{name}: {} s at the median and {longest} s at most, of {count}", seconds[count / 2]);
}
