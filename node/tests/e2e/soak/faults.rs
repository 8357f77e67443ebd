use crate::{net::*, node::*};
use free2shard_types::{tagged_hash, AccountId, UNIT};
use rand::{rngs::StdRng, Rng, SeedableRng};
use serde_json::json;
use sp_core::{sr25519, Pair};
use std::{
    sync::{
        atomic::{AtomicBool, Ordering::Relaxed},
        Mutex,
    },
    thread::sleep,
    time::Duration,
};

/// Slots in the local chain's BABE epoch.
const SESSION: u64 = 60;

/// The payers in each shard. Each makes one payment at a time.
const PAYERS: usize = 24;
/// The payments that must have been made final by the end.
const PAYMENTS: usize = 1000;

fn payer(number: usize) -> String {
    format!("//Payer{number}")
}

/// An account's final balance, once every node gives the same.
fn agreed_balance(net: &Net, shard: u64, account: &AccountId) -> u128 {
    let balance = |node: &Node| {
        let answer = http_rpc(&node.url, "shard_account", json!([shard, account]));
        answer["result"]["final_balance"].as_str()?.parse::<u128>().ok()
    };
    wait_for("the nodes to agree", || {
        let all: Vec<_> = net.nodes.iter().map(balance).collect::<Option<_>>()?;
        all.iter().all(|it| *it == all[0]).then(|| all[0])
    })
}

/// One command, which paid 1 to an account of its own. So each is counted exactly.
struct Payment {
    shard: u64,
    payee: AccountId,
    is_reported_final: bool,
}

fn keep_paying(
    urls: &[String],
    (shard, payer): (u64, &str),
    stopped: &AtomicBool,
    payments: &Mutex<Vec<Payment>>,
) {
    let urls = urls
        .iter()
        .cycle()
        .skip(rand::random::<u8>().into())
        .take_while(|_| !stopped.load(Relaxed));
    for (number, url) in urls.enumerate() {
        let payee = AccountId::from(tagged_hash("payee", (payer, number as u64)).0);
        let line = format!(
            "shard transfer --shard {shard} --from {payer} --to {payee} --amount 1 \
            --timeout 120 --url {url}"
        );
        let output = free2shard(&words(&line));
        if !String::from_utf8_lossy(&output.stderr).contains("cannot reach a node") {
            let is_reported_final = output.status.success();
            payments.lock().unwrap().push(Payment { shard, payee, is_reported_final });
        }
        sleep(Duration::from_secs(1));
    }
}

/// Checks that every shard has made more payments final, that each of those is there, and that no
/// command has paid twice.
fn assert_sound(net: &Net, after: &str, payments: &Mutex<Vec<Payment>>) {
    net.wait_until_meshed();
    let finals = |shard| {
        let payments = payments.lock().unwrap();
        payments.iter().filter(|it| it.shard == shard && it.is_reported_final).count()
    };
    let before = [0, 1, 2, 3].map(finals);
    let has_more = |shard: u64| finals(shard) >= before[shard as usize] + PAYERS;
    wait_for("more final payments in every shard", || (0..4).all(has_more).then_some(()));

    let (payments, mut landed) = (payments.lock().unwrap(), 0);
    for Payment { shard, payee, is_reported_final } in payments.iter() {
        let paid = agreed_balance(net, *shard, payee);
        assert!((u128::from(*is_reported_final)..=1).contains(&paid), "{payee} has {paid}");
        landed += paid;
    }
    let (reported, totals) =
        (payments.iter().filter(|it| it.is_reported_final).count(), net.totals());
    println!(
        "after {after}: {} commands, {reported} reported final, {landed} paid; {totals}",
        payments.len()
    );
    assert!(totals["seats_slashed"] == 0 && totals["claims_fallen"] == 0);
    assert!(net
        .nodes
        .iter()
        .all(|node| !node.log().contains("panicked") && !node.log().contains("damaged")));
}

#[test]
#[ignore = "ten minutes"]
fn twenty_kills_a_pause_and_an_outage_lose_no_final_transfer_and_slash_nobody() {
    let mut net = Net::four_with([""; 4], |genesis| {
        let key = |number| sr25519::Pair::from_string(&payer(number), None).unwrap().public();
        let funded: Vec<_> =
            (0..PAYERS).map(|it| (AccountId::from(key(it)), UNIT as u64)).collect();
        genesis["stateCommitments"]["shards"] = vec![json!({"balances": funded}); 4].into();
        set_roles(genesis, 4, 4);
    });
    let rng = &mut StdRng::seed_from_u64(1);
    let urls: Vec<_> = net.nodes.iter().map(|node| node.url.clone()).collect();
    let (stopped, payments) = (AtomicBool::new(false), Mutex::default());
    std::thread::scope(|scope| {
        for (shard, number) in (0..4).flat_map(|shard| (0..PAYERS).map(move |it| (shard, it))) {
            let (urls, stopped, payments) = (&urls, &stopped, &payments);
            scope.spawn(move || keep_paying(urls, (shard, &payer(number)), stopped, payments));
        }
        let faults = scope.spawn(|| {
            for _ in 0..20 {
                sleep(Duration::from_millis(rng.gen_range(0..8000)));
                let node = &mut net.nodes[rng.gen_range(0..4)];
                node.kill();
                node.revive();
            }
            assert_sound(&net, "20 kills", &payments);

            let epoch = || net.nodes[0].json("status")["epoch"].as_u64().unwrap();
            let paused = epoch();
            net.nodes[2].signal("STOP");
            wait_for("two epochs", || (epoch() >= paused + 2).then_some(()));
            net.nodes[2].signal("CONT");
            assert_sound(&net, "a pause", &payments);

            net.nodes.iter_mut().for_each(Node::kill);
            sleep(Duration::from_secs(2 * SESSION + 5));
            net.nodes.iter_mut().for_each(Node::revive);
            let finals =
                || payments.lock().unwrap().iter().filter(|it| it.is_reported_final).count();
            for count in (100..=PAYMENTS).step_by(100) {
                wait_for("a hundred more payments", || (finals() >= count).then_some(()));
            }
            assert_sound(&net, "an outage", &payments);
            assert!(net.nodes[..2].iter().any(|node| node.log().contains("Epoch(s) skipped")));
        });
        let outcome = faults.join();
        stopped.store(true, Relaxed);
        outcome.unwrap();
    });
}
