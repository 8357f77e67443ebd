use crate::{
    code,
    common::{Common, CommonApiServer},
    types::*,
    PayerApiServer, ShardApiServer,
};
use free2shard_machine::{outbox::Bridged, payments, ShardMachine};
use free2shard_types::{AccountId, Refusal, ShardId, H256};
use free2shard_workers::{Error, Gateway};
use jsonrpsee::{core::RpcResult, types::ErrorObjectOwned};
use sp_core::Bytes;
use std::sync::Arc;

/// Serves the shard methods. Only `shard_account` and `shard_nextNonce` assume the payments
/// machine, and only `shard_exit` a bridged one.
pub struct ShardRpc<M: ShardMachine>(pub Arc<Gateway<M>>);

pub(crate) fn failure(error: Error) -> ErrorObjectOwned {
    let code = match error {
        Error::UnknownShard { .. } | Error::Retired(_) => code::UNKNOWN_SHARD,
        Error::NoState(_) => code::NO_STATE,
        Error::PoolFull { .. } => code::POOL_FULL,
        Error::Rejected(_) | Error::Refused(_) => code::REJECTED,
        _ => code::INTERNAL,
    };
    ErrorObjectOwned::owned(code, error.to_string(), None::<()>)
}

fn pending<M: ShardMachine>(
    gateway: &Gateway<M>,
    shard: ShardId,
    account: &AccountId,
) -> RpcResult<payments::Account> {
    gateway.read_pending(shard, |it| Ok(payments::Account::load(it, account)?)).map_err(failure)
}

/// Serves the payer's methods. `shard_pendingBalance` assumes the payments machine.
pub struct PayerRpc<M: ShardMachine>(pub Arc<Gateway<M>>);

impl<M: ShardMachine> PayerApiServer for PayerRpc<M> {
    fn pending_balance(&self, shard: ShardId, account: AccountId) -> RpcResult<String> {
        Ok(pending(&self.0, shard, &account)?.balance.to_string())
    }

    fn own_transaction(&self, shard: ShardId, id: H256) -> RpcResult<Transaction> {
        Common(self.0.clone()).own_transaction(shard, id)
    }
}

impl<M: Bridged> ShardApiServer for ShardRpc<M> {
    fn status(&self) -> RpcResult<Status> {
        Common(self.0.clone()).status()
    }

    fn account(&self, shard: ShardId, account: AccountId) -> RpcResult<Account> {
        let read = self.0.read(shard, |state| Ok(payments::Account::load(state, &account)?));
        let [last, executed, pending] = read.map_err(failure)?;
        Ok(Account {
            balance: executed.balance.to_string(),
            final_balance: last.balance.to_string(),
            nonce: executed.nonce,
            final_nonce: last.nonce,
            next_nonce: pending.nonce,
        })
    }

    fn next_nonce(&self, shard: ShardId, account: AccountId) -> RpcResult<u64> {
        Ok(pending(&self.0, shard, &account)?.nonce)
    }

    fn submit(&self, shard: ShardId, cell: Bytes) -> RpcResult<H256> {
        Common(self.0.clone()).submit(shard, cell)
    }

    fn submit_all(&self, shard: ShardId, cells: Vec<Bytes>) -> RpcResult<Vec<Submitted>> {
        Common(self.0.clone()).submit_all(shard, cells)
    }

    fn exit(&self, shard: ShardId, account: AccountId) -> RpcResult<()> {
        let explain = |error| match error {
            Error::Refused(Refusal::ShardOpen) => Error::Rejected(format!(
                "shard {shard} is not retired, or its last root is not final yet"
            )),
            Error::Refused(Refusal::NothingToPay) => {
                Error::Rejected(format!("the account has nothing left in shard {shard}"))
            }
            Error::Refused(Refusal::CannotReceive) => Error::Rejected(
                "the balance is too small to open the account on the root chain; fund it \
                 there first"
                    .into(),
            ),
            error => error,
        };
        self.0.exit(shard, account).map_err(explain).map_err(failure)
    }

    fn transaction(&self, shard: ShardId, id: H256) -> RpcResult<Transaction> {
        Common(self.0.clone()).transaction(shard, id)
    }

    fn disputes(&self) -> RpcResult<Disputes> {
        Common(self.0.clone()).disputes()
    }
}
