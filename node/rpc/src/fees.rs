use crate::{server::failure, FeeApiServer, Fees};
use free2shard_machine::ShardMachine;
use free2shard_types::ShardId;
use free2shard_workers::{Error, Gateway};
use jsonrpsee::{core::RpcResult, types::ErrorObjectOwned};
use std::{cell::LazyCell, sync::Arc};

/// Serves the fee market's prices, for any machine.
pub struct FeeRpc<M: ShardMachine>(pub Arc<Gateway<M>>);

impl<M: ShardMachine> FeeApiServer for FeeRpc<M> {
    fn suggest_fee(&self, shard: ShardId) -> RpcResult<Fees> {
        let scope = self.0.scope(shard).map_err(failure)?;
        let (fees, proved) = self.0.fees(shard).map_err(failure)?;
        Ok(Fees {
            suggested: fees.suggested.to_string(),
            least: fees.least.to_string(),
            new_account: M::new_account_cost(&scope).map(|cost| cost.to_string()),
            proved,
        })
    }
}

/// Words the refusals of one batch. That of a full pool names the fee that would get in, which is
/// looked up once.
pub(crate) fn refusals<M: ShardMachine>(
    gateway: &Gateway<M>,
    shard: ShardId,
) -> impl Fn(Error) -> ErrorObjectOwned + '_ {
    let least = LazyCell::new(move || gateway.fees(shard).map_or(0, |(fees, _)| fees.least));
    move |error| {
        if !matches!(error, Error::PoolFull { .. }) || *least == 0 {
            return failure(error);
        }
        let message = format!("{error}, or pay a fee of at least {}", *least);
        ErrorObjectOwned::owned(crate::code::POOL_FULL, message, None::<()>)
    }
}
