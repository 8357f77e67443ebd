use crate::{budget::Budgets, metrics::Metrics, Names, LOG};
use codec::Encode;
use free2shard_types::tagged_hash;
use free2shard_workers::{decode, Event, Packet, Peer, Reply, Request, Server, Transport};
use futures::channel::oneshot;
use parking_lot::Mutex;
use sc_network::{
    service::traits::NetworkService, IfDisconnected, MessageSink, PeerId, ReputationChange,
};
use sc_service::SpawnTaskHandle;
use std::{
    collections::{HashMap, HashSet},
    sync::{
        atomic::{AtomicUsize, Ordering::Relaxed},
        Arc, OnceLock, Weak,
    },
    time::Instant,
};
use tokio::sync::{mpsc, Notify};

/// The bytes of packets that wait for the workers. Later ones are dropped, and a guest's already at
/// a quarter of this.
const INBOX_BYTES: usize = 256 << 20;
/// The bytes of packets that wait for one slow peer. Later ones are dropped.
const OUTBOX_BYTES: usize = 64 << 20;
/// What a queued packet is counted as, beyond its bytes.
const QUEUE_ENTRY: usize = 256;
/// Six of these in a short time get a peer banned.
const BAD_DATA: i32 = -(1 << 28);
/// An honest peer can be over its rate for a moment.
const OVER_RATE: i32 = -(1 << 14);

pub(crate) fn name(peer: &PeerId) -> Peer {
    Peer(tagged_hash("peer id", peer.to_bytes()))
}

struct Connection {
    id: PeerId,
    outbox: mpsc::UnboundedSender<Arc<Vec<u8>>>,
    queued: Arc<AtomicUsize>,
}

/// The node's end of the shard protocols.
pub struct Link {
    pub(crate) network: Arc<dyn NetworkService>,
    pub(crate) names: Names,
    pub(crate) metrics: Arc<Metrics>,
    pub(crate) server: OnceLock<Weak<dyn Server>>,
    local: Peer,
    spawner: SpawnTaskHandle,
    connections: Mutex<HashMap<Peer, Connection>>,
    budgets: Mutex<Budgets>,
    /// With their bytes.
    inbox: Mutex<(Vec<Event>, usize)>,
    news: Arc<Notify>,
}

fn punish(network: &dyn NetworkService, metrics: &Metrics, peer: PeerId, cause: &'static str) {
    log::warn!(target: LOG, "The peer {peer} sent {cause}");
    metrics.refuse(cause);
    network.report_peer(peer, ReputationChange::new(BAD_DATA, cause));
}

impl Link {
    pub(crate) fn new(
        network: Arc<dyn NetworkService>,
        names: Names,
        spawner: SpawnTaskHandle,
        metrics: Metrics,
    ) -> Self {
        let (server, connections, budgets, inbox, news) = Default::default();
        let (local, metrics) = (name(&network.local_peer_id()), Arc::new(metrics));
        Self { network, names, metrics, server, local, spawner, connections, budgets, inbox, news }
    }

    /// Returns when something has come for the workers since it last did.
    pub async fn news(&self) {
        self.news.notified().await;
    }

    fn tell(&self, event: Event, bytes: usize) {
        let mut inbox = self.inbox.lock();
        inbox.0.push(event);
        inbox.1 += bytes + QUEUE_ENTRY;
        self.news.notify_one();
    }

    pub(crate) fn connect(&self, id: PeerId, sink: Box<dyn MessageSink>) {
        let (outbox, mut waiting) = mpsc::unbounded_channel::<Arc<Vec<u8>>>();
        let queued = Arc::new(AtomicUsize::new(0));
        self.connections
            .lock()
            .insert(name(&id), Connection { id, outbox, queued: queued.clone() });
        self.spawner.spawn("shard-sender", LOG, async move {
            while let Some(packet) = waiting.recv().await {
                queued.fetch_sub(packet.len() + QUEUE_ENTRY, Relaxed);
                if sink.send_async_notification(Arc::unwrap_or_clone(packet)).await.is_err() {
                    break;
                }
            }
        });
        self.tell(Event::Connected(name(&id)), 0);
    }

