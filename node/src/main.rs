//! The `free2shard` binary: the node, its tools, and the shard commands.

// The SDK's error types are large, and these paths run once.
#![allow(clippy::result_large_err)]

mod chain_spec;
mod cli;
mod command;
mod service;
mod spec_file;
mod tools;

use std::process::ExitCode;

/// A shard's state is millions of small allocations.
#[global_allocator]
static ALLOCATOR: mimalloc::MiMalloc = mimalloc::MiMalloc;

fn main() -> ExitCode {
    match command::run() {
        Ok(()) => ExitCode::SUCCESS,
        Err(cause) => {
            eprintln!("error: {cause}");
            ExitCode::FAILURE
        }
    }
}
