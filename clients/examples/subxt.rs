//! Deposits into a shard with subxt's dynamic API, which needs no generated code.
//!
//! It uses the crates `subxt`, `subxt-signer`, `serde_json` and `tokio`. Call it like this:
//!
//! ```ignore
//! let rpc = RpcClient::from_url("ws://127.0.0.1:9944").await?;
//! let api = OnlineClient::from_rpc_client(rpc.clone()).await?;
//! deposit(&api, &rpc, &mut std::io::stdout()).await?;
//! ```

use std::{error::Error, io::Write, time::Duration};
use subxt::{
    config::DefaultExtrinsicParamsBuilder,
    dynamic,
    ext::scale_decode::DecodeAsType,
    rpcs::{rpc_params, RpcClient},
    utils::AccountId32,
    OnlineClient, SubstrateConfig,
};
use subxt_signer::sr25519::dev;

const SHARD: u16 = 3;
const AMOUNT: u128 = 1_000_000_000_000;

/// Fields that are not named here are skipped.
#[derive(DecodeAsType)]
#[decode_as_type(crate_path = "subxt::ext::scale_decode")]
struct Round {
    index: u32,
}

/// Moves a token of Charlie's from the root chain into the shard, and reports each step to `out`.
pub async fn deposit(
    api: &OnlineClient<SubstrateConfig>,
    rpc: &RpcClient,
    out: &mut impl Write,
) -> Result<(), Box<dyn Error>> {
    let payer = dev::charlie();
    let address = payer.public_key().to_account_id();
    let finalised = api.at_current_block().await?;

    let escrows = dynamic::storage::<(u16,), u128>("ShardTransfers", "Escrows");
    let escrow = finalised.storage().fetch(escrows, (SHARD,)).await?.decode()?;
    writeln!(out, "escrow: {escrow}")?;

    let current_round = dynamic::runtime_api_call::<_, Round>("RoundsApi", "current_round", ());
    let round = finalised.runtime_apis().call(current_round).await?;
    writeln!(out, "round: {}", round.index)?;

    let before = shard_balance(rpc, &address).await?;

    let call = dynamic::transaction("ShardTransfers", "deposit", (SHARD, address, AMOUNT));
    // By default it would expire in about half a minute, since a block takes a second.
    let params = DefaultExtrinsicParamsBuilder::<SubstrateConfig>::new().mortal(256).build();
    let sent = finalised.transactions().sign_and_submit_then_watch(&call, &payer, params).await?;
    let included = sent.wait_for_finalized().await?;
    included.wait_for_success().await?;
    writeln!(out, "finalised in: {:?}", included.block_hash())?;

    // The root chain has logged a credit, which the shard may not have executed yet.
    let mut balance = shard_balance(rpc, &address).await?;
    while balance == before {
        tokio::time::sleep(Duration::from_millis(300)).await;
        balance = shard_balance(rpc, &address).await?;
    }
    Ok(writeln!(out, "shard balance: {balance}")?)
}

/// A shard's state is not in the root chain's storage, so the node has a method for it.
async fn shard_balance(rpc: &RpcClient, address: &AccountId32) -> Result<u128, Box<dyn Error>> {
    let account: serde_json::Value =
        rpc.request("shard_account", rpc_params![SHARD, address]).await?;
    Ok(account["balance"].as_str().ok_or("the node gave no balance")?.parse()?)
}
