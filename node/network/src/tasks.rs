//! What comes in from the network.

use crate::Link;
use codec::Encode;
use free2shard_workers::Request;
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

fn respond(link: &Link, IncomingRequest { peer, payload, pending_response }: IncomingRequest) {
    let response = || {
        let request = link.admit(peer, &payload, Request::charge)?;
        let (kind, _) = request.charge();
        let response = link.server.get()?.upgrade()?.serve(request).encode();
        link.charge(peer, response.len());
        link.metrics.sent(kind, response.len());
        Some(response)
    };
    let result = response().ok_or(());
    let _gone = pending_response.send(OutgoingResponse {
        result,
        reputation_changes: Vec::new(),
        sent_feedback: None,
    });
}

pub async fn requests(link: Arc<Link>, queue: async_channel::Receiver<IncomingRequest>) {
    let serve = |request| {
        let link = link.clone();
        async { drop(tokio::task::spawn_blocking(move || respond(&link, request)).await) }
    };
    queue.for_each_concurrent(SERVERS, serve).await;
}
