//! The vocabulary of Free2Shard: identifiers, parameters, records, messages, the traits through
//! which the pallets meet, and the runtime APIs.

#![cfg_attr(not(feature = "std"), no_std)]

extern crate alloc;

mod allocation;
pub mod api;
pub mod attendance;
mod bits;
mod clock;
mod game;
pub mod limits;
mod mail;
mod message;
mod mining;
mod params;
pub mod pay;
mod proof;
mod ranges;
mod refusal;
mod roles;
mod shard_log;
pub mod stake;
pub mod traits;
mod transfers;

pub use allocation::*;
pub use bits::*;
pub use clock::*;
pub use game::*;
pub use mail::*;
pub use message::*;
pub use mining::*;
pub use params::*;
pub use proof::*;
pub use ranges::*;
pub use refusal::*;
pub use roles::*;
pub use shard_log::*;
pub use sp_core::H256;
pub use sp_runtime::Perbill;
pub use transfers::*;

/// An account, on the root chain and in every shard.
pub type AccountId = sp_runtime::AccountId32;
/// An amount in the smallest unit.
pub type Balance = u128;
/// The height of a root-chain block. Every deadline is one.
pub type BlockNumber = u32;
/// Shards are numbered from zero, and a number is never reused.
pub type ShardId = u16;
/// Seats are numbered in the order of joining, and a number is never reused.
pub type SeatId = u32;
/// Rounds are numbered from zero.
pub type RoundIndex = u32;
/// Epochs are numbered from zero. They have nothing to do with BABE's.
pub type EpochIndex = u32;
/// The key with which a seat signs protocol messages.
pub type HotKey = sp_core::sr25519::Public;
/// A vector whose length is checked while it is decoded.
pub type Bounded<T, const MAX: u32> = sp_runtime::BoundedVec<T, sp_core::ConstU32<MAX>>;

/// The keystore's name for hot keys.
pub const HOT_KEY_TYPE: sp_core::crypto::KeyTypeId = sp_core::crypto::KeyTypeId(*b"f2sh");

/// The BLAKE2 hash of a value, kept apart from every other use of the hash by `domain`.
pub fn tagged_hash(domain: &str, value: impl codec::Encode) -> H256 {
    codec::Encode::using_encoded(&("free2shard", domain, value), sp_io::hashing::blake2_256).into()
}
