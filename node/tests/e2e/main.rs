//! The built binary, as its users run it. Deadlines count rounds, so a slow machine fails nothing.

mod bad_input;
mod hostile;
mod node;
mod polkadot_js;
mod tools;
mod transfer;
