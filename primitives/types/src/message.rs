use crate::{
    tagged_hash, AccountId, BadCodingProof, Bits, Exit, HotKey, Pointer, Position, Relay,
    RoundIndex, SeatId, ShardId, Split, StepProof, Ticket, VrfProof, H256,
};
use alloc::boxed::Box;
use codec::{Decode, DecodeWithMemTracking, Encode, MaxEncodedLen};
use scale_info::TypeInfo;
use sp_core::sr25519::Signature;

/// Something that a hot key signs.
pub trait Payload: Encode {
    /// Keeps its signatures apart from those of every other kind.
    const DOMAIN: &'static str;

    /// The bytes that `seat` signs on the chain with this genesis hash.
    fn signing_hash(&self, genesis: H256, seat: SeatId) -> H256 {
        tagged_hash(Self::DOMAIN, (genesis, seat, self))
    }
}

/// A payload with a seat's signature.
#[derive(
    Clone, Debug, PartialEq, Eq, Encode, Decode, DecodeWithMemTracking, MaxEncodedLen, TypeInfo,
)]
pub struct Signed<P> {
    /// The signer.
    pub seat: SeatId,
    /// What it says.
    pub payload: P,
    /// Over [`Payload::signing_hash`].
    pub signature: Signature,
}

impl<P: Payload> Signed<P> {
    /// Whether `key` signed it for this chain.
    pub fn is_signed_by(&self, genesis: H256, key: &HotKey) -> bool {
        let hash = self.payload.signing_hash(genesis, self.seat);
        sp_io::crypto::sr25519_verify(&self.signature, hash.as_bytes(), key)
    }
}

/// What a hot key signs to agree to a seat, so that nobody can register another's key.
pub fn consent_hash(genesis: H256, owner: &AccountId) -> H256 {
    tagged_hash("consent", (genesis, owner))
}

/// A seat's one pointer in a round.
#[derive(
    Clone, Debug, PartialEq, Eq, Encode, Decode, DecodeWithMemTracking, MaxEncodedLen, TypeInfo,
)]
pub struct Entry {
    /// The round.
    pub round: RoundIndex,
    /// The seat.
    pub seat: SeatId,
    /// The block that it proposes.
    pub pointer: Pointer,
    /// Its ticket for the round.
    pub ticket: Ticket,
    /// Proves the ticket and signs the pointer. Where every seat is eligible, it may instead be a
    /// zero pre-output and a plain signature: see `free2shard_lottery::signed_entry`.
    pub proof: VrfProof,
}

/// Two entries under one ticket.
#[derive(
    Clone, Debug, PartialEq, Eq, Encode, Decode, DecodeWithMemTracking, MaxEncodedLen, TypeInfo,
)]
pub struct Equivocation {
    /// One of them.
    pub first: Entry,
    /// The other, with another pointer.
    pub second: Entry,
}

/// A member's word on which chunks of a round it holds.
#[derive(
    Clone, Debug, PartialEq, Eq, Encode, Decode, DecodeWithMemTracking, MaxEncodedLen, TypeInfo,
)]
pub struct Vote {
    /// The round.
    pub round: RoundIndex,
    /// The id of its ballot.
    pub ballot: H256,
    /// The winners whose chunk the member has checked and stored.
    pub held: Bits,
}

/// Asks to void a logged pointer.
#[derive(
    Clone, Debug, PartialEq, Eq, Encode, Decode, DecodeWithMemTracking, MaxEncodedLen, TypeInfo,
)]
pub struct BadCoding {
    /// Its shard.
    pub shard: ShardId,
    /// Its place in the log.
    pub item: u64,
    /// The proof.
    pub proof: BadCodingProof,
}

/// A leader's claim.
#[derive(
    Clone, Debug, PartialEq, Eq, Encode, Decode, DecodeWithMemTracking, MaxEncodedLen, TypeInfo,
)]
pub struct NewClaim {
    /// The shard.
    pub shard: ShardId,
    /// The id of its contest.
    pub contest: H256,
    /// The leader's seat.
    pub seat: SeatId,
    /// The top of the trace. The last child's root is the root claimed.
    pub split: Split,
    /// The leader's ticket for this shard and epoch.
    pub ticket: Ticket,
    /// Proves the ticket and signs the claim's id.
    pub proof: VrfProof,
}

/// Disputes one child of an answered segment.
#[derive(
    Clone, Debug, PartialEq, Eq, Encode, Decode, DecodeWithMemTracking, MaxEncodedLen, TypeInfo,
)]
pub struct Opening {
    /// The shard.
    pub shard: ShardId,
    /// The claim's id.
    pub claim: H256,
    /// The answered segment.
    pub parent: Position,
    /// Which of its children.
    pub child: u8,
}

/// What backs an opened segment.
#[derive(
    Clone, Debug, PartialEq, Eq, Encode, Decode, DecodeWithMemTracking, MaxEncodedLen, TypeInfo,
)]
pub enum Defence {
    /// The children of a segment of several steps.
    #[codec(index = 0)]
    Split(Split),
    /// The execution of a single step.
    #[codec(index = 1)]
    Step(StepProof),
}

/// Answers an opening. It proves itself, so it needs no signature and no seat.
#[derive(
    Clone, Debug, PartialEq, Eq, Encode, Decode, DecodeWithMemTracking, MaxEncodedLen, TypeInfo,
)]
pub struct Answer {
    /// The shard.
    pub shard: ShardId,
    /// The claim's id.
    pub claim: H256,
    /// The opened segment.
    pub position: Position,
    /// What backs it.
    pub defence: Defence,
    /// The account to pay if the claim survives.
    pub defender: AccountId,
}

impl Payload for Equivocation {
    const DOMAIN: &'static str = "equivocation";
}

impl Payload for Vote {
    const DOMAIN: &'static str = "vote";
}

impl Payload for BadCoding {
    const DOMAIN: &'static str = "bad coding";
}

impl Payload for Opening {
    const DOMAIN: &'static str = "opening";
}

/// Any protocol message. The runtime turns one into a transaction, so that workers need not know
/// its pallet and call indices.
#[derive(Clone, Debug, PartialEq, Eq, Encode, Decode, TypeInfo)]
pub enum Message {
    /// For `shard-blocks`.
    #[codec(index = 0)]
    Entry(Entry),
    /// For `shard-blocks`.
    #[codec(index = 1)]
    Equivocation(Box<Signed<Equivocation>>),
    /// For `availability`.
    #[codec(index = 2)]
    Vote(Signed<Vote>),
    /// For `availability`.
    #[codec(index = 3)]
    BadCoding(Signed<BadCoding>),
    /// For `state-commitments`.
    #[codec(index = 4)]
    Claim(NewClaim),
    /// For `state-commitments`.
    #[codec(index = 5)]
    Opening(Signed<Opening>),
    /// For `state-commitments`.
    #[codec(index = 6)]
    Answer(Answer),
    /// For `shard-transfers`.
    #[codec(index = 7)]
    Relay(Relay),
    /// For `shard-transfers`.
    #[codec(index = 8)]
    Exit(Exit),
}
