//! The fee market, in a shard that is flooded with cheap transfers.

use crate::{net::*, node::*};
use free2shard_machine::{
    payments::{Payments, Signature, Transfer},
    Scope, ShardMachine,
};
use free2shard_rpc::code;
use free2shard_types::{AccountId, Balance};
use serde_json::{json, Value};
use sp_core::{sr25519, Bytes, Pair};

/// In a block. A round has two winners, so a full pool is 25 rounds deep at least.
const CELLS: usize = 40;
const POOL: usize = 2048;
const FLOODERS: usize = 128;
/// As many as every winner takes first: a sixteenth of a block.
const USERS: usize = 3;
const CHEAP: Balance = 100;
/// One round for just missing an offer, and the others for a busy machine's late finality.
const SPARE_ROUNDS: u64 = 3;

struct Payer {
    key: sr25519::Pair,
    nonce: u64,
}

impl Payer {
    fn account(&self) -> AccountId {
        self.key.public().into()
    }

    /// Its next transfer. That is to itself, so that no account is new.
    fn cell(&self, scope: &Scope, fee: Balance) -> Bytes {
        let (from, to) = (self.account(), self.account());
        let transfer = Transfer { from, to, amount: 1, fee, nonce: self.nonce };
        let signature = Signature::Sr25519(self.key.sign(&transfer.signing_hash(scope).0));
        transfer.into_cell(signature).into()
    }
}

fn ask(node: &Node, method: &str, params: Value) -> Value {
    http_rpc(&node.url, method, params)["result"].take()
}

fn round(node: &Node) -> u64 {
    wait_for("the status", || ask(node, "shard_status", json!([]))["round"].as_u64())
}

/// Sends each flooder's next transfer until the pool is full, and gives the ids of those pooled.
fn flood(node: &Node, scope: &Scope, flooders: &mut [Payer]) -> Vec<Value> {
    let mut ids = Vec::new();
    loop {
        let cells: Vec<_> = flooders.iter().map(|it| it.cell(scope, CHEAP)).collect();
        let outcomes = ask(node, "shard_submitAll", json!([0, cells]));
        let (outcomes, before) = (outcomes.as_array().unwrap(), ids.len());
        for (flooder, outcome) in flooders.iter_mut().zip(outcomes) {
            flooder.nonce += u64::from(outcome.get("id").is_some());
            ids.extend(outcome.get("id").cloned());
        }
        if outcomes.iter().any(|it| it["error"]["code"] == code::POOL_FULL) {
            return ids;
        }
        assert!(ids.len() > before, "{}", outcomes[0]);
    }
}

/// The rounds until a transfer of each user is confirmed, while `meanwhile` runs again and again.
fn rounds_to_confirm(
    node: &Node,
    (scope, fee): (&Scope, Balance),
    users: &mut [Payer],
    mut meanwhile: impl FnMut(),
) -> u64 {
    let (began, mut ids) = (round(node), Vec::new());
    for user in users {
        let sent = http_rpc(&node.url, "shard_submit", json!([0, user.cell(scope, fee)]));
        assert!(sent["result"].is_string(), "{sent}");
        ids.push(sent["result"].clone());
        user.nonce += 1;
    }
    wait_for("the confirmations", || {
        meanwhile();
        ids.retain(|id| ask(node, "shard_confirmation", json!([0, id])).is_null());
        ids.is_empty().then_some(())
    });
    round(node) - began
}

#[test]
#[ignore = "it needs the machine to itself; scripts/test runs it after the others"]
fn alone_a_transfer_at_the_suggested_fee_passes_a_flood_of_cheap_ones_in_the_usual_time() {
    let key = |number: usize| sr25519::Pair::from_seed(&[number as u8 + 1; 32]);
    let mut payers: Vec<_> =
        (0..USERS + FLOODERS).map(|number| Payer { key: key(number), nonce: 0 }).collect();
    let mut net = Net::of(|genesis| {
        set_shards(genesis, 1);
        let params = &mut genesis["shardConfig"]["params"];
        assert_eq!(params["winnersPerRound"], 2);
        params["maxBlockBytes"] = (CELLS * Payments::CELL_BYTES as usize).into();
        let balances = genesis["stateCommitments"]["shards"][0]["balances"].as_array_mut().unwrap();
        balances.extend(payers.iter().map(|it| json!([it.account(), 1u64 << 40])));
    });
    (1..=2)
        .for_each(|node| _ = net.add(&format!("--dev-seats={node}/2 --shard-pool-limit {POOL}")));
    net.add("");
    net.wait_until_meshed();
    let (holder, outside) = (&net.nodes[0], &net.nodes[2]);
    let (users, flooders) = payers.split_at_mut(USERS);
    let genesis = serde_json::from_value(holder.caught_up_status()["genesis"].take()).unwrap();
    let scope = Scope { genesis, shard: 0, version: Payments::VERSION };
    net.nodes[1].caught_up_status();

    let fees = || ask(outside, "shard_suggestFee", json!([0]));
    let idle = wait_for("a holder's fees", || Some(fees()).filter(|it| it["proved"] == false));
    assert!(idle["suggested"] == "0" && idle["least"] == "0", "{idle}");
    let usual = rounds_to_confirm(outside, (&scope, 0), users, || ());

    // Each logged block makes room, so the pool is filled again until one look finds it full.
    let earlier = flood(holder, &scope, flooders);
    assert!(earlier.len() >= POOL);
    let busy = wait_for("a full pool", || {
        flood(holder, &scope, flooders);
        Some(fees()).filter(|it| it["least"] == "110")
    });
    wait_for("a refusal that names the fee", || {
        flood(holder, &scope, flooders);
        let sent =
            http_rpc(&holder.url, "shard_submit", json!([0, flooders[0].cell(&scope, CHEAP)]));
        flooders[0].nonce += u64::from(sent["result"].is_string());
        sent["error"]["message"].as_str()?.ends_with("a fee of at least 110").then_some(())
    });

    let fee = busy["suggested"].as_str().unwrap().parse().unwrap();
    let flooded =
        rounds_to_confirm(outside, (&scope, fee), users, || drop(flood(holder, &scope, flooders)));
    let waits =
        |id: &&Value| ask(holder, "shard_ownTransaction", json!([0, id]))["status"] == "pooled";
    let sample: Vec<_> = earlier.iter().step_by(7).collect();
    let waiting = sample.iter().copied().filter(waits).count();
    println!(
        "{usual} rounds when idle, {flooded} in the flood; {waiting} of {} wait",
        sample.len()
    );
    assert!(flooded <= usual + SPARE_ROUNDS);
    assert!(waiting * 3 >= sample.len());
}
