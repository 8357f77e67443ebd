//! The listener, and the limits on its connections.

use super::site::Site;
use crate::{Error, Result};
use futures::{stream, StreamExt};
use hyper::{body::Incoming, server::conn::http1, service::service_fn, Request};
use hyper_util::rt::{TokioIo, TokioTimer};
use std::{convert::Infallible, io::ErrorKind, net::SocketAddr, time::Duration};
use tokio::{
    net::{TcpListener, TcpStream},
    time::{sleep, timeout},
};

/// Further ones wait in the system's queue.
const MAX_CONNECTIONS: usize = 256;
/// Browsers send every cookie of `localhost`, whatever its port.
const MAX_REQUEST_BYTES: usize = 32 << 10;
const REQUEST_TIME: Duration = Duration::from_secs(5);
/// A connection carries one request, so that this also bounds a slow reader.
const CONNECTION_TIME: Duration = Duration::from_secs(30);
const ACCEPT_AGAIN: Duration = Duration::from_millis(100);

pub async fn listen(address: SocketAddr) -> Result<TcpListener> {
    TcpListener::bind(address).await.map_err(|cause| {
        let flag = if cause.kind() == ErrorKind::AddrNotAvailable { "--listen" } else { "--port" };
        Error(format!("cannot listen on {address} ({cause}); give another {flag}"))
    })
}

/// Never returns.
pub async fn serve(listener: &TcpListener, site: &Site<'_>) {
    stream::repeat(listener)
        .then(accept)
        .for_each_concurrent(MAX_CONNECTIONS, |connection| answer(connection, site))
        .await
}

/// A failure is one connection's, or a lack of file descriptors, and either passes.
async fn accept(listener: &TcpListener) -> TcpStream {
    loop {
        match listener.accept().await {
            Ok((connection, _)) => return connection,
            Err(_) => sleep(ACCEPT_AGAIN).await,
        }
    }
}

async fn answer(connection: TcpStream, site: &Site<'_>) {
    let service = service_fn(|request: Request<Incoming>| async move {
        let (request, _body) = request.into_parts();
        Ok::<_, Infallible>(site.respond(&request).await)
    });
    let exchange = http1::Builder::new()
        .timer(TokioTimer::new())
        .header_read_timeout(REQUEST_TIME)
        .max_buf_size(MAX_REQUEST_BYTES)
        .keep_alive(false)
        .serve_connection(TokioIo::new(connection), service);
    // A visitor who leaves, stalls or speaks no HTTP concerns nobody else.
    let _outcome = timeout(CONNECTION_TIME, exchange).await;
}
