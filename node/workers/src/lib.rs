//! What a member's node does: enter, spread, vote, sync, execute, claim, watch and relay.
//!
//! A pure plan says which shards the node wants, and each of those gets a task that owns its
//! state. What concerns no single shard is a [`Duty`], on one of a few [`Lane`]s, so that nothing
//! heavy delays a vote or an entry. All of them work over a [`Chain`] and a [`Transport`], and none
//! knows of the node. They derive their work from the best block and the [`Store`], so they follow
//! reorgs and go on after a restart. Everything is generic over the [`free2shard_machine::ShardMachine`].

mod block_id;
mod chain;
mod context;
pub mod duties;
mod events;
mod gateway;
mod lanes;
mod ledger;
mod metrics;
mod net;
mod offers;
mod parcels;
mod plan;
pub mod player;
mod pool;
mod receipts;
mod seats;
mod shard;
mod shards;
mod store;
mod truths;
mod words;

pub use block_id::BlockId;
pub use chain::{Chain, ChainBlock, View, Voting};
pub use context::Context;
pub use events::{EventPage, StepEvents};
pub use gateway::{Bonded, Confirmation, FastProgress, Gateway, Proved};
pub use lanes::{Duty, Lane, Running, Threads, Workers};
pub use ledger::{
    execute::{Known, BATCH},
    Head, Ledger, Standing, Tracing, Truth,
};
pub use metrics::Metrics;
pub use net::*;
pub use pool::outbid;
pub use seats::Seats;
pub use shards::{Shards, POOL_BLOCKS};
pub use store::{Chunks, Store};

use free2shard_types::{Refusal, ShardId};

/// The log target of the workers.
pub const LOG: &str = "shards";

/// Why a duty or a request failed.
#[derive(Debug, thiserror::Error)]
pub enum Error {
    /// The root chain could not be read, or its pool failed.
    #[error("the root chain: {0}")]
    Chain(String),
    /// The root chain refused a protocol message.
    #[error("the root chain refused a message: {0:?}")]
    Refused(Refusal),
    /// The shard store could not be read or written.
    #[error("the shard store: {0}")]
    Store(String),
    /// A hot key could not sign.
    #[error("the keystore cannot sign with the hot key {0}")]
    Key(free2shard_types::HotKey),
    /// Coding failed.
    #[error(transparent)]
    Coding(#[from] free2shard_coding::Error),
    /// The state could not be read.
    #[error(transparent)]
    State(#[from] free2shard_machine::Fault),
    /// Every seat of the node is bound to a game in another shard.
    #[error("shard {0} has a false claim, and no seat of this node is free to open it")]
    NoFreeSeat(ShardId),
    /// No such shard.
    #[error("unknown shard {shard}: this chain has shards 0 to {last}")]
    UnknownShard {
        /// The one asked for.
        shard: ShardId,
        /// The highest that exists.
        last: ShardId,
    },
    /// The shard takes no more transactions.
    #[error("shard {0} is retired")]
    Retired(ShardId),
    /// The node lacks the shard's state, and no peer has served it.
    #[error("neither this node nor a peer of it has caught up with shard {0}; try again soon")]
    NoState(ShardId),
    /// The chain has made final another root than the node's own.
    #[error(
        "the final root of shard {0} is not this node's: a false claim survived, or this \
        node runs another machine"
    )]
    OtherRoot(ShardId),
    /// The shard's pool takes no more.
    #[error("the pool of shard {shard} is full ({limit} transactions); try again after a round")]
    PoolFull {
        /// The shard.
        shard: ShardId,
        /// What its pool holds at most.
        limit: u64,
    },
    /// The machine would not apply the transaction.
    #[error("{0}")]
    Rejected(String),
}

/// The result of a duty or a request.
pub type Result<T> = std::result::Result<T, Error>;
