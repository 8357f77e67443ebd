//! What nodes send each other. Blocks, chunks, state and defences prove themselves, so no sender is
//! trusted for them.

use crate::BlockId;
use codec::{Decode, DecodeWithMemLimit, DecodeWithMemTracking, Encode};
use free2shard_coding::Chunk;
use free2shard_machine::trie::Path;
use free2shard_state::{Piece, PieceId};
use free2shard_types::{limits::MAX_MEMBERS, *};
use sp_core::sr25519::Signature;

/// The version of these messages, which is part of the protocols' names.
pub const WIRE_VERSION: u32 = 1;
/// Bytes in a packet or a response: the longest block, with its padding or a chunk's paths.
pub const MAX_MESSAGE_BYTES: usize = 48 << 20;
/// Bytes in a request.
pub const MAX_REQUEST_BYTES: usize = 5 << 20;
/// A response that is a list ends with the entry that takes it over so many bytes.
pub const LIST_BYTES: usize = 4 << 20;
/// Transactions in a packet or a request.
pub const MAX_CELLS: u32 = 4096;
/// Pieces of state in a request.
pub const MAX_PIECES: u32 = 64;

/// Some transactions of one shard.
pub type Cells = Bounded<Vec<u8>, MAX_CELLS>;

/// Decodes a whole message, in memory that is bounded by its length.
pub fn decode<T: DecodeWithMemTracking>(mut bytes: &[u8]) -> Option<T> {
    let limit = 4 * bytes.len() + (1 << 20);
    T::decode_with_mem_limit(&mut bytes, limit).ok().filter(|_| bytes.is_empty())
}

/// Which shards a node has.
#[derive(Clone, Debug, Default, PartialEq, Eq, Encode, Decode, DecodeWithMemTracking)]
pub struct Presence {
    /// Those whose latest final state it can serve.
    pub holds: Bits,
    /// Those of them whose logs and pools it keeps up with.
    pub follows: Bits,
    /// Those that it follows only because nobody else does.
    pub keeps: Bits,
}

/// What needs no response.
#[derive(Clone, Debug, PartialEq, Eq, Encode, Decode, DecodeWithMemTracking)]
pub enum Packet {
    /// The sender's hot keys, each with its signature of the sender's name.
    #[codec(index = 0)]
    Keys(Bounded<(HotKey, Signature), MAX_MEMBERS>),
    /// The sender's shards.
    #[codec(index = 1)]
    Presence(Presence),
    /// For the pools of a shard's holders.
    #[codec(index = 2)]
    Transactions(ShardId, Cells),
    /// An entry, so that others can notice a second one under its ticket.
    #[codec(index = 3)]
    Entry(Entry),
    /// A winner's body, for its shard's holders.
    #[codec(index = 4)]
    Body(BlockId, Vec<u8>),
    /// A winner's chunk, for the node whose seat is to vote on it.
    #[codec(index = 5)]
    Chunk(BlockId, Chunk),
}

/// What a node can ask a peer.
#[derive(Clone, Debug, PartialEq, Eq, Encode, Decode, DecodeWithMemTracking)]
pub enum Request {
    /// A block's body.
    #[codec(index = 0)]
    Body(BlockId),
    /// The chunks that the peer holds of a block.
    #[codec(index = 1)]
    Chunks(BlockId),
    /// Pieces of a shard's state.
    #[codec(index = 2)]
    Pieces(ShardId, Bounded<PieceId, MAX_PIECES>),
    /// What the peer's pool of a shard has.
    #[codec(index = 3)]
    Pool(ShardId),
    /// What backs an opened segment of a claim, from the peer's trace.
    #[codec(index = 4)]
    Defence(ShardId, H256, Position),
    /// To pool transactions, and gossip them.
    #[codec(index = 5)]
    Submit(ShardId, Cells),
    /// How far some transactions have come.
    #[codec(index = 6)]
    Progress(ShardId, Bounded<H256, MAX_CELLS>),
    /// The values at a path of a shard's state, the first of them under this root.
    #[codec(index = 7)]
    Read(ShardId, H256, Path),
}

