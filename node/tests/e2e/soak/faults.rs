use crate::{net::*, node::*};
use rand::{rngs::StdRng, Rng, SeedableRng};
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
const PAYERS: [&str; 3] = ["//Alice", "//Bob", "//Charlie"];

/// One command, which paid 1 to an account of its own. So each is counted exactly.
struct Payment {
    shard: u64,
    payee: String,
    is_reported_final: bool,
}

fn keep_paying(
    urls: &[String],
    (shard, payer): (u64, &str),
    stopped: &AtomicBool,
    payments: &Mutex<Vec<Payment>>,
) {
    let urls = urls.iter().cycle().skip(shard as usize).take_while(|_| !stopped.load(Relaxed));
    for (number, url) in urls.enumerate() {
        let payee = format!("{payer}//{number}");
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
    let has_more = |shard: u64| finals(shard) >= before[shard as usize] + PAYERS.len();
    wait_for("more final payments in every shard", || (0..4).all(has_more).then_some(()));

    let (payments, mut landed) = (payments.lock().unwrap(), 0);
    for Payment { shard, payee, is_reported_final } in payments.iter() {
        let paid = net.agreed_balance(*shard, payee);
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
    let (mut net, rng) = (Net::four(), &mut StdRng::seed_from_u64(1));
    let urls: Vec<_> = net.nodes.iter().map(|node| node.url.clone()).collect();
    let (stopped, payments) = (AtomicBool::new(false), Mutex::default());
    std::thread::scope(|scope| {
        for place in (0..4).flat_map(|shard| PAYERS.map(|payer| (shard, payer))) {
            let (urls, stopped, payments) = (&urls, &stopped, &payments);
            scope.spawn(move || keep_paying(urls, place, stopped, payments));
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
            assert_sound(&net, "an outage", &payments);
            assert!(net.nodes[..2].iter().any(|node| node.log().contains("Epoch(s) skipped")));
        });
        let outcome = faults.join();
        stopped.store(true, Relaxed);
        outcome.unwrap();
    });
}
