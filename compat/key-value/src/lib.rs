//! A second shard machine, a key-value store, and the smallest runtime whose shards run it.
//!
//! The pallets and the workers are used as they are. The runtime has no consensus and no fees, so
//! it is for reading and testing only: `docs/forking.md` starts a real chain from the stock one.

#![cfg_attr(not(feature = "std"), no_std)]

extern crate alloc;

pub mod machine;
pub mod runtime;
#[cfg(any(test, feature = "runtime-benchmarks"))]
mod worst_case;
