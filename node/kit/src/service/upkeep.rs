//! The tasks that keep a node healthy, or tell its operator why it is not.

use super::{consensus::Consensus, pin::Pin, Backend, Block, Client};
use futures::{future::ready, StreamExt};
use sc_client_api::{Backend as _, BlockchainEvents};
use sc_network::service::traits::NetworkService;
use sc_network_sync::SyncingService;
use sc_offchain::{OffchainWorkerOptions, OffchainWorkers};
use sc_service::{Configuration, Error, TaskManager};
use sc_storage_monitor::{StorageMonitorParams, StorageMonitorService};
use sc_transaction_pool_api::OffchainTransactionPoolFactory;
use sp_core::crypto::key_types;
use std::{sync::Arc, time::Duration};

/// Even with primary slots only, a working chain has a block in this time.
const STALL: Duration = Duration::from_secs(60);

/// Stops the node before a full disk can damage its databases.
pub fn watch_disk(
    config: &Configuration,
    limits: StorageMonitorParams,
    tasks: &TaskManager,
) -> Result<(), Error> {
    let folder = config.data_path.clone();
    StorageMonitorService::try_spawn(limits, folder.clone(), &tasks.spawn_essential_handle())
        .map_err(|cause| {
            Error::Other(format!(
                "{folder:?}: {cause}; free some space, or lower --db-storage-threshold"
            ))
        })
}

/// The shards' final roots are read in the finalised block. Without this, the SDK prunes that
/// block's state once finality has lagged by some thousands of blocks.
pub fn keep_finalised_state(client: &Arc<Client>, backend: &Arc<Backend>, tasks: &TaskManager) {
    let (finalised, backend) = (client.finality_notification_stream(), backend.clone());
    let first = Pin::new(&backend, client.chain_info().finalized_hash);
    let follow = finalised.fold(first, move |_last, block| ready(Pin::new(&backend, block.hash)));
    tasks.spawn_handle().spawn("finalised-state", None, async { drop(follow.await) });
}

/// A node that no peer can serve says nothing by itself.
pub fn report_stalls(client: Arc<Client>, sync: Arc<SyncingService<Block>>, tasks: &TaskManager) {
    tasks.spawn_handle().spawn("stall-watch", None, async move {
        loop {
            let best = client.chain_info().best_number;
            tokio::time::sleep(STALL).await;
            let Ok(status) = sync.status().await else { return };
            let fetches_state = status.warp_sync.is_some() || status.state_sync.is_some();
            if client.chain_info().best_number == best && !fetches_state {
                log::warn!(
                    "No block after {best} has come for a minute: check --bootnodes and the clock, \
                     and that some peer keeps old blocks, without --blocks-pruning"
                );
            }
        }
    });
}

/// Without its keys an authority would just be silent.
pub fn report_missing_session_keys(consensus: &Consensus) {
    let has = |kind, key: &[u8]| consensus.keystore.has_keys(&[(key.into(), kind)]);
    let authors = &consensus.babe.config().authorities;
    let voters = consensus.grandpa.shared_authority_set().current_authorities();
    for (name, has_one) in [
        ("babe", authors.iter().any(|(key, _)| has(key_types::BABE, key.as_ref()))),
        ("gran", voters.iter().any(|(key, _)| has(key_types::GRANDPA, key.as_ref()))),
    ] {
        if !has_one {
            log::warn!(
                "This node is a --validator, but has no sitting authority's `{name}` key. Unless \
                 it has yet to be named or drawn, add that with `key insert --key-type {name}`"
            );
        }
    }
}

/// The stock runtime has no off-chain worker, but a fork's pallets may.
pub fn start_offchain_workers(
    config: &Configuration,
    (client, backend): (&Arc<Client>, &Backend),
    consensus: &Consensus,
    network: Arc<dyn NetworkService>,
    tasks: &TaskManager,
) {
    if !config.offchain_worker.enabled {
        return;
    }
    let workers = OffchainWorkers::new(OffchainWorkerOptions {
        network_provider: Arc::new(network),
        runtime_api_provider: client.clone(),
        offchain_db: backend.offchain_storage(),
        transaction_pool: Some(OffchainTransactionPoolFactory::new(consensus.pool.clone())),
        keystore: Some(consensus.keystore.clone()),
        is_validator: config.role.is_authority(),
        enable_http_requests: true,
        custom_extensions: |_| Vec::new(),
    });
    let spawner = tasks.spawn_handle();
    match workers {
        Ok(it) => spawner.spawn("offchain-workers", None, it.run(client.clone(), spawner.clone())),
        Err(cause) => log::warn!("No off-chain worker runs ({cause}); install ca-certificates"),
    }
}
