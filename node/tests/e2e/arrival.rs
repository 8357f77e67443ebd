//! A node that joins a running network. This is the longest test, so its name sorts first.

use crate::{net::*, node::*};
use std::sync::atomic::{AtomicBool, Ordering::Relaxed};

/// Runs `test` while Ferdie pays in every shard now and then, so that blocks are not empty.
fn with_traffic(node: &Node, test: impl FnOnce()) {
    struct Stop<'a>(&'a AtomicBool);
    impl Drop for Stop<'_> {
        fn drop(&mut self) {
            self.0.store(true, Relaxed);
        }
    }
    let stopped = AtomicBool::new(false);
    std::thread::scope(|scope| {
        scope.spawn(|| {
            for shard in (0..4).cycle().take_while(|_| !stopped.load(Relaxed)) {
                node.shard(&format!(
                    "transfer --shard {shard} --from //Ferdie --to //Eve --amount 1 --wait pooled"
                ));
                std::thread::sleep(std::time::Duration::from_secs(1));
            }
        });
        let _stop = Stop(&stopped);
        test();
    });
}

#[test]
fn a_transfer_from_outside_its_shard_is_final_and_a_late_node_syncs_wins_and_gets_its_bond_back() {
    let mut net = Net::four();
    let outside = |node: &&Node| node.json("status")["shards"][0]["followed"] == false;
    let node = wait_for("a node outside shard 0", || net.nodes.iter().find(outside));
    node.json("transfer --shard 0 --from //Alice --to //Bob --amount 5 --timeout 300");
    assert_eq!(net.agreed_balance(0, "//Bob"), GENESIS_FUNDS + 5);
    let bonded =
        || node.json("balance --shard 0 //Bob")["bonded"]["balance"].as_str()?.parse::<u128>().ok();
    assert_eq!(wait_for("a bonded balance", bonded), GENESIS_FUNDS + 5);
    // The holders move, so the node may have entered the shard by the time that it is executed.
    let word = wait_for("a payment on a holder's word", || {
        let node = net.nodes.iter().find(outside)?;
        let paid =
            node.json("transfer --shard 0 --from //Eve --to //Ferdie --amount 1 --wait executed");
        paid.get("word").cloned()
    });
    assert!(word["steps"].as_u64() > Some(1), "{word}");
    let confirmed = wait_for("a confirmation on a holder's word", || {
        let node = net.nodes.iter().find(outside)?;
        let paid =
            node.json("transfer --shard 0 --from //Eve --to //Ferdie --amount 1 --wait confirmed");
        (paid["proved"] == false).then_some(paid)
    });
    assert_eq!(confirmed["status"], "confirmed");
    assert!(confirmed["word"]["steps"].as_u64() > word["steps"].as_u64(), "{confirmed}");
    let found = |node: &Node| node.metric("free2shard_discovered_peers", "") == 3.0;
    wait_for("discovery", || net.nodes.iter().all(found).then_some(()));

    let is_all_final = |shard: serde_json::Value| shard["final_steps"] == shard["log_steps"];
    wait_for("a final root", || {
        is_all_final(node.json("status")["shards"][0].take()).then_some(())
    });
    net.add("--follow-shards 0");
    let (first, late) = (&net.nodes[0], &net.nodes[4]);
    wait_for("the late node's sync", || late.log().contains("shard 0: synced").then_some(()));
    let shard = &late.caught_up_status()["shards"][0];
    assert_eq!(shard["local_final_root"], shard["final_root"]);
    assert_eq!(late.balances("//Bob"), [GENESIS_FUNDS + 5; 2]);
    assert_eq!(late.events("executor", "applied"), 0.0, "it has not executed the transfer");

    let free = || {
        late.json("balance --shard root //Dave")["balance"]
            .as_str()
            .unwrap()
            .parse::<u128>()
            .unwrap()
    };
    let joined = late.command_json("member join --from //Dave");
    let bond: u128 = joined["bond"].as_str().unwrap().parse().unwrap();
    assert!(joined["seat"] == 16 && free() < GENESIS_FUNDS - bond);
    with_traffic(first, || {
        wait_for("a win", || (late.events("producer", "wins") > 0.0).then_some(()))
    });
    assert_eq!(late.command_json("member status")["seats"][0]["status"], "member");

    assert_eq!(late.command_json("member leave --seat 16 --from //Dave")["returned"], true);
    assert!(free() > GENESIS_FUNDS - bond / 100);
    assert_eq!(late.command_json("member status")["idle_keys"][0], joined["key"]);
    assert_eq!(net.totals()["seats_slashed"], 0);
}
