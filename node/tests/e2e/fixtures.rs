//! Stored chains, which every later node must open whole. `node/tests/fixtures/record` makes one.

use crate::node::*;
use free2shard_runtime::{VERSION, WASM_BINARY};
use serde_json::Value;
use std::process::Command;
use tempfile::TempDir;

fn unpack(name: &str) -> TempDir {
    let archive = format!("{}/tests/fixtures/{name}.tar.xz", env!("CARGO_MANIFEST_DIR"));
    let folder = tempfile::tempdir().unwrap();
    let tar = Command::new("tar").args(["-xf", &archive, "-C"]).arg(folder.path()).status();
    assert!(tar.unwrap().success());
    folder
}

fn start(folder: &TempDir) -> Node {
    Node::start(folder.path(), &["--chain", folder.path().join("spec.json").to_str().unwrap()])
}

#[test]
fn a_stored_chain_opens_with_its_final_and_its_open_transfer_and_goes_on() {
    // As `--dev` left it, whose built-in genesis is now another.
    let folder = unpack("format-1");
    let node = Node::start(folder.path(), &[]);
    assert_eq!(node.balances("//Stored")[0], 12);
    node.pay_bob();
    assert_eq!(node.balances("//Stored"), [12; 2]);
    let log = node.log();
    assert!(log.contains("The stored chain goes on") && !log.contains("must be synced again"));
}

#[test]
fn a_store_of_the_second_format_opens_with_its_final_and_its_open_transfer_and_goes_on() {
    let folder = unpack("format-2");
    let node = start(&folder);
    assert_eq!(node.balances("//Stored"), [12, 5]);
    // Its machine is from before expiries, and its accounts are free.
    let pay = "transfer --shard 2 --from //Bob --to //Stored --amount 3";
    assert_one_line(node.shard(&format!("{pay} --expires-in 9")), "needs machine_version 3");
    let paid = node.json(&format!("{pay} --fee suggested"));
    assert!(paid["fee"] == "1" && paid["account_cost"] == "0", "{paid}");
    assert_eq!(node.balances_in(2, "//Stored"), [3; 2]);
    assert!(!node.log().contains("must be synced again"));
}

#[test]
fn the_releases_chain_is_upgraded_with_a_game_an_export_and_a_motion_in_flight_and_loses_none() {
    let folder = unpack("release-1");
    let (node, code) = (start(&folder), folder.path().join("runtime.wasm"));
    let version = || node.rpc("state_getRuntimeVersion", &[])["specVersion"].clone();
    let disputes = |part: &str| node.json("disputes")[part].as_array().unwrap().clone();
    let is_on = |it: &Value| it["shard"] == 0 && it["status"] == "live";
    let claim = disputes("live").into_iter().find(is_on).expect("a game")["claim"].clone();
    let in_flight = || {
        assert!(disputes("live").iter().any(|it| is_on(it) && it["claim"] == claim));
        assert_eq!([0, 1].map(|shard| node.balances_in(shard, "//Stored")), [[12, 5], [0, 0]]);
        assert_eq!(node.command_json("council motions")["motions"][0]["motion"], 0);
    };
    in_flight();
    assert_eq!(version(), 1);

    std::fs::write(&code, WASM_BINARY.unwrap()).unwrap();
    node.command_json(&format!("council propose code {} --from //Alice", code.display()));
    assert_eq!(node.command_json("council vote 1 --from //Bob")["status"], "passed");
    node.command_json(&format!("council apply-code {} --from //Alice", code.display()));
    wait_for("the new runtime", || (version() == VERSION.spec_version).then_some(()));
    in_flight();

    let (file, overlap) =
        (folder.path().join("params.toml"), || node.command_json("params show")["overlap"].take());
    assert_eq!(overlap()["rangeSteps"], 0);
    std::fs::write(&file, "range_steps = 1000000").unwrap();
    node.command_json(&format!("params propose {} --from //Alice", file.display()));
    assert_eq!(node.command_json("council vote 2 --from //Bob")["status"], "passed");
    in_flight();

    assert_eq!(node.command_json("council vote 0 --from //Charlie")["status"], "passed");
    let ended = wait_for("the game's end", || {
        disputes("ended").into_iter().find(|it| it["claim"] == claim)
    });
    assert_eq!(ended["status"], "fallen");
    wait_for("the export", || (node.balances_in(1, "//Stored") == [9; 2]).then_some(()));
    assert_eq!(node.balances("//Stored"), [12; 2]);
    assert_eq!(node.command_json("params show")["active"]["stayRounds"], 2);
    assert_eq!(overlap()["rangeSteps"], 1_000_000);
    node.json("transfer --shard 0 --from //Bob --to //Stored --amount 3 --timeout 400");
    assert_eq!(node.balances("//Stored"), [15; 2]);
    assert_eq!(node.json("status")["totals"]["seats_slashed"], 0);
    assert!(!node.log().contains("must be synced again"));
}
