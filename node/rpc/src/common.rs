//! The methods that every chain serves, whatever its machine.

use crate::{fees::refusals, reports, server::failure, types::*, *};
use free2shard_machine::{outbox::Bridged, ShardMachine};
use free2shard_types::{ShardId, H256};
use free2shard_workers::{Error, Gateway, Progress};
use jsonrpsee::{
    core::{JsonRawValue, RpcResult},
    proc_macros::rpc,
    types::ErrorObjectOwned,
    Methods,
};
use sp_core::Bytes;
use std::sync::Arc;

/// The part of [`ShardApiServer`], [`PayerApiServer`] and [`BondedApiServer`] that needs no payments.
#[rpc(server, namespace = "shard")]
pub trait CommonApi {
    #[method(name = "status", blocking)]
    fn status(&self) -> RpcResult<Status>;
    #[method(name = "submit", blocking)]
    fn submit(&self, shard: ShardId, cell: Bytes) -> RpcResult<H256>;
    #[method(name = "submitAll", blocking)]
    fn submit_all(&self, shard: ShardId, cells: Vec<Bytes>) -> RpcResult<Vec<Submitted>>;
    #[method(name = "transaction", blocking)]
    fn transaction(&self, shard: ShardId, id: H256) -> RpcResult<Transaction>;
    #[method(name = "ownTransaction", blocking)]
    fn own_transaction(&self, shard: ShardId, id: H256) -> RpcResult<Transaction>;
    #[method(name = "disputes", blocking)]
    fn disputes(&self) -> RpcResult<Disputes>;
    #[method(name = "word", blocking)]
    fn word(&self, shard: ShardId) -> RpcResult<Word>;
}

/// The methods' description, under OpenRPC's name for it and under one in the SDK's style.
#[rpc(server)]
pub trait DiscoverApi {
    #[method(name = "rpc_discover", aliases = ["rpc.discover"])]
    fn discover(&self) -> RpcResult<Box<JsonRawValue>>;
}

struct Description;

impl DiscoverApiServer for Description {
    fn discover(&self) -> RpcResult<Box<JsonRawValue>> {
        JsonRawValue::from_string(include_str!("../openrpc.json").into())
            .map_err(|cause| ErrorObjectOwned::owned(code::INTERNAL, cause.to_string(), None::<()>))
    }
}

pub struct Common<M: ShardMachine>(pub Arc<Gateway<M>>);

fn describe(progress: Progress) -> Transaction {
    match progress {
        Progress::Unknown => Transaction::Unknown,
        Progress::Pooled => Transaction::Pooled,
        Progress::Logged => Transaction::Logged,
        Progress::Executed(step) => Transaction::Executed { step },
        Progress::Final(step) => Transaction::Final { step },
        Progress::Rejected(cause) => Transaction::Rejected { cause },
    }
}

/// A client may leave out the zeros that fill a cell.
fn filled<M: ShardMachine>(Bytes(mut cell): Bytes) -> Vec<u8> {
    cell.resize(cell.len().max(M::CELL_BYTES as usize), 0);
    cell
}

impl<M: ShardMachine> CommonApiServer for Common<M> {
    fn status(&self) -> RpcResult<Status> {
        reports::status(&self.0).map_err(failure)
    }

    fn submit(&self, shard: ShardId, cell: Bytes) -> RpcResult<H256> {
        self.0.submit(shard, &filled::<M>(cell)).map_err(refusals(&self.0, shard))
    }

    fn submit_all(&self, shard: ShardId, cells: Vec<Bytes>) -> RpcResult<Vec<Submitted>> {
        // One too many is enough for the refusal, and the rest are not filled for nothing.
        let cells = cells.into_iter().take(free2shard_workers::MAX_CELLS as usize + 1);
        let cells: Vec<_> = cells.map(filled::<M>).collect();
        let refusal = refusals(&self.0, shard);
        let describe = |outcome: Result<H256, Error>| match outcome.map_err(&refusal) {
            Ok(id) => Submitted::Id(id),
            Err(error) => Submitted::Error { code: error.code(), message: error.message().into() },
        };
        Ok(self.0.submit_all(shard, &cells).map_err(failure)?.into_iter().map(describe).collect())
    }

    fn transaction(&self, shard: ShardId, id: H256) -> RpcResult<Transaction> {
        self.0.progress(shard, id).map(describe).map_err(failure)
    }

    fn own_transaction(&self, shard: ShardId, id: H256) -> RpcResult<Transaction> {
        self.0.own_progress(shard, id).map(describe).map_err(failure)
    }

    fn disputes(&self) -> RpcResult<Disputes> {
        reports::disputes(&self.0.view()).map_err(failure)
    }

    fn word(&self, shard: ShardId) -> RpcResult<Word> {
        BondedApiServer::word(&BondedRpc(self.0.clone()), shard)
    }
}

/// The `shard` methods that work for any machine.
pub fn methods<M: ShardMachine>(gateway: &Arc<Gateway<M>>) -> Vec<Methods> {
    vec![
        Common(gateway.clone()).into_rpc().into(),
        MachineRpc(gateway.clone()).into_rpc().into(),
        FeeRpc(gateway.clone()).into_rpc().into(),
        PayeeRpc(gateway.clone()).into_rpc().into(),
        WatchRpc(gateway.clone()).into_rpc().into(),
        Description.into_rpc().into(),
    ]
}

/// The further ones of the payments machine.
pub fn payment_methods<M: Bridged>(gateway: &Arc<Gateway<M>>) -> Vec<Methods> {
    let (mut shard, mut payer) =
        (ShardRpc(gateway.clone()).into_rpc(), PayerRpc(gateway.clone()).into_rpc());
    let mut bonded = BondedRpc(gateway.clone()).into_rpc();
    for name in Common(gateway.clone()).into_rpc().method_names() {
        let _served_already =
            (shard.remove_method(name), payer.remove_method(name), bonded.remove_method(name));
    }
    vec![shard.into(), payer.into(), bonded.into(), FastRpc(gateway.clone()).into_rpc().into()]
}