    pub(crate) fn disconnect(&self, id: PeerId) {
        self.connections.lock().remove(&name(&id));
        self.tell(Event::Disconnected(name(&id)), 0);
    }

    /// Decodes a peer's message, unless the peer is over its rate or the message is malformed.
    pub(crate) fn admit<T: codec::DecodeWithMemTracking>(
        &self,
        from: PeerId,
        bytes: &[u8],
        charge: impl Fn(&T) -> (&'static str, usize),
    ) -> Option<T> {
        if !self.budgets.lock().admits(name(&from), Instant::now()) {
            self.metrics.refuse("too much");
            self.network.report_peer(from, ReputationChange::new(OVER_RATE, "too much"));
            return None;
        }
        let message = decode(bytes);
        let (kind, work) = message.as_ref().map_or(("malformed", 0), charge);
        self.metrics.received(kind, bytes.len());
        self.charge(from, bytes.len() + work);
        if message.is_none() {
            punish(&*self.network, &self.metrics, from, "a malformed message");
        }
        message
    }

    pub(crate) fn charge(&self, peer: PeerId, bytes: usize) {
        self.budgets.lock().charge(name(&peer), bytes, Instant::now());
    }

    pub(crate) fn take_packet(&self, from: PeerId, bytes: &[u8]) {
        let is_member = self.budgets.lock().members.contains(&name(&from));
        if self.inbox.lock().1 > INBOX_BYTES / if is_member { 1 } else { 4 } {
            self.metrics.refuse("a full inbox");
        } else if let Some(packet) = self.admit(from, bytes, Packet::charge) {
            self.tell(Event::Packet(name(&from), packet), bytes.len());
        }
    }

    fn id_of(&self, peer: Peer) -> Option<PeerId> {
        self.connections.lock().get(&peer).map(|connection| connection.id)
    }
}

impl Transport for Link {
    fn local(&self) -> Peer {
        self.local
    }

    fn send(&self, to: &[Peer], packet: &Packet) {
        let (bytes, (kind, _)) = (Arc::new(packet.encode()), packet.charge());
        let connections = self.connections.lock();
        let reached = to.iter().filter_map(|peer| connections.get(peer));
        for Connection { outbox, queued, .. } in
            reached.filter(|it| it.queued.load(Relaxed) < OUTBOX_BYTES)
        {
            queued.fetch_add(bytes.len() + QUEUE_ENTRY, Relaxed);
            if outbox.send(bytes.clone()).is_ok() {
                self.metrics.sent(kind, bytes.len());
            }
        }
    }

    fn request(&self, to: Peer, request: &Request, reply: Reply) {
        let Some(id) = self.id_of(to) else { return reply(None) };
        let ((done, response), bytes, (kind, _)) =
            (oneshot::channel(), request.encode(), request.charge());
        self.metrics.sent(kind, bytes.len());
        let protocol = self.names.requests.clone();
        self.network.start_request(id, protocol, bytes, None, done, IfDisconnected::ImmediateError);

        let (network, metrics, news) =
            (self.network.clone(), self.metrics.clone(), self.news.clone());
        self.spawner.spawn("shard-request", LOG, async move {
            let bytes = response.await.ok().and_then(Result::ok).map(|(bytes, _)| bytes);
            let response = bytes.as_deref().and_then(decode);
            if let Some(bytes) = bytes {
                metrics.received(kind, bytes.len());
                if response.is_none() {
                    punish(&*network, &metrics, id, "a malformed message");
                }
            }
            reply(response);
            news.notify_one();
        });
    }

    fn serve(&self, server: Weak<dyn Server>) {
        self.server.get_or_init(|| server);
    }

    fn receive(&self) -> Vec<Event> {
        std::mem::take(&mut *self.inbox.lock()).0
    }

    fn report(&self, peer: Peer, cause: &'static str) {
        if let Some(id) = self.id_of(peer) {
            punish(&*self.network, &self.metrics, id, cause);
        }
    }

    fn favour(&self, members: HashSet<Peer>) {
        self.budgets.lock().members = members;
    }
}
