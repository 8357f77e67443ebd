//! The built-in chains, and chain spec files.

use free2shard_runtime_kit::{presets::PRODUCTION, TOKEN_DECIMALS};
use sc_service::{ChainType, GenericChainSpec};
use sp_genesis_builder::{DEV_RUNTIME_PRESET, LOCAL_TESTNET_RUNTIME_PRESET};
use std::sync::OnceLock;

type ChainSpec = GenericChainSpec;

/// What tells one chain's node from another's.
#[derive(Clone, Copy)]
pub struct Identity {
    pub name: &'static str,
    pub version: &'static str,
    pub author: &'static str,
    pub wasm: Option<&'static [u8]>,
    pub token: &'static str,
    pub ss58_prefix: u16,
}

/// The SDK asks for the names without an instance.
pub static IDENTITY: OnceLock<Identity> = OnceLock::new();

pub fn identity() -> &'static Identity {
    IDENTITY.get().expect("set before the command line is read")
}

/// Kept in a spec's properties, so that a later node knows what it reads.
const FORMAT_VERSION: u64 = 1;
const FORMAT_PROPERTY: &str = "free2shardSpecVersion";

fn built_in(name: &str, id: &str, kind: ChainType, preset: &str) -> Result<ChainSpec, String> {
    let wasm = identity().wasm.ok_or("this node was built without its Wasm runtime")?;
    let properties = [
        ("tokenSymbol", identity().token.into()),
        ("tokenDecimals", TOKEN_DECIMALS.into()),
        ("ss58Format", identity().ss58_prefix.into()),
        (FORMAT_PROPERTY, FORMAT_VERSION.into()),
    ];
    Ok(ChainSpec::builder(wasm, None)
        .with_name(name)
        .with_id(id)
        .with_chain_type(kind)
        .with_properties(properties.into_iter().map(|(key, value)| (key.into(), value)).collect())
        .with_genesis_config_preset_name(preset)
        .build())
}

/// Whether a chain's genesis comes from this binary, and so changes with every release.
pub fn is_built_in(name: &str) -> bool {
    matches!(name, "dev" | "" | "local")
}

/// `dev`, `local`, `production-template`, or the path of a JSON file.
pub fn load(name: &str) -> Result<ChainSpec, String> {
    let own = identity().name;
    let spec = match name {
        "dev" => built_in(
            &format!("{own} Development"),
            "dev",
            ChainType::Development,
            DEV_RUNTIME_PRESET,
        )?,
        "" | "local" => built_in(
            &format!("{own} Local"),
            "local",
            ChainType::Local,
            LOCAL_TESTNET_RUNTIME_PRESET,
        )?,
        "production-template" => built_in("Rename Me", "rename_me", ChainType::Live, PRODUCTION)?,
        path => ChainSpec::from_json_bytes(crate::spec_file::read(path.as_ref())?)?,
    };
    match spec.properties().get(FORMAT_PROPERTY) {
        Some(version) if *version != FORMAT_VERSION => Err(format!(
            "this chain spec has format {version}, and this node reads {FORMAT_VERSION}"
        )),
        _ => Ok(spec),
    }
}
