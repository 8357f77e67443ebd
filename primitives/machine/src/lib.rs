//! Shard execution: the [`ShardMachine`] trait, state in a Merkle Patricia trie, one-step proofs,
//! the trace that a claim commits to, and the stock [`payments`] machine.
//!
//! The node and the runtime both execute a cell through [`Step`], so they cannot disagree.

#![cfg_attr(not(feature = "std"), no_std)]

extern crate alloc;

mod inlined;
pub mod mail;
pub mod outbox;
pub mod payments;
mod state;
mod step;
#[cfg(test)]
mod tests;
pub mod trace;
pub mod trie;
mod witness;
mod witness_limit;

pub use inlined::{inlined_nodes, most_inlined_nodes};
pub use state::{Effects, Fault, Flat, Source, State, Writes};
pub use step::{
    apply, deliver, execute, genesis, has_no_result, step, witness_nodes, Done, Input, Outcome,
    Step, Stepped,
};
pub use witness::{prove_read, prove_step, verify_read, verify_step};
pub use witness_limit::NODES_BESIDE_BRANCHES;

use alloc::vec::Vec;
use codec::{Decode, Encode};
use core::fmt::{Debug, Display};
use free2shard_types::{
    limits::MAX_WITNESS_NODES, AccountId, Balance, Delivery, Incoming, MachineLimits, RoundIndex,
    ShardId, H256,
};
use serde::{de::DeserializeOwned, Serialize};

/// The default limit on the witness of a machine with many keys. It holds a step of 32 keys in a
/// state of up to four million.
pub const WIDE_WITNESS_NODES: u32 = 272;

/// What a client needs in order to build a machine's cells and read its state.
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Description {
    /// In the machine's own format. A FRAME machine gives its runtime's encoded metadata.
    pub metadata: Vec<u8>,
    /// What a signature covers so that it is good in one shard of one chain.
    pub signing_domain: H256,
}

/// A transaction's name: the hash of its cell.
pub fn transaction_id(cell: &[u8]) -> H256 {
    free2shard_types::tagged_hash("cell", cell)
}

/// Where a cell is executed. A transaction should be valid in one shard of one chain only.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Scope {
    /// The root chain's genesis hash.
    pub genesis: H256,
    /// The shard.
    pub shard: ShardId,
    /// The machine version that the cell's block was born with.
    pub version: u16,
}

/// What a transaction offers for its place in a pool and in a block.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Bid {
    /// What its sender pays for being carried, and only if it is.
    pub fee: Balance,
    /// Its place among its sender's transactions. Of two with the same nonce, one at most applies.
    pub nonce: u64,
}

/// That a transaction can no longer apply, in words fit for its sender.
#[derive(Clone, Copy, Debug, PartialEq, Eq, thiserror::Error)]
#[error("the transaction has expired: its last round was {last_round}, and this is round {round}")]
#[non_exhaustive]
pub struct Expired {
    /// Its [`ShardMachine::last_round`].
    pub last_round: RoundIndex,
    /// The later round in which it was tried.
    pub round: RoundIndex,
}

impl Expired {
    /// Fails if a transaction is too late for a block of `round`.
    pub fn check<M: ShardMachine>(
        scope: &Scope,
        transaction: &M::Transaction,
        round: RoundIndex,
    ) -> Result<(), Self> {
        match M::last_round(scope, transaction) {
            Some(last_round) if last_round < round => Err(Self { last_round, round }),
            _ => Ok(()),
        }
    }
}

