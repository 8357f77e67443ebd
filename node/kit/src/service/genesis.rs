//! Whether a chain spec can start a chain, and is the one that the database was made with.

use super::{Backend, Block, HostFunctions};
use codec::{Compact, Decode};
use free2shard_runtime_kit::crates::frame_support::storage::storage_prefix;
use sc_client_api::{Backend as _, HeaderBackend};
use sc_executor::WasmExecutor;
use sc_service::{BuildGenesisBlock, Configuration, Error, GenesisBlockBuilder};
use sp_runtime::{traits::Block as _, Storage};
use std::sync::Arc;

type Executor = WasmExecutor<HostFunctions>;

/// The spec's genesis state, if somebody can author a block on it.
pub fn state(config: &Configuration) -> Result<Storage, Error> {
    let state = config.chain_spec.as_storage_builder().build_storage().map_err(|cause| {
        let cause = cause.lines().next().unwrap_or_default();
        Error::Other(format!("the runtime refuses this chain spec's genesis: {cause}"))
    })?;
    let authorities = state.top.get(&storage_prefix(b"Babe", b"Authorities")[..]);
    match authorities.and_then(|list| Compact::<u32>::decode(&mut &list[..]).ok()) {
        Some(Compact(1..)) => Ok(state),
        _ => Err(Error::Other(
            "this chain spec has no authority: fill `session.keys` in its genesis, and with it \
             `balances.balances`, `council.members` and `shardMembers.seats`, as docs/forking.md says"
                .into(),
        )),
    }
}

/// The SDK would ignore the spec, and run on with the stored chain.
///
/// A built-in chain has another genesis in each release, so there the stored one does go on.
pub fn ensure_same(
    config: &Configuration,
    (backend, executor): (&Arc<Backend>, &Executor),
    state: &Storage,
    is_built_in: bool,
) -> Result<(), Error> {
    let stored = backend.blockchain().info().genesis_hash;
    if stored.is_zero() {
        return Ok(());
    }
    let (state, backend, executor) = (state.clone(), backend.clone(), executor.clone());
    let builder =
        GenesisBlockBuilder::<Block, _, _>::new_with_storage(state, false, backend, executor);
    let given = builder?.build_genesis_block()?.0.hash();
    let both = format!(
        "{:?} holds the chain with genesis {stored:?}, and this chain spec has genesis {given:?}",
        config.data_path
    );
    match given == stored {
        true => Ok(()),
        false if is_built_in => {
            log::warn!("{both}. The stored chain goes on; `purge-chain` starts the new one");
            Ok(())
        }
        false => Err(Error::Other(format!(
            "{both}; give the spec that it was made with, or another --base-path"
        ))),
    }
}
