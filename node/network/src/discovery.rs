//! Finding the members' nodes, and staying connected to them.
//!
//! The SDK's authority discovery does the finding. It is told that the seats are the authorities,
//! and signs its records with their hot keys.

use crate::{hot_keys::HotKeys, Host, Link, LOG};
use free2shard_types::{tagged_hash, HotKey, H256, HOT_KEY_TYPE};
use free2shard_workers::{Chain, Peer, Transport, View};
use futures::{future::ready, StreamExt};
use sc_authority_discovery::{AuthorityDiscovery, Error, Role, Service, WorkerConfig};
use sc_network::{Event, Multiaddr, NetworkEventStream};
use sp_api::ApiError;
use sp_authority_discovery::AuthorityId;
use sp_keystore::KeystorePtr;
use sp_runtime::{generic, traits::BlakeTwo256, OpaqueExtrinsic};
use std::{collections::HashSet, sync::Arc, time::Duration};

/// How often the reserved peers are brought up to date, and new hot keys are published.
const REFRESH: Duration = Duration::from_secs(5);
/// The longest pause between two searches. A seat is listed an epoch or more before it is needed.
const SEARCH: Duration = Duration::from_secs(120);
/// With seats spread evenly, a guest's sample misses a given shard with a chance of e^-4.
const GUEST_SEATS_PER_SHARD: usize = 4;

/// Discovery names a block type, and uses only its hash.
type Block = generic::Block<generic::Header<u32, BlakeTwo256>, OpaqueExtrinsic>;

struct Seats(Arc<dyn Chain>);

impl Seats {
    /// Every bonded seat: one that has left still holds chunks.
    fn keys(&self) -> free2shard_workers::Result<Vec<HotKey>> {
        Ok(View::best(&self.0).seats()?.into_iter().map(|seat| seat.key).collect())
    }
}

#[async_trait::async_trait]
impl AuthorityDiscovery<Block> for Seats {
    async fn authorities(&self, _: H256) -> Result<Vec<AuthorityId>, ApiError> {
        let keys = self.keys().map_err(|cause| ApiError::Application(cause.into()))?;
        Ok(keys.into_iter().map(Into::into).collect())
    }

    async fn best_hash(&self) -> Result<H256, Error> {
        Ok(self.0.best().hash)
    }
}

/// The seats whose nodes this one keeps a connection to. A member takes all, and they reserve a
/// place for it in turn. A guest takes a sample of its own, which likely has a seat in every shard.
fn wanted(mut keys: Vec<HotKey>, own: &[HotKey], local: Peer, shards: usize) -> Vec<HotKey> {
    if !keys.iter().any(|key| own.contains(key)) {
        keys.sort_by_cached_key(|key| tagged_hash("guest", (local.0, key)));
        keys.truncate(GUEST_SEATS_PER_SHARD * shards);
    }
    keys.retain(|key| !own.contains(key));
    keys
}

async fn reserve_members(
    link: Arc<Link>,
    seats: Arc<Seats>,
    keystore: KeystorePtr,
    mut found: Service,
    fixed: HashSet<Multiaddr>,
) {
    let mut reserved = HashSet::new();
    loop {
        tokio::time::sleep(REFRESH).await;
        let (Ok(keys), Ok(epoch)) = (seats.keys(), View::best(&seats.0).current_epoch()) else {
            continue;
        };
        let own = keystore.sr25519_public_keys(HOT_KEY_TYPE);
        let mut addresses = HashSet::<Multiaddr>::new();
        for key in wanted(keys, &own, link.local(), epoch.params.shards.len()) {
            addresses.extend(
                found.get_addresses_by_authority_id(key.into()).await.into_iter().flatten(),
            );
        }
        let peers: HashSet<_> =
            addresses.iter().filter_map(sc_network::PeerId::try_from_multiaddr).collect();
        link.metrics.discovered.set(peers.len() as u64);
        addresses.extend(fixed.iter().cloned());
        if addresses != reserved {
            let protocol = link.names.packets.clone();
            match link.network.set_reserved_peers(protocol, addresses.clone()) {
                Ok(()) => reserved = addresses,
                Err(cause) => log::debug!(target: LOG, "cannot reserve the members: {cause}"),
            }
        }
    }
}

pub fn start(link: Arc<Link>, host: &Host) {
    let (seats, spawner) = (Arc::new(Seats(host.chain.clone())), host.tasks.spawn_handle());
    let records = host
        .network
        .event_stream("shard-discovery")
        .filter_map(|event| ready(if let Event::Dht(event) = event { Some(event) } else { None }));
    let config = WorkerConfig {
        keystore_refresh_interval: REFRESH,
        max_query_interval: SEARCH,
        publish_non_global_ips: host.config.allow_non_globals_in_dht,
        public_addresses: host.config.public_addresses.clone(),
        strict_record_validation: true,
        persisted_cache_directory: host.config.net_config_path.clone(),
        ..Default::default()
    };
    let (worker, found) = sc_authority_discovery::new_worker_and_service_with_config::<_, Block, _>(
        config,
        seats.clone(),
        Arc::new(host.network.clone()),
        records,
        Role::PublishAndDiscover(Arc::new(HotKeys(host.keystore.clone()))),
        host.registry.cloned(),
        spawner.clone(),
    );
    spawner.spawn("shard-discovery", LOG, worker.run());
    let fixed = host.config.default_peers_set.reserved_nodes.iter().map(|it| it.concat()).collect();
    spawner.spawn(
        "shard-members",
        LOG,
        reserve_members(link, seats, host.keystore.clone(), found, fixed),
    );
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_member_wants_every_other_seat_and_each_guest_a_sample_of_its_own() {
        let keys: Vec<_> = (0..100).map(|seat| HotKey::from_raw([seat; 32])).collect();
        let of = |own, name| wanted(keys.clone(), own, Peer(H256::repeat_byte(name)), 3);
        assert_eq!(of(&keys[..2], 0), keys[2..]);
        assert_eq!(of(&[], 0).len(), 12);
        assert_ne!(of(&[], 0), of(&[], 1));
    }
}
