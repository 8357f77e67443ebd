//! The built binary, as its users run it. Deadlines count rounds, so a slow machine fails nothing.

mod bad_input;
mod chain_specs;
mod fixtures;
mod governance;
mod hostile;
mod localnet;
mod net;
mod network;
mod node;
mod polkadot_js;
mod promises;
#[path = "../../../scenarios/src/snapshot.rs"]
mod snapshot;
mod soak;
mod tools;
mod transfer;
