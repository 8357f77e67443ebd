//! What the methods return. Amounts are decimal strings, since JSON numbers lose precision.

use free2shard_types::{
    AccountId, BlockNumber, EpochIndex, HotKey, RoundIndex, SeatId, ShardId, H256,
};
use serde::{Deserialize, Serialize};

/// The chain at a glance.
#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
pub struct Status {
    /// The latest round.
    pub round: RoundIndex,
    /// Its epoch.
    pub epoch: EpochIndex,
    /// The genesis hash, which a transfer's signature covers.
    pub genesis: H256,
    /// What the targets are multiplied by. Under 1, they cannot all be met.
    pub target_scale: f64,
    /// By id.
    pub shards: Vec<ShardStatus>,
    /// Counts over the chain's whole life.
    pub totals: Totals,
}

/// One shard. Fractions run from 0 to 1.
#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
pub struct ShardStatus {
    /// Its number.
    pub id: ShardId,
    /// Whether it has stopped taking entries.
    pub retired: bool,
    /// The part of the followers that the oracle sends here.
    pub target_fraction: f64,
    /// The honest share aimed at.
    pub target_share: f64,
    /// The honest share estimated from the latest closed round.
    pub estimated_share: f64,
    /// The entries in that round.
    pub entries: u32,
    /// The followers expected here now.
    pub watchers: f64,
    /// The items ever logged.
    pub log_length: u64,
    /// Their steps.
    pub log_steps: u64,
    /// The final root in the latest finalised root-chain block.
    pub final_root: H256,
    /// The steps that it covers.
    pub final_steps: u64,
    /// This node's own root after those steps, if it has executed them.
    pub local_final_root: Option<H256>,
    /// This node's root after all that it has executed, if it holds the shard.
    pub state_root: Option<H256>,
    /// Whether this node keeps up with the shard. If not, it passes requests on to one that does.
    pub followed: bool,
    /// What the root chain holds for the shard.
    pub escrow: String,
}

/// Counts over the chain's whole life.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Serialize, Deserialize)]
pub struct Totals {
    /// Claims that lost their game.
    pub claims_fallen: u64,
    /// Claims whose root became final.
    pub claims_final: u64,
    /// Pointers proved badly coded.
    pub pointers_voided: u64,
    /// Winning pointers that missed the quorum.
    pub pointers_expired: u64,
    /// Seats that lost their bond.
    pub seats_slashed: u64,
}

/// An account in a shard.
#[derive(Clone, Debug, PartialEq, Eq, Serialize, Deserialize)]
pub struct Account {
    /// After all that is executed.
    pub balance: String,
    /// Under the final root.
    pub final_balance: String,
    /// Its executed transfers.
    pub nonce: u64,
    /// Those under the final root.
    pub final_nonce: u64,
    /// The nonce for its next transfer, which counts the pooled ones too.
    pub next_nonce: u64,
}

/// A holder's signed statement of a shard's state. A false one costs its seat.
#[derive(Clone, Debug, PartialEq, Eq, Serialize, Deserialize)]
#[non_exhaustive]
pub struct Word {
    /// The seat that signed it.
    pub seat: SeatId,
    /// A finalised root-chain block whose log has the steps.
    pub block: BlockNumber,
    /// The log's digest in that block.
    pub digest: H256,
    /// The steps executed.
    pub steps: u64,
    /// The root after them.
    pub root: H256,
    /// Of the seat's hot key, in sr25519.
    pub signature: sp_core::Bytes,
}

/// An account in the state that a [`Word`] names.
#[derive(Clone, Debug, PartialEq, Eq, Serialize, Deserialize)]
#[non_exhaustive]
pub struct BondedAccount {
    /// Its funds.
    pub balance: String,
    /// Its transfers. One with a lower nonce has been applied.
    pub nonce: u64,
    /// The state.
    pub word: Word,
    /// The trie nodes from the word's root to the account.
    pub proof: Vec<sp_core::Bytes>,
}

