//! The pallets' configuration.

pub mod consensus;
pub mod governance;
pub mod money;
pub mod shards;
pub mod system;
