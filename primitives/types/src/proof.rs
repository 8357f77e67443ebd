use crate::{limits::*, Bounded, H256};
use codec::{Decode, DecodeWithMemTracking, Encode, MaxEncodedLen};
use scale_info::TypeInfo;

/// The unit of erasure coding: one column's share of a chunk. A data stripe holds whole cells.
pub type Stripe = Bounded<u8, MAX_STRIPE_BYTES>;
/// The Merkle path from a stripe to its column's root.
pub type StripePath = Bounded<H256, MAX_STRIPE_PATH>;
/// The Merkle path from a column's root to the root over all columns.
pub type ColumnPath = Bounded<H256, MAX_COLUMN_PATH>;
/// The trie nodes that one step reads: a storage proof, with which the runtime can execute it.
pub type Witness = Bounded<Bounded<u8, MAX_NODE_BYTES>, MAX_WITNESS_NODES>;

/// Shows that a cell is in a committed block.
#[derive(
    Clone, Debug, PartialEq, Eq, Encode, Decode, DecodeWithMemTracking, MaxEncodedLen, TypeInfo,
)]
pub struct CellProof {
    /// The data stripe that holds the cell.
    pub stripe: Stripe,
    /// The Merkle path from that stripe to its column's root.
    pub stripe_path: StripePath,
    /// The Merkle path from that column's root to the root over all columns.
    pub column_path: ColumnPath,
}

/// Shows that one column of a committed block is not a codeword.
#[derive(
    Clone, Debug, PartialEq, Eq, Encode, Decode, DecodeWithMemTracking, MaxEncodedLen, TypeInfo,
)]
pub struct BadCodingProof {
    /// The column's index in the block, from zero.
    pub column: u32,
    /// The Merkle root that the producer committed to for that column.
    pub root: H256,
    /// The Merkle path from `root` to the root over all columns.
    pub column_path: ColumnPath,
    /// The k data stripes that the positions below decode to, end to end.
    pub data: Bounded<u8, { MAX_MEMBERS * MAX_STRIPE_BYTES }>,
    /// k rising positions with their paths under `root`. The stripes there follow from `data`.
    pub positions: Bounded<(u16, StripePath), MAX_MEMBERS>,
}

/// All that the runtime needs to execute one step.
#[derive(
    Clone, Debug, PartialEq, Eq, Encode, Decode, DecodeWithMemTracking, MaxEncodedLen, TypeInfo,
)]
pub struct StepProof {
    /// The index, in the shard's log, of the item that holds the step.
    pub item: u64,
    /// The step's cell with its proof. A delivery or a step of a voided block has none.
    pub cell: Option<CellProof>,
    /// The state that the step reads.
    pub witness: Witness,
}
