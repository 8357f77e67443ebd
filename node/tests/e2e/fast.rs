//! Fast transfers and the subscriptions, on the development chain.

use crate::{net::dev_node_with_slow_roots, node::*};
use free2shard_machine::payments::Payments;
use free2shard_rpc::{Stage, WatchApiClient};
use jsonrpsee::ws_client::WsClientBuilder;

const UNDERWRITER: &str = "//Ferdie//stash";
const ENDOWMENT: u128 = 1_000_000_000_000_000_000;
const FEE: u128 = 1_000_000_000;

/// Follows a pooled transaction of shard 2 to its end, and then two rounds.
async fn watch(url: &str, id: free2shard_types::H256) {
    let client = WsClientBuilder::default().build(url).await.unwrap();
    let refusal = client.subscribe_transaction(9, id).await.unwrap_err().to_string();
    assert!(refusal.contains("unknown shard 9"), "{refusal}");

    let (mut updates, mut seen) = (client.subscribe_transaction(2, id).await.unwrap(), Vec::new());
    while seen.last() != Some(&Stage::Final) {
        let update = updates.next().await.unwrap().unwrap();
        assert!(update.proved && seen.last() != Some(&update.status), "{seen:?}, {update:?}");
        seen.push(update.status);
    }
    assert!(seen.ends_with(&[Stage::Confirmed, Stage::Final]), "{seen:?}");

    let mut rounds = client.subscribe_rounds().await.unwrap();
    let first = rounds.next().await.unwrap().unwrap();
    assert!(rounds.next().await.unwrap().unwrap().round > first.round && first.shards.len() == 4);
}

#[test]
fn the_dev_chains_underwriter_pays_early_for_its_fee_and_a_cheaper_transfer_arrives_unaided() {
    let folder = tempfile::tempdir().unwrap();
    let node = dev_node_with_slow_roots(folder.path());
    let fast = "transfer --shard 0 --to-shard 1 --amount 5 --fast";
    for (flags, cause) in [
        ("--to-shard 0 --fast", "another shard"),
        ("--to-shard 1 --fast --fast-fee 0", "must be from 1"),
        ("--to-shard 1 --fast --fast-fee 1000000F2S", "insufficient balance"),
    ] {
        let line = format!("transfer --shard 0 --from //Alice --to //Bob --amount 5 {flags}");
        assert_one_line(node.shard(&line), cause);
    }

    std::thread::scope(|scope| {
        scope.spawn(|| {
            let paid = node.json(&format!("{fast} --from //Alice --to //Early --wait confirmed"));
            assert!(paid["status"] == "confirmed" && paid["proved"] == true, "{paid}");
            assert!(
                paid["underwriter"].is_string() && paid["fast_fee"] == FEE.to_string(),
                "{paid}"
            );
            assert_eq!(node.balances_in(1, "//Early")[0], 5);
        });
        scope.spawn(|| {
            let paid = node.json(&format!("{fast} --fast-fee 7 --from //Bob --to //Late"));
            assert!(paid["status"] == "final" && paid["underwriter"].is_null(), "{paid}");
            assert_eq!(node.balances_in(1, "//Late"), [12; 2]);
        });
        let sent = node.json("transfer --shard 2 --from //Eve --to //Bob --amount 5 --wait pooled");
        let watched = watch(&node.url, serde_json::from_value(sent["id"].clone()).unwrap());
        let runtime = tokio::runtime::Builder::new_current_thread().enable_all().build().unwrap();
        let patience = std::time::Duration::from_secs(400);
        runtime.block_on(async { tokio::time::timeout(patience, watched).await }).unwrap();
    });
    // The fill has paid for its own record, and for its payee's new account.
    let gain = FEE - 2 * Payments::ACCOUNT_COST;
    let earned = || node.balances_in(1, UNDERWRITER) == [ENDOWMENT + gain; 2];
    wait_for("the underwriter's credit", || earned().then_some(()));
    assert_eq!(node.balances_in(1, "//Early"), [5; 2]);
}

#[test]
fn a_node_that_cannot_underwrite_as_asked_says_why() {
    for (flags, cause) in [
        ("--dev --underwrite lots", "--underwrite \"lots\" must be a whole number"),
        ("--chain local --least-fast-fee 5", "--least-fast-fee needs --underwrite"),
    ] {
        let refusal = refusal_to_start(&format!("--tmp {flags}"));
        assert!(refusal.contains(cause), "{refusal}");
    }
}
