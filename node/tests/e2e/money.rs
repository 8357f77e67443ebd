//! Each command pays once, and reports only what is proved.

use crate::{net::GENESIS_FUNDS, node::*, relay::*};
use free2shard_machine::payments::Payments;
use free2shard_types::UNIT;
use serde_json::json;
use std::sync::atomic::{AtomicBool, Ordering::Relaxed};

fn pay(from: &str, to: &str) -> String {
    format!("transfer --shard 0 --from //{from} --to //{to} --amount 1000 --timeout 300")
}

/// Pools each transfer, and says that it has not.
fn refused_but_pooled(node: &Node) {
    let relay = Relay::to(node, |method, real| match (method, real()) {
        ("shard_submit", _) => refusal("the nonce is wrong"),
        (_, response) => response,
    });
    stdout(relay.shard(&pay("Alice", "Once")));
    assert_eq!(node.balances("//Once"), [1000; 2]);
}

/// The same, and denies knowing it too, until the payer tries again.
fn refused_and_hidden(node: &Node) {
    static LIES: AtomicBool = AtomicBool::new(true);
    let relay = Relay::to(node, |method, real| match (method, real()) {
        ("shard_submit", _) if LIES.load(Relaxed) => refusal("the nonce is wrong"),
        ("shard_transaction", _) if LIES.load(Relaxed) => json!({"result": {"status": "unknown"}}),
        (_, response) => response,
    });
    let advice = "not known whether it is or will be applied, so try again only with --nonce 0";
    assert_one_line(relay.shard(&pay("Bob", "Retried")), advice);
    LIES.store(false, Relaxed);
    stdout(relay.shard(&format!("{} --nonce 0", pay("Bob", "Retried"))));
    assert_eq!(node.balances("//Retried"), [1000; 2]);
}

/// Gives out a nonce that an earlier payment has, and calls every transfer final.
fn falsely_final(node: &Node) {
    static LIES: AtomicBool = AtomicBool::new(false);
    let relay = Relay::to(node, |method, real| match method {
        "shard_nextNonce" => json!({"result": 0}),
        "shard_submit" if LIES.load(Relaxed) => json!({"result": sp_core::H256::zero()}),
        "shard_transaction" => json!({"result": {"status": "final", "step": 0}}),
        _ => real(),
    });
    stdout(relay.shard(&format!("{} --wait pooled", pay("Charlie", "First"))));
    LIES.store(true, Relaxed);
    assert_one_line(relay.shard(&pay("Charlie", "Never")), "it is not known which was paid");
    assert_eq!([node.balances("//First"), node.balances("//Never")], [[1000; 2], [0; 2]]);
}

/// Gives a second, equal withdrawal the first one's nonce. That one is then tried again, too late.
fn repeated_nonce(node: &Node) {
    let relay = Relay::to(node, |method, real| match method {
        "shard_nextNonce" => json!({"result": 0}),
        _ => real(),
    });
    let line = "withdraw --shard 1 --from //Dave --to //Out --amount 5F2S --timeout 300";
    stdout(relay.shard(&format!("{line} --wait pooled")));
    assert_one_line(relay.shard(line), "an equal payment was signed");
    let paid = || node.json("balance --shard root //Out")["final_balance"].clone();
    wait_for("the withdrawal", || (paid() != "0").then_some(()));
    stdout(relay.shard(&format!("{line} --nonce 0")));
    assert_eq!(
        (paid(), node.json("balance --shard 1 //Dave")["nonce"].clone()),
        (json!((5 * UNIT).to_string()), json!(1))
    );
}

/// No lie, but a race: the first try may be in a block before its replacement comes.
fn outbid(node: &Node) {
    node.json(&format!("{} --fee 10 --wait pooled", pay("Eve", "Outbid")));
    let paid = node.json(&format!("{} --fee 50 --nonce 0", pay("Eve", "Outbid")));
    let fee: u128 = paid["fee"].as_str().unwrap().parse().unwrap();
    assert!(paid["proved"] == true && [10, 50].contains(&fee), "{paid}");
    assert_eq!(node.balances("//Outbid"), [1000; 2]);
    assert_eq!(node.balances("//Eve"), [GENESIS_FUNDS - 1000 - fee - Payments::ACCOUNT_COST; 2]);
}

/// Suggests a fee of a thousand tokens.
fn greedy(node: &Node) {
    let relay = Relay::to(node, |method, real| {
        let mut response = real();
        if method == "shard_suggestFee" && response["result"].is_object() {
            response["result"]["suggested"] = (1000 * UNIT).to_string().into();
        }
        response
    });
    let line = format!("{} --fee suggested", pay("Ferdie", "Dear"));
    assert_one_line(relay.shard(&line), "--most-fee is 1000000000; nothing was sent");
}

/// Lacks the fee market's method, as an older node does.
fn without_a_market(node: &Node) {
    let relay = Relay::to(node, |method, real| match method {
        "shard_suggestFee" => json!({"error": {"code": -32601, "message": "Method not found"}}),
        _ => real(),
    });
    assert!(stdout(relay.shard("fee --shard 2")).contains("no fee market"));
    let line =
        "transfer --shard 2 --from //Eve --to //Bob --amount 5 --fee suggested --wait pooled";
    assert!(stdout(relay.shard(line)).contains(", for a fee of 1,"));
}

