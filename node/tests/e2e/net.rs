//! Several nodes of the local chain, each a process on loopback.

use crate::node::*;
use serde_json::Value;
use std::{net::TcpListener, path::PathBuf};
use tempfile::TempDir;

pub fn free_port() -> u16 {
    TcpListener::bind("127.0.0.1:0").unwrap().local_addr().unwrap().port()
}

/// A built-in chain spec, after `edit` has changed its genesis.
pub fn spec(chain: &str, edit: impl FnOnce(&mut Value)) -> Value {
    let exported = stdout(free2shard(&["export-chain-spec", "--chain", chain]));
    let mut spec: Value = serde_json::from_str(&exported).unwrap();
    edit(&mut spec["genesis"]["runtimeGenesis"]["patch"]);
    spec
}

pub struct Net {
    /// The first two are the authorities.
    pub nodes: Vec<Node>,
    boot_nodes: Vec<String>,
    spec: PathBuf,
    folder: TempDir,
}

impl Net {
    /// No nodes yet, of the local chain with the genesis that `edit` makes.
    pub fn of(edit: impl FnOnce(&mut Value)) -> Self {
        let folder = tempfile::tempdir().unwrap();
        let file = folder.path().join("spec.json");
        std::fs::write(&file, spec("local", edit).to_string()).unwrap();
        Self { nodes: Vec::new(), boot_nodes: Vec::new(), spec: file, folder }
    }

    /// Four nodes with four seats each. The last gets `flags`.
    pub fn four(flags: &str) -> Self {
        let mut net = Self::of(|_| ());
        for node in 1..=4 {
            net.add(&format!("--dev-seats={node}/4 {}", if node == 4 { flags } else { "" }));
        }
        net.wait_until_meshed();
        net
    }

    /// Starts a node that is told only of the authorities.
    pub fn add(&mut self, flags: &str) -> &Node {
        let (number, address) = (self.nodes.len(), format!("/ip4/127.0.0.1/tcp/{}", free_port()));
        let line = format!(
            "--chain {} {} --node-key {:064x} --listen-addr {address} --public-addr {address} \
             --prometheus-port {} --rpc-port {} {flags} {}",
            self.spec.display(),
            ["--alice", "--bob"].get(number).unwrap_or(&""),
            number + 1,
            free_port(),
            free_port(),
            self.boot_nodes.concat(),
        );
        let folder = self.folder.path().join(number.to_string());
        std::fs::create_dir(&folder).unwrap();
        let node = Node::run(&folder, &words(&line));
        if number < 2 {
            let log = node.log();
            let id = words(log.split_once("Local node identity is: ").unwrap().1)[0];
            self.boot_nodes.push(format!("--bootnodes {address}/p2p/{id} "));
        }
        self.nodes.push(node);
        &self.nodes[number]
    }

    /// Waits until every node can reach every seat.
    pub fn wait_until_meshed(&self) {
        let is_meshed =
            |node: &Node| node.level("peers") > 0.0 && node.level("unreached_seats") == 0.0;
        wait_for("every seat to be reached", || self.nodes.iter().all(is_meshed).then_some(()));
    }

    /// Waits until every node gives the same final balance, and returns it.
    pub fn agreed_balance(&self, shard: u64, account: &str) -> u128 {
        wait_for("the nodes to agree", || {
            let mut all: Vec<_> =
                self.nodes.iter().map(|node| node.balances_in(shard, account)[1]).collect();
            all.dedup();
            (all.len() == 1).then(|| all[0])
        })
    }

    pub fn totals(&self) -> Value {
        self.nodes[0].json("status")["totals"].clone()
    }
}