/// Why a transaction stopped. Whatever it wrote is dropped.
#[derive(Clone, Debug, PartialEq, Eq, thiserror::Error)]
pub enum Halt<R> {
    /// The machine refused it.
    #[error("{0}")]
    Rejected(R),
    /// Reading or writing failed.
    #[error(transparent)]
    Fault(#[from] Fault),
}

/// A total, deterministic function from state and one cell to state. A chain builder replaces it.
///
/// It runs in the runtime, on bytes that an adversary chose: it must not panic, and its time must
/// be bounded.
pub trait ShardMachine: Send + Sync + 'static {
    /// The latest version. A new one must still execute the older ones, by [`Scope::version`].
    const VERSION: u16;
    /// Bytes in a cell. The stripe size must be a multiple of it.
    const CELL_BYTES: u32;
    /// The most keys that one transaction reads or writes. Using one more fails with
    /// [`Fault::OverLimit`].
    const MAX_KEYS: u32;
    /// The most trie nodes in a step's witness. Up to 11 keys, the default has room for them at any
    /// depth. Beyond that, a key whose path would pass the limit fails like one key too many.
    const WITNESS_NODES: u32 = match Self::MAX_KEYS.saturating_mul(trie::NODES_PER_KEY) {
        deepest @ ..=MAX_WITNESS_NODES => deepest,
        _ => WIDE_WITNESS_NODES,
    };
    /// What the parameter check needs to know.
    const LIMITS: MachineLimits =
        MachineLimits { cell_bytes: Self::CELL_BYTES, version: Self::VERSION };

    /// One shard's initial state, as a chain spec gives it. The default is that of an added shard.
    type Genesis: Clone + Default + Encode + Decode + Serialize + DeserializeOwned;
    /// A decoded cell.
    type Transaction: Send + Sync;
    /// Why a cell is a no-op, in words fit for its sender.
    type Rejection: Debug + Display;

    /// Writes the initial state.
    fn genesis(genesis: &Self::Genesis, state: &mut State) -> Result<(), Halt<Self::Rejection>>;

    /// Does the quick checks that need no state.
    fn decode(scope: &Scope, cell: &[u8]) -> Result<Self::Transaction, Self::Rejection>;

    /// Does the slow checks that need no state, such as the signature's. A node does them once.
    fn authenticate(scope: &Scope, transaction: &Self::Transaction) -> Result<(), Self::Rejection>;

    /// Whether every one of these passes [`ShardMachine::authenticate`]. A faster way must give
    /// exactly the same answer, or the node's roots will differ from the runtime's.
    fn authenticate_all(scope: &Scope, transactions: &[&Self::Transaction]) -> bool {
        transactions.iter().all(|transaction| Self::authenticate(scope, transaction).is_ok())
    }

    /// Does all the checks that need no state.
    fn check(scope: &Scope, cell: &[u8]) -> Result<Self::Transaction, Self::Rejection> {
        let transaction = Self::decode(scope, cell)?;
        Self::authenticate(scope, &transaction).map(|()| transaction)
    }

    /// Executes a transaction in a block of `producer`. A second run of it must be rejected, since
    /// several winners may carry the same one.
    fn apply(
        transaction: &Self::Transaction,
        producer: &AccountId,
        state: &mut State,
    ) -> Result<(), Halt<Self::Rejection>>;

    /// Executes what the root chain delivers. Only a chain with `shard-transfers` delivers
    /// anything; see [`outbox::Bridged`].
    fn deliver(_: &Scope, _: &Delivery, _: &mut State) -> Result<(), Halt<Self::Rejection>> {
        Ok(())
    }

    /// Executes a letter from another shard's [`mail::send`]. Each comes once, and those of one
    /// shard in order. One that is rejected does not come again.
    fn receive(_: &Incoming, _: &mut State) -> Result<(), Halt<Self::Rejection>> {
        Ok(())
    }

    /// Whether this stands for a panic that `decode`, `apply` or `receive` has caught. Wasm cannot
    /// catch one, so nobody can defend the step, and a node does not claim over it.
    fn is_panic(_: &Self::Rejection) -> bool {
        false
    }

    /// What `shard_metadata` gives for a shard.
    fn describe(_: &Scope) -> Option<Description> {
        None
    }

    /// Its bid in the shard's fee market. A machine without bids is served in the order of arrival.
    fn bid(_: &Scope, _: &Self::Transaction) -> Option<Bid> {
        None
    }

    /// The last round in whose blocks it applies, if it has one. A pool drops it after that, but
    /// [`ShardMachine::apply`] must still reject it, by [`State::round`].
    fn last_round(_: &Scope, _: &Self::Transaction) -> Option<RoundIndex> {
        None
    }

    /// What a transaction pays beside its fee for making a new account, if anything.
    fn new_account_cost(_: &Scope) -> Option<Balance> {
        None
    }

    /// Who sent it. A producer keeps one sender's transactions together and in order.
    fn sender(transaction: &Self::Transaction) -> AccountId;
}
