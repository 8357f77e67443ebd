//! The node's client and pool as the workers' [`Chain`].

use super::{Client, Pool};
use codec::DecodeAll;
use free2shard_types::{Refusal, H256};
use free2shard_workers::{Chain, ChainBlock, Error, Result};
use sc_client_api::{CallExecutor, ExecutorProvider};
use sc_transaction_pool_api::{
    error::{Error as PoolError, IntoPoolError},
    TransactionPool, TransactionSource,
};
use sp_core::traits::CallContext;
use std::sync::Arc;

pub struct RootChain {
    pub client: Arc<Client>,
    pub pool: Arc<Pool>,
}

fn failed(cause: impl ToString) -> Error {
    Error::Chain(cause.to_string())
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

    fn submit(&self, at: H256, mut transaction: &[u8]) -> Result<()> {
        let transaction = DecodeAll::decode_all(&mut transaction).map_err(failed)?;
        let submitted = self.pool.submit_one(at, TransactionSource::Local, transaction);
        match futures::executor::block_on(submitted).map_err(IntoPoolError::into_pool_error) {
            // The pool has this message, or an equivalent one, already.
            Ok(_) | Err(Ok(PoolError::AlreadyImported(_) | PoolError::TooLowPriority { .. })) => {
                Ok(())
            }
            Err(Ok(PoolError::InvalidTransaction(cause))) => Err(Refusal::from_invalid(cause)
                .map_or_else(|| failed(format!("{cause:?}")), Error::Refused)),
            Err(Ok(cause)) => Err(failed(cause)),
            Err(Err(cause)) => Err(failed(cause)),
        }
    }
}
