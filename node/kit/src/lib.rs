//! The Free2Shard node as a library.
//!
//! A chain's `main` names its runtime, and gets the service, the workers, the RPC methods, the SDK's
//! tools, `shard`, `member`, `params`, `council`, `explorer`, `simulate` and `--misbehave`:
//!
//! ```no_run
//! # use free2shard_node::Node;
//! # fn chain<Runtime: free2shard_runtime_kit::RootRuntime>(wasm: Option<&'static [u8]>) -> std::process::ExitCode {
//! Node::<Runtime>::new("My Chain", env!("CARGO_PKG_VERSION"), wasm).run()
//! # }
//! ```
//!
//! The SDK's part is compiled once, here: it runs only the Wasm, and so needs no runtime's types.

// The SDK's error types are large, and these paths run once.
#![allow(clippy::result_large_err)]

mod chain_spec;
mod cli;
mod command;
mod node;
mod service;
mod spec_file;
mod tools;
mod underwriting;

pub use free2shard_client as client;
pub use free2shard_rpc as rpc;
pub use free2shard_workers as workers;
pub use jsonrpsee;
/// For `#[global_allocator]`. A shard's state is millions of small allocations.
pub use mimalloc::MiMalloc as Allocator;
pub use node::Node;
