use crate::{code, reports, types::*, ShardApiServer};
use free2shard_machine::{payments, ShardMachine};
use free2shard_types::{AccountId, ShardId, H256};
use free2shard_workers::{Error, Gateway, Progress};
use jsonrpsee::{core::RpcResult, types::ErrorObjectOwned};
use sp_core::Bytes;
use std::sync::Arc;

/// Serves the shard methods. Only `shard_account` assumes the payments machine.
pub struct ShardRpc<M: ShardMachine>(pub Arc<Gateway<M>>);

fn failure(error: Error) -> ErrorObjectOwned {
    let code = match error {
        Error::UnknownShard { .. } | Error::Retired(_) => code::UNKNOWN_SHARD,
        Error::NoState(_) => code::NO_STATE,
        Error::PoolFull { .. } => code::POOL_FULL,
        Error::Rejected(_) => code::REJECTED,
        _ => code::INTERNAL,
    };
    ErrorObjectOwned::owned(code, error.to_string(), None::<()>)
}

impl<M: ShardMachine> ShardApiServer for ShardRpc<M> {
    fn status(&self) -> RpcResult<Status> {
        reports::status(&self.0).map_err(failure)
    }

    fn account(&self, shard: ShardId, account: AccountId) -> RpcResult<Account> {
        let read = self.0.read(shard, |state| Ok(payments::Account::load(state, &account)?));
        let [last, executed, pending] = read.map_err(failure)?;
        Ok(Account {
            balance: executed.balance.to_string(),
            final_balance: last.balance.to_string(),
            nonce: executed.nonce,
            next_nonce: pending.nonce,
        })
    }

    fn submit(&self, shard: ShardId, cell: Bytes) -> RpcResult<H256> {
        self.0.submit(shard, &cell).map_err(failure)
    }

    fn transaction(&self, shard: ShardId, id: H256) -> RpcResult<Transaction> {
        Ok(match self.0.progress(shard, id).map_err(failure)? {
            Progress::Unknown => Transaction::Unknown,
            Progress::Pooled => Transaction::Pooled,
            Progress::Logged => Transaction::Logged,
            Progress::Executed(step) => Transaction::Executed { step },
            Progress::Final(step) => Transaction::Final { step },
            Progress::Rejected(cause) => Transaction::Rejected { cause },
        })
    }

    fn disputes(&self) -> RpcResult<Disputes> {
        reports::disputes(&self.0.view()).map_err(failure)
    }
}
