//! The pallets' configuration.

pub mod consensus;
pub mod money;
pub mod shards;
pub mod system;
