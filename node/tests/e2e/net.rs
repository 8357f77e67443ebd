//! Several nodes of the local chain, each a process on loopback.

use crate::node::*;
use serde_json::{json, Value};
use std::{
    collections::BTreeMap,
    net::TcpListener,
    path::PathBuf,
    sync::{
        atomic::{AtomicU32, Ordering::Relaxed},
        Mutex,
    },
};
use tempfile::TempDir;

/// What each well-known account has at first, on the root chain and in every shard.
pub const GENESIS_FUNDS: u128 = 1_000_000_000_000_000_000;

/// A port for a node that binds it only some seconds later, or again after a restart. So it is below
/// those that the kernel gives out, and no other test gets it.
pub fn free_port() -> u16 {
    static TAKEN: AtomicU32 = AtomicU32::new(0);
    let next = || {
        // Each run starts elsewhere, in case two share a machine.
        let place = std::process::id() % 100 * 100 + TAKEN.fetch_add(1, Relaxed);
        20_000 + (place % 10_000) as u16
    };
    let is_free = |port: &u16| TcpListener::bind(("127.0.0.1", *port)).is_ok();
    std::iter::repeat_with(next).take(10_000).find(is_free).expect("a free port")
}

/// A built-in chain spec, after `edit` has changed its genesis.
pub fn spec(chain: &str, edit: impl FnOnce(&mut Value)) -> Value {
    // Each export compiles the runtime.
    static EXPORTED: Mutex<BTreeMap<String, Value>> = Mutex::new(BTreeMap::new());
    let export = || stdout(free2shard(&["export-chain-spec", "--chain", chain]));
    let parsed = || serde_json::from_str(&export()).unwrap();
    let mut spec = EXPORTED.lock().unwrap().entry(chain.into()).or_insert_with(parsed).clone();
    edit(&mut spec["genesis"]["runtimeGenesis"]["patch"]);
    spec
}

/// A development node whose roots take half a minute, as a real chain's take many rounds. With the
/// preset's own windows, a transfer is often relayed before its fill is confirmed.
pub fn dev_node_with_slow_roots(folder: &std::path::Path) -> Node {
    let slow = spec("dev", |it| it["shardConfig"]["params"]["firstOpenBlocks"] = 30.into());
    let file = folder.join("spec.json");
    std::fs::write(&file, slow.to_string()).unwrap();
    Node::start(folder, &["--chain", file.to_str().unwrap()])
}

/// Gives a genesis so few holders and auditors that no node has every shard.
pub fn set_roles(genesis: &mut Value, holders: usize, auditors: usize) {
    genesis["shardConfig"]["roles"] = json!({
        "holdersPerShard": holders, "auditorsPerShard": auditors, "holdEpochs": 4, "keptContests": 20,
    });
}

/// Gives a genesis this many shards, each like its first.
pub fn set_shards(genesis: &mut Value, shards: usize) {
    let states = &mut genesis["stateCommitments"]["shards"];
    *states = vec![states[0].clone(); shards].into();
    let listed = &mut genesis["shardConfig"]["params"]["shards"];
    *listed = vec![listed[0].clone(); shards].into();
}

pub struct Net {
    /// The first two are the authorities.
    pub nodes: Vec<Node>,
    /// The IP address that new nodes listen on, and the one that they tell others.
    pub addresses: [&'static str; 2],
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
        // The raw form, as at a launch, spares each node the building of the genesis.
        let raw = free2shard(&["export-chain-spec", "--raw", "--chain", file.to_str().unwrap()]);
        std::fs::write(&file, stdout(raw)).unwrap();
        Self {
            nodes: Vec::new(),
            addresses: ["127.0.0.1"; 2],
            boot_nodes: Vec::new(),
            spec: file,
            folder,
        }
    }

    /// The same with the first `seats` seats, this many shards, and the parameters that `edit` makes.
    pub fn sized(seats: usize, shards: usize, edit: impl FnOnce(&mut Value)) -> Self {
        Self::of(|genesis| {
            genesis["shardMembers"]["seats"].as_array_mut().unwrap().truncate(seats);
            set_shards(genesis, shards);
            set_roles(genesis, 2, 2);
            edit(&mut genesis["shardConfig"]["params"]);
        })
    }

    /// Four nodes with four seats each. A seat holds one of the four shards.
    pub fn four() -> Self {
        Self::four_with([""; 4], |genesis| set_roles(genesis, 4, 4))
    }

    /// The same, with more flags for each, and the genesis that `edit` makes.
    pub fn four_with(flags: [&str; 4], edit: impl FnOnce(&mut Value)) -> Self {
        let mut net = Self::of(edit);
        for (node, flags) in (1..).zip(flags) {
            net.add(&format!("--dev-seats={node}/4 {flags}"));
        }
        net.wait_until_meshed();
        net
    }

    /// Starts a node that is told only of the authorities.
    pub fn add(&mut self, flags: &str) -> &Node {
        let (number, port) = (self.nodes.len(), free_port());
        let [own, address] = self.addresses.map(|host| format!("/ip4/{host}/tcp/{port}"));
        let line = format!(
            "--chain {} {} --node-key {:064x} --listen-addr {own} --public-addr {address} \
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
            let all = self.nodes.iter().map(|node| node.final_balance(shard, account));
            let mut all: Vec<_> = all.collect::<Option<_>>()?;
            all.dedup();
            (all.len() == 1).then(|| all[0])
        })
    }

    pub fn totals(&self) -> Value {
        self.nodes[0].json("status")["totals"].clone()
    }
}
