//! Where the SDK's defaults for a network do not suit the shard protocols.

use sc_network::{
    config::{NetworkConfiguration, SetConfig},
    multiaddr::Protocol,
    Multiaddr,
};

/// Listens on plain TCP in place of WebSocket, if that is what the node advertises.
///
/// Call it unless the operator has given `--listen-addr`. The SDK gives TCP to authorities only,
/// and a member that cannot be dialled gets no chunks.
pub fn listen_as_advertised(config: &mut NetworkConfiguration) {
    let ends_in_tcp = |address: &Multiaddr| {
        let transport = address.iter().filter(|part| !matches!(part, Protocol::P2p(_)));
        matches!(transport.last(), Some(Protocol::Tcp(_)))
    };
    if config.public_addresses.iter().any(ends_in_tcp) {
        for address in &mut config.listen_addresses {
            *address = address.iter().filter(|part| !matches!(part, Protocol::Ws(_))).collect();
        }
    }
}

/// The root chain's own peer set, so that `--reserved-only` holds, without its light clients' places.
pub(crate) fn peer_set(config: &NetworkConfiguration) -> SetConfig {
    let set = config.default_peers_set.clone();
    SetConfig { in_peers: config.default_peers_set_num_full.saturating_sub(set.out_peers), ..set }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_member_listens_on_the_transport_that_it_advertises() {
        let listens = |public: &[&str]| {
            let mut config = NetworkConfiguration::new_local();
            config.listen_addresses = vec!["/ip4/0.0.0.0/tcp/30333/ws".parse().unwrap()];
            config.public_addresses = public.iter().map(|it| it.parse().unwrap()).collect();
            listen_as_advertised(&mut config);
            config.listen_addresses[0].to_string()
        };
        assert_eq!(listens(&["/dns/node.example.org/tcp/30333"]), "/ip4/0.0.0.0/tcp/30333");
        assert_eq!(listens(&["/dns/node.example.org/tcp/443/wss"]), "/ip4/0.0.0.0/tcp/30333/ws");
        assert_eq!(listens(&[]), "/ip4/0.0.0.0/tcp/30333/ws");
    }

    #[test]
    fn guests_get_the_places_of_in_peers_and_not_those_of_light_clients() {
        // As the SDK's defaults have it: 32 in, 8 out, and 500 light clients.
        let mut config = NetworkConfiguration::new_local();
        (config.default_peers_set.in_peers, config.default_peers_set.out_peers) = (532, 8);
        config.default_peers_set_num_full = 40;
        assert_eq!((peer_set(&config).in_peers, peer_set(&config).out_peers), (32, 8));
    }
}
