//! A newcomer's way from a bond to the authorities, and out again when its key signs twice.

use crate::{net::*, node::*};
use serde_json::Value;
use std::path::Path;

const SESSION_SLOTS: u64 = 12;

/// The local chain, with short sessions and four seats. Alice and Bob own one each.
fn net() -> Net {
    Net::of(|genesis| {
        genesis["chainAdmin"]["sessionSlots"] = SESSION_SLOTS.into();
        genesis["shardMembers"]["seats"].as_array_mut().unwrap().truncate(4);
        for authority in 0..2 {
            let account = genesis["session"]["keys"][authority][0].clone();
            genesis["shardMembers"]["seats"][authority][0] = account;
        }
        set_shards(genesis, 1);
        set_roles(genesis, 2, 2);
    })
}

fn dave(node: &Node) -> Value {
    node.command_json("authority status --owner //Dave")
}

/// Waits for a standing of Dave's, but not for longer than some sessions.
fn await_dave(node: &Node, sessions: u64, what: &str, holds: impl Fn(&Value) -> bool) -> Value {
    let session = |standing: &Value| standing["session"].as_u64().unwrap();
    let last = session(&dave(node)) + sessions;
    wait_for(what, || {
        let standing = dave(node);
        assert!(session(&standing) <= last, "gave up waiting for {what}: {standing}");
        holds(&standing).then_some(standing)
    })
}

/// Without the hot key, so that the seat can be lost in no other way.
fn copy_babe_key(from: &Path, to: &Path) {
    let kind = sp_core::bytes::to_hex(b"babe", false);
    let names = std::fs::read_dir(from).unwrap().map(|file| file.unwrap().file_name());
    let names: Vec<_> = names.filter(|it| it.to_string_lossy().starts_with(&kind[2..])).collect();
    assert_eq!(names.len(), 1);
    std::fs::copy(from.join(&names[0]), to.join(&names[0])).unwrap();
}

#[test]
fn a_newcomer_bonds_a_seat_is_drawn_authors_blocks_and_loses_its_bond_when_it_equivocates() {
    let [own_keys, twin_keys] = [(); 2].map(|()| tempfile::tempdir().unwrap());
    let validator = |keys: &Path| format!("--validator --keystore-path {}", keys.display());
    let mut net = net();
    (1..=2).for_each(|share| _ = net.add(&format!("--dev-seats={share}/2")));
    net.add(&validator(own_keys.path()));
    let (alice, newcomer) = (&net.nodes[0], &net.nodes[2]);
    wait_for("the newcomer to sync", || (newcomer.heights()[1] > 0).then_some(()));

    let joined = newcomer.command_json("member join --from //Dave");
    assert_eq!(dave(newcomer)["obstacle"], "no-keys");
    assert_eq!(newcomer.command_json("authority keys --from //Dave")["obstacle"], "no-draw");
    let too_many = alice.command("council propose draw --least 2 --most 101 --from //Alice");
    assert_one_line(too_many, "--most at most 100");
    alice.command_json("council propose draw --least 2 --most 10 --from //Alice");
    assert_eq!(alice.command_json("council vote 0 --from //Bob")["status"], "passed");

    let sitting = await_dave(alice, 10, "a block of Dave's", |it| it["authored"] == true);
    assert!(sitting["status"] == "sitting" && sitting["seat_at_stake"] == joined["seat"]);
    assert_eq!(net.totals()["seats_slashed"], 0);

    // Nothing here sends a report: the nodes that see both blocks of a slot do.
    copy_babe_key(own_keys.path(), twin_keys.path());
    net.add(&validator(twin_keys.path()));
    let alice = &net.nodes[0];
    await_dave(alice, 8, "the report", |it| it["obstacle"] == "offender");
    net.nodes[3].kill();

    let alice = &net.nodes[0];
    await_dave(alice, 4, "the next draws", |it| it["status"] == "none");
    let [out, _] = alice.heights();
    wait_for("finality without Dave", || (alice.heights()[1] > out).then_some(()));
    assert_eq!(net.totals()["seats_slashed"], 1);
    assert_eq!(alice.command_json("member status --owner //Dave")["seats"], Value::Array(vec![]));
    // Its pay for a minute's work is far less than half a bond.
    let bond: u128 = joined["bond"].as_str().unwrap().parse().unwrap();
    assert!(final_balance_at(&alice.url, "root", "//Dave").unwrap() < GENESIS_FUNDS - bond / 2);
}
