//! The files in `chain-specs/`.

use crate::{net::*, node::*};
use serde_json::{json, Value};

fn path(name: &str) -> String {
    format!("{}/../chain-specs/{name}.json", env!("CARGO_MANIFEST_DIR"))
}

fn stored(name: &str) -> Value {
    serde_json::from_slice(&std::fs::read(path(name)).unwrap()).unwrap()
}

fn genesis(spec: &mut Value) -> &mut Value {
    &mut spec["genesis"]["runtimeGenesis"]["patch"]
}

#[test]
fn each_file_has_the_genesis_of_its_preset() {
    for name in ["dev", "local", "production-template"] {
        assert_eq!(
            genesis(&mut stored(name)),
            genesis(&mut spec(name, |_| ())),
            "run chain-specs/regenerate"
        );
    }
}

#[test]
fn the_dev_and_local_files_boot_and_make_blocks() {
    for (name, flags) in [
        ("dev", "--dev"),
        ("local", "--alice --force-authoring --unsafe-force-node-key-generation"),
    ] {
        let folder = tempfile::tempdir().unwrap();
        let node = Node::run(
            folder.path(),
            &words(&format!("{flags} --chain {} --rpc-port 0 --no-prometheus", path(name))),
        );
        wait_for("a round", || (node.round() > 0).then_some(()));
    }
}

#[test]
fn the_production_template_has_no_key_and_boots_with_generated_ones() {
    let (folder, mut template) = (tempfile::tempdir().unwrap(), stored("production-template"));
    let patch = genesis(&mut template);
    assert_eq!(patch["babe"]["epochConfig"]["allowed_slots"], "PrimarySlots");
    assert!(patch["sudo"].is_null() && !patch.to_string().contains("\"5"), "it names no account");

    let (base, file) = (folder.path().display(), folder.path().join("chain.json"));
    let new_key = |scheme: &str, kind: &str| {
        let key = stdout(free2shard(&words(&format!(
            "key generate --scheme {scheme} --output-type json"
        ))));
        let key: Value = serde_json::from_str(&key).unwrap();
        let seed = key["secretSeed"].as_str().unwrap();
        let chain = path("production-template");
        stdout(free2shard(&words(&format!(
            "key insert --chain {chain} --base-path {base} \
            --scheme {scheme} --key-type {kind} --suri {seed}"
        ))));
        key["ss58Address"].clone()
    };
    let [babe, grandpa, hot] = [("sr25519", "babe"), ("ed25519", "gran"), ("sr25519", "f2sh")]
        .map(|it| new_key(it.0, it.1));
    patch["balances"]["balances"] = json!([[babe, 1_000_000_000_000_000_000u64]]);
    patch["session"]["keys"] = json!([[babe, babe, {"babe": babe, "grandpa": grandpa}]]);
    patch["council"]["members"] = json!([babe]);
    patch["shardMembers"]["seats"] = json!([[babe, hot]]);
    std::fs::write(&file, template.to_string()).unwrap();

    let line = format!(
        "--chain {} --validator --force-authoring --node-key {:064x} --listen-addr \
         /ip4/127.0.0.1/tcp/0 --rpc-port 0 --prometheus-port {}",
        file.display(),
        1,
        free_port()
    );
    let node = Node::run(folder.path(), &words(&line));
    let is_running = || {
        node.metric("substrate_block_height", "finalized") > 0.0
            && node.events("producer", "messages") > 0.0
    };
    wait_for("a finalised block and an entry", || is_running().then_some(()));
    assert_eq!(node.json("status")["shards"].as_array().unwrap().len(), 100);
}

#[test]
fn the_unedited_template_gets_one_line_that_says_what_is_missing() {
    let error = refusal_to_start("--tmp --chain production-template");
    assert!(error.contains("has no authority: fill `session.keys`"), "{error}");
}

#[test]
fn a_spec_gives_the_same_chain_however_it_is_saved_and_an_inexact_amount_is_named() {
    let (file, clean) = (tempfile::NamedTempFile::new().unwrap(), stored("dev").to_string());
    let export = |bytes: &[u8]| {
        std::fs::write(file.path(), bytes).unwrap();
        free2shard(&["export-chain-spec", "--chain", file.path().to_str().unwrap()])
    };
    let with_funds = |amount: &str| clean.replace("1000000000000000000", amount).into_bytes();
    let marked = format!("\u{feff}{clean}\r\n");
    let expected = stdout(export(clean.as_bytes()));
    for saved in [
        marked.clone().into_bytes(),
        marked.encode_utf16().flat_map(u16::to_le_bytes).collect(),
        marked.encode_utf16().flat_map(u16::to_be_bytes).collect(),
        with_funds("1e+18"),
        with_funds("0.10E19"),
        with_funds("1000000000000000000.0"),
    ] {
        assert!(stdout(export(&saved)) == expected);
    }
    let place = "genesis.runtimeGenesis.patch.balances.balances[0][1] is";
    for (amount, cause) in [
        ("1.2345678901234568e+18", "a tool may have rounded"),
        ("1.5", "is not a whole number"),
        ("1e+40", "is out of range"),
    ] {
        assert_one_line(export(&with_funds(amount)), &format!("{place} {amount}, which {cause}"));
    }
    assert_one_line(export(b"{\n\"name\": 1,,"), "is not JSON: key must be a string at line 2");
}
