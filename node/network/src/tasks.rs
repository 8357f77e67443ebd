//! What comes in from the network.

use crate::{link::name, Link, QUEUED_REQUESTS};
use codec::Encode;
use free2shard_workers::{Request, MAX_REQUEST_BYTES};
use futures::StreamExt;
use sc_network::{
    request_responses::{IncomingRequest, OutgoingResponse},
    service::traits::{NotificationEvent, ValidationResult},
    NotificationService,
};
use std::sync::Arc;

/// The requests that are served at once.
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

fn respond(link: &Link, incoming: IncomingRequest) {
    let (peer, payload) = (incoming.peer, &incoming.payload);
    let response = || {
        // Its sender may have been banned, or have spent its rate, while it waited.
        link.hears(peer, payload.len(), MAX_REQUEST_BYTES).then_some(())?;
        let request = link.read(peer, payload, Request::charge)?;
        let (kind, _) = request.charge();
        let response = link.server.get()?.upgrade()?.serve_peer(name(&peer), request).encode();
        link.charge(peer, response.len());
        link.metrics.sent(kind, response.len());
        Some(response)
    };
    let result = response().ok_or(());
    reply(incoming, result);
}

/// Requests are sifted as they come, so that none holds a place in the queue without being heard.
/// That includes their length: litep2p has one limit for a request and its response.
pub async fn requests(link: Arc<Link>, incoming: async_channel::Receiver<IncomingRequest>) {
    let (enqueue, queue) = async_channel::bounded(QUEUED_REQUESTS);
    let sift = incoming.for_each(|request| {
        if !link.hears(request.peer, request.payload.len(), MAX_REQUEST_BYTES) {
            reply(request, Err(()));
        } else if let Err(full) = enqueue.try_send(request) {
            reply(full.into_inner(), Err(()));
        }
        std::future::ready(())
    });
    let serve = |request| {
        let link = link.clone();
        async { drop(tokio::task::spawn_blocking(move || respond(&link, request)).await) }
    };
    futures::join!(sift, queue.for_each_concurrent(SERVERS, serve));
}
