use crate::{code, reports, types::*, PayerApiServer, ShardApiServer};
use free2shard_machine::{outbox::Bridged, payments, ShardMachine};
use free2shard_types::{AccountId, Refusal, ShardId, H256};
use free2shard_workers::{Error, Gateway, Progress};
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
        self.0.own_progress(shard, id).map(describe).map_err(failure)
    }
}

impl<M: Bridged> ShardApiServer for ShardRpc<M> {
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
            final_nonce: last.nonce,
            next_nonce: pending.nonce,
        })
    }

    fn next_nonce(&self, shard: ShardId, account: AccountId) -> RpcResult<u64> {
        Ok(pending(&self.0, shard, &account)?.nonce)
    }

    fn submit(&self, shard: ShardId, cell: Bytes) -> RpcResult<H256> {
        self.0.submit(shard, &cell).map_err(failure)
    }

    fn submit_all(&self, shard: ShardId, cells: Vec<Bytes>) -> RpcResult<Vec<Submitted>> {
        let cells: Vec<_> = cells.into_iter().map(|cell| cell.0).collect();
        let describe = |outcome: Result<H256, Error>| match outcome.map_err(failure) {
            Ok(id) => Submitted::Id(id),
            Err(error) => Submitted::Error { code: error.code(), message: error.message().into() },
        };
        Ok(self.0.submit_all(shard, &cells).map_err(failure)?.into_iter().map(describe).collect())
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
        self.0.progress(shard, id).map(describe).map_err(failure)
    }

    fn disputes(&self) -> RpcResult<Disputes> {
        reports::disputes(&self.0.view()).map_err(failure)
    }
}
