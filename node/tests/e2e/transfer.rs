use crate::{carrying::paid_by_load, node::*};

#[test]
fn a_transfer_becomes_final_and_so_does_another_after_a_restart() {
    let folder = tempfile::tempdir().unwrap();
    let mut roots = Vec::new();
    for nonce in 1..=2 {
        let node = Node::start(folder.path(), &[]);
        let rounds = node.pay_bob();
        println!("final after {rounds} rounds");
        assert!(rounds <= ROUNDS_PER_MINUTE);
        assert_eq!(node.json("balance --shard 0 //Alice")["nonce"], nonce);

        let status = node.json("status");
        let shards = status["shards"].as_array().unwrap();
        let fractions: f64 =
            shards.iter().map(|shard| shard["target_fraction"].as_f64().unwrap()).sum();
        assert!(shards.len() == 4 && (fractions - 1.0).abs() < 1e-6);
        assert_eq!(shards[0]["final_root"], shards[0]["state_root"]);
        assert_ne!(shards[0]["final_root"], shards[1]["final_root"]);
        roots.push(shards[0]["final_root"].clone());

        let log = node.log();
        assert!(log.contains("Seats that this node runs: 16") && log.contains(" | shard 3: "));
        node.stop();
    }
    assert_ne!(roots[0], roots[1]);
}

#[test]
fn a_payment_is_confirmed_before_a_root_covers_it_and_only_those_who_ask_are_told() {
    let folder = tempfile::tempdir().unwrap();
    let node = Node::start(folder.path(), &["--follow-shards", "all"]);
    node.caught_up_status();
    let deposit = "deposit --amount 1000000000 --from";
    let ends = at_once(
        [
            "transfer --shard 0 --from //Alice --to //Bob --amount 5 --wait confirmed".into(),
            format!("{deposit} //Bob --shard 1 --wait confirmed"),
            format!("{deposit} //Dave --shard 2 --wait executed"),
        ],
        |line: String| node.json(&line),
    );
    let statuses: Vec<_> = ends.iter().map(|it| it["status"].as_str().unwrap()).collect();
    assert_eq!(statuses, ["confirmed", "confirmed", "executed"]);
    assert!(ends.iter().all(|it| it["proved"] == true), "{ends:?}");
}

#[test]
fn load_counts_what_is_final_and_a_retired_shard_pays_out() {
    let folder = tempfile::tempdir().unwrap();
    let (node, file) = (Node::start(folder.path(), &[]), folder.path().join("retire.toml"));
    std::fs::write(&file, "shards = [{ id = 3, target = 0.75, retired = true }]").unwrap();
    node.command_json(&format!("params propose {} --from //Alice", file.display()));
    node.command_json("council vote 0 --from //Bob");

    let load = node
        .json("load --shard 0,1 --from //Alice --accounts 8 --payees 1 --rate 20 --seconds 15 --drain 300");
    // 20 a second for 15 seconds in two shards, less what falls due after the last batch.
    assert!((560..=600).contains(&load["sent"].as_u64().unwrap()), "{load}");
    assert_eq!(load["final"], load["sent"]);
    assert_eq!(paid_by_load(&node, 2), load["sent"]);

    let [funds, _] = node.balances_in(3, "//Dave");
    assert_one_line(node.shard("withdraw --shard 3 --from //Dave --amount 5"), "--amount all");
    let exit = || node.shard("withdraw --shard 3 --from //Dave --amount all --timeout 300");
    wait_for("the shard to close", || exit().status.success().then_some(()));
    assert_eq!(node.json("balance --shard root //Dave")["final_balance"], (2 * funds).to_string());
    assert_one_line(exit(), "nothing left");
}
