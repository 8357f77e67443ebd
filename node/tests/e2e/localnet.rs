//! `scripts/localnet`, with the commands as the manual gives them.

use crate::node::*;
use free2shard_machine::payments::Payments;
use std::{
    net::TcpStream,
    process::{Child, Command, Stdio},
};

const OFFSET: u16 = 1500;

struct Localnet(Child);

impl Drop for Localnet {
    fn drop(&mut self) {
        signal("TERM", self.0.id());
        let _ = self.0.wait();
    }
}

fn is_up(node: u16) -> bool {
    TcpStream::connect(("127.0.0.1", 9943 + OFFSET + node)).is_ok()
}

fn url(node: u16) -> String {
    format!("ws://127.0.0.1:{}", 9943 + OFFSET + node)
}

fn on(node: u16, line: &str) -> serde_json::Value {
    json_of(&format!("{line} --url {}", url(node)))
}

fn final_balance(shard: &str, account: &str) -> Option<u128> {
    final_balance_at(&url(4), shard, account)
}

fn round_trip() {
    on(
        1,
        "shard deposit --shard 0 --from //Dave --to //Traveller --amount 9000000000000 \
        --timeout 300",
    );
    on(
        2,
        "shard transfer --shard 0 --to-shard 1 --from //Traveller --to //Traveller --amount \
        8000000000000 --timeout 300",
    );
    on(3, "shard withdraw --shard 1 --from //Traveller --amount 7000000000000 --timeout 300");
    let left = 1_000_000_000_000 - 2_000_000_000 - 1;
    let balances = || ["0", "1", "root"].map(|shard| final_balance(shard, "//Traveller"));
    wait_for("the round trip", || {
        (balances() == [left, left, 7_000_000_000_000].map(Some)).then_some(())
    });
}

/// Node 4 underwrites, but roots are so quick here that the credit can overtake its fill. So the fast
/// fee goes to one of two. This prints how long fast and ordinary transfers take, sent together.
fn fast_transfer() {
    let kinds = [
        "--from //Bob --to //Fast --fast --wait confirmed",
        "--from //Charlie --to //Ordinary --wait confirmed",
        "--from //Dave --to //Ordinary",
    ];
    at_once(kinds, |kind| {
        let began = std::time::Instant::now();
        let paid = on(3, &format!("shard transfer --shard 2 --to-shard 3 --amount 5 {kind}"));
        println!(
            "{kind}: {:.1} s, filled by {}",
            began.elapsed().as_secs_f64(),
            paid["underwriter"]
        );
    });
    let (fee, funds) = (1_000_000_000, crate::net::GENESIS_FUNDS);
    // A fill that is in time pays for its record and for the new account. A late one costs nothing.
    let burnt = 2 * Payments::ACCOUNT_COST;
    let outcomes = [[5, funds + fee - burnt], [5 + fee, funds]].map(|it| it.map(Some));
    let balances = || ["//Fast", "//Ferdie//stash"].map(|it| final_balance("3", it));
    wait_for("the fast fee", || outcomes.contains(&balances()).then_some(()));
}

fn add_a_shard_and_drop_an_authority() {
    let file = tempfile::NamedTempFile::new().unwrap();
    std::fs::write(file.path(), "winners_per_round = 1\nshards = [{ id = 4, target = 0.75 }]")
        .unwrap();
    let proposed = on(1, &format!("params propose {} --from //Alice", file.path().display()));
    assert_eq!(proposed["changes"].as_array().unwrap().len(), 2);
    assert_eq!(
        on(2, &format!("council vote {} --from //Bob", proposed["motion"]["motion"]))["status"],
        "passed"
    );
    let motion = on(1, "council propose authorities //Bob --from //Alice")["motion"].clone();
    assert_eq!(on(3, &format!("council vote {motion} --from //Charlie"))["status"], "passed");

    let active = wait_for("the new shard", || {
        Some(on(4, "params show")).filter(|it| it["pending"].is_null())
    })["active"]
        .clone();
    assert!(active["winnersPerRound"] == 1 && active["shards"].as_array().unwrap().len() == 5);
    on(4, "shard deposit --shard 4 --from //Eve --amount 5000000000 --timeout 300");
    on(3, "shard transfer --shard 4 --from //Eve --to //Ferdie --amount 5 --timeout 300");
    wait_for("the transfer", || (final_balance("4", "//Ferdie") == Some(5)).then_some(()));
}

#[test]
fn funds_go_round_the_council_adds_a_shard_and_changes_the_authorities_and_a_signal_stops_it_all() {
    let data = tempfile::tempdir().unwrap();
    let script = Command::new(concat!(env!("CARGO_MANIFEST_DIR"), "/../scripts/localnet"))
        .env("FREE2SHARD_WASM_CACHE", env!("CARGO_TARGET_TMPDIR"))
        .env("FREE2SHARD_BINARY", env!("CARGO_BIN_EXE_free2shard"))
        .env("LOCALNET_PORT_OFFSET", OFFSET.to_string())
        .env("LOCALNET_DATA", data.path())
        .stdout(Stdio::null())
        .spawn();
    let localnet = Localnet(script.unwrap());
    wait_for("four nodes", || (1..=4).all(is_up).then_some(()));
    wait_for("a round", || (on(4, "shard status")["round"] != 0).then_some(()));
    std::thread::scope(|scope| {
        scope.spawn(round_trip);
        scope.spawn(fast_transfer);
        scope.spawn(add_a_shard_and_drop_an_authority);
    });

    let log = || std::fs::read_to_string(data.path().join("4/log")).unwrap();
    let set = wait_for("the new authority", || {
        Some(log().lines().find(|it| it.contains("Applying GRANDPA set change"))?.to_owned())
    });
    assert_eq!(set.matches("Public(").count(), 1, "{set}");
    on(4, "shard deposit --shard 2 --from //Eve --amount 5000000000 --wait logged --timeout 300");
    drop(localnet);
    assert!(!(1..=4).any(is_up));
}
