//! The shard RPC methods, with their client and their server.

mod reports;
mod server;
mod types;

pub use api::{ShardApiClient, ShardApiServer};
pub use server::ShardRpc;
pub use types::*;

/// The JSON-RPC error codes of these methods.
pub mod code {
    /// The node failed.
    pub const INTERNAL: i32 = 9000;
    /// The shard does not exist, or is retired.
    pub const UNKNOWN_SHARD: i32 = 9001;
    /// The node does not hold the shard's state.
    pub const NO_STATE: i32 = 9002;
    /// The shard's pool is full.
    pub const POOL_FULL: i32 = 9003;
    /// The transaction would not be applied.
    pub const REJECTED: i32 = 9004;
}

// The macro generates public items that cannot be documented.
#[allow(missing_docs)]
mod api {
    use crate::types::*;
    use free2shard_types::{AccountId, ShardId, H256};
    use jsonrpsee::{core::RpcResult, proc_macros::rpc};
    use sp_core::Bytes;

    /// Shard transactions, balances and status.
    #[rpc(client, server, namespace = "shard")]
    pub trait ShardApi {
        /// The latest round, every shard, and the chain's totals.
        #[method(name = "status", blocking)]
        fn status(&self) -> RpcResult<Status>;

        /// An account in a shard.
        #[method(name = "account", blocking)]
        fn account(&self, shard: ShardId, account: AccountId) -> RpcResult<Account>;

        /// Pools one cell, and returns the transaction's id.
        #[method(name = "submit", blocking)]
        fn submit(&self, shard: ShardId, cell: Bytes) -> RpcResult<H256>;

        /// How far a transaction has come.
        #[method(name = "transaction", blocking)]
        fn transaction(&self, shard: ShardId, id: H256) -> RpcResult<Transaction>;

        /// The live disputes, and the latest ended ones.
        #[method(name = "disputes", blocking)]
        fn disputes(&self) -> RpcResult<Disputes>;
    }
}
