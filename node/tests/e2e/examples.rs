//! The example chains' own binaries, and the script that starts a new chain.

use crate::node::*;
use serde_json::{json, Value};
use std::{
    io::{BufRead, BufReader},
    process::{Command, Stdio},
};

const ALICE: &str = "5GrwvaEF5zXb26Fz9rcQpDWS57CtERHpNehXCPcNoHGKutQY";

fn with_a_liar(name: &str, folder: &tempfile::TempDir) -> Node {
    let line = format!("{name} --dev --no-prometheus --rpc-port 0 --misbehave false-root");
    Node::run(folder.path(), &words(&line))
}

fn wait_for_a_fallen_lie(node: &Node) {
    let has_fallen = || node.json("status")["totals"]["claims_fallen"].as_u64() > Some(0);
    wait_for("a false root to fall", || has_fallen().then_some(()));
    assert_eq!(node.json("status")["totals"]["seats_slashed"], 0);
}

#[test]
fn the_key_value_chain_stores_a_value_in_its_shard_and_one_by_letter_in_another() {
    let folder = tempfile::tempdir().unwrap();
    let node = with_a_liar("key-value-chain", &folder);
    let mut follower = node.prepare("shard events --shard 1 --from-step 0 --follow --json");
    let mut follower = follower.stdout(Stdio::piped()).spawn().unwrap();

    node.command_json("put --shard 0 --to-shard 1 --from //Alice far away --wait pooled");
    let put = node.command_json("put --shard 0 --from //Alice near here");
    assert!(
        put["status"] == "final" && put["events"][0].as_str().unwrap().starts_with("put in round")
    );
    let get =
        |shard, key| http_rpc(&node.url, "kv_get", json!([shard, ALICE, key]))["result"].take();
    assert_eq!([get(0, "near"), get(0, "far")], ["here".into(), Value::Null]);
    wait_for("the letter", || (get(1, "far") == "away").then_some(()));

    let followed = BufReader::new(follower.stdout.take().unwrap()).lines().next().unwrap().unwrap();
    let events = node.json("events --shard 1");
    assert_eq!(events["steps"], json!([serde_json::from_str::<Value>(&followed).unwrap()]));
    assert_eq!(events["steps"][0]["transaction"], Value::Null);
    follower.kill().and_then(|()| follower.wait()).unwrap();

    assert_eq!(node.json("read --shard 0 0x00")["final_value"], Value::Null);
    assert_one_line(node.shard("read --shard 0 0xf"), "must be bytes in hex");
    assert_one_line(node.shard("submit --shard 0 0xffff"), "signature is not the owner's");
    assert_one_line(node.shard("events --shard 9 --follow"), "unknown shard 9");
    assert!(stdout(node.command("params show")).contains("round_blocks"));
    assert_eq!(node.command_json("member join --from //Dave")["seat"], 16);
    assert_eq!(node.command_json("council propose members //Bob --from //Alice")["status"], "open");
    wait_for_a_fallen_lie(&node);
}

#[test]
fn polkadot_js_makes_and_moves_an_asset_in_a_frame_shard_and_proves_its_balance() {
    let folder = tempfile::tempdir().unwrap();
    let node = with_a_liar("frame-chain", &folder);
    let script = concat!(env!("CARGO_MANIFEST_DIR"), "/tests/polkadot-js/frame.mjs");
    let mut script = Command::new("node").args([script, &node.url]).spawn().unwrap();

    // `tally.vote` in shard 1, with the label 7 and with none.
    let calls = [("//Bob", "0x040001000407000000"), ("//Charlie", "0x0400010000")];
    let events = at_once(calls, |(from, data)| {
        node.command_json(&format!("call --shard 1 --from {from} {data}"))["events"].to_string()
    });
    assert!(events[0].contains("Counted") && events[0].contains("ExtrinsicSuccess"), "{events:?}");
    assert!(events[1].contains("Withdraw") && events[1].contains("NoLabel"), "{events:?}");
    assert_one_line(node.command("call --shard 1 --from //Bob 0x000000"), "not allowed in a shard");
    assert!(script.wait().unwrap().success());
    wait_for_a_fallen_lie(&node);
}

#[test]
fn a_new_chain_is_a_crate_of_its_own_that_names_this_repository() {
    let folder = tempfile::tempdir().unwrap();
    let (script, place) =
        (concat!(env!("CARGO_MANIFEST_DIR"), "/../scripts/new-chain"), folder.path().join("a b"));
    let run = |name| Command::new(script).arg(name).arg(&place).output().unwrap();
    assert_one_line(run("My Chain"), "small letters");
    stdout(run("my-chain"));
    assert_one_line(run("my-chain"), "is not empty");

    let alike = folder.path().join("alike");
    let mut again = Command::new(script);
    again.arg("my-frame-chain").arg(&alike).env("FREE2SHARD_REPOSITORY", "file:///frame-chain&co");
    stdout(again.output().unwrap());
    let read = |file| std::fs::read_to_string(alike.join(file)).unwrap();
    assert!(read("scripts/build").contains(":-my-frame-chain}"));
    assert!(read("Cargo.toml").contains("git = \"file:///frame-chain&co\""));

    let mut cargo = Command::new(env!("CARGO"));
    cargo.args(words("metadata --no-deps --offline --format-version 1")).current_dir(&place);
    let metadata: Value = serde_json::from_str(&stdout(cargo.output().unwrap())).unwrap();
    let package = &metadata["packages"][0];
    let dependencies = package["dependencies"].as_array().unwrap().iter();
    let ours: Vec<_> =
        dependencies.filter(|it| it["name"].as_str().unwrap().starts_with("free2shard")).collect();
    assert!(package["name"] == "my-chain" && ours.len() > 4);
    assert!(ours.iter().all(|it| it["source"].as_str().unwrap().starts_with("git+")));
    let named = Command::new("grep")
        .args(["-rlE", "frame[-_]chain", "--exclude=Cargo.lock"])
        .arg(&place)
        .output();
    assert_eq!(String::from_utf8_lossy(&named.unwrap().stdout), "");
}
