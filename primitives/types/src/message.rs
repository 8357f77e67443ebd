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
    /// The seat whose hot key signed.
    pub seat: SeatId,
    /// The message that is signed.
    pub payload: P,
    /// The hot key's signature of [`Payload::signing_hash`].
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

/// A seat's bid to add a block to one shard's log. A seat may make one in each round.
#[derive(
    Clone, Debug, PartialEq, Eq, Encode, Decode, DecodeWithMemTracking, MaxEncodedLen, TypeInfo,
)]
pub struct Entry {
    /// The round whose draw it takes part in.
    pub round: RoundIndex,
    /// The producer: a member of that round's epoch.
    pub seat: SeatId,
    /// The block that it proposes.
    pub pointer: Pointer,
    /// Its ticket for the round.
    pub ticket: Ticket,
    /// Proves the ticket and signs the pointer. Where every seat is eligible, it may instead be a
    /// zero pre-output and a plain signature: see `free2shard_lottery::signed_entry`.
    pub proof: VrfProof,
}

/// Two entries of one seat for one round. They prove an offence that costs the seat its bond.
#[derive(
    Clone, Debug, PartialEq, Eq, Encode, Decode, DecodeWithMemTracking, MaxEncodedLen, TypeInfo,
)]
pub struct Equivocation {
    /// Either entry. Neither has to be on the chain, and their order does not matter.
    pub first: Entry,
    /// An entry with the same round and seat as `first`, and another pointer.
    pub second: Entry,
}

/// A member's statement of which winners of a round it has its chunk of.
#[derive(
    Clone, Debug, PartialEq, Eq, Encode, Decode, DecodeWithMemTracking, MaxEncodedLen, TypeInfo,
)]
pub struct Vote {
    /// The round whose winners are voted on.
    pub round: RoundIndex,
    /// That round's [`Ballot::id`](crate::Ballot::id), so that the vote counts on no other fork.
    pub ballot: H256,
    /// A bit for each winner, in order: set if the member has checked and stored its chunk.
    pub held: Bits,
}

/// Asks to void a logged block, because its chunks are not the coding of any block.
#[derive(
    Clone, Debug, PartialEq, Eq, Encode, Decode, DecodeWithMemTracking, MaxEncodedLen, TypeInfo,
)]
pub struct BadCoding {
    /// The shard whose log has the block.
    pub shard: ShardId,
    /// The index of the block's item in that log.
    pub item: u64,
    /// One column of the block that is not a codeword.
    pub proof: BadCodingProof,
}

/// A leader's claim of the state root after a contest's range.
#[derive(
    Clone, Debug, PartialEq, Eq, Encode, Decode, DecodeWithMemTracking, MaxEncodedLen, TypeInfo,
)]
pub struct NewClaim {
    /// The shard whose state root is claimed.
    pub shard: ShardId,
    /// The [`Contest::id`](crate::Contest::id), which ties the claim to one range of one log.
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
    /// The shard whose contest has the claim.
    pub shard: ShardId,
    /// The [`Claim::id`](crate::Claim::id) of the claim that is disputed.
    pub claim: H256,
    /// The segment whose split has the child: in the first turn, the whole range.
    pub parent: Position,
    /// The child's index in that split, from zero.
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
    /// The shard whose contest has the claim.
    pub shard: ShardId,
    /// The [`Claim::id`](crate::Claim::id) of the claim that is defended.
    pub claim: H256,
    /// The opened segment.
    pub position: Position,
    /// The segment's split, or the proof of its step if it has only one.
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
    /// Enters a round's draw, through `enter` of `shard-blocks`.
    #[codec(index = 0)]
    Entry(Entry),
    /// Reports a seat that entered twice, through `report_equivocation` of `shard-blocks`.
    #[codec(index = 1)]
    Equivocation(Box<Signed<Equivocation>>),
    /// Votes on a round's winners, through `vote` of `availability`.
    #[codec(index = 2)]
    Vote(Signed<Vote>),
    /// Voids a logged block, through `prove_bad_coding` of `availability`.
    #[codec(index = 3)]
    BadCoding(Signed<BadCoding>),
    /// Claims a state root, through `claim` of `state-commitments`.
    #[codec(index = 4)]
    Claim(NewClaim),
    /// Disputes a part of a claim, through `open` of `state-commitments`.
    #[codec(index = 5)]
    Opening(Signed<Opening>),
    /// Defends that part, through `answer` of `state-commitments`.
    #[codec(index = 6)]
    Answer(Answer),
    /// Brings a shard's next exports to the root chain, through `relay` of `shard-transfers`.
    #[codec(index = 7)]
    Relay(Relay),
    /// Pays out a balance of a retired shard, through `exit` of `shard-transfers`.
    #[codec(index = 8)]
    Exit(Exit),
}
