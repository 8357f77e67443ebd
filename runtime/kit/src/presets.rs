//! Genesis presets: two for development, whose every key is public, and a template for production.

use alloc::{format, string::String, vec, vec::Vec};
use free2shard_types::attendance::Rules;
use free2shard_types::pay::Pay;
use free2shard_types::{AccountId, Balance, HotKey, Overlap, Params, UNIT};
use serde_json::{json, Value};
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
/// What each well-known account has, on the root chain. A machine may give it the same in its shards.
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

/// The well-known accounts, each with its [`ENDOWMENT`].
pub fn endowed() -> Vec<(AccountId, Balance)> {
    Sr25519Keyring::well_known().map(|user| (user.to_account_id(), ENDOWMENT)).collect()
}

fn for_testing(
    authorities: &[(Sr25519Keyring, Ed25519Keyring)],
    (params, shard): (Params, Value),
    session_slots: u64,
) -> Option<Value> {
    let council = [Sr25519Keyring::Alice, Sr25519Keyring::Bob, Sr25519Keyring::Charlie];
    let seats = (0..SEATS).map(seat).collect::<Option<Vec<_>>>()?;
    let params = Pay::development().with_rewards(params);
    let mut balances = endowed();
    balances.extend(seats.iter().map(|(owner, _)| (owner.clone(), ENDOWMENT)));
    let session = authorities.iter().map(|(babe, grandpa)| {
        let keys = json!({"babe": babe.public(), "grandpa": grandpa.public()});
        (babe.to_account_id(), babe.to_account_id(), keys)
    });
    // Secondary slots give a block every second, and each still has a VRF output for the beacon.
    let allowed_slots = AllowedSlots::PrimaryAndSecondaryVRFSlots;

    Some(json!({
        "babe": {"epochConfig": BabeEpochConfiguration { c: (1, 4), allowed_slots }},
        "balances": {"balances": balances},
        "session": {"keys": session.collect::<Vec<_>>()},
        "sudo": {"key": Sr25519Keyring::Alice.to_account_id()},
        "council": {"members": council.map(|it| it.to_account_id())},
        "chainAdmin": {"sessionSlots": session_slots},
        "stateCommitments": {"shards": vec![shard; params.shards.len()]},
        "shardConfig": {"params": params, "overlap": Overlap::development(), "crowd": true},
        "shardMembers": {"seats": seats},
        "seatAttendance": {"rules": Rules::development()},
        "seatPay": {"pay": Pay::development()},
    }))
}

/// Has no key at all: its empty lists are for a chain's founders to fill.
fn template() -> Value {
    let (c, allowed_slots) = ((1, PRODUCTION_BLOCK_SLOTS), AllowedSlots::PrimarySlots);
    json!({
        "babe": {"epochConfig": BabeEpochConfiguration { c, allowed_slots }},
        "balances": {"balances": []},
        "session": {"keys": []},
        "council": {"members": []},
        "chainAdmin": {"sessionSlots": 3600},
        // With `{"least": 20, "most": 100}`, authorities are drawn from the seats.
        "seatAuthorities": {"draw": null},
        "stateCommitments": {"shards": []},
        "shardConfig": {
            "params": Pay::production().with_rewards(Params::production_overlapping()),
            "overlap": Overlap::production(),
            "crowd": true,
        },
        "shardMembers": {"seats": []},
        "seatAttendance": {"rules": Rules::production()},
        "seatPay": {"pay": Pay::production()},
    })
}

/// The presets' names.
pub fn names() -> Vec<PresetId> {
    vec![DEV_RUNTIME_PRESET.into(), LOCAL_TESTNET_RUNTIME_PRESET.into(), PRODUCTION.into()]
}

/// A preset, as a JSON patch of the default genesis. In those for development, each shard starts
/// from `shard`.
pub fn get<M: free2shard_machine::ShardMachine>(
    name: &PresetId,
    shard: M::Genesis,
) -> Option<Vec<u8>> {
    let shard = serde_json::to_value(shard).ok()?;
    let alice = (Sr25519Keyring::Alice, Ed25519Keyring::Alice);
    let bob = (Sr25519Keyring::Bob, Ed25519Keyring::Bob);
    let mut patch = match name.as_str() {
        DEV_RUNTIME_PRESET => for_testing(&[alice], (Params::development(), shard), 3600)?,
        LOCAL_TESTNET_RUNTIME_PRESET => for_testing(&[alice, bob], (Params::local(), shard), 60)?,
        PRODUCTION => template(),
        _ => return None,
    };
    *patch.pointer_mut("/shardConfig/params/machineVersion")? = M::VERSION.into();
    serde_json::to_vec(&patch).ok()
}
