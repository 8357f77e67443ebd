//! The node's client and pool as the workers' [`Chain`].

use super::{Client, Pool};
use codec::{DecodeAll, Encode};
use free2shard_runtime_kit::SLOT_MILLIS;
use free2shard_types::{Refusal, H256};
use free2shard_workers::{Chain, ChainBlock, Error, Result};
use futures::executor::block_on;
use sc_client_api::{CallExecutor, ExecutorProvider};
use sc_transaction_pool_api::{
    error::{Error as PoolError, IntoPoolError},
    ChainEvent, InPoolTransaction, MaintainedTransactionPool, TransactionPool, TransactionSource,
};
use sp_core::traits::CallContext;
use sp_runtime::transaction_validity::{
    InvalidTransaction, TransactionValidity, TransactionValidityError,
};
use std::{
    sync::{Arc, Mutex, PoisonError},
    time::{Duration, Instant},
};

/// The longest wait for the pool to reach a block.
const POOL_LAG: Duration = Duration::from_millis(SLOT_MILLIS);

pub struct RootChain {
    client: Arc<Client>,
    pool: Arc<Pool>,
    /// The last block for which the pool was waited for.
    awaited: Mutex<H256>,
}

impl RootChain {
    pub fn new(client: Arc<Client>, pool: Arc<Pool>) -> Self {
        Self { client, pool, awaited: Default::default() }
    }

    /// The pool validates at its own latest blocks, whichever one it is given. Just after an import
    /// it would refuse a new round's entry as early.
    fn let_pool_reach(&self, block: H256) {
        let mut awaited = self.awaited.lock().unwrap_or_else(PoisonError::into_inner);
        if std::mem::replace(&mut *awaited, block) == block {
            return;
        }
        let began = Instant::now();
        block_on(self.pool.ready_at_with_timeout(block, POOL_LAG));
        // Nothing tells the pool of blocks that came by syncing.
        if began.elapsed() >= POOL_LAG {
            let best = ChainEvent::NewBestBlock { hash: self.best().hash, tree_route: None };
            block_on(self.pool.maintain(best));
        }
    }

    /// What a transaction that the pool has refused comes to on top of this very block: invalid, or
    /// needless beside an equivalent one. None if it is neither.
    fn verdict_in(&self, block: H256, transaction: &[u8]) -> Option<Result<()>> {
        let arguments = [&TransactionSource::Local.encode()[..], transaction, &block.0].concat();
        let verdict = self.call(block, "TaggedTransactionQueue_validate_transaction", &arguments);
        match TransactionValidity::decode_all(&mut &verdict.ok()?[..]).ok()? {
            Err(TransactionValidityError::Invalid(cause)) => Some(Err(refused(cause))),
            Err(TransactionValidityError::Unknown(_)) => None,
            Ok(valid) => block_on(self.pool.ready_at_with_timeout(block, Duration::ZERO))
                .any(|pooled| pooled.provides() == valid.provides)
                .then_some(Ok(())),
        }
    }
}

fn failed(cause: impl ToString) -> Error {
    Error::Chain(cause.to_string())
}

fn refused(cause: InvalidTransaction) -> Error {
    Refusal::from_invalid(cause).map_or_else(|| failed(format!("{cause:?}")), Error::Refused)
}

impl Chain for RootChain {
    fn genesis(&self) -> H256 {
        self.client.chain_info().genesis_hash
    }

    fn best(&self) -> ChainBlock {
        let info = self.client.chain_info();
        ChainBlock { hash: info.best_hash, number: info.best_number }
    }

    fn finalised(&self) -> ChainBlock {
        let info = self.client.chain_info();
        ChainBlock { hash: info.finalized_hash, number: info.finalized_number }
    }

    fn call(&self, at: H256, method: &str, arguments: &[u8]) -> Result<Vec<u8>> {
        self.client.executor().call(at, method, arguments, CallContext::Offchain).map_err(failed)
    }

    fn submit(&self, at: H256, bytes: &[u8]) -> Result<()> {
        let transaction = DecodeAll::decode_all(&mut &bytes[..]).map_err(failed)?;
        self.let_pool_reach(at);
        let submitted = self.pool.submit_one(at, TransactionSource::Local, transaction);
        let pools = match block_on(submitted).map_err(IntoPoolError::into_pool_error) {
            // The pool has this message, or an equivalent one, already.
            Ok(_) | Err(Ok(PoolError::AlreadyImported(_) | PoolError::TooLowPriority { .. })) => {
                return Ok(())
            }
            Err(Ok(PoolError::InvalidTransaction(cause))) => refused(cause),
            Err(Ok(cause)) => failed(cause),
            Err(Err(cause)) => failed(cause),
        };
        // The pool gives the cause from any one fork, perhaps a dead one.
        self.verdict_in(at, bytes).unwrap_or(Err(pools))
    }
}