/// A peer's answer to the request of the same name.
#[derive(Clone, Debug, PartialEq, Eq, Encode, Decode, DecodeWithMemTracking)]
pub enum Response {
    /// The body.
    #[codec(index = 0)]
    Body(Vec<u8>),
    /// Up to as many as rebuild the block.
    #[codec(index = 1)]
    Chunks(Vec<Chunk>),
    /// The first ones asked for.
    #[codec(index = 2)]
    Pieces(Vec<Piece>),
    /// The oldest ones.
    #[codec(index = 3)]
    Pool(Vec<Vec<u8>>),
    /// The defence.
    #[codec(index = 4)]
    Defence(Defence),
    /// For each, why it was not pooled, if it was not.
    #[codec(index = 5)]
    Submit(Bounded<Option<Failure>, MAX_CELLS>),
    /// For each.
    #[codec(index = 6)]
    Progress(Bounded<Progress, MAX_CELLS>),
    /// The values.
    #[codec(index = 7)]
    Read(Values),
    /// The peer does not have it, or did not answer.
    #[codec(index = 255)]
    Lacking,
}

/// One path in three states of a shard.
#[derive(Clone, Debug, PartialEq, Eq, Encode, Decode, DecodeWithMemTracking)]
pub struct Values {
    /// Of its value under a final root.
    pub proof: Witness,
    /// After all that is executed.
    pub executed: Option<Vec<u8>>,
    /// After all that is pooled.
    pub pending: Option<Vec<u8>>,
}

/// Why a transaction was not pooled.
#[derive(Clone, Debug, PartialEq, Eq, Encode, Decode, DecodeWithMemTracking)]
pub enum Failure {
    /// The machine would not apply it, for this cause.
    #[codec(index = 0)]
    Rejected(String),
    /// The pool holds this many already.
    #[codec(index = 1)]
    PoolFull(u64),
}

/// How far a shard transaction has come.
#[derive(Clone, Debug, PartialEq, Eq, PartialOrd, Ord, Encode, Decode, DecodeWithMemTracking)]
pub enum Progress {
    /// No node that was asked has seen it, or remembers it.
    #[codec(index = 0)]
    Unknown,
    /// It was not applied, for this cause, and has left the pool.
    #[codec(index = 1)]
    Rejected(String),
    /// It waits for a block that wins.
    #[codec(index = 2)]
    Pooled,
    /// It is in the log, behind a block that the node still has to fetch or void.
    #[codec(index = 3)]
    Logged,
    /// It was applied in this step.
    #[codec(index = 4)]
    Executed(u64),
    /// It was applied in this step, and a finalised root-chain block has a final root over it.
    #[codec(index = 5)]
    Final(u64),
}

/// What one signature check in a batch is charged as, in bytes.
const CHECK: usize = 1024;

impl Packet {
    /// Its kind, for metrics, and the work that it causes beyond its length, in bytes.
    pub fn charge(&self) -> (&'static str, usize) {
        match self {
            Self::Keys(keys) => ("keys", 8 * CHECK * keys.len()),
            Self::Presence(_) => ("presence", 0),
            Self::Transactions(_, cells) => ("transactions", CHECK * cells.len()),
            Self::Entry(_) => ("entry", 16 * CHECK),
            // Its padding is coded too.
            Self::Body(block, body) => {
                let padded = block.shape().map_or(0, |it| it.columns() * it.column_bytes());
                ("body", padded.saturating_sub(body.len()))
            }
            Self::Chunk(..) => ("chunk", 0),
        }
    }
}

impl Request {
    /// Its kind, for metrics, and the work that it causes beyond its and its response's length.
    pub fn charge(&self) -> (&'static str, usize) {
        match self {
            Self::Body(_) => ("body", 0),
            Self::Chunks(_) => ("chunk", 0),
            Self::Pieces(..) => ("state", 0),
            Self::Pool(_) => ("transactions", 0),
            // A step's proof replays the steps before it, and codes a block.
            Self::Defence(..) => ("defence", 4 << 20),
            Self::Submit(_, cells) => ("transactions", CHECK * cells.len()),
            Self::Progress(_, ids) => ("progress", 64 * ids.len()),
            Self::Read(..) => ("read", 4 * CHECK),
        }
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_message_with_a_tail_too_many_entries_or_a_bloated_form_is_refused() {
        let cells = |count: usize| (2u8, 0u16, vec![vec![7u8]; count]).encode();
        assert!(decode::<Packet>(&cells(MAX_CELLS as usize)).is_some());
        assert!(decode::<Packet>(&cells(MAX_CELLS as usize + 1)).is_none());
        assert!(decode::<Packet>(&[cells(1), vec![0]].concat()).is_none());
        assert!(decode::<Response>(&Response::Pool(vec![Vec::new(); 1 << 20]).encode()).is_none());
    }
}
