use crate::{Error, Result};
use free2shard_rpc::{code, ShardApiClient, Status};
use jsonrpsee::{
    core::ClientError,
    types::error::METHOD_NOT_FOUND_CODE,
    ws_client::{WsClient, WsClientBuilder},
};
use std::{
    future::Future,
    time::{Duration, Instant},
};

const CONNECT: Duration = Duration::from_secs(5);
const ANSWER: Duration = Duration::from_secs(30);
/// How long a request is tried again while no node has caught up with its shard.
const CATCH_UP: Duration = Duration::from_secs(20);

type Answer<T> = std::result::Result<T, ClientError>;

/// An open connection to a node.
pub struct Connection {
    pub rpc: WsClient,
    url: String,
}

/// Another's words, kept from moving the cursor or starting a line.
pub fn plain(text: &str) -> String {
    text.chars().map(|it| if it.is_control() { ' ' } else { it }).collect()
}

/// A node serves WebSocket and HTTP on one port, so either address names it.
pub fn web_socket(url: &str) -> Result<String> {
    let (scheme, rest) = url.trim().split_once("://").unwrap_or(("ws", url.trim()));
    match &*scheme.to_lowercase() {
        "ws" | "http" => Ok(format!("ws://{rest}")),
        "wss" | "https" => Ok(format!("wss://{rest}")),
        _ => Err(Error(format!(
            "--url must start with ws://, wss://, http:// or https://, and is {}",
            plain(url)
        ))),
    }
}

impl Connection {
    pub async fn open(url: &str) -> Result<Self> {
        let url = web_socket(url)?;
        let shown = plain(&url);
        // The client's own limit does not cover a listener that accepts and then says nothing.
        let connecting = WsClientBuilder::default().request_timeout(ANSWER).build(&url);
        let cause = match tokio::time::timeout(CONNECT, connecting).await {
            Ok(Ok(rpc)) => return Ok(Self { rpc, url: shown }),
            Ok(Err(cause)) => plain(&cause.to_string()),
            Err(_) => format!("no answer in {} seconds", CONNECT.as_secs()),
        };
        Err(Error(format!(
            "cannot reach a node at {shown} ({cause}); start one with scripts/dev, or give --url"
        )))
    }

    /// Waits for a request's answer, and words its failure.
    pub async fn answer<T>(&self, request: impl Future<Output = Answer<T>>) -> Result<T> {
        request.await.map_err(|cause| self.failure(cause))
    }

    /// The same, or none from an older node that lacks the method.
    pub async fn if_offered<T>(
        &self,
        request: impl Future<Output = Answer<T>>,
    ) -> Result<Option<T>> {
        self.unless(METHOD_NOT_FOUND_CODE, request.await)
    }

    /// The same, or none while no peer serves the shard's state.
    pub async fn if_served<T>(
        &self,
        request: impl Future<Output = Answer<T>>,
    ) -> Result<Option<T>> {
        self.unless(code::NO_STATE, request.await)
    }

    fn unless<T>(&self, code: i32, answer: Answer<T>) -> Result<Option<T>> {
        match answer {
            Err(ClientError::Call(it)) if it.code() == code => Ok(None),
            answer => answer.map(Some).map_err(|cause| self.failure(cause)),
        }
    }

    /// Repeats a request for a while if its shard is between holders.
    pub async fn until_served<T, F: Future<Output = Answer<T>>>(
        &self,
        request: impl Fn() -> F,
    ) -> Answer<T> {
        let began = Instant::now();
        loop {
            match request().await {
                Err(ClientError::Call(it))
                    if it.code() == code::NO_STATE && began.elapsed() < CATCH_UP =>
                {
                    tokio::time::sleep(Duration::from_millis(300)).await
                }
                answer => return answer,
            }
        }
    }

    /// The same, with its failure worded.
    pub async fn patiently<T, F: Future<Output = Answer<T>>>(
        &self,
        request: impl Fn() -> F,
    ) -> Result<T> {
        self.answer(self.until_served(request)).await
    }

    pub async fn status(&self) -> Result<Status> {
        self.answer(self.rpc.status()).await
    }

    pub fn failure(&self, cause: ClientError) -> Error {
        Error(plain(&match cause {
            ClientError::Call(refusal) if refusal.message().contains("unsafe") => {
                "the node offers its keys only on a loopback RPC port, and not at all under \
                 --rpc-external or --rpc-methods safe: run this on its own machine, with the node \
                 started without those flags"
                    .into()
            }
            ClientError::Call(refusal) if refusal.code() == METHOD_NOT_FOUND_CODE => {
                format!("the node at {} is not a Free2Shard node", self.url)
            }
            ClientError::Call(refusal) => match refusal.data() {
                Some(detail) => format!("{}: {detail}", refusal.message()),
                None => refusal.message().into(),
            },
            cause => format!("lost the node at {} ({cause})", self.url),
        }))
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn an_address_names_the_same_node_however_it_is_typed() {
        for typed in ["ws://host:1", "http://host:1", " HTTP://host:1\n", "host:1"] {
            assert_eq!(web_socket(typed), Ok("ws://host:1".into()));
        }
        assert_eq!(web_socket("https://host/rpc"), Ok("wss://host/rpc".into()));
        assert!(web_socket("ftp://host").unwrap_err().0.contains("must start with"));
    }
}
