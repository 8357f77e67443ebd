use crate::{server::failure, Confirmation, PayeeApiServer};
use free2shard_machine::ShardMachine;
use free2shard_types::{ShardId, H256};
use free2shard_workers::Gateway;
use jsonrpsee::core::RpcResult;
use std::sync::Arc;

/// Serves the payee's methods, for any machine.
pub struct PayeeRpc<M: ShardMachine>(pub Arc<Gateway<M>>);

impl<M: ShardMachine> PayeeApiServer for PayeeRpc<M> {
    fn confirmation(&self, shard: ShardId, id: H256) -> RpcResult<Option<Confirmation>> {
        let confirmation = self.0.confirmation(shard, id).map_err(failure)?;
        Ok(confirmation.map(|it| Confirmation { step: it.step, proved: it.is_proved }))
    }
}
