//! Nodes that are set up as the manual and the systemd unit say, and some that are set up wrongly.

use crate::{net::*, node::*};

/// The unit's own flags. Whatever it prunes is cut down to four blocks, which a test can outlast.
fn unit_flags() -> String {
    let unit = include_str!("../../../deploy/free2shard.service");
    let start = words(unit.lines().find(|line| line.starts_with("ExecStart=")).unwrap());
    let scaled = |flag: &[&str]| match flag[0] {
        "--chain" | "--base-path" | "$FREE2SHARD_FLAGS" => String::new(),
        "--blocks-pruning" if flag[1].parse::<u32>().is_ok() => "--blocks-pruning 4".into(),
        _ => flag.join(" "),
    };
    start[1..].chunks(2).map(scaled).collect::<Vec<_>>().join(" ")
}

fn wait_until_finalised(node: &Node, block: u64) {
    wait_for("a finalised block", || (node.heights()[1] >= block).then_some(()));
}

#[test]
fn among_the_units_nodes_a_new_one_syncs_and_so_does_one_that_was_down_and_one_from_a_backup() {
    let (mut net, unit) = (Net::of(|_| ()), unit_flags());
    (1..=2).for_each(|share| _ = net.add(&format!("{unit} --dev-seats={share}/2")));
    net.add(&format!("{unit} --follow-shards 0"));
    wait_until_finalised(&net.nodes[2], 4);
    net.nodes[2].kill();
    let backup = tempfile::tempdir().unwrap();
    net.nodes[2].copy_chain(backup.path(), false);

    net.nodes[0].json("transfer --shard 0 --from //Alice --to //Late --amount 5 --timeout 300");
    let missed = net.nodes[0].heights()[1];
    assert!(missed > 20, "far more than the scaled unit would keep");
    net.nodes[2].revive();
    net.add(&format!("{unit} --follow-shards 0"));
    net.add(&format!("{unit} --follow-shards 0 --sync warp"));
    let is_up_to_date = |node: &Node| {
        wait_until_finalised(node, missed);
        let shard = &node.caught_up_status()["shards"][0];
        assert_eq!(shard["local_final_root"], shard["final_root"]);
        assert_eq!(node.balances("//Late"), [5; 2]);
    };
    net.nodes[2..].iter().for_each(is_up_to_date);
    assert!(net.nodes[4].log().contains("Warp sync is complete"));

    net.nodes[2].kill();
    net.nodes[2].copy_chain(backup.path(), true);
    net.nodes[2].revive();
    is_up_to_date(&net.nodes[2]);
}

#[test]
fn a_wrong_clock_or_key_is_named_and_a_slow_clock_still_follows_the_chain() {
    let mut net = Net::of(|_| ());
    (1..=2).for_each(|share| _ = net.add(&format!("--dev-seats={share}/2")));
    net.add("FAKETIME=-2s");
    net.add("FAKETIME=+5s --validator");
    for (node, way) in net.nodes[2..].iter().zip(["s slow", "s fast"]) {
        let names = |line: &str| line.contains(way) && line.contains("set-ntp");
        wait_for("a word on the clock", || node.log().lines().any(names).then_some(()));
    }
    wait_until_finalised(&net.nodes[2], net.nodes[0].heights()[0] + 10);
    for advice in ["key insert --key-type babe", "key insert --key-type gran"] {
        let advised: Vec<_> = net.nodes.iter().map(|node| node.log().contains(advice)).collect();
        assert_eq!(advised, [false, false, false, true]);
    }
    assert!(net.nodes[..2].iter().all(|node| !node.log().contains("s slow")));
}

#[test]
fn an_authority_runs_off_chain_workers_and_a_public_rpc_port_says_why_it_gives_no_key() {
    let folder = tempfile::tempdir().unwrap();
    let flags = words("--rpc-methods safe -loffchain-worker=debug");
    let node = Node::start(folder.path(), &flags);
    wait_for("a worker", || node.log().contains("Running offchain workers").then_some(()));
    assert_one_line(node.command("member join --from //Dave"), "--rpc-external");
}
