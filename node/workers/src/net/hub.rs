use super::{calls::*, *};
use codec::Encode;
use free2shard_types::H256;
use parking_lot::Mutex;
use std::{
    collections::HashSet,
    sync::{Arc, OnceLock, Weak},
};

/// A transport within one process, for tests. Every endpoint is connected to every other, and a
/// request is answered before it returns.
#[derive(Clone, Default)]
pub struct Hub(Arc<Mutex<Exchange>>);

#[derive(Default)]
struct Exchange {
    endpoints: Vec<Weak<Endpoint>>,
    reports: Vec<(Peer, &'static str)>,
    requests: Vec<(Peer, Request)>,
}

struct Endpoint {
    hub: Hub,
    name: Peer,
    inbox: Mutex<Vec<Event>>,
    server: OnceLock<Weak<dyn Server>>,
}

impl Hub {
    fn endpoints(&self) -> Vec<Arc<Endpoint>> {
        self.0.lock().endpoints.iter().filter_map(Weak::upgrade).collect()
    }

    /// An endpoint's name is its place.
    fn endpoint(&self, name: Peer) -> Option<Arc<Endpoint>> {
        let place = usize::try_from(name.0.to_low_u64_be()).ok()?;
        let endpoint = self.0.lock().endpoints.get(place).and_then(Weak::upgrade);
        endpoint.filter(|it| it.name == name)
    }

    fn server(&self, name: Peer) -> Option<Arc<dyn Server>> {
        self.endpoint(name)?.server.get()?.upgrade()
    }

    /// A new endpoint, until it is dropped.
    pub fn connect(&self) -> Arc<dyn Transport> {
        let (hub, others) = (self.clone(), self.endpoints());
        let name = Peer(H256::from_low_u64_be(self.0.lock().endpoints.len() as u64));
        others.iter().for_each(|other| other.inbox.lock().push(Event::Connected(name)));
        let inbox = Mutex::new(others.iter().map(|other| Event::Connected(other.name)).collect());
        let endpoint = Arc::new(Endpoint { hub, name, inbox, server: OnceLock::new() });
        self.0.lock().endpoints.push(Arc::downgrade(&endpoint));
        endpoint
    }

    /// Takes the peers that were reported for bad data, with the causes.
    pub fn reports(&self) -> Vec<(Peer, &'static str)> {
        std::mem::take(&mut self.0.lock().reports)
    }

    /// Takes the requests that were made, with who made them.
    pub fn requests(&self) -> Vec<(Peer, Request)> {
        std::mem::take(&mut self.0.lock().requests)
    }
}

impl Drop for Endpoint {
    fn drop(&mut self) {
        for other in self.hub.endpoints() {
            other.inbox.lock().push(Event::Disconnected(self.name));
        }
    }
}

impl Transport for Endpoint {
    fn local(&self) -> Peer {
        self.name
    }

    fn send(&self, to: &[Peer], packet: &Packet) {
        let bytes = packet.encode();
        for endpoint in to.iter().filter_map(|name| self.hub.endpoint(*name)) {
            let arrived = decode(&bytes).map(|packet| Event::Packet(self.name, packet));
            endpoint.inbox.lock().extend(arrived);
        }
    }

    fn request(&self, to: Peer, request: &Request, reply: Reply) {
        self.hub.0.lock().requests.push((self.name, request.clone()));
        let answer = || {
            let response = self.hub.server(to)?.serve_peer(self.name, decode(&request.encode())?);
            decode(&response.encode())
        };
        reply(answer());
    }

    fn call(&self, to: Peer, call: &Call, reply: OnServed) {
        let answer = || {
            let served = self.hub.server(to)?.serve_call(self.name, decode(&call.encode())?);
            decode(&served.encode())
        };
        reply(answer());
    }

    fn serve(&self, server: Weak<dyn Server>) {
        self.server.get_or_init(|| server);
    }

    fn receive(&self) -> Vec<Event> {
        std::mem::take(&mut self.inbox.lock())
    }

    fn report(&self, peer: Peer, cause: &'static str) {
        self.hub.0.lock().reports.push((peer, cause));
    }

    fn favour(&self, _: HashSet<Peer>) {}
}