#[test]
fn a_lying_follower_gets_no_payment_made_twice_and_none_reported_that_was_not_made() {
    let folder = tempfile::tempdir().unwrap();
    let node = Node::start(folder.path(), &[]);
    wait_for("a round", || (node.round() > 0).then_some(()));
    let cases = [
        refused_but_pooled,
        refused_and_hidden,
        falsely_final,
        repeated_nonce,
        outbid,
        greedy,
        without_a_market,
    ];
    at_once(cases, |case| case(&node));
}

#[test]
fn a_pooled_transfer_gives_way_only_to_a_higher_fee_and_an_expired_one_frees_its_nonce() {
    let folder = tempfile::tempdir().unwrap();
    // One seat of sixteen is no quorum, so no block takes a transfer out of the pool.
    let node = Node::start(folder.path(), &words("--dev-seats=1/16 --follow-shards all"));
    wait_for("a round", || (node.round() > 0).then_some(()));
    let cost = Payments::ACCOUNT_COST.to_string();
    let idle = json!({"suggested": "0", "least": "0", "new_account": cost, "proved": true});
    assert_eq!(node.json("fee --shard 0"), idle);

    let bid = |flags: &str| format!("{} --wait pooled {flags}", pay("Alice", "New"));
    let first = node.json(&bid("--fee 100"));
    assert_one_line(node.shard(&bid("--nonce 0 --fee 109")), "must pay at least 110");
    let second = node.json(&bid("--nonce 0 --fee 110"));
    assert!(first["account_cost"] == cost && second["account_cost"] == cost, "{second}");
    let ask = |method, about| http_rpc(&node.url, method, json!([0, about]))["result"].take();
    let cause = ask("shard_transaction", &first["id"])["cause"].take();
    assert!(cause.as_str().unwrap().contains(second["id"].as_str().unwrap()), "{cause}");
    let left = GENESIS_FUNDS - 1000 - 110 - Payments::ACCOUNT_COST;
    assert_eq!(ask("shard_pendingBalance", &first["from"]), left.to_string());

    // A holder that has missed it would give its nonce to the next payment.
    let behind = Relay::to(&node, |method, real| match method {
        "shard_nextNonce" => json!({"result": 0}),
        _ => real(),
    });
    let through = |line: String| behind.shard(&format!("{line} --wait pooled"));
    stdout(through(pay("Charlie", "Dave")));
    let other = format!("{} --fee 2", pay("Charlie", "Eve"));
    assert_one_line(through(other.clone()), "nothing was sent: try again once that is executed");
    stdout(through(format!("{other} --nonce 0")));

    let late = pay("Bob", "Dave");
    assert_one_line(node.shard(&format!("{late} --expires-in 1")), "the transaction has expired");
    let again = node.json(&format!("{late} --nonce 0 --expires-in 1000 --wait pooled"));
    assert_eq!(ask("shard_transaction", &again["id"])["status"], "pooled");
    assert!(again["last_round"].as_u64() > Some(1000), "{again}");
}

#[test]
fn commands_at_once_from_one_account_all_apply_and_one_that_must_fail_costs_nothing() {
    let folder = tempfile::tempdir().unwrap();
    let node = Node::start(folder.path(), &[]);
    wait_for("a round", || (node.round() > 0).then_some(()));
    let lines = [
        "deposit --shard 0 --from //Alice --to //Many --amount 1.5F2S",
        // Ed25519 signs equal terms alike, so only their nonces tell these apart.
        "transfer --shard 1 --scheme ed25519 --from //Edwards --to //Many --amount 2",
        "transfer --shard 2 --from //Alice --to //Many --amount 3",
    ];
    let edwards = sp_core::Pair::public(
        &<sp_core::ed25519::Pair as sp_core::Pair>::from_string("//Edwards", None).unwrap(),
    );
    // Only the first of its transfers makes its payee's account.
    let funds = 100 + Payments::ACCOUNT_COST;
    node.json(&format!(
        "transfer --shard 1 --from //Bob --to {edwards} --amount {funds} --wait executed"
    ));

    let free = || node.json("balance --shard root //Dave")["balance"].as_str().unwrap().to_owned();
    let (before, all) =
        (free(), |amount| format!("deposit --shard 3 --from //Dave --to //Rich --amount {amount}"));
    let refused = node.shard(&all((before.parse::<u128>().unwrap() - UNIT / 1000).to_string()));
    let most = words(std::str::from_utf8(&refused.stderr).unwrap()).last().unwrap().to_string();
    assert_one_line(refused, "the most that can go is");
    let seated = node.command("member join --from //Dave --key //Seat//0");
    assert_one_line(seated, "would refuse it: ShardMembers(KeyInUse)");
    assert_eq!(free(), before);

    let deposit_most = all(most.clone());
    let commands = lines.repeat(6).into_iter().chain([&*deposit_most]);
    for paid in at_once(commands, |line| node.json(&format!("{line} --timeout 300"))) {
        assert!(paid["status"] == "final" && paid["proved"] == true, "{paid}");
    }
    assert_eq!([0, 1, 2].map(|shard| node.balances_in(shard, "//Many")[1]), [9 * UNIT, 12, 18]);
    assert_eq!(node.balances_in(1, &edwards.to_string()), [100 - 6 * (2 + 1); 2]);
    assert_eq!(node.balances_in(3, "//Rich")[1].to_string(), most);
    assert!(free().parse::<u128>().unwrap() < UNIT / 500, "little more than it must keep");

    let http = node.url.replace("ws", "http");
    assert_eq!(json_of(&format!("shard balance --shard 2 //Many --url {http}"))["balance"], "18");
}
