use crate::{limits::*, Bounded, H256};
use codec::{Decode, DecodeWithMemTracking, Encode, MaxEncodedLen};
use scale_info::TypeInfo;

/// The bytes of one stripe.
pub type Stripe = Bounded<u8, MAX_STRIPE_BYTES>;
/// The Merkle path from a stripe to its column's root.
pub type StripePath = Bounded<H256, MAX_STRIPE_PATH>;
/// The Merkle path from a column's root to the root over all columns.
pub type ColumnPath = Bounded<H256, MAX_COLUMN_PATH>;
/// The trie nodes that one step reads.
pub type Witness = Bounded<Bounded<u8, MAX_NODE_BYTES>, MAX_WITNESS_NODES>;

/// Shows that a cell is in a committed block.
#[derive(
    Clone, Debug, PartialEq, Eq, Encode, Decode, DecodeWithMemTracking, MaxEncodedLen, TypeInfo,
)]
pub struct CellProof {
    /// The data stripe that holds the cell.
    pub stripe: Stripe,
    /// Its path within its column.
    pub stripe_path: StripePath,
    /// That column's path.
    pub column_path: ColumnPath,
}

/// Shows that one column of a committed block is not a codeword.
#[derive(
    Clone, Debug, PartialEq, Eq, Encode, Decode, DecodeWithMemTracking, MaxEncodedLen, TypeInfo,
)]
pub struct BadCodingProof {
    /// The column's number.
    pub column: u32,
    /// Its committed root.
    pub root: H256,
    /// That root's path.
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
    /// The log item that holds the step.
    pub item: u64,
    /// The step's cell. Only a block's step has one.
    pub cell: Option<CellProof>,
    /// The state that the step reads.
    pub witness: Witness,
}
