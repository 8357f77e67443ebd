//! What comes in from the network.

use crate::{link::name, Link, MAX_CALL_BYTES, QUEUED_CALLS, QUEUED_REQUESTS};
use codec::{DecodeWithMemTracking, Encode};
use free2shard_workers::{calls::Call, Peer, Request, Server, MAX_REQUEST_BYTES};
use futures::StreamExt;
use sc_network::{
    request_responses::{IncomingRequest, OutgoingResponse},
    service::traits::{NotificationEvent, ValidationResult},
    NotificationService,
};
use std::sync::Arc;

/// The requests that are served at once, and as many calls.
const SERVERS: usize = 4;

pub async fn packets(link: Arc<Link>, mut service: Box<dyn NotificationService>) {
    while let Some(event) = service.next_event().await {
        match event {
            // The protocol's name has the genesis hash and the version, so there is nothing to
            // check.
            NotificationEvent::ValidateInboundSubstream { result_tx, .. } => {
                let _gone = result_tx.send(ValidationResult::Accept);
            }
            NotificationEvent::NotificationStreamOpened { peer, .. } => {
                if let Some(sink) = service.message_sink(&peer) {
                    link.connect(peer, sink);
                }
            }
            NotificationEvent::NotificationStreamClosed { peer } => link.disconnect(peer),
            NotificationEvent::NotificationReceived { peer, notification } => {
                link.take_packet(peer, &notification)
            }
        }
    }
}

fn reply(request: IncomingRequest, result: Result<Vec<u8>, ()>) {
    let response = OutgoingResponse { result, reputation_changes: Vec::new(), sent_feedback: None };
    let _gone = request.pending_response.send(response);
}

/// One of the two kinds of question, each of which has a queue of its own.
trait Question: DecodeWithMemTracking + 'static {
    const MOST_BYTES: usize;
    const QUEUED: usize;
    fn cost(&self) -> (&'static str, usize);
    fn answer(self, server: &dyn Server, from: Peer) -> Vec<u8>;
}

impl Question for Request {
    const MOST_BYTES: usize = MAX_REQUEST_BYTES;
    const QUEUED: usize = QUEUED_REQUESTS;

    fn cost(&self) -> (&'static str, usize) {
        self.charge()
    }

    fn answer(self, server: &dyn Server, from: Peer) -> Vec<u8> {
        server.serve_peer(from, self).encode()
    }
}

impl Question for Call {
    const MOST_BYTES: usize = MAX_CALL_BYTES;
    const QUEUED: usize = QUEUED_CALLS;

    fn cost(&self) -> (&'static str, usize) {
        self.charge()
    }

    fn answer(self, server: &dyn Server, from: Peer) -> Vec<u8> {
        server.serve_call(from, self).encode()
    }
}

fn respond<Q: Question>(link: &Link, incoming: IncomingRequest) {
    let (peer, payload) = (incoming.peer, &incoming.payload);
    let response = || {
        // Its sender may have been banned, or have spent its rate, while it waited.
        link.hears(peer, payload.len(), Q::MOST_BYTES).then_some(())?;
        let question = link.read(peer, payload, Q::cost)?;
        let (kind, _) = question.cost();
        let response = question.answer(&*link.server.get()?.upgrade()?, name(&peer));
        link.charge(peer, response.len());
        link.metrics.sent(kind, response.len());
        Some(response)
    };
    let result = response().ok_or(());
    reply(incoming, result);
}

/// Questions are sifted as they come, so that none holds a place in the queue without being heard.
/// That includes their length: litep2p has one limit for a request and its response.
async fn serve<Q: Question>(link: Arc<Link>, incoming: async_channel::Receiver<IncomingRequest>) {
    let (enqueue, queue) = async_channel::bounded(Q::QUEUED);
    let sift = incoming.for_each(|request| {
        if !link.hears(request.peer, request.payload.len(), Q::MOST_BYTES) {
            reply(request, Err(()));
        } else if let Err(full) = enqueue.try_send(request) {
            reply(full.into_inner(), Err(()));
        }
        std::future::ready(())
    });
    let serve = |request| {
        let link = link.clone();
        async { drop(tokio::task::spawn_blocking(move || respond::<Q>(&link, request)).await) }
    };
    futures::join!(sift, queue.for_each_concurrent(SERVERS, serve));
}

pub async fn requests(link: Arc<Link>, incoming: async_channel::Receiver<IncomingRequest>) {
    serve::<Request>(link, incoming).await
}

pub async fn calls(link: Arc<Link>, incoming: async_channel::Receiver<IncomingRequest>) {
    serve::<Call>(link, incoming).await
}
