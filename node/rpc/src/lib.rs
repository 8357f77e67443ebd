//! The shard RPC methods, with their client and their server.

mod bonded;
mod common;
mod fees;
mod fills;
mod keys;
mod machine;
mod payee;
mod reports;
mod server;
mod types;
mod watch;

pub use api::{
    BondedApiClient, BondedApiServer, FastApiClient, FastApiServer, FeeApiClient, FeeApiServer,
    MachineApiClient, MachineApiServer, MemberApiClient, MemberApiServer, PayeeApiClient,
    PayeeApiServer, PayerApiClient, PayerApiServer, ShardApiClient, ShardApiServer, WatchApiClient,
    WatchApiServer,
};
pub use bonded::BondedRpc;
pub use common::{methods, payment_methods};
pub use fees::FeeRpc;
pub use fills::FastRpc;
pub use free2shard_workers::outbid;
pub use keys::MemberRpc;
pub use machine::MachineRpc;
pub use payee::PayeeRpc;
pub use server::{PayerRpc, ShardRpc};
pub use types::*;
pub use watch::WatchRpc;

/// The JSON-RPC error codes of these methods.
pub mod code {
    /// The node failed.
    pub const INTERNAL: i32 = 9000;
    /// The shard does not exist, or is retired.
    pub const UNKNOWN_SHARD: i32 = 9001;
    /// Neither the node nor a peer of it has caught up with the shard.
    pub const NO_STATE: i32 = 9002;
    /// The shard's pool is full.
    pub const POOL_FULL: i32 = 9003;
    /// The transaction would not be applied.
    pub const REJECTED: i32 = 9004;
    /// The keystore lacks the hot key, or cannot make one.
    pub const NO_KEY: i32 = 9005;
}

// The macro generates public items that cannot be documented.
#[allow(missing_docs)]
mod api {
    use crate::types::*;
    use free2shard_types::{AccountId, HotKey, ShardId, H256};
    use jsonrpsee::{
        core::{RpcResult, SubscriptionResult},
        proc_macros::rpc,
    };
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

        /// The nonce for an account's next transfer. It does not wait for finality.
        #[method(name = "nextNonce", blocking)]
        fn next_nonce(&self, shard: ShardId, account: AccountId) -> RpcResult<u64>;

        /// Pools one cell, and returns the transaction's id.
        #[method(name = "submit", blocking)]
        fn submit(&self, shard: ShardId, cell: Bytes) -> RpcResult<H256>;

        /// Pools up to 4,096 cells, in order.
        #[method(name = "submitAll", blocking)]
        fn submit_all(&self, shard: ShardId, cells: Vec<Bytes>) -> RpcResult<Vec<Submitted>>;

        /// Has the root chain pay an account what it has in a retired shard.
        #[method(name = "exit", blocking)]
        fn exit(&self, shard: ShardId, account: AccountId) -> RpcResult<()>;

        /// How far a transaction has come.
        #[method(name = "transaction", blocking)]
        fn transaction(&self, shard: ShardId, id: H256) -> RpcResult<Transaction>;

        /// The live disputes, and the latest ended ones.
        #[method(name = "disputes", blocking)]
        fn disputes(&self) -> RpcResult<Disputes>;
    }

    /// State and events, for any machine.
    #[rpc(client, server, namespace = "shard")]
    pub trait MachineApi {
        /// The encoded value under a key, with a proof of the final one.
        #[method(name = "read", blocking)]
        fn read(&self, shard: ShardId, key: Bytes) -> RpcResult<Read>;

        /// The first page of the finalised log's events, from a step on.
        #[method(name = "events", blocking)]
        fn events(&self, shard: ShardId, from_step: u64) -> RpcResult<Events>;

        /// Each later page, from a step or else from now on.
        #[subscription(name = "subscribeEvents", unsubscribe = "unsubscribeEvents", item = Events)]
        async fn subscribe_events(
            &self,
            shard: ShardId,
            from_step: Option<u64>,
        ) -> SubscriptionResult;

        /// What a client needs in order to build a shard's cells and keys.
        #[method(name = "metadata", blocking)]
        fn metadata(&self, shard: ShardId) -> RpcResult<Metadata>;
    }

    /// News of a transaction and of the rounds, for any machine.
    #[rpc(client, server, namespace = "shard")]
    pub trait WatchApi {
        /// A transaction's stage, at once and whenever it changes, until it is proved final.
        #[subscription(
            name = "subscribeTransaction",
            unsubscribe = "unsubscribeTransaction",
            item = TransactionUpdate
        )]
        async fn subscribe_transaction(&self, shard: ShardId, id: H256) -> SubscriptionResult;

        /// What `shard_status` gives, at once and whenever another round begins.
        #[subscription(name = "subscribeRounds", unsubscribe = "unsubscribeRounds", item = Status)]
        async fn subscribe_rounds(&self) -> SubscriptionResult;
    }

    /// The fee market, for any machine.
    #[rpc(client, server, namespace = "shard")]
    pub trait FeeApi {
        /// The fee that gets into a shard's next blocks, and the least that its pool takes.
        #[method(name = "suggestFee", blocking)]
        fn suggest_fee(&self, shard: ShardId) -> RpcResult<Fees>;
    }

    /// Fast transfers between shards.
    #[rpc(client, server, namespace = "shard")]
    pub trait FastApi {
        /// A fast transfer and its underwriter, from when it is confirmed until it is relayed.
        #[method(name = "fill", blocking)]
        fn fill(&self, shard: ShardId, id: H256) -> RpcResult<Option<FastTransfer>>;
    }

    /// What a payer needs in order to sign once, and to know what became of it.
    #[rpc(client, server, namespace = "shard")]
    pub trait PayerApi {
        /// An account's balance after all that is pooled. It does not wait for finality.
        #[method(name = "pendingBalance", blocking)]
        fn pending_balance(&self, shard: ShardId, account: AccountId) -> RpcResult<String>;

        /// How far a transaction has come by this node's own execution. No peer is asked.
        #[method(name = "ownTransaction", blocking)]
        fn own_transaction(&self, shard: ShardId, id: H256) -> RpcResult<Transaction>;
    }

    /// What a payee waits for.
    #[rpc(client, server, namespace = "shard")]
    pub trait PayeeApi {
        /// Whether a transaction was applied from a log item in a finalised root-chain block.
        #[method(name = "confirmation", blocking)]
        fn confirmation(&self, shard: ShardId, id: H256) -> RpcResult<Option<Confirmation>>;
    }

    /// Recent state, on the word of a holder that loses its seat if it is false. Any node serves it.
    #[rpc(client, server, namespace = "shard")]
    pub trait BondedApi {
        /// A shard's root after the log of a finalised block.
        #[method(name = "word", blocking)]
        fn word(&self, shard: ShardId) -> RpcResult<Word>;

        /// An account under such a root, with its proof.
        #[method(name = "bondedAccount", blocking)]
        fn bonded_account(&self, shard: ShardId, account: AccountId) -> RpcResult<BondedAccount>;
    }

    /// The node's hot keys. These methods are unsafe in the SDK's sense: for the operator only.
    #[rpc(client, server, namespace = "member")]
    pub trait MemberApi {
        /// The hot keys in the keystore.
        #[method(name = "keys", with_extensions)]
        fn keys(&self) -> RpcResult<Vec<HotKey>>;

        /// A hot key's consent to a seat of `owner`. Without `key`, the keystore makes a new one.
        #[method(name = "consent", with_extensions)]
        fn consent(&self, owner: AccountId, key: Option<HotKey>) -> RpcResult<Consent>;
    }
}
