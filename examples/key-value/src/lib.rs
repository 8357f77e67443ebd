//! A chain whose shards run a [`machine`] of its own, and have no funds.

#![cfg_attr(not(feature = "std"), no_std)]
#![recursion_limit = "256"]

extern crate alloc;

pub mod machine;
mod step_weight;

free2shard_runtime_kit::root_runtime! {
    name: "key-value-chain",
    spec_version: 1,
    token: "KV",
    ss58_prefix: 42,
    machine: machine::KeyValue,
    test_genesis: (),
    step_weight: step_weight::Measured<Runtime>,
    mail: ShardMail,
}
