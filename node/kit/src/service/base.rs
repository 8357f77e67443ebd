//! The database, the pool and block import: what both a running node and the tools need.

use super::{
    consensus::Consensus, equivocations::Unsealed, executor::executor, genesis, Backend, Block,
    Client, SelectChain,
};
use free2shard_types::BlockNumber;
use sc_consensus_babe as babe;
use sc_consensus_grandpa as grandpa;
use sc_service::{Configuration, Error, GenesisBlockBuilder, TaskManager};
use sc_telemetry::{Telemetry, TelemetryWorker};
use sc_transaction_pool_api::OffchainTransactionPoolFactory;
use sp_consensus_babe::{inherents::BabeCreateInherentDataProviders, SlotDuration};
use std::sync::Arc;

/// Blocks between two stored finality proofs.
pub const JUSTIFICATION_PERIOD: u32 = 512;

/// An opened chain.
pub struct Base {
    pub client: Arc<Client>,
    pub backend: Arc<Backend>,
    pub import_queue: sc_consensus::DefaultImportQueue<Block>,
}

/// The time, and the slot that it falls in.
pub fn inherents(slot_duration: SlotDuration) -> BabeCreateInherentDataProviders<Block> {
    Arc::new(move |_, ()| async move {
        let time = sp_timestamp::InherentDataProvider::from_system_time();
        let slot =
            sp_consensus_babe::inherents::InherentDataProvider::from_timestamp_and_slot_duration(
                *time,
                slot_duration,
            );
        Ok((slot, time))
    })
}

fn telemetry(config: &Configuration) -> Result<Option<(TelemetryWorker, Telemetry)>, Error> {
    let Some(endpoints) = config.telemetry_endpoints.clone().filter(|it| !it.is_empty()) else {
        return Ok(None);
    };
    let worker = TelemetryWorker::new(16)?;
    let telemetry = worker.handle().new_telemetry(endpoints);
    Ok(Some((worker, telemetry)))
}

fn open_database(config: &Configuration) -> Result<Arc<Backend>, Error> {
    let mut settings = config.db_config();
    settings.pruning_filters = vec![Arc::new(grandpa::GrandpaPruningFilter)];
    sc_service::new_db_backend(settings).map_err(|cause| {
        Error::Other(format!(
            "cannot open the database in {:?} ({cause}); check its owner, that no other node uses \
             it, and that --state-pruning is as it was made with",
            config.data_path
        ))
    })
}

/// Opens the database. Imported blocks pass through BABE and then GRANDPA.
pub fn open(
    config: &Configuration,
    has_built_in_chain: bool,
) -> Result<(Base, Consensus, TaskManager), Error> {
    let (worker, telemetry) = telemetry(config)?.unzip();
    let reporter = telemetry.as_ref().map(Telemetry::handle);
    let executor = executor(&config.executor);
    let (state, backend) = (genesis::state(config)?, open_database(config)?);
    genesis::ensure_same(config, (&backend, &executor), &state, has_built_in_chain)?;
    let commit = !config.no_genesis();
    let first =
        GenesisBlockBuilder::new_with_storage(state, commit, backend.clone(), executor.clone())?;
    let (client, backend, keystores, tasks) = sc_service::new_full_parts_with_genesis_builder(
        config,
        reporter.clone(),
        executor,
        backend,
        first,
        false,
    )?;
    if let Some(worker) = worker {
        tasks.spawn_handle().spawn("telemetry", None, worker.run());
    }

    let client: Arc<Client> = Arc::new(client);
    let select_chain = SelectChain::new(backend.clone());
    let essential = tasks.spawn_essential_handle();
    let pool = sc_transaction_pool::Builder::new(
        essential.clone(),
        client.clone(),
        config.role.is_authority().into(),
    )
    .with_options(config.transaction_pool.clone())
    .with_prometheus(config.prometheus_registry());
    let pool = Arc::new(pool.build());

    let (finality_import, grandpa) = grandpa::block_import(
        client.clone(),
        JUSTIFICATION_PERIOD,
        &client,
        select_chain.clone(),
        reporter.clone(),
    )?;
    let babe_config = babe::configuration(&*client)?;
    let slot_duration = babe_config.slot_duration();
    let (import, babe) = babe::block_import(
        babe_config,
        finality_import.clone(),
        client.clone(),
        inherents(slot_duration),
        select_chain.clone(),
        OffchainTransactionPoolFactory::new(Unsealed),
    )?;
    let (import_queue, babe_worker) = babe::import_queue(babe::ImportQueueParams {
        slot_duration,
        link: babe.clone(),
        client: client.clone(),
        block_import: import.clone(),
        justification_import: Some(Box::new(finality_import)),
        spawner: &essential,
        registry: config.prometheus_registry(),
        telemetry: reporter,
    })?;

    let consensus = Consensus {
        pool,
        select_chain,
        babe,
        babe_worker,
        grandpa,
        telemetry,
        import: Box::new(import),
        keystore: keystores.keystore(),
        voter_state: grandpa::SharedVoterState::empty(),
    };
    Ok((Base { client, backend, import_queue }, consensus, tasks))
}

/// Takes BABE's and GRANDPA's own records back with the blocks.
pub fn revert_consensus(
    client: Arc<Client>,
    backend: Arc<Backend>,
    blocks: BlockNumber,
) -> sc_cli::Result<()> {
    babe::revert(client.clone(), backend, blocks)?;
    Ok(grandpa::revert(client, blocks)?)
}
