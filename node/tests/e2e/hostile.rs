use crate::node::*;
use serde_json::Value;

/// Checks that a fault shows within two minutes' worth of rounds, and that a transfer gets through.
fn outlast(kind: &str, shows: impl Fn(&Node, &Value) -> bool + Sync) -> Value {
    let folder = tempfile::tempdir().unwrap();
    let node = Node::start(folder.path(), &["--misbehave", kind]);
    std::thread::scope(|scope| {
        let transfer = scope.spawn(|| node.pay_bob());
        let status =
            wait_for(kind, || Some(node.json("status")).filter(|status| shows(&node, status)));
        println!(
            "{kind}: shows in round {}; the transfer took {} rounds",
            status["round"],
            transfer.join().unwrap()
        );
        assert!(status["round"].as_u64().unwrap() <= 2 * ROUNDS_PER_MINUTE);
    });
    assert!(!node.log().contains("panicked"));
    node.json("status")["totals"].clone()
}

fn counts(total: &'static str) -> impl Fn(&Node, &Value) -> bool + Sync {
    move |_, status| status["totals"][total].as_u64().unwrap() > 0
}

fn has_ended(node: &Node, status: &str) -> bool {
    let disputes = node.json("disputes");
    disputes["ended"]
        .as_array()
        .unwrap()
        .iter()
        .any(|it| it["status"] == status && it["openings"] != 0)
}

#[test]
fn false_root() {
    outlast("false-root", |node, status| {
        counts("claims_fallen")(node, status) && has_ended(node, "fallen")
    });
}

#[test]
fn false_challenge() {
    assert_eq!(outlast("false-challenge", |node, _| has_ended(node, "final"))["claims_fallen"], 0);
}

#[test]
fn abandon_claim() {
    outlast("abandon-claim", |node, _| has_ended(node, "final") && has_ended(node, "fallen"));
}

#[test]
fn bad_coding() {
    let totals = outlast("bad-coding", counts("pointers_voided"));
    assert!((1..=4).contains(&totals["seats_slashed"].as_u64().unwrap()));
}

#[test]
fn withhold_chunks() {
    assert_eq!(outlast("withhold-chunks", counts("pointers_expired"))["seats_slashed"], 0);
}

#[test]
fn garbage_block() {
    // No transfer goes to these shards, so their steps are all garbage.
    let totals = outlast("garbage-block", |_, status| {
        (1..4).any(|shard| status["shards"][shard]["final_steps"] != 0)
    });
    assert_eq!(totals["claims_fallen"], 0);
}

#[test]
fn equivocate() {
    assert_eq!(outlast("equivocate", counts("seats_slashed"))["seats_slashed"], 4);
}

#[test]
fn crowd_shard() {
    // From round 10 on, so that the noise of the first few estimates cannot pass for the rise.
    outlast("crowd-shard", |_, status| {
        status["round"].as_u64().unwrap() >= 10
            && status["shards"][0]["target_fraction"].as_f64().unwrap() > 0.4
    });
}
