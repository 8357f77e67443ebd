//! Genesis presets for development. Every key in them is public.

use crate::*;
use alloc::{format, string::String, vec, vec::Vec};
use frame_support::build_struct_json_patch;
use free2shard_machine::payments::Genesis;
use free2shard_types::{HotKey, Params, UNIT};
use sp_consensus_babe::{AllowedSlots, BabeEpochConfiguration};
use sp_core::{sr25519, Pair};
use sp_genesis_builder::{PresetId, DEV_RUNTIME_PRESET, LOCAL_TESTNET_RUNTIME_PRESET};
use sp_keyring::{Ed25519Keyring, Sr25519Keyring};

/// The seats of both presets.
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

fn genesis(authorities: &[(Sr25519Keyring, Ed25519Keyring)]) -> Option<Vec<u8>> {
    let params = Params::development();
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
        babe: BabeConfig { epoch_config: BabeEpochConfiguration { c: (1, 4), allowed_slots } },
        balances: BalancesConfig {
            balances: users.iter().cloned().chain(owners).collect::<Vec<_>>()
        },
        session: SessionConfig { keys: session.collect::<Vec<_>>() },
        sudo: SudoConfig { key: Some(Sr25519Keyring::Alice.to_account_id()) },
        state_commitments: StateCommitmentsConfig {
            shards: vec![Genesis { balances: users.clone() }; params.shards.len()],
        },
        shard_config: ShardConfigConfig { params: Some(params.clone()) },
        shard_members: ShardMembersConfig { seats: seats.clone() },
    });
    serde_json::to_vec(&patch).ok()
}

/// The presets' names.
pub fn names() -> Vec<PresetId> {
    vec![DEV_RUNTIME_PRESET.into(), LOCAL_TESTNET_RUNTIME_PRESET.into()]
}

/// A preset, as a JSON patch of the default genesis.
pub fn get(name: &PresetId) -> Option<Vec<u8>> {
    let alice = (Sr25519Keyring::Alice, Ed25519Keyring::Alice);
    match name.as_str() {
        DEV_RUNTIME_PRESET => genesis(&[alice]),
        LOCAL_TESTNET_RUNTIME_PRESET => {
            genesis(&[alice, (Sr25519Keyring::Bob, Ed25519Keyring::Bob)])
        }
        _ => None,
    }
}
