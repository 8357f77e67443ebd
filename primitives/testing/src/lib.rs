//! Fixtures for the tests and benchmarks of the Free2Shard pallets. Not for a running chain: the
//! keys here are public.

#![cfg_attr(not(feature = "std"), no_std)]

extern crate alloc;

mod blocks;
#[cfg(feature = "runtime-benchmarks")]
mod largest;
mod mock;
mod signer;
mod worst_case;

pub use blocks::{bad_coding_proof, badly_coded, coded, logged};
#[cfg(feature = "runtime-benchmarks")]
pub use largest::force_largest_epoch;
pub use signer::Signer;
pub use worst_case::{deep_state, deepest_read, deepest_state, fitting_depth, keys_of, WorstCase};
