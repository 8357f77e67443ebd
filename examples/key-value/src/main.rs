//! The chain's node, with a command and an RPC method of its own.

use codec::Decode;
use free2shard_node::{
    client::{Draft, Error, Submission},
    jsonrpsee::{core::RpcResult, types::ErrorObject, RpcModule},
    workers::Gateway,
    Allocator, Node,
};
use free2shard_types::{AccountId, ShardId};
use key_value_chain::{machine::*, Runtime, WASM_BINARY};
use std::sync::Arc;

#[global_allocator]
static ALLOCATOR: Allocator = Allocator;

#[derive(clap::Args)]
struct PutCommand {
    /// At most 64 bytes.
    key: String,
    /// At most 128 bytes. Without it, the value is removed.
    value: Option<String>,
    /// The shard that is to have it, if it is another.
    #[arg(long, value_name = "SHARD")]
    to_shard: Option<ShardId>,
    #[command(flatten)]
    submission: Submission,
}

fn put(command: &PutCommand) -> Result<(), Error> {
    let make = |draft: Draft| {
        let key =
            command.key.clone().into_bytes().try_into().or(Err("the key is over 64 bytes"))?;
        let value = command.value.clone().map(|it| it.into_bytes().try_into()).transpose();
        let put = Put {
            owner: draft.sender.clone(),
            key,
            value: value.or(Err("the value is over 128 bytes"))?,
        };
        let order =
            Order { nonce: draft.nonce, to: command.to_shard.unwrap_or(draft.scope.shard), put };
        Ok(order.into_cell(&draft.scope, |bytes| draft.sign(bytes)))
    };
    let show = |mut event: &[u8]| match Done::decode(&mut event) {
        Ok(done) => format!("put in round {}", done.round),
        Err(cause) => cause.to_string(),
    };
    command.submission.send((nonce_key, |mut it: &[u8]| u64::decode(&mut it).ok()), make, show)
}

/// `kv_get(shard, owner, key)` gives the final value as text.
fn methods(gateway: Arc<Gateway<KeyValue>>) -> RpcModule<Gateway<KeyValue>> {
    let mut module = RpcModule::from_arc(gateway);
    let added = module.register_blocking_method("kv_get", |params, gateway, _| -> RpcResult<_> {
        let (shard, owner, key): (ShardId, AccountId, String) = params.parse()?;
        let read =
            gateway.read(shard, |it| Ok(it.get::<Vec<u8>>(&value_key(&owner, key.as_bytes()))?));
        let [last, ..] =
            read.map_err(|cause| ErrorObject::owned(1, cause.to_string(), None::<()>))?;
        Ok(last.map(|value| String::from_utf8_lossy(&value).into_owned()))
    });
    added.expect("it is the module's only method");
    module
}

fn main() -> std::process::ExitCode {
    Node::<Runtime>::new("Key-value", env!("CARGO_PKG_VERSION"), WASM_BINARY)
        .command("put", "Set or remove a value", put)
        .methods(methods)
        .run()
}
