//! Seats that move every round, among more shards than their nodes hold.

use crate::{net::*, node::*};
use codec::Decode;
use free2shard_runtime::{Extrinsic, RuntimeCall};
use free2shard_types::tagged_hash;
use serde_json::json;
use std::ops::RangeInclusive;

const SEATS: usize = 10;
const SHARDS: u64 = 12;
/// Transfers a second in each shard.
const RATE: u64 = 20;
const SECONDS: u64 = 80;

/// What `shard load --payees 1` has paid in the first `shards` shards, under their final roots.
pub fn paid_by_load(node: &Node, shards: u64) -> u64 {
    let payee = format!("{:x}", tagged_hash("load payee", 0u64));
    (0..shards)
        .map(|shard| wait_for("a balance", || node.final_balance(shard, &payee)) as u64)
        .sum()
}

/// The length of each entry's block, as these root-chain blocks have them.
fn entered_lengths(node: &Node, blocks: RangeInclusive<u64>) -> Vec<u32> {
    let mut lengths = Vec::new();
    for number in blocks {
        let hash = &http_rpc(&node.url, "chain_getBlockHash", json!([number]))["result"];
        let block = node.rpc("chain_getBlock", &[hash.as_str().unwrap()]);
        for hex in block["block"]["extrinsics"].as_array().unwrap() {
            let bytes = sp_core::bytes::from_hex(hex.as_str().unwrap()).unwrap();
            let call = Extrinsic::decode(&mut &bytes[..]).unwrap().function;
            if let RuntimeCall::ShardBlocks(pallet_shard_blocks::Call::enter { entry }) = call {
                lengths.push(entry.pointer.length);
            }
        }
    }
    lengths
}

#[test]
#[ignore = "it needs the machine to itself; scripts/test runs it after the others"]
fn alone_ten_seats_that_move_among_twelve_shards_carry_transfers_and_each_is_final_once() {
    let mut net = Net::sized(SEATS, SHARDS as usize, |params| params["stayRounds"] = 1.into());
    (1..=SEATS).for_each(|seat| _ = net.add(&format!("--dev-seats={seat}/16")));
    net.add("--follow-shards all");
    net.wait_until_meshed();

    let node = &net.nodes[SEATS];
    let (blocks, load) = std::thread::scope(|scope| {
        let shards: Vec<_> = (0..SHARDS).map(|shard| shard.to_string()).collect();
        let line = format!(
            "load --shard {} --from //Ferdie --accounts 16 --payees 1 --rate {RATE} \
             --seconds {SECONDS} --drain 300",
            shards.join(",")
        );
        let sending = scope.spawn(move || node.json(&line));
        // A shard's load begins once its senders are funded, which takes a win there.
        let has_load = |shard: u64| {
            let payee = free2shard_types::AccountId::from(tagged_hash("load payee", 0u64).0);
            let balance = http_rpc(&node.url, "shard_pendingBalance", json!([shard, payee]));
            balance["result"].as_str().is_some_and(|it| it != "0")
        };
        let began =
            wait_for("the first load", || (0..SHARDS).any(has_load).then(|| node.heights()[0]));
        let everywhere = wait_for("load in every shard", || {
            (0..SHARDS).all(has_load).then(|| node.heights()[0])
        });
        (everywhere + 1..=began + SECONDS, sending.join().unwrap())
    });

    let lengths = entered_lengths(node, blocks.clone());
    let carried = lengths.iter().filter(|length| **length > 0).count();
    println!(
        "in blocks {blocks:?}, {carried} of {} entries carried transfers; {load}",
        lengths.len()
    );
    let rounds = blocks.count() / 4;
    assert!(rounds >= 8 && lengths.len() >= (rounds - 1) * SEATS * 9 / 10, "seats missed rounds");
    assert!(4 * carried >= 3 * lengths.len());

    assert!(load["sent"].as_u64().unwrap() >= SHARDS * RATE * SECONDS * 95 / 100);
    assert_eq!(load["final"], load["sent"]);
    assert_eq!(paid_by_load(node, SHARDS), load["sent"]);
    assert!(net.totals()["seats_slashed"] == 0 && net.totals()["claims_fallen"] == 0);
    for node in &net.nodes {
        assert!(!node.log().contains("message: Early"), "the pool lagged behind an entry");
    }
}
