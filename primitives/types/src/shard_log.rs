use crate::{AccountId, Deliveries, Layout, Pointer, RoundIndex, SeatId, Segment, H256};
use codec::{Decode, DecodeWithMemTracking, Encode, MaxEncodedLen};
use scale_info::TypeInfo;

/// An available shard block, with all that is needed to rebuild and execute it.
#[derive(
    Clone, Debug, PartialEq, Eq, Encode, Decode, DecodeWithMemTracking, MaxEncodedLen, TypeInfo,
)]
pub struct LoggedBlock {
    /// The round that it won.
    pub round: RoundIndex,
    /// The block's shard, commitment and length.
    pub pointer: Pointer,
    /// How it is coded, as of its round. Chunks and cells are checked against this.
    pub layout: Layout,
    /// The version of the machine that executes it.
    pub machine_version: u16,
    /// The seat that entered it, and that is slashed if it is proved badly coded.
    pub seat: SeatId,
    /// The account that receives its fees.
    pub producer: AccountId,
}

/// What a log item holds.
#[derive(
    Clone, Debug, PartialEq, Eq, Encode, Decode, DecodeWithMemTracking, MaxEncodedLen, TypeInfo,
)]
pub enum Content {
    /// A block, one step per cell.
    #[codec(index = 0)]
    Block(LoggedBlock),
    /// A block that was proved badly coded. Its steps stay and do nothing, so that the steps
    /// after it keep their numbers.
    #[codec(index = 1)]
    Voided,
    /// What the root chain delivers, one step each.
    #[codec(index = 2)]
    Delivered {
        /// The version of the machine that executes them.
        machine_version: u16,
        /// One for each step of the item, in order.
        deliveries: Deliveries,
    },
}

/// One item of a shard's log.
#[derive(
    Clone, Debug, PartialEq, Eq, Encode, Decode, DecodeWithMemTracking, MaxEncodedLen, TypeInfo,
)]
pub struct LogItem {
    /// Its steps, counted from the shard's genesis. Never empty.
    pub steps: Segment,
    /// What those steps execute: a block's cells, deliveries, or nothing.
    pub content: Content,
}

/// The extent of a shard's log.
#[derive(
    Clone,
    Copy,
    Debug,
    Default,
    PartialEq,
    Eq,
    Encode,
    Decode,
    DecodeWithMemTracking,
    MaxEncodedLen,
    TypeInfo,
)]
pub struct LogHead {
    /// The first item that is not pruned.
    pub first: u64,
    /// The items ever logged.
    pub length: u64,
    /// The steps ever logged.
    pub steps: u64,
    /// The steps that a final root covers.
    pub final_steps: u64,
    /// Changes with every append and every voiding.
    pub digest: H256,
}

/// A state root that can no longer be disputed.
#[derive(
    Clone,
    Copy,
    Debug,
    PartialEq,
    Eq,
    Encode,
    Decode,
    DecodeWithMemTracking,
    MaxEncodedLen,
    TypeInfo,
)]
pub struct FinalRoot {
    /// The root of the shard's state trie, against which its state can be proved.
    pub root: H256,
    /// The steps that lead to it from the shard's genesis.
    pub steps: u64,
}

/// Counts over the chain's whole life.
#[derive(
    Clone,
    Copy,
    Debug,
    Default,
    PartialEq,
    Eq,
    Encode,
    Decode,
    DecodeWithMemTracking,
    MaxEncodedLen,
    TypeInfo,
)]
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
