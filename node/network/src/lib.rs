//! The workers' [`Transport`](free2shard_workers::Transport) on the SDK's networking.
//!
//! Packets are notifications. Requests and calls use request-response. All are under the chain's genesis
//! hash. Members find each other through authority discovery, under their hot keys, and keep a
//! reserved connection each. Any other node connects to some of them, as they have room.

mod bans;
mod budget;
mod discovery;
mod hot_keys;
mod inbox;
mod link;
mod metrics;
mod settings;
mod tasks;

pub use link::Link;
pub use settings::listen_as_advertised;

use free2shard_types::H256;
use free2shard_workers::{calls, Chain, MAX_MESSAGE_BYTES, MAX_REQUEST_BYTES, WIRE_VERSION};
use sc_network::{
    config::{FullNetworkConfiguration, NetworkConfiguration, NonReservedPeerMode},
    request_responses::IncomingRequest,
    service::traits::NetworkService,
    NetworkBackend, NotificationMetrics, NotificationService, ProtocolName,
};
use sc_service::TaskManager;
use sp_keystore::KeystorePtr;
use sp_runtime::traits::Block;
use std::{sync::Arc, time::Duration};
use substrate_prometheus_endpoint::{PrometheusError, Registry};

/// The log target.
const LOG: &str = "shard-network";
/// How long a peer has for a response.
const TIMEOUT: Duration = Duration::from_secs(15);
/// The requests that wait to be served. Later ones are refused.
const QUEUED_REQUESTS: usize = 128;
/// The same for calls. Every member may enter one shard at once.
const QUEUED_CALLS: usize = 2048;
/// Bytes in a call.
const MAX_CALL_BYTES: usize = 4 << 10;

/// The three protocols, registered and waiting for the network to start.
pub struct Protocols {
    names: Names,
    packets: Box<dyn NotificationService>,
    requests: async_channel::Receiver<IncomingRequest>,
    calls: async_channel::Receiver<IncomingRequest>,
}

#[derive(Clone)]
struct Names {
    packets: ProtocolName,
    requests: ProtocolName,
    calls: ProtocolName,
}

/// What the protocols need of the rest of a node.
pub struct Host<'a> {
    /// The running network.
    pub network: Arc<dyn NetworkService>,
    /// Its configuration.
    pub config: &'a NetworkConfiguration,
    /// Says who the members are.
    pub chain: Arc<dyn Chain>,
    /// Has the node's hot keys.
    pub keystore: KeystorePtr,
    /// Where metrics go.
    pub registry: Option<&'a Registry>,
    /// Runs the tasks.
    pub tasks: &'a TaskManager,
}

impl Protocols {
    /// Adds the protocols to a network that is not built yet.
    pub fn register<B: Block<Hash = H256>, N: NetworkBackend<B, H256>>(
        genesis: H256,
        network: &mut FullNetworkConfiguration<B, H256, N>,
        metrics: NotificationMetrics,
    ) -> Self {
        let name = |kind, version| format!("/{genesis:x}/shard-{kind}/{version}").into();
        let names = Names {
            packets: name("packets", WIRE_VERSION),
            requests: name("requests", WIRE_VERSION),
            calls: name("calls", calls::VERSION),
        };

        let set = settings::peer_set(&network.network_config);
        let (config, packets) = N::notification_config(
            names.packets.clone(),
            Vec::new(),
            MAX_MESSAGE_BYTES as u64,
            None,
            set,
            metrics,
            network.peer_store_handle(),
        );
        network.add_notification_protocol(config);

        let mut listen = |name: &ProtocolName, bytes: usize, queued| {
            let (queue, incoming) = async_channel::bounded(queued);
            network.add_request_response_protocol(N::request_response_config(
                name.clone(),
                Vec::new(),
                bytes as u64,
                MAX_MESSAGE_BYTES as u64,
                TIMEOUT,
                Some(queue),
            ));
            incoming
        };
        let requests = listen(&names.requests, MAX_REQUEST_BYTES, QUEUED_REQUESTS);
        let calls = listen(&names.calls, MAX_CALL_BYTES, QUEUED_CALLS);
        Self { names, packets, requests, calls }
    }

    /// Starts their tasks and discovery.
    pub fn start(self, host: Host) -> Result<Arc<Link>, PrometheusError> {
        let metrics = metrics::Metrics::register(host.registry)?;
        let spawner = host.tasks.spawn_handle();
        let link = Link::new(host.network.clone(), self.names, spawner.clone(), metrics);
        spawner.spawn("shard-packets", LOG, tasks::packets(link.clone(), self.packets));
        spawner.spawn("shard-requests", LOG, tasks::requests(link.clone(), self.requests));
        spawner.spawn("shard-calls", LOG, tasks::calls(link.clone(), self.calls));
        if host.config.default_peers_set.non_reserved_mode == NonReservedPeerMode::Accept {
            discovery::start(link.clone(), &host);
        }
        Ok(link)
    }
}
