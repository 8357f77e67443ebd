//! The parts of a runtime that FRAME can only have in the runtime's own crate.

mod benchmarks;
mod composition;
mod configs;
mod consensus;
mod root_apis;
mod shard_apis;
mod whole;
