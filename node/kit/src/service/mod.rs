//! Puts a node together.

mod base;
mod clock;
mod consensus;
mod equivocations;
mod executor;
mod genesis;
pub mod members;
mod pin;
mod root_chain;
mod rpc;
mod upkeep;
mod wasm_apis;

pub use base::{open, revert_consensus, Base};
pub use members::shard_folder;
pub use upkeep::watch_disk;

use crate::cli::MemberOptions;
use free2shard_network::Protocols;
use free2shard_runtime_kit::OpaqueBlock as Block;
use sc_client_api::BlockchainEvents;
use sc_consensus_grandpa as grandpa;
use sc_network::{config::FullNetworkConfiguration, NetworkBackend};
use sc_service::{Configuration, Error, TaskManager, WarpSyncConfig};
use sp_core::H256;
use std::sync::Arc;
use wasm_apis::RuntimeApi;

/// Only the standard host functions, and the benchmarks' in a build that has those.
#[cfg(not(feature = "runtime-benchmarks"))]
type HostFunctions = sp_io::SubstrateHostFunctions;
#[cfg(feature = "runtime-benchmarks")]
type HostFunctions =
    (sp_io::SubstrateHostFunctions, frame_benchmarking::benchmarking::HostFunctions);

type Client = sc_service::TFullClient<Block, RuntimeApi, sc_executor::WasmExecutor<HostFunctions>>;
type Backend = sc_service::TFullBackend<Block>;
type Pool = sc_transaction_pool::TransactionPoolHandle<Block, Client>;
type SelectChain = sc_consensus::LongestChain<Backend, Block>;

/// Starts networking, RPC, consensus and the member workers.
pub fn start<Network: NetworkBackend<Block, H256>>(
    config: Configuration,
    (base, mut consensus, mut tasks): (Base, consensus::Consensus, TaskManager),
    options: &MemberOptions,
    members: members::Members,
) -> Result<TaskManager, Error> {
    let Base { client, backend, import_queue } = base;
    upkeep::keep_finalised_state(&client, &backend, &tasks);

    let registry = config.prometheus_registry().cloned();
    let metrics = Network::register_notification_metrics(registry.as_ref());
    let mut net_config = FullNetworkConfiguration::<_, _, Network>::new(&config.network, registry);
    let genesis = client.chain_info().genesis_hash;
    let votes_name = grandpa::protocol_standard_name(&genesis, &config.chain_spec);
    let (votes_config, votes) = grandpa::grandpa_peers_set_config::<_, Network>(
        votes_name.clone(),
        metrics.clone(),
        net_config.peer_store_handle(),
    );
    net_config.add_notification_protocol(votes_config);
    let protocols = Protocols::register(genesis, &mut net_config, metrics.clone());
    let authorities = consensus.grandpa.shared_authority_set().clone();
    let warp = grandpa::warp_proof::NetworkProvider::new(backend.clone(), authorities, Vec::new());

    let (network, system_rpc_tx, tx_handler_controller, sync, _) =
        sc_service::build_network(sc_service::BuildNetworkParams {
            config: &config,
            net_config,
            metrics,
            import_queue,
            client: client.clone(),
            transaction_pool: consensus.pool.clone(),
            spawn_handle: tasks.spawn_handle(),
            spawn_essential_handle: tasks.spawn_essential_handle(),
            warp_sync_config: Some(WarpSyncConfig::WithProvider(Arc::new(warp))),
            block_announce_validator_builder: Some(Box::new(|_| {
                Box::<clock::ClockWatch>::default()
            })),
            block_relay: None,
            gap_sync_body_policy: None,
        })?;

    upkeep::report_stalls(client.clone(), sync.clone(), &tasks);
    upkeep::start_offchain_workers(
        &config,
        (&client, &backend),
        &consensus,
        network.clone(),
        &tasks,
    );

    let methods = members(members::Parts {
        config: &config,
        options,
        chain: Arc::new(root_chain::RootChain::new(client.clone(), consensus.pool.clone())),
        blocks: client.import_notification_stream(),
        keystore: consensus.keystore.clone(),
        network: network.clone(),
        sync: sync.clone(),
        protocols,
        tasks: &tasks,
    })?;
    let (role, is_authority) =
        (consensus::Role::of(&config, votes_name), config.role.is_authority());
    sc_service::spawn_tasks(sc_service::SpawnTasksParams {
        rpc_builder: rpc::builder(&client, &backend, &consensus, methods),
        config,
        backend,
        system_rpc_tx,
        tx_handler_controller,
        client: client.clone(),
        network: network.clone(),
        sync_service: sync.clone(),
        keystore: consensus.keystore.clone(),
        transaction_pool: consensus.pool.clone(),
        task_manager: &mut tasks,
        telemetry: consensus.telemetry.as_mut(),
        tracing_execute_block: None,
    })?;
    // Only now does the keystore have the keys of a flag such as --alice.
    if is_authority {
        upkeep::report_missing_session_keys(&consensus);
    }
    consensus.start(role, client, consensus::Peers { network, sync, votes }, &mut tasks)?;
    Ok(tasks)
}
