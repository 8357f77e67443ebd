//! A chain whose shards run FRAME pallets. This is its root runtime, and [`shard`] is theirs.

#![cfg_attr(not(feature = "std"), no_std)]
#![recursion_limit = "256"]

extern crate alloc;

pub mod shard;
mod step_weight;
pub mod tally;

free2shard_runtime_kit::root_runtime! {
    name: "frame-chain",
    spec_version: 1,
    token: "UNIT",
    ss58_prefix: 42,
    machine: free2shard_frame::Frame<shard::Runtime>,
    test_genesis: Some(free2shard_runtime_kit::presets::endowed()),
    step_weight: step_weight::Measured<Runtime>,
    mail: ShardMail,
}