/// What became of one cell of a batch.
#[derive(Clone, Debug, PartialEq, Eq, Serialize, Deserialize)]
#[serde(rename_all = "snake_case")]
pub enum Submitted {
    /// It is pooled, under this id.
    Id(H256),
    /// It is not.
    Error {
        /// As `shard_submit` would give it.
        code: i32,
        /// The cause.
        message: String,
    },
}

/// A hot key's agreement to a seat, for the call `shardMembers.join`.
#[derive(Clone, Debug, PartialEq, Eq, Serialize, Deserialize)]
pub struct Consent {
    /// The key.
    pub key: HotKey,
    /// Its signature.
    pub signature: sp_core::sr25519::Signature,
}

/// How far a transaction has come.
#[derive(Clone, Debug, PartialEq, Eq, Serialize, Deserialize)]
#[serde(tag = "status", rename_all = "snake_case")]
pub enum Transaction {
    /// No node that was asked has seen it, or remembers it.
    Unknown,
    /// It waits for a block that wins.
    Pooled,
    /// It is in the log, and not executed yet.
    Logged,
    /// It was applied.
    Executed {
        /// In which step.
        step: u64,
    },
    /// It was applied, and a final root covers it.
    Final {
        /// In which step.
        step: u64,
    },
    /// It was not applied.
    Rejected {
        /// Why.
        cause: String,
    },
}

/// A transaction that was applied from a log item in a finalised root-chain block.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Serialize, Deserialize)]
#[non_exhaustive]
pub struct Confirmation {
    /// In which step.
    pub step: u64,
    /// Whether the node executed it itself. If not, it comes from one peer and is not proved.
    pub proved: bool,
}

/// The stages of a transaction, in their order, and the two states beside them.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Serialize, Deserialize)]
#[serde(rename_all = "snake_case")]
#[non_exhaustive]
pub enum Stage {
    /// No node that was asked has seen it, or remembers it.
    Unknown,
    /// It waits for a block that wins.
    Pooled,
    /// It is in the log, and not executed yet.
    Logged,
    /// It was applied. A reorg can still undo that.
    Executed,
    /// It was applied from a log item in a finalised root-chain block.
    Confirmed,
    /// It was applied, and a final root covers it.
    Final,
    /// A pool has dropped it. Another may still have it.
    Rejected,
}

/// One notification of `shard_subscribeTransaction`.
#[derive(Clone, Debug, PartialEq, Eq, Serialize, Deserialize)]
#[non_exhaustive]
pub struct TransactionUpdate {
    /// How far it has come. Stages can be skipped, and a reorg can take it back from `executed`.
    pub status: Stage,
    /// The step that applied it, if one has.
    pub step: Option<u64>,
    /// Whether the node has this from its own pool or execution, and not from a peer.
    pub proved: bool,
    /// Why it was rejected, if it was.
    pub cause: Option<String>,
}

/// A fast transfer that is confirmed in its payer's shard.
#[derive(Clone, Debug, PartialEq, Eq, Serialize, Deserialize)]
#[non_exhaustive]
pub struct FastTransfer {
    /// Its place in that shard's outbox.
    pub number: u64,
    /// The payer. Unless `proved`, compare this and `nonce` with those of the transfer asked about.
    pub from: AccountId,
    /// The payer's nonce in it.
    pub nonce: u64,
    /// The payee.
    pub to: AccountId,
    /// The payee's shard.
    pub to_shard: ShardId,
    /// What the payee gets from an underwriter.
    pub amount: String,
    /// What the underwriter earns.
    pub fast_fee: String,
    /// Who has paid the payee, once a finalised root-chain block has logged that.
    pub underwriter: Option<AccountId>,
    /// Whether the node executed both shards itself. If not, it has a holder's bonded word.
    pub proved: bool,
}

