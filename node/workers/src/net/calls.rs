//! What producers, holders and auditors ask each other. Calls have a protocol of their own, so a node
//! of the first release never sees one.

use crate::{BlockId, EventPage};
use codec::{Decode, DecodeWithMemTracking, Encode};
use free2shard_coding::Chunk;
use free2shard_machine::trie::Path;
use free2shard_types::*;

/// The version of these messages, which is part of their protocol's name.
pub const VERSION: u32 = 1;
/// Parts in an offer. A block's worth of cells makes about sixteen.
pub const MAX_PARTS: u32 = 64;
/// Offers that one block is made from.
pub const MAX_SOURCES: u32 = 3;
/// Parts that one block is made from.
pub const MAX_PICKS: u32 = 96;
/// Cells that a producer has a holder back in one call.
pub const SAMPLES: u32 = 4;
/// Cells of one sender that a holder backs, with those that are ahead of the offered ones.
pub const MAX_RUN: u32 = 32;
/// Words that are passed on in one call.
pub const MAX_WORDS: u32 = 12;

/// Some cells of an offer.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Encode, Decode, DecodeWithMemTracking)]
pub struct Part {
    /// See [`Part::hash`].
    pub hash: H256,
    /// How many cells it has.
    pub cells: u32,
    /// Whether the holder will show, for any of them, that it applies under the word's root.
    pub is_backed: bool,
    /// Whether it goes on with the sender that the part before it ends with. On an offer's first
    /// part, it marks [the front](Offer::has_front).
    pub continues: bool,
}

impl Part {
    /// Of some cells, end to end. It lets anyone pass a part on.
    pub fn hash(cells: &[u8]) -> H256 {
        tagged_hash("part", cells)
    }
}

/// What a holder proposes to carry in a round.
#[derive(Clone, Debug, PartialEq, Eq, Encode, Decode, DecodeWithMemTracking)]
pub struct Offer {
    /// The machine version that its cells were checked under.
    pub version: u16,
    /// The state that backs it. A node without a seat has none to give.
    pub word: Option<Signed<Word>>,
    /// The backed ones first.
    pub parts: Bounded<Part, MAX_PARTS>,
}

impl Offer {
    /// Its name in later calls.
    pub fn id(&self) -> H256 {
        tagged_hash("offer", self)
    }

    /// Whether its first part has the best bids, so that every producer should begin with it.
    pub fn has_front(&self) -> bool {
        self.parts.first().is_some_and(|part| part.continues)
    }
}

/// Shows that some cells apply under a root.
#[derive(Clone, Debug, Default, PartialEq, Eq, Encode, Decode, DecodeWithMemTracking)]
pub struct Backing {
    /// For each, its sender's earlier cells that the root does not yet include.
    pub earlier: Bounded<Bounded<Vec<u8>, MAX_RUN>, SAMPLES>,
    /// The trie nodes that they all read.
    pub nodes: Vec<Vec<u8>>,
}

/// How a block was made from offers. Its size does not depend on the block's.
#[derive(Clone, Debug, PartialEq, Eq, Encode, Decode, DecodeWithMemTracking)]
pub struct Recipe {
    /// The block.
    pub block: BlockId,
    /// The seat that enters it.
    pub seat: SeatId,
    /// Each source's [`Peer`](super::Peer) name, and its offer's id.
    pub sources: Bounded<(H256, H256), MAX_SOURCES>,
    /// A source's place and one of its parts. The body is their cells in this order, without repeats,
    /// up to the pointer's length.
    pub picks: Bounded<(u8, u8), MAX_PICKS>,
}

/// How parts are wanted.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Encode, Decode, DecodeWithMemTracking)]
pub enum Form {
    /// As cells, or else from a peer that has some already.
    #[codec(index = 0)]
    CellsOrReferral,
    /// As cells.
    #[codec(index = 1)]
    Cells,
    /// As the ids of their cells, for a holder that has most of those in its pool.
    #[codec(index = 2)]
    Ids,
}

/// What a place in a shard costs now, for a sender with nothing pooled.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Encode, Decode, DecodeWithMemTracking)]
#[non_exhaustive]
pub struct Fees {
    /// The fee that gets into the next blocks. It is zero while every winner has room for all.
    pub suggested: Balance,
    /// The least that the pool takes. It is zero while that has room.
    pub least: Balance,
}

/// Some places in an offer's list of parts.
pub type Places = Bounded<u8, MAX_PARTS>;

