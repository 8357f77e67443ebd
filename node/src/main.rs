//! The `free2shard` binary: a chain of the stock runtime, whose shards carry payments.

use free2shard_node::{Allocator, Node};
use free2shard_runtime::{Runtime, WASM_BINARY};

#[global_allocator]
static ALLOCATOR: Allocator = Allocator;

fn main() -> std::process::ExitCode {
    Node::<Runtime>::new("Free2Shard", env!("CARGO_PKG_VERSION"), WASM_BINARY)
        .author("the Free2Shard contributors")
        .payments()
        .run()
}
