//! Separate processes, each with some of the seats.

use crate::{net::*, node::*};

#[test]
fn a_hostile_process_is_caught_by_others_of_which_none_follows_every_shard() {
    // It keeps no honest seat, so whatever catches it is another process.
    let hostile = "--misbehave false-root:2 --misbehave bad-coding:1 --misbehave withhold-chunks:1";
    let net = Net::four_with(["", "", "", hostile], |genesis| {
        set_shards(genesis, 6);
        set_roles(genesis, 2, 10);
    });
    let has = |total: &str| net.totals()[total] != 0;
    wait_for("every fault to show", || {
        ["claims_fallen", "pointers_voided", "pointers_expired"].into_iter().all(has).then_some(())
    });
    net.nodes[2].json("transfer --shard 0 --from //Alice --to //Bob --amount 5 --timeout 400");
    assert_eq!(net.agreed_balance(0, "//Bob"), GENESIS_FUNDS + 5);

    assert_eq!(net.totals()["seats_slashed"], 1);
    for node in &net.nodes[..3] {
        assert!(node.level("followed_shards") < 6.0 && node.events("tracer", "steps") > 0.0);
        assert_eq!(node.command_json("member status")["seats"].as_array().unwrap().len(), 4);
    }
    for node in &net.nodes {
        assert!(!node.log().contains("is not this node's"), "a false root became final");
    }
}

#[test]
fn a_killed_node_and_then_the_whole_network_come_back_with_every_final_transfer() {
    let mut net = Net::four();
    let pay = "transfer --shard 1 --from //Alice --to //Bob --amount 5 --timeout 300";
    net.nodes[0].json(&format!("{pay} --wait executed"));
    net.nodes[3].kill();
    net.nodes[3].revive();
    let is_paid = |node: &Node| node.final_balance(1, "//Bob") == Some(GENESIS_FUNDS + 5);
    wait_for("finality", || is_paid(&net.nodes[3]).then_some(()));

    net.nodes.iter_mut().for_each(Node::kill);
    net.nodes.iter_mut().for_each(Node::revive);
    net.wait_until_meshed();
    wait_for("the final transfer on every node", || net.nodes.iter().all(is_paid).then_some(()));
    net.nodes[2].json(pay);
    assert_eq!(net.agreed_balance(1, "//Bob"), GENESIS_FUNDS + 10);
    assert_eq!(
        (net.totals()["seats_slashed"].clone(), net.totals()["claims_fallen"].clone()),
        (0.into(), 0.into())
    );
}
