use crate::{
    bans::Verdict,
    inbox::{Inbox, Unheard, QUEUE_ENTRY},
    metrics::Metrics,
    Names, LOG,
};
use codec::Encode;
use free2shard_types::tagged_hash;
use free2shard_workers::{
    calls::{Call, OnServed},
    decode, Event, Packet, Peer, Reply, Request, Server, Transport, MAX_MESSAGE_BYTES,
};
use futures::channel::oneshot;
use parking_lot::Mutex;
use sc_network::{
    service::traits::NetworkService, IfDisconnected, MessageSink, PeerId, ProtocolName,
    ReputationChange,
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

/// The bytes of packets that wait for one slow peer. Later ones are dropped.
const OUTBOX_BYTES: usize = 64 << 20;
/// Six of these in a short time make the SDK disconnect a guest.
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
    pub(crate) metrics: Metrics,
    pub(crate) server: OnceLock<Weak<dyn Server>>,
    local: Peer,
    spawner: SpawnTaskHandle,
    connections: Mutex<HashMap<Peer, Connection>>,
    inbox: Mutex<Inbox>,
    news: Notify,
    /// For the tasks that wait for a response.
    this: Weak<Self>,
}

impl Link {
    pub(crate) fn new(
        network: Arc<dyn NetworkService>,
        names: Names,
        spawner: SpawnTaskHandle,
        metrics: Metrics,
    ) -> Arc<Self> {
        let (server, connections, inbox, news) = Default::default();
        let local = name(&network.local_peer_id());
        Arc::new_cyclic(|this| {
            let this = this.clone();
            Self { network, names, metrics, server, local, spawner, connections, inbox, news, this }
        })
    }

    /// Returns when something has come for the workers since it last did.
    pub async fn news(&self) {
        self.news.notified().await;
    }

    fn tell(&self, event: Event, bytes: usize) {
        self.inbox.lock().push(event, bytes);
        self.news.notify_one();
    }

    /// `id` is none for a peer that only makes requests.
    fn punish(&self, peer: Peer, id: Option<PeerId>, cause: &'static str) {
        self.metrics.refuse(cause);
        let verdict = self.inbox.lock().offend(peer, Instant::now());
        let Some(id) = id else { return };
        self.network.report_peer(id, ReputationChange::new(BAD_DATA, cause));
        match verdict {
            Verdict::First => log::warn!(target: LOG, "The peer {id} sent {cause}"),
            Verdict::Banned => log::warn!(target: LOG, "The peer {id} is banned; it sent {cause}"),
            Verdict::Repeat => (),
        }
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

    /// Whether a peer's message of so many bytes, of the `most` allowed, is to be read.
    pub(crate) fn hears(&self, from: PeerId, bytes: usize, most: usize) -> bool {
        let heard = self.inbox.lock().hears(name(&from), Instant::now());
        match heard {
            Err(Unheard::Banned) => self.metrics.refuse("a banned peer"),
            Err(Unheard::OverRate) => {
                self.metrics.refuse("too much");
                self.network.report_peer(from, ReputationChange::new(OVER_RATE, "too much"));
            }
            Ok(()) if bytes > most => self.punish(name(&from), Some(from), "too long a message"),
            Ok(()) => return true,
        }
        false
    }

    /// Decodes a message that is heard, and charges its sender for the work that it will cause.
    pub(crate) fn read<T: codec::DecodeWithMemTracking>(
        &self,
        from: PeerId,
        bytes: &[u8],
        charge: impl Fn(&T) -> (&'static str, usize),
    ) -> Option<T> {
        let message = decode(bytes);
        let (kind, work) = message.as_ref().map_or(("malformed", 0), charge);
        self.metrics.received(kind, bytes.len());
        self.charge(from, bytes.len() + work);
        if message.is_none() {
            self.punish(name(&from), Some(from), "a malformed message");
        }
        message
    }

    pub(crate) fn charge(&self, peer: PeerId, bytes: usize) {
        self.inbox.lock().budgets.charge(name(&peer), bytes, Instant::now());
    }

    pub(crate) fn take_packet(&self, from: PeerId, bytes: &[u8]) {
        if self.inbox.lock().is_full_for(name(&from)) {
            self.metrics.refuse("a full inbox");
        } else if self.hears(from, bytes.len(), MAX_MESSAGE_BYTES) {
            if let Some(packet) = self.read(from, bytes, Packet::charge) {
                self.tell(Event::Packet(name(&from), packet), bytes.len());
            }
        }
    }

    fn ask<T: codec::DecodeWithMemTracking + 'static>(
        &self,
        to: Peer,
        (protocol, kind): (&ProtocolName, &'static str),
        bytes: Vec<u8>,
        reply: Box<dyn FnOnce(Option<T>) + Send>,
    ) {
        let Some(id) = self.id_of(to) else { return reply(None) };
        let (done, response) = oneshot::channel();
        self.metrics.sent(kind, bytes.len());
        self.network.start_request(
            id,
            protocol.clone(),
            bytes,
            None,
            done,
            IfDisconnected::ImmediateError,
        );

        let link = self.this.clone();
        self.spawner.spawn("shard-request", LOG, async move {
            let bytes = response.await.ok().and_then(Result::ok).map(|(bytes, _)| bytes);
            let Some(link) = link.upgrade() else { return reply(None) };
            let response = bytes.as_deref().and_then(decode);
            if let Some(bytes) = bytes {
                link.metrics.received(kind, bytes.len());
                if response.is_none() {
                    link.punish(to, Some(id), "a malformed message");
                }
            }
            reply(response);
        });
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
        self.ask(to, (&self.names.requests, request.charge().0), request.encode(), reply);
    }

    fn call(&self, to: Peer, call: &Call, reply: OnServed) {
        self.ask(to, (&self.names.calls, call.charge().0), call.encode(), reply);
    }

    fn serve(&self, server: Weak<dyn Server>) {
        self.server.get_or_init(|| server);
    }

    fn receive(&self) -> Vec<Event> {
        self.inbox.lock().take(Instant::now(), |peer| self.id_of(*peer).is_some())
    }

    fn report(&self, peer: Peer, cause: &'static str) {
        self.punish(peer, self.id_of(peer), cause);
    }

    fn favour(&self, members: HashSet<Peer>) {
        self.inbox.lock().budgets.members = members;
    }
}
