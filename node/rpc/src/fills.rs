use crate::{server::failure, FastApiServer, FastTransfer};
use free2shard_machine::outbox::Bridged;
use free2shard_types::{ShardId, H256};
use free2shard_workers::Gateway;
use jsonrpsee::core::RpcResult;
use std::sync::Arc;

/// Serves the state of fast transfers. It assumes the payments machine.
pub struct FastRpc<M: Bridged>(pub Arc<Gateway<M>>);

impl<M: Bridged> FastApiServer for FastRpc<M> {
    fn fill(&self, shard: ShardId, id: H256) -> RpcResult<Option<FastTransfer>> {
        Ok(self.0.fast_progress(shard, id).map_err(failure)?.map(|it| FastTransfer {
            number: it.credit.number,
            from: it.export.from,
            nonce: it.export.nonce,
            to: it.credit.to,
            to_shard: it.to_shard,
            amount: it.credit.amount.to_string(),
            fast_fee: it.credit.fee.to_string(),
            underwriter: it.underwriter,
            proved: it.is_proved,
        }))
    }
}
