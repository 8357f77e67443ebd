//! The long runs. `scripts/soak` starts them.

mod faults;
mod levels;
mod scaling;

use crate::node::*;

/// Runs `shard load` in these shards, and returns its result.
fn load(node: &Node, shards: u64, rate: u64, seconds: u64) -> serde_json::Value {
    let shards: Vec<_> = (0..shards).map(|shard| shard.to_string()).collect();
    node.json(&format!(
        "load --shard {} --from //Ferdie --rate {rate} --seconds {seconds} --drain 240",
        shards.join(",")
    ))
}
