use crate::{AccountId, BlockNumber, EpochIndex, HotKey, Params, RoundIndex, SeatId, H256};
use codec::{Decode, DecodeWithMemTracking, Encode, MaxEncodedLen};
use scale_info::TypeInfo;

/// A run of rounds under one set of parameters and members.
#[derive(
    Clone, Debug, PartialEq, Eq, Encode, Decode, DecodeWithMemTracking, MaxEncodedLen, TypeInfo,
)]
pub struct Epoch {
    /// Its number.
    pub index: EpochIndex,
    /// Its first round.
    pub first_round: RoundIndex,
    /// The block in which it began.
    pub start: BlockNumber,
    /// What leaders are elected with.
    pub randomness: H256,
    /// The parameters of everything that is born in it.
    pub params: Params,
}

impl Epoch {
    /// The last block in which something born in this epoch can need its parameters or members.
    pub fn needed_until(&self) -> BlockNumber {
        self.start.saturating_add(self.params.epoch_blocks()).saturating_add(self.params.lifetime())
    }
}

/// A round's place in time.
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
pub struct Round {
    /// Its number.
    pub index: RoundIndex,
    /// The epoch that it belongs to.
    pub epoch: EpochIndex,
    /// The block in which it began. Entries can come from the next one.
    pub start: BlockNumber,
    /// The last block that takes entries, and the one in which the next round begins.
    pub end: BlockNumber,
    /// What tickets are made with.
    pub randomness: H256,
}

/// A seat as a member of one epoch.
#[derive(
    Clone, Debug, PartialEq, Eq, Encode, Decode, DecodeWithMemTracking, MaxEncodedLen, TypeInfo,
)]
pub struct Member {
    /// The seat.
    pub seat: SeatId,
    /// Its place in the epoch's member set.
    pub index: u16,
    /// The key that signs for it.
    pub key: HotKey,
    /// The account that pays its bonds and receives its rewards.
    pub owner: AccountId,
}
