//! An RPC server that passes requests on to a real node, and lies about some of its answers.

use crate::node::*;
use jsonrpsee::{
    server::{Server, ServerHandle},
    types::ErrorObjectOwned,
    RpcModule,
};
use serde_json::{json, Value};
use std::sync::Arc;

pub struct Relay {
    pub url: String,
    _server: (ServerHandle, tokio::runtime::Runtime),
}

/// The response that refuses a transaction.
pub fn refusal(message: &str) -> Value {
    json!({"error": {"code": 9004, "message": message}})
}

impl Relay {
    /// `answer` gets each method's name and the way to the node, and gives the whole response.
    pub fn to(
        node: &Node,
        answer: impl Fn(&str, &dyn Fn() -> Value) -> Value + Send + Sync + 'static,
    ) -> Self {
        let (mut module, answer) = (RpcModule::new(()), Arc::new(answer));
        for method in node.rpc("rpc_methods", &[])["methods"].as_array().unwrap() {
            let method: &str = method.as_str().unwrap().to_owned().leak();
            let (url, answer) = (node.url.clone(), answer.clone());
            let registered = module.register_blocking_method(method, move |params, _, _| {
                let params: Value = params.parse().unwrap_or_default();
                let mut response = answer(method, &|| http_rpc(&url, method, params.clone()));
                match serde_json::from_str::<ErrorObjectOwned>(&response["error"].to_string()) {
                    Ok(error) => Err(error),
                    Err(_) => Ok(response["result"].take()),
                }
            });
            registered.unwrap();
        }
        let runtime = tokio::runtime::Runtime::new().unwrap();
        let (url, handle) = runtime.block_on(async {
            let server = Server::builder().build("127.0.0.1:0").await.unwrap();
            (format!("ws://{}", server.local_addr().unwrap()), server.start(module))
        });
        Self { url, _server: (handle, runtime) }
    }

    pub fn shard(&self, line: &str) -> std::process::Output {
        free2shard(&words(&format!("shard {line} --url {}", self.url)))
    }
}
