//! Tickets, eligibility, the draw, and the shards that a seat holds.
//!
//! A ticket only decides who may enter. Entries are ranked afterwards, under a seed that nobody
//! knew while entering, so choosing a shard by the ticket's value gains nothing.

#![cfg_attr(not(feature = "std"), no_std)]

extern crate alloc;

mod draw;
mod entry;
mod holders;
#[cfg(test)]
mod tests;
mod ticket;

pub use draw::{chunk_assignment, draw, rank, seed};
pub use entry::{is_genuine, is_signed, signed_entry, takes_signed};
pub use holders::held_shards;
pub use ticket::{is_under, leader_threshold, Lot};
