//! The production template as it is, with a thousand seats and a hundred shards, in one process.

use super::report;
use crate::{net::*, node::*};
use free2shard_machine::{
    payments::{Signature, Transfer},
    Scope,
};
use free2shard_types::{tagged_hash, AccountId, ShardId, H256, HOT_KEY_TYPE, UNIT};
use serde_json::{json, Value};
use sp_core::{bytes::to_hex, ed25519, sr25519, Bytes, Pair};
use std::{
    collections::BTreeSet,
    path::Path,
    time::{Duration, Instant},
};

const SEATS: u32 = 1000;
const SHARDS: ShardId = 100;
/// Each leads a shard with a chance of 8 in 1,000, so about a quarter of the contests get a lie.
const LIARS: u32 = 36;
/// Each shard gets two batches. The first finds it without a contest, and the second waits for one.
const BATCHES: u32 = 2 * SHARDS as u32;
/// With their copies, enough steps for a game of two turns.
const TRANSFERS: u64 = 20;
/// One process stores all 1,000 chunks of each block, so only a few shards have load in a round.
const BETWEEN_BATCHES: Duration = Duration::from_millis(2100);

/// Makes a key from fresh randomness, and stores it as `key insert` would.
fn generate<P: Pair>(keystore: &Path, kind: [u8; 4]) -> P::Public {
    let (pair, seed) = P::generate();
    let name = to_hex(&[&kind[..], pair.public().as_ref()].concat(), false);
    std::fs::write(keystore.join(&name[2..]), json!(to_hex(seed.as_ref(), false)).to_string())
        .unwrap();
    pair.public()
}

fn start(folder: &Path, payer: &AccountId) -> Node {
    let (keystore, file) = (folder.join("keys"), folder.join("chain.json"));
    std::fs::create_dir(&keystore).unwrap();
    let sr25519 = |kind| AccountId::from(generate::<sr25519::Pair>(&keystore, kind));
    let grandpa = AccountId::from(generate::<ed25519::Pair>(&keystore, *b"gran"));
    let (babe, owner) = (sr25519(*b"babe"), |seat| AccountId::from(tagged_hash("owner", seat).0));
    let funds = (1_000_000 * UNIT) as u64;
    let mut chain = spec("production-template", |genesis| {
        let owners = (0..SEATS).map(owner).chain([babe.clone()]);
        genesis["balances"]["balances"] = owners.map(|it| json!([it, funds])).collect();
        genesis["session"]["keys"] = json!([[babe, babe, {"babe": babe, "grandpa": grandpa}]]);
        genesis["council"]["members"] = json!([babe]);
        let seat = |seat| json!([owner(seat), sr25519(HOT_KEY_TYPE.0)]);
        genesis["shardMembers"]["seats"] = (0..SEATS).map(seat).collect();
        genesis["stateCommitments"]["shards"] =
            vec![json!({"balances": [[payer, funds]]}); SHARDS.into()].into();
    });
    // Only so that some seats may lie.
    chain["chainType"] = "Local".into();
    std::fs::write(&file, chain.to_string()).unwrap();
    let line = format!(
        "--chain {} --keystore-path {} --validator --force-authoring --node-key {:064x} --listen-addr \
         /ip4/127.0.0.1/tcp/0 --rpc-port 0 --prometheus-port {} --misbehave false-root:{LIARS}",
        file.display(),
        keystore.display(),
        1,
        free_port()
    );
    Node::run(folder, &words(&line))
}

/// Some transfers of one payer in one shard, and when the last of them reached each stage.
struct Batch {
    shard: ShardId,
    last: Value,
    pooled: Instant,
    logged: Option<Instant>,
    confirmed: Option<Instant>,
    finalised: Option<Instant>,
}

impl Batch {
    fn send(node: &Node, (payer, genesis): (&ed25519::Pair, H256), number: u32) -> Self {
        let (shard, first) =
            (number as ShardId % SHARDS, u64::from(number / u32::from(SHARDS)) * TRANSFERS);
        let cell = |nonce| {
            let transfer =
                Transfer { from: payer.public().into(), to: payee(), amount: 5, fee: 1, nonce };
            let signature =
                payer.sign(&transfer.signing_hash(&Scope { genesis, shard, version: 1 }).0);
            Bytes(transfer.into_cell(Signature::Ed25519(signature)))
        };
        let cells: Vec<_> = (first..first + TRANSFERS).map(cell).collect();
        let last = json!(free2shard_machine::transaction_id(&cells[cells.len() - 1]));
        let response = http_rpc(&node.url, "shard_submitAll", json!([shard, cells]));
        assert!(!response.to_string().contains("error"), "{response}");
        Self { shard, last, pooled: Instant::now(), logged: None, confirmed: None, finalised: None }
    }

