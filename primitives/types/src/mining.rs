use crate::{
    limits::{MAX_MEMBERS, MAX_SHARDS},
    AccountId, BlockNumber, Bounded, EpochIndex, Round, SeatId, ShardId, H256,
};
use codec::{Decode, DecodeWithMemTracking, Encode, MaxEncodedLen};
use scale_info::TypeInfo;

/// The output of a seat's VRF: its right to enter a round, or its rank as a leader.
pub type Ticket = H256;

/// An sr25519 VRF signature as plain bytes, which a call can carry.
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
pub struct VrfProof {
    /// What the ticket is derived from. The key and the VRF's input fix it.
    pub pre_output: [u8; 32],
    /// Shows that the pre-output is the key's. It is randomised, so it must never rank messages or
    /// tell them apart.
    pub proof: [u8; 64],
}

/// What the root chain knows of a shard block. The block's bytes stay off the root chain.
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
pub struct Pointer {
    /// The shard that the block is for.
    pub shard: ShardId,
    /// The commitment to the coded block.
    pub commitment: H256,
    /// The block's length in bytes: a whole number of cells, perhaps none.
    pub length: u32,
}

/// How the blocks of a round are coded.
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
pub struct Layout {
    /// Chunks per block, one per member (N).
    pub chunks: u16,
    /// Chunks that rebuild a block, and so data stripes per column (k).
    pub data_stripes: u16,
    /// Bytes in a stripe.
    pub stripe_bytes: u16,
}

/// A pointer that won the draw.
#[derive(
    Clone, Debug, PartialEq, Eq, Encode, Decode, DecodeWithMemTracking, MaxEncodedLen, TypeInfo,
)]
pub struct Winner {
    /// The shard block that members now vote on.
    pub pointer: Pointer,
    /// The seat that entered it.
    pub seat: SeatId,
    /// That seat's owner, who receives the block's fees.
    pub producer: AccountId,
}

/// The winners of a round that carry data, by shard and then by rank.
pub type Winners = Bounded<Winner, MAX_MEMBERS>;

/// The vote on a round's winners.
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
pub struct Ballot {
    /// Commits to the seed and the winners, so that a vote counts on no fork with other ones.
    pub id: H256,
    /// The epoch whose members vote.
    pub epoch: EpochIndex,
    /// What ranked the entries, and what assigns chunks to members.
    pub seed: H256,
    /// The number of [`Winners`], and so of the bits that a vote may set.
    pub pointers: u16,
    /// The votes that make a pointer available.
    pub quorum: u16,
    /// The last block that takes votes.
    pub end: BlockNumber,
}

/// How far a round has come.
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
pub enum Stage {
    /// Taking entries, or waiting for the seed.
    Entering,
    /// Drawn, and taking votes.
    Voting(Ballot),
    /// Every winner is logged or has expired.
    Done,
}

/// What happened in one shard in one round.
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
pub struct ShardTally {
    /// The seats that entered this shard in the round.
    pub entries: u16,
    /// Entries that won, with or without data.
    pub winners: u8,
    /// Winners that entered the log.
    pub logged: u8,
    /// Winners that missed the quorum.
    pub expired: u8,
}

/// A round from its first entry to its last vote.
#[derive(
    Clone, Debug, PartialEq, Eq, Encode, Decode, DecodeWithMemTracking, MaxEncodedLen, TypeInfo,
)]
pub struct RoundRecord {
    /// The round's number, epoch and entry window.
    pub round: Round,
    /// How its blocks are coded.
    pub layout: Layout,
    /// The first block whose randomness is late enough for the draw.
    pub draw_at: BlockNumber,
    /// Whether it is taking entries, taking votes or done.
    pub stage: Stage,
    /// The counts of entries and winners, indexed by shard.
    pub shards: Bounded<ShardTally, MAX_SHARDS>,
}

impl RoundRecord {
    /// Its ballot, while it is being voted on.
    pub fn ballot(&self) -> Option<Ballot> {
        match self.stage {
            Stage::Voting(ballot) => Some(ballot),
            Stage::Entering | Stage::Done => None,
        }
    }
}
