//! The chain's node.

use frame_chain::{shard, Runtime, WASM_BINARY};
use free2shard_node::{client::CallCommand, Allocator, Node};

#[global_allocator]
static ALLOCATOR: Allocator = Allocator;

fn main() -> std::process::ExitCode {
    Node::<Runtime>::new("frame-chain", env!("CARGO_PKG_VERSION"), WASM_BINARY)
        .command("call", "Call a pallet in a shard", CallCommand::run_for::<shard::Runtime>)
        .run()
}
