//! Genesis presets: two for development, whose every key is public, and a template for production.

use crate::*;
use alloc::{format, string::String, vec, vec::Vec};
use frame_support::build_struct_json_patch;
use free2shard_machine::payments::Genesis;
use free2shard_types::{HotKey, Overlap, Params, UNIT};
use sp_consensus_babe::{AllowedSlots, BabeEpochConfiguration};
use sp_core::{sr25519, Pair};
use sp_genesis_builder::{PresetId, DEV_RUNTIME_PRESET, LOCAL_TESTNET_RUNTIME_PRESET};
use sp_keyring::{Ed25519Keyring, Sr25519Keyring};

/// The name of the production template.
pub const PRODUCTION: &str = "production";
/// The mean number of slots from one block of the production template to the next.
pub const PRODUCTION_BLOCK_SLOTS: u64 = 2;
/// The seats of both development presets.
pub const SEATS: u32 = 16;
/// What each well-known account has, on the root chain and in every shard.
pub const ENDOWMENT: Balance = 1_000_000 * UNIT;

/// The secret URI of a seat's hot key.
pub fn seat_uri(seat: u32) -> String {
    format!("//Seat//{seat}")
}

/// A seat's owner and hot key. The owner is no well-known account, so that fees and rewards never
/// blur those accounts' balances.
fn seat(seat: u32) -> Option<(AccountId, HotKey)> {
    let key = |uri: &str| sr25519::Pair::from_string(uri, None).ok().map(|pair| pair.public());
    Some((key(&format!("//Owner//{seat}"))?.into(), key(&seat_uri(seat))?))
}

/// Built outside the patch macro, which drops a field whose JSON name is not in camel case.
fn slots(c: (u64, u64), allowed_slots: AllowedSlots) -> BabeEpochConfiguration {
    BabeEpochConfiguration { c, allowed_slots }
}

fn for_testing(
    authorities: &[(Sr25519Keyring, Ed25519Keyring)],
    params: Params,
    session_slots: u64,
) -> Option<Vec<u8>> {
    let council = [Sr25519Keyring::Alice, Sr25519Keyring::Bob, Sr25519Keyring::Charlie];
    let seats = (0..SEATS).map(seat).collect::<Option<Vec<_>>>()?;
    let users: Vec<_> =
        Sr25519Keyring::well_known().map(|user| (user.to_account_id(), ENDOWMENT)).collect();
    let owners = seats.iter().map(|(owner, _)| (owner.clone(), ENDOWMENT));
    let session = authorities.iter().map(|(babe, grandpa)| {
        let keys = SessionKeys { babe: babe.public().into(), grandpa: grandpa.public().into() };
        (babe.to_account_id(), babe.to_account_id(), keys)
    });
    // Secondary slots give a block every second, and each still has a VRF output for the beacon.
    let allowed_slots = AllowedSlots::PrimaryAndSecondaryVRFSlots;

    let patch = build_struct_json_patch!(RuntimeGenesisConfig {
        babe: BabeConfig { epoch_config: slots((1, 4), allowed_slots) },
        balances: BalancesConfig {
            balances: users.iter().cloned().chain(owners).collect::<Vec<_>>()
        },
        session: SessionConfig { keys: session.collect::<Vec<_>>() },
        sudo: SudoConfig { key: Some(Sr25519Keyring::Alice.to_account_id()) },
        council: CouncilConfig { members: council.map(|it| it.to_account_id()).to_vec() },
        chain_admin: ChainAdminConfig { session_slots: Some(session_slots) },
        state_commitments: StateCommitmentsConfig {
            shards: vec![Genesis { balances: users.clone() }; params.shards.len()],
        },
        shard_config: ShardConfigConfig {
            params: Some(params.clone()),
            overlap: Some(Overlap::development()),
        },
        shard_members: ShardMembersConfig { seats: seats.clone() },
    });
    serde_json::to_vec(&patch).ok()
}

/// Has no key at all: its empty lists are for a chain's founders to fill.
fn template() -> Option<Vec<u8>> {
    let allowed_slots = AllowedSlots::PrimarySlots;
    let patch = build_struct_json_patch!(RuntimeGenesisConfig {
        babe: BabeConfig { epoch_config: slots((1, PRODUCTION_BLOCK_SLOTS), allowed_slots) },
        balances: BalancesConfig { balances: Vec::new() },
        session: SessionConfig { keys: Vec::new() },
        council: CouncilConfig { members: Vec::new() },
        chain_admin: ChainAdminConfig { session_slots: Some(3600) },
        state_commitments: StateCommitmentsConfig { shards: Vec::new() },
        shard_config: ShardConfigConfig {
            params: Some(Params::production_overlapping()),
            overlap: Some(Overlap::production()),
        },
        shard_members: ShardMembersConfig { seats: Vec::new() },
    });
    serde_json::to_vec(&patch).ok()
}

/// The presets' names.
pub fn names() -> Vec<PresetId> {
    vec![DEV_RUNTIME_PRESET.into(), LOCAL_TESTNET_RUNTIME_PRESET.into(), PRODUCTION.into()]
}

/// A preset, as a JSON patch of the default genesis.
pub fn get(name: &PresetId) -> Option<Vec<u8>> {
    let alice = (Sr25519Keyring::Alice, Ed25519Keyring::Alice);
    match name.as_str() {
        DEV_RUNTIME_PRESET => for_testing(&[alice], Params::development(), 3600),
        LOCAL_TESTNET_RUNTIME_PRESET => {
            for_testing(&[alice, (Sr25519Keyring::Bob, Ed25519Keyring::Bob)], Params::local(), 60)
        }
        PRODUCTION => template(),
        _ => None,
    }
}
