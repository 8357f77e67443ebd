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

/// Pays Bob 1 in a shard through some node, again and again, and counts the payments by outcome.
fn keep_paying(
    urls: &[String],
    shard: usize,
    stopped: &AtomicBool,
    counts: &Mutex<[[u128; 2]; 4]>,
) {
    for url in urls.iter().cycle().skip(shard).take_while(|_| !stopped.load(Relaxed)) {
        let line = format!(
            "shard transfer --shard {shard} --from //Alice --to //Bob --amount 1 \
            --timeout 120 --url {url}"
        );
        let is_final = free2shard(&words(&line)).status.success();
        counts.lock().unwrap()[shard][usize::from(!is_final)] += 1;
        sleep(Duration::from_secs(1));
    }
}

/// Checks that every payment that was reported final is there, and that each shard goes on.
fn assert_sound(net: &Net, after: &str, before: u128, counts: &Mutex<[[u128; 2]; 4]>) {
    net.wait_until_meshed();
    let reported = *counts.lock().unwrap();
    std::thread::scope(|scope| {
        for (shard, node) in net.nodes.iter().enumerate() {
            scope.spawn(move || {
                node.json(&format!(
                    "transfer --shard {shard} --from //Dave --to //Eve --amount 1 --timeout 300"
                ))
            });
        }
    });
    let paid = [0, 1, 2, 3].map(|shard| net.agreed_balance(shard, "//Bob") - before);
    let totals = net.totals();
    println!("after {after}: [final, undecided] {reported:?}, paid {paid:?}, {totals}");
    assert!(paid.iter().zip(reported).all(|(paid, [is_final, _])| *paid >= is_final));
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
    let (before, stopped, counts) =
        (net.agreed_balance(0, "//Bob"), AtomicBool::new(false), Mutex::default());
    std::thread::scope(|scope| {
        for shard in 0..4 {
            let (urls, stopped, counts) = (&urls, &stopped, &counts);
            scope.spawn(move || keep_paying(urls, shard, stopped, counts));
        }
        let faults = scope.spawn(|| {
            for _ in 0..20 {
                sleep(Duration::from_millis(rng.gen_range(0..8000)));
                let node = &mut net.nodes[rng.gen_range(0..4)];
                node.kill();
                node.revive();
            }
            assert_sound(&net, "20 kills", before, &counts);

            let epoch = || net.nodes[0].json("status")["epoch"].as_u64().unwrap();
            let paused = epoch();
            net.nodes[2].signal("STOP");
            wait_for("two epochs", || (epoch() >= paused + 2).then_some(()));
            net.nodes[2].signal("CONT");
            assert_sound(&net, "a pause", before, &counts);

            net.nodes.iter_mut().for_each(Node::kill);
            sleep(Duration::from_secs(2 * SESSION + 5));
            net.nodes.iter_mut().for_each(Node::revive);
            assert_sound(&net, "an outage", before, &counts);
            assert!(net.nodes[..2].iter().any(|node| node.log().contains("Epoch(s) skipped")));
        });
        let outcome = faults.join();
        stopped.store(true, Relaxed);
        outcome.unwrap();
    });
}
