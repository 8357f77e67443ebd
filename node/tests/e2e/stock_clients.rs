//! The manual's examples for stock clients, as they are in `clients/examples`.

#[path = "../../../clients/examples/subxt.rs"]
mod subxt_example;

use crate::node::*;
use jsonrpsee::{
    core::{
        client::{ClientT, Subscription, SubscriptionClientT, SubscriptionKind},
        traits::ToRpcParams,
        ClientError,
    },
    types::SubscriptionId,
    ws_client::{WsClient, WsClientBuilder},
};
use std::{future::Future, process::Command, sync::Arc, time::Duration};
use subxt::{
    backend::CombinedBackend,
    ext::futures::{StreamExt, TryStreamExt},
    rpcs::{
        self,
        client::{RawRpcFuture, RawRpcSubscription, RawValue},
        RpcClient, RpcClientT, UserError,
    },
    OnlineClient, SubstrateConfig,
};

/// What each example deposits.
const TOKEN: u128 = 1_000_000_000_000;
/// Only against a client that hangs.
const PATIENCE: Duration = Duration::from_secs(400);

#[test]
fn each_stock_client_reads_the_root_chain_deposits_and_sees_its_credit() {
    let folder = tempfile::tempdir().unwrap();
    let node = Node::start(folder.path(), &[]);
    // Members vote only on blocks that carry something.
    node.json("transfer --shard 0 --from //Dave --to //Eve --amount 1 --wait confirmed");
    let [_, voted_by] = node.heights();

    let examples = [
        ("polkadot-js.mjs", "//Alice", 1),
        ("polkadot-api.mjs", "//Bob", 2),
        ("subxt.rs", "//Charlie", 3),
    ];
    at_once(examples, |(example, payer, shard)| {
        let escrow = || -> u128 {
            let status = node.json("status");
            status["shards"][shard as usize]["escrow"].as_str().unwrap().parse().unwrap()
        };
        let (held, [before, _]) = (escrow(), node.balances_in(shard, payer));

        let shown = run(example, &node.url);
        println!("{example}\n{shown}");
        let value = |name: &str| {
            let found = shown.lines().find_map(|line| line.strip_prefix(name)?.strip_prefix(": "));
            found.unwrap_or_else(|| panic!("{example} shows no {name}"))
        };
        assert_eq!(value("escrow"), held.to_string(), "{example}");
        assert!((1..=node.round()).contains(&value("round").parse().unwrap()), "{example}");
        assert!(is_finalised(&node, value("finalised in")), "{example}");
        assert_eq!(value("shard balance"), (before + TOKEN).to_string(), "{example}");

        assert_eq!(node.balances_in(shard, payer)[0], before + TOKEN, "{example}");
        assert_eq!(escrow(), held + TOKEN, "{example}");
    });

    let calls = with_subxt(&node.url, |api, _| calls_up_to(api, voted_by));
    for general in ["ShardBlocks.enter", "Availability.vote"] {
        assert!(calls.iter().any(|call| call.starts_with(general)), "no {general} in {calls:?}");
    }
}

/// What an example prints.
fn run(example: &str, url: &str) -> String {
    if example == "subxt.rs" {
        return with_subxt(url, |api, rpc| async move {
            let mut shown = Vec::new();
            subxt_example::deposit(&api, &rpc, &mut shown).await.unwrap();
            String::from_utf8(shown).unwrap()
        });
    }
    let script = format!("{}/../clients/examples/{example}", env!("CARGO_MANIFEST_DIR"));
    let seconds = PATIENCE.as_secs().to_string();
    let mut command = Command::new("timeout");
    stdout(command.args(["--verbose", &seconds, "node", &script, url]).output().unwrap())
}

fn is_finalised(node: &Node, block: &str) -> bool {
    let header = node.rpc("chain_getHeader", &[block]);
    let number = header["number"].as_str().unwrap();
    u64::from_str_radix(&number[2..], 16).unwrap() <= node.heights()[1]
        && node.rpc("chain_getBlockHash", &[number]) == block
}

/// The name of every call in the blocks up to `last`, as subxt decodes them.
async fn calls_up_to(api: OnlineClient<SubstrateConfig>, last: u64) -> Vec<String> {
    let mut calls = Vec::new();
    for number in 1..=last {
        let block = api.at_block(number).await.unwrap();
        let extrinsics = block.extrinsics().fetch().await.unwrap();
        for extrinsic in extrinsics.iter().map(Result::unwrap) {
            calls.push(format!("{}.{}", extrinsic.pallet_name(), extrinsic.call_name()));
        }
    }
    calls
}

/// Runs `job` on the backend that `OnlineClient::from_rpc_client` would build. That function and
/// subxt's own transport need features with which much of the SDK would be compiled again.
fn with_subxt<F: Future>(
    url: &str,
    job: impl FnOnce(OnlineClient<SubstrateConfig>, RpcClient) -> F,
) -> F::Output {
    let work = async {
        let socket = WsClientBuilder::default().request_timeout(PATIENCE).build(url).await.unwrap();
        let rpc = RpcClient::new(Transport(socket));
        let (backend, driver) =
            CombinedBackend::<SubstrateConfig>::builder().build(rpc.clone()).await.unwrap();
        tokio::spawn(driver.for_each(|_| async {}));
        job(OnlineClient::from_backend(Arc::new(backend)).await.unwrap(), rpc).await
    };
    let runtime = tokio::runtime::Runtime::new().unwrap();
    runtime.block_on(async { tokio::time::timeout(PATIENCE, work).await.expect("subxt hangs") })
}

struct Transport(WsClient);

struct Encoded(Option<Box<RawValue>>);

impl ToRpcParams for Encoded {
    fn to_rpc_params(self) -> serde_json::Result<Option<Box<RawValue>>> {
        Ok(self.0)
    }
}

/// subxt tells a node's refusal from a broken connection.
fn failure(cause: ClientError) -> rpcs::Error {
    match cause {
        ClientError::Call(refusal) => rpcs::Error::User(UserError {
            code: refusal.code(),
            message: refusal.message().into(),
            data: refusal.data().map(ToOwned::to_owned),
        }),
        cause => rpcs::Error::Client(Box::new(cause)),
    }
}

impl RpcClientT for Transport {
    fn request_raw<'a>(
        &'a self,
        method: &'a str,
        params: Option<Box<RawValue>>,
    ) -> RawRpcFuture<'a, Box<RawValue>> {
        Box::pin(async move { self.0.request(method, Encoded(params)).await.map_err(failure) })
    }

    fn subscribe_raw<'a>(
        &'a self,
        method: &'a str,
        params: Option<Box<RawValue>>,
        ending: &'a str,
    ) -> RawRpcFuture<'a, RawRpcSubscription> {
        Box::pin(async move {
            let items: Subscription<Box<RawValue>> =
                self.0.subscribe(method, Encoded(params), ending).await.map_err(failure)?;
            // The `chainHead` methods name their subscription in each request.
            let id = match items.kind() {
                SubscriptionKind::Subscription(SubscriptionId::Str(id)) => Some(id.to_string()),
                _ => None,
            };
            let stream = items.map_err(rpcs::Error::Deserialization).boxed();
            Ok(RawRpcSubscription { stream, id })
        })
    }
}
