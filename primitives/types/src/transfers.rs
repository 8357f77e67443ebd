//! Funds on their way out of a shard, and into one.

use crate::{
    limits::MAX_RELAYED, tagged_hash, AccountId, Balance, Bounded, ShardId, Witness, H256,
};
use codec::{Decode, DecodeWithMemTracking, Encode, MaxEncodedLen};
use scale_info::TypeInfo;

/// Where an export goes.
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
pub enum Destination {
    /// An account on the root chain.
    #[codec(index = 0)]
    Root,
    /// An account in a shard.
    #[codec(index = 1)]
    Shard(ShardId),
}

/// Funds that a shard has debited into its outbox.
#[derive(
    Clone, Debug, PartialEq, Eq, Encode, Decode, DecodeWithMemTracking, MaxEncodedLen, TypeInfo,
)]
pub struct Export {
    /// The payer, who also gets any refund.
    pub from: AccountId,
    /// Tells the payer's exports apart.
    pub nonce: u64,
    /// The payee.
    pub to: AccountId,
    /// Where the payee is paid.
    pub destination: Destination,
    /// What the payee gets.
    pub amount: Balance,
    /// What relaying it costs. The relayer gets half on the root chain, and the rest is burnt.
    pub toll: Balance,
}

/// A run of exports from a shard's first one on. The digest commits to them all, so one proof of it
/// proves any number.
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
pub struct OutboxHead {
    /// How many.
    pub length: u64,
    /// Their hash chain.
    pub digest: H256,
}

impl OutboxHead {
    /// The run with one more export.
    pub fn with(self, export: &Export) -> Self {
        let digest = tagged_hash("outbox", (self, export));
        Self { length: self.length.saturating_add(1), digest }
    }
}

/// Brings a shard's next exports to the root chain. It proves itself, so it needs no signature.
#[derive(
    Clone, Debug, PartialEq, Eq, Encode, Decode, DecodeWithMemTracking, MaxEncodedLen, TypeInfo,
)]
pub struct Relay {
    /// The shard that they leave.
    pub shard: ShardId,
    /// Its latest final root.
    pub root: H256,
    /// The first one's number: as many as were relayed before.
    pub first: u64,
    /// The exports, in order.
    pub exports: Bounded<Export, MAX_RELAYED>,
    /// Of the last one's record under `root`.
    pub proof: Witness,
    /// The account that gets its half of the tolls.
    pub relayer: AccountId,
}

/// Pays an account on the root chain what it has in a retired shard.
#[derive(
    Clone, Debug, PartialEq, Eq, Encode, Decode, DecodeWithMemTracking, MaxEncodedLen, TypeInfo,
)]
pub struct Exit {
    /// The shard.
    pub shard: ShardId,
    /// The account, there and on the root chain.
    pub account: AccountId,
    /// Of its balance under the shard's last final root.
    pub proof: Witness,
}

/// What became of a relayed export.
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
pub enum Arrival {
    /// The payee has it on the root chain.
    #[codec(index = 0)]
    Paid,
    /// This step of the destination's log credits the payee.
    #[codec(index = 1)]
    Credited(u64),
    /// It could not arrive, and this step of its own shard's log credits the payer.
    #[codec(index = 2)]
    Refunded(u64),
}

/// One step that the root chain gives a shard.
#[derive(Clone, Debug, PartialEq, Eq)]
pub enum Delivery {
    /// Adds to an account's balance.
    Credit(AccountId, Balance),
    /// Removes the export with this number, which is relayed.
    Clear(u64),
}

/// The deliveries of one log item.
#[derive(
    Clone, Debug, PartialEq, Eq, Encode, Decode, DecodeWithMemTracking, MaxEncodedLen, TypeInfo,
)]
pub enum Deliveries {
    /// A credit for each.
    #[codec(index = 0)]
    Credits(Bounded<(AccountId, Balance), MAX_RELAYED>),
    /// A clearing for each of a run of exports.
    #[codec(index = 1)]
    Clearings {
        /// The first one's number.
        first: u64,
        /// How many.
        count: u32,
    },
}

impl Deliveries {
    /// How many there are.
    pub fn steps(&self) -> u64 {
        match self {
            Self::Credits(credits) => credits.len() as u64,
            Self::Clearings { count, .. } => (*count).into(),
        }
    }

    /// The one at `place`.
    pub fn get(&self, place: u64) -> Option<Delivery> {
        match self {
            _ if place >= self.steps() => None,
            Self::Credits(credits) => credits
                .get(place as usize)
                .map(|(to, amount)| Delivery::Credit(to.clone(), *amount)),
            Self::Clearings { first, .. } => first.checked_add(place).map(Delivery::Clear),
        }
    }
}
