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
    /// Counts epochs from zero at genesis.
    pub index: EpochIndex,
    /// The index of the round that began with it.
    pub first_round: RoundIndex,
    /// The block in which it began.
    pub start: BlockNumber,
    /// The input of the VRF that elects this epoch's leaders.
    pub randomness: H256,
    /// The parameters. A round or contest that begins in this epoch keeps them to its end.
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

/// One draw of shard blocks: its number, its entry window and its randomness.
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
    /// Counts rounds from zero at genesis, across epochs.
    pub index: RoundIndex,
    /// The epoch that it belongs to.
    pub epoch: EpochIndex,
    /// The block in which it began. Entries can come from the next one.
    pub start: BlockNumber,
    /// The last block that takes entries, and the one in which the next round begins.
    pub end: BlockNumber,
    /// The beacon at the round's start, from which each seat's ticket is derived.
    pub randomness: H256,
}

/// A seat as a member of one epoch.
#[derive(
    Clone, Debug, PartialEq, Eq, Encode, Decode, DecodeWithMemTracking, MaxEncodedLen, TypeInfo,
)]
pub struct Member {
    /// The seat's number, which is the same in every epoch.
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
    /// The number that the seat got when it joined.
    pub seat: SeatId,
    /// The account that its bond is held from.
    pub owner: AccountId,
    /// The key that signs for it.
    pub key: HotKey,
    /// The amount that is held from the owner, and lost if the seat is slashed.
    pub bond: Balance,
    /// Its first epoch as a member, unless it has left.
    pub first_epoch: Option<EpochIndex>,
    /// The epoch in which it left, if it has.
    pub last_epoch: Option<EpochIndex>,
    /// Whether its bond can be withdrawn now.
    pub withdrawable: bool,
}