/// Claims that were opened, or that ended without becoming final.
#[derive(Clone, Debug, PartialEq, Eq, Serialize, Deserialize)]
pub struct Disputes {
    /// Those of running contests.
    pub live: Vec<Dispute>,
    /// The latest ended ones, oldest first.
    pub ended: Vec<Dispute>,
}

/// A claim and its game.
#[derive(Clone, Debug, PartialEq, Eq, Serialize, Deserialize)]
pub struct Dispute {
    /// Its shard.
    pub shard: ShardId,
    /// The claim's id.
    pub claim: H256,
    /// The root claimed.
    pub root: H256,
    /// The first step of its range.
    pub from_step: u64,
    /// The step after the last.
    pub to_step: u64,
    /// `live`, `survived`, `fallen`, `final` or `cancelled`.
    pub status: String,
    /// The latest turn with an opening.
    pub turn: u8,
    /// All its openings.
    pub openings: u32,
    /// Those without an answer.
    pub unanswered: u32,
    /// The block in which it ended, or the one by which it will be decided.
    pub end_block: BlockNumber,
}

/// One key in three states of a shard. A value is null if the key has none.
#[derive(Clone, Debug, PartialEq, Eq, Serialize, Deserialize)]
#[non_exhaustive]
pub struct Read {
    /// After all that is executed.
    pub value: Option<sp_core::Bytes>,
    /// After all that is pooled.
    pub pending_value: Option<sp_core::Bytes>,
    /// Under the final root.
    pub final_value: Option<sp_core::Bytes>,
    /// The final root in the latest finalised root-chain block.
    pub final_root: H256,
    /// The steps that it covers.
    pub final_steps: u64,
    /// The trie nodes from that root to the key's path: the first 20 bytes of its BLAKE2-256 hash.
    pub proof: Vec<sp_core::Bytes>,
}

/// What one step emitted.
#[derive(Clone, Debug, PartialEq, Eq, Serialize, Deserialize)]
#[non_exhaustive]
pub struct StepEvents {
    /// Its place in the shard's log.
    pub step: u64,
    /// Its transaction's id. A letter or a credit has none.
    pub transaction: Option<H256>,
    /// Each as the machine encoded it.
    pub events: Vec<sp_core::Bytes>,
}

/// All the events of a run of steps.
#[derive(Clone, Debug, PartialEq, Eq, Serialize, Deserialize)]
#[non_exhaustive]
pub struct Events {
    /// The first step. It is later than was asked if the earlier events are no longer kept.
    pub from_step: u64,
    /// The step after the last, from which to ask next.
    pub to_step: u64,
    /// Those that emitted any.
    pub steps: Vec<StepEvents>,
    /// Whether the node executed them itself. If not, they come from one peer, unproved.
    pub proved: bool,
}

/// A shard's machine.
#[derive(Clone, Debug, PartialEq, Eq, Serialize, Deserialize)]
#[non_exhaustive]
pub struct Metadata {
    /// The version that new cells run under.
    pub machine_version: u16,
    /// The bytes in a cell.
    pub cell_bytes: u32,
    /// The most keys in one step.
    pub max_keys: u32,
    /// The most trie nodes in its witness.
    pub witness_nodes: u32,
    /// A FRAME machine's runtime metadata, or whatever another one gives.
    pub metadata: Option<sp_core::Bytes>,
    /// What a FRAME machine's extrinsics are signed with in place of a genesis hash.
    pub signing_domain: Option<H256>,
}

/// What a place in a shard costs now, for a sender with nothing pooled.
#[derive(Clone, Debug, PartialEq, Eq, Serialize, Deserialize)]
#[non_exhaustive]
pub struct Fees {
    /// The fee that gets into the next blocks. It is zero while every winner has room for all.
    pub suggested: String,
    /// The least that the pool takes. It is zero while that has room.
    pub least: String,
    /// What a transaction pays beside its fee for making a new account, if anything.
    pub new_account: Option<String>,
    /// Whether the fees come from the node's own pool. If not, they come from one peer and are not
    /// proved, so cap what you pay.
    pub proved: bool,
}
