//! Authoring with BABE, and finalising with GRANDPA.

use super::{
    base::{inherents, JUSTIFICATION_PERIOD},
    equivocations, Block, Client, Pool, SelectChain,
};
use free2shard_runtime_kit::{BLOCK_BYTES, SLOT_MILLIS};
use sc_consensus::BoxBlockImport;
use sc_consensus_babe as babe;
use sc_consensus_grandpa as grandpa;
use sc_network::{service::traits::NetworkService, NotificationService, ProtocolName};
use sc_network_sync::SyncingService;
use sc_service::{Configuration, Error, TaskManager};
use sc_telemetry::Telemetry;
use sc_transaction_pool_api::OffchainTransactionPoolFactory;
use sp_keystore::KeystorePtr;
use std::{sync::Arc, time::Duration};

/// What the two engines and their RPC methods share.
pub struct Consensus {
    pub pool: Arc<Pool>,
    pub keystore: KeystorePtr,
    pub select_chain: SelectChain,
    pub import: BoxBlockImport<Block>,
    pub babe: babe::BabeLink<Block>,
    pub babe_worker: babe::BabeWorkerHandle<Block>,
    pub grandpa: grandpa::LinkHalf<Block, Client, SelectChain>,
    pub voter_state: grandpa::SharedVoterState,
    pub telemetry: Option<Telemetry>,
}

/// The node's part in consensus.
pub struct Role {
    role: sc_service::Role,
    name: String,
    force_authoring: bool,
    /// GRANDPA's protocol, unless it is switched off.
    votes: Option<ProtocolName>,
    registry: Option<substrate_prometheus_endpoint::Registry>,
}

impl Role {
    pub fn of(config: &Configuration, votes: ProtocolName) -> Self {
        Self {
            role: config.role,
            name: config.network.node_name.clone(),
            force_authoring: config.force_authoring,
            votes: (!config.disable_grandpa).then_some(votes),
            registry: config.prometheus_registry().cloned(),
        }
    }
}

/// The running network.
pub struct Peers {
    pub network: Arc<dyn NetworkService>,
    pub sync: Arc<SyncingService<Block>>,
    pub votes: Box<dyn NotificationService>,
}

impl Consensus {
    pub fn start(
        self,
        role: Role,
        client: Arc<Client>,
        peers: Peers,
        tasks: &mut TaskManager,
    ) -> Result<(), Error> {
        let (essential, authority) = (tasks.spawn_essential_handle(), role.role.is_authority());
        let telemetry = self.telemetry.as_ref().map(Telemetry::handle);

        if authority {
            let reports = equivocations::watch(client.clone(), self.pool.clone());
            tasks.spawn_handle().spawn_blocking("equivocations", None, reports);
            let mut proposer = sc_basic_authorship::ProposerFactory::new(
                tasks.spawn_handle(),
                client.clone(),
                self.pool.clone(),
                role.registry.as_ref(),
                telemetry.clone(),
            );
            // The default is below the runtime's limit, and would cut into the reserved bytes.
            proposer.set_default_block_size_limit(BLOCK_BYTES as usize);
            let author = babe::start_babe(babe::BabeParams {
                client,
                env: proposer,
                create_inherent_data_providers: inherents(self.babe.config().slot_duration()),
                babe_link: self.babe,
                block_import: self.import,
                select_chain: self.select_chain,
                keystore: self.keystore.clone(),
                sync_oracle: peers.sync.clone(),
                justification_sync_link: peers.sync.clone(),
                force_authoring: role.force_authoring,
                backoff_authoring_blocks: None::<()>,
                block_proposal_slot_portion: babe::SlotProportion::new(2.0 / 3.0),
                max_block_proposal_slot_portion: None,
                telemetry: telemetry.clone(),
            })?;
            essential.spawn_blocking("babe", Some("block-authoring"), author);
        }

        if let Some(protocol_name) = role.votes {
            let voter = grandpa::run_grandpa_voter(grandpa::GrandpaParams {
                config: grandpa::Config {
                    protocol_name,
                    name: Some(role.name),
                    local_role: role.role,
                    keystore: authority.then_some(self.keystore),
                    gossip_duration: Duration::from_millis(SLOT_MILLIS / 4),
                    justification_generation_period: JUSTIFICATION_PERIOD,
                    observer_enabled: false,
                    telemetry: telemetry.clone(),
                },
                link: self.grandpa,
                network: peers.network,
                sync: peers.sync,
                notification_service: peers.votes,
                voting_rule: grandpa::VotingRulesBuilder::default().build(),
                shared_voter_state: self.voter_state,
                offchain_tx_pool_factory: OffchainTransactionPoolFactory::new(self.pool),
                prometheus_registry: role.registry,
                telemetry,
            })?;
            essential.spawn_blocking("grandpa", None, voter);
        }
        tasks.keep_alive((self.telemetry, self.babe_worker));
        Ok(())
    }
}
