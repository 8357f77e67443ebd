//! Genesis presets: two for development, whose every key is public, and a template for production.

use crate::*;
use alloc::{string::String, vec::Vec};
use free2shard_machine::payments::Genesis;
use sp_genesis_builder::PresetId;

/// The name of the production template.
pub const PRODUCTION: &str = kit::presets::PRODUCTION;
/// The mean number of slots from one block of the production template to the next.
pub const PRODUCTION_BLOCK_SLOTS: u64 = kit::presets::PRODUCTION_BLOCK_SLOTS;
/// The seats of both development presets.
pub const SEATS: u32 = kit::presets::SEATS;
/// What each well-known account has, on the root chain and in every shard.
pub const ENDOWMENT: Balance = kit::presets::ENDOWMENT;

/// The secret URI of a seat's hot key.
pub fn seat_uri(seat: u32) -> String {
    kit::presets::seat_uri(seat)
}

/// The presets' names.
pub fn names() -> Vec<PresetId> {
    kit::presets::names()
}

/// A preset, as a JSON patch of the default genesis.
pub fn get(name: &PresetId) -> Option<Vec<u8>> {
    kit::presets::get::<Machine>(name, Genesis { balances: kit::presets::endowed() })
}