    fn look(&mut self, node: &Node) {
        let ask =
            |method| http_rpc(&node.url, method, json!([self.shard, self.last]))["result"].take();
        let (status, now) = (ask("shard_transaction")["status"].take(), Some(Instant::now()));
        assert_ne!(status, "rejected");
        let is_logged = ["logged", "executed", "final"].iter().any(|it| status == *it);
        if is_logged && self.confirmed.is_none() && !ask("shard_confirmation").is_null() {
            self.confirmed = now;
        }
        self.logged = self.logged.or(now.filter(|_| is_logged));
        self.finalised = now.filter(|_| status == "final");
    }
}

fn payee() -> AccountId {
    [7; 32].into()
}

#[test]
#[ignore = "half an hour"]
fn a_thousand_seats_take_transfers_to_final_roots_in_a_hundred_shards_through_lies_in_ten_at_once()
{
    let (folder, payer) = (tempfile::tempdir().unwrap(), ed25519::Pair::generate().0);
    let node = start(folder.path(), &payer.public().into());
    wait_for("every shard's pool", || {
        (node.level("open_shards") == f64::from(SHARDS)).then_some(())
    });
    assert_eq!(node.level("seats"), f64::from(SEATS));
    let genesis = serde_json::from_value(node.json("status")["genesis"].clone()).unwrap();

    let (began, first_block, mut batches) =
        (Instant::now(), node.heights()[0], Vec::<Batch>::new());
    let (mut disputed, mut at_once, mut minutes) = (BTreeSet::new(), 0, 0);
    while batches.len() < BATCHES as usize || batches.iter().any(|it| it.finalised.is_none()) {
        while batches.len() < BATCHES as usize
            && began.elapsed() >= BETWEEN_BATCHES * batches.len() as u32
        {
            batches.push(Batch::send(&node, (&payer, genesis), batches.len() as u32));
        }
        batches.iter_mut().filter(|it| it.finalised.is_none()).for_each(|it| it.look(&node));
        let live = node.rpc("shard_disputes", &[])["live"].take();
        let live = live.as_array().unwrap().iter().filter(|it| it["status"] == "live");
        let shards: BTreeSet<_> = live.map(|it| it["shard"].as_u64().unwrap() as ShardId).collect();
        at_once = at_once.max(shards.len());
        disputed.extend(shards);
        if began.elapsed().as_secs() / 60 > minutes {
            minutes += 1;
            let count =
                |stage: fn(&Batch) -> Option<Instant>| batches.iter().filter_map(stage).count();
            let (confirmed, finalised) = (count(|it| it.confirmed), count(|it| it.finalised));
            println!(
                "{minutes} min, blocks {:?}: {confirmed} batches confirmed, {finalised} final",
                node.heights()
            );
            assert!(node.heights()[0] < first_block + 1500);
        }
        std::thread::sleep(Duration::from_secs(1));
    }

    let (totals, blocks) = (node.json("status")["totals"].clone(), node.heights()[0] - first_block);
    println!(
        "{:.2} s a block; lies in {at_once} shards at once; {totals}",
        began.elapsed().as_secs_f64() / blocks as f64
    );
    println!("{:.0} s of CPU time in {} s", node.cpu_seconds(), began.elapsed().as_secs());
    report("pooled to confirmed", batches.iter().map(|it| it.confirmed.unwrap() - it.pooled));
    for (name, is_disputed) in [("unopposed", false), ("in a shard with a lie", true)] {
        let own = batches.iter().filter(|it| disputed.contains(&it.shard) == is_disputed);
        report(
            &format!("logged to final, {name}"),
            own.map(|it| it.finalised.unwrap() - it.logged.unwrap()),
        );
    }
    assert!(at_once >= 10 && totals["claims_fallen"].as_u64().unwrap() >= 10);
    assert_eq!(totals["seats_slashed"], 0);
    for shard in 0..SHARDS {
        let paid = node.final_balance(shard.into(), &payee().to_string());
        assert_eq!(paid, Some(2 * 5 * u128::from(TRANSFERS)), "in shard {shard}");
    }
}
