//! The built binary, as its users run it. Deadlines count rounds, so a slow machine fails nothing.

mod arrival;
mod attendance;
mod bad_input;
mod carrying;
mod chain_specs;
mod examples;
mod explorer;
mod fast;
mod fees;
mod finalised_state;
mod fixtures;
mod governance;
mod hostile;
mod localnet;
mod money;
mod net;
mod network;
mod node;
mod operators;
mod polkadot_js;
mod promises;
mod relay;
#[path = "../../../scenarios/src/snapshot.rs"]
mod snapshot;
mod soak;
mod stake;
mod stock_clients;
mod tools;
mod transfer;
mod typescript;
