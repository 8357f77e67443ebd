use crate::{
    limits::MAX_EXTENSIONS, AccountId, Balance, BlockNumber, EpochIndex, HotKey, Params,
    RoundIndex, SeatId, H256,
};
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
        let extensions = u32::from(MAX_EXTENSIONS) * u32::from(self.params.first_open_blocks);
        let life = self.params.lifetime().saturating_add(extensions);
        self.start.saturating_add(self.params.epoch_blocks()).saturating_add(life)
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

/// A bonded seat, as its owner sees it.
#[derive(Clone, Debug, PartialEq, Eq, Encode, Decode, TypeInfo)]
pub struct SeatStatus {
    /// Its id.
    pub seat: SeatId,
    /// The account that its bond is held from.
    pub owner: AccountId,
    /// The key that signs for it.
    pub key: HotKey,
    /// What is held.
    pub bond: Balance,
    /// Its first epoch as a member, unless it has left.
    pub first_epoch: Option<EpochIndex>,
    /// The epoch in which it left, if it has.
    pub last_epoch: Option<EpochIndex>,
    /// Whether its bond can be withdrawn now.
    pub withdrawable: bool,
}