/// What a node can ask of a peer, or tell it.
#[derive(Clone, Debug, PartialEq, Eq, Encode, Decode, DecodeWithMemTracking)]
#[non_exhaustive]
pub enum Call {
    /// A holder's offer for a round.
    #[codec(index = 0)]
    Offer(ShardId, RoundIndex),
    /// Parts of the offer with this id, from its holder or from a producer that has them.
    #[codec(index = 1)]
    Parts(ShardId, H256, Places, Form),
    /// What backs the cells with these ids in that offer.
    #[codec(index = 2)]
    Backing(ShardId, H256, Bounded<H256, SAMPLES>),
    /// Tells a holder how to rebuild a block that is being entered.
    #[codec(index = 3)]
    Recipe(Recipe),
    /// Tells a holder what other seats have signed, so that it can report the false words.
    #[codec(index = 4)]
    Words(Bounded<Signed<Word>, MAX_WORDS>),
    /// One chunk of a winner whose producer has not sent it.
    #[codec(index = 5)]
    Chunk(BlockId, u16),
    /// The final root whose state the peer has on disk.
    #[codec(index = 6)]
    Kept(ShardId),
    /// A holder's word, and the value at a path under it.
    #[codec(index = 7)]
    Read(ShardId, Path),
    /// The step in which the finalised log applied the transaction with this id.
    #[codec(index = 8)]
    Confirmed(ShardId, H256),
    /// What a pool has after the transaction with this id, or from its start if that has left it.
    #[codec(index = 9)]
    MorePooled(ShardId, H256),
    /// The events of the finalised log, from this step on.
    #[codec(index = 10)]
    Events(ShardId, u64),
    /// The fees by a holder's pool.
    #[codec(index = 11)]
    Fees(ShardId),
}

/// What a call returns.
#[derive(Clone, Debug, PartialEq, Eq, Encode, Decode, DecodeWithMemTracking)]
#[non_exhaustive]
pub enum Served {
    /// The offer.
    #[codec(index = 0)]
    Offer(Offer),
    /// Each part's cells, or their ids, end to end.
    #[codec(index = 1)]
    Parts(Bounded<Vec<u8>, MAX_PARTS>),
    /// The name of a peer to ask instead, and the parts that it has.
    #[codec(index = 2)]
    Referral(H256, Places),
    /// The backing.
    #[codec(index = 3)]
    Backing(Backing),
    /// The peer has taken note.
    #[codec(index = 4)]
    Noted,
    /// The chunk.
    #[codec(index = 5)]
    Chunk(Chunk),
    /// The root.
    #[codec(index = 6)]
    Kept(FinalRoot),
    /// The word, and the proof under its root.
    #[codec(index = 7)]
    Read(Signed<Word>, Witness),
    /// The step, if the peer has executed one.
    #[codec(index = 8)]
    Confirmed(Option<u64>),
    /// The cells, up to the one that passes [`LIST_BYTES`](crate::LIST_BYTES).
    #[codec(index = 9)]
    Pooled(Vec<Vec<u8>>),
    /// The first of them.
    #[codec(index = 10)]
    Events(EventPage),
    /// The fees.
    #[codec(index = 11)]
    Fees(Fees),
    /// The peer does not have it, or did not answer.
    #[codec(index = 255)]
    Lacking,
}

/// Takes what a call returns, or none if the peer failed to answer.
pub type OnServed = Box<dyn FnOnce(Option<Served>) + Send>;

impl Call {
    /// Its kind, for metrics, and the work that it causes beyond its and its answer's length, in
    /// bytes.
    pub fn charge(&self) -> (&'static str, usize) {
        match self {
            Self::Offer(..) | Self::Parts(..) => ("offer", 0),
            Self::Backing(..) => ("backing", 64 << 10),
            Self::Recipe(_) => ("recipe", 0),
            Self::Words(words) => ("word", words.len() << 13),
            // The block may have to be coded for it.
            Self::Chunk(block, _) => ("chunk", block.pointer.length as usize / 4),
            Self::Kept(_) => ("state", 0),
            Self::Read(..) => ("read", 4 << 10),
            // The best bids are counted.
            Self::Fees(_) => ("read", 16 << 10),
            Self::Confirmed(..) | Self::Events(..) => ("read", 0),
            // The pool is searched for the id.
            Self::MorePooled(..) => ("pool", 64 << 10),
        }
    }
}
