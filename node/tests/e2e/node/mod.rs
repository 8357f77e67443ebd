//! A node on loopback, and the commands that talk to it.

mod gauges;

use serde_json::Value;
use std::{
    fs::File,
    path::{Path, PathBuf},
    process::{Child, Command, Output, Stdio},
    time::{Duration, Instant},
};

/// Only against a node that hangs.
const PATIENCE: Duration = Duration::from_secs(400);

/// Blocks come every second, and three make a round.
pub const ROUNDS_PER_MINUTE: u64 = 20;

pub fn free2shard(arguments: &[&str]) -> Output {
    Command::new(env!("CARGO_BIN_EXE_free2shard"))
        .args(arguments)
        .stdin(Stdio::null())
        .output()
        .unwrap()
}

pub fn words(line: &str) -> Vec<&str> {
    line.split_whitespace().collect()
}

pub fn stdout(output: Output) -> String {
    assert!(output.status.success(), "{}", String::from_utf8_lossy(&output.stderr));
    String::from_utf8(output.stdout).unwrap()
}

pub fn wait_for<T>(what: &str, mut probe: impl FnMut() -> Option<T>) -> T {
    let began = Instant::now();
    loop {
        if let Some(found) = probe() {
            return found;
        }
        assert!(began.elapsed() < PATIENCE, "gave up waiting for {what}");
        std::thread::sleep(Duration::from_millis(300));
    }
}

pub fn json_of(line: &str) -> Value {
    serde_json::from_str(&stdout(free2shard(&words(&format!("{line} --json"))))).unwrap()
}

/// None while no peer can prove it, as when the node's finalised block is still an old one.
pub fn final_balance_at(url: &str, shard: &str, account: &str) -> Option<u128> {
    let output =
        free2shard(&["shard", "balance", "--shard", shard, account, "--json", "--url", url]);
    if String::from_utf8_lossy(&output.stderr).contains("try again soon") {
        return None;
    }
    let found: Value = serde_json::from_str(&stdout(output)).unwrap();
    Some(found["final_balance"].as_str().unwrap().parse().unwrap())
}

pub fn assert_one_line(output: Output, cause: &str) {
    let error = String::from_utf8(output.stderr).unwrap();
    assert_eq!(output.status.code(), Some(1), "{error}");
    assert!(error.lines().count() == 1 && error.contains(cause), "{error}");
}

pub fn signal(name: &str, process: u32) {
    Command::new("sh").args(["-c", "kill -$0 $1", name, &process.to_string()]).status().unwrap();
}

pub struct Node {
    process: Child,
    folder: PathBuf,
    arguments: Vec<String>,
    pub url: String,
}

fn spawn(folder: &Path, arguments: &[String]) -> Child {
    Command::new(env!("CARGO_BIN_EXE_free2shard"))
        .args(words("--no-telemetry --no-mdns --base-path"))
        .arg(folder)
        .args(arguments)
        .stderr(File::options().create(true).append(true).open(folder.join("log")).unwrap())
        .spawn()
        .unwrap()
}

impl Node {
    /// A development node.
    pub fn start(folder: &Path, arguments: &[&str]) -> Self {
        Self::run(folder, &[&words("--dev --no-prometheus --rpc-port 0"), arguments].concat())
    }

    pub fn run(folder: &Path, arguments: &[&str]) -> Self {
        let arguments: Vec<_> = arguments.iter().map(|it| it.to_string()).collect();
        let logged = std::fs::read(folder.join("log")).map_or(0, |log| log.len());
        let (process, folder) = (spawn(folder, &arguments), folder.into());
        let mut node = Self { process, folder, arguments, url: String::new() };
        node.wait_for_rpc(logged);
        node
    }

    /// `logged` is the length of the log from earlier runs.
    fn wait_for_rpc(&mut self, logged: usize) {
        self.url = wait_for("the RPC server", || {
            assert_eq!(self.process.try_wait().unwrap(), None, "the node stopped");
            let log = self.log();
            let (_, rest) = log[logged..].split_once("JSON-RPC server: addr=127.0.0.1:")?;
            Some(format!("ws://127.0.0.1:{}", rest.split_once([',', '\n'])?.0))
        });
    }

    pub fn log(&self) -> String {
        String::from_utf8_lossy(&std::fs::read(self.folder.join("log")).unwrap()).into()
    }

    pub fn signal(&self, name: &str) {
        signal(name, self.process.id());
    }

    /// Stops it as Ctrl-C does.
    pub fn stop(mut self) {
        self.signal("INT");
        assert!(wait_for("the node to stop", || self.process.try_wait().unwrap()).success());
    }

    /// Stops it as `kill -9` does.
    pub fn kill(&mut self) {
        let _ = self.process.kill();
        let _ = self.process.wait();
    }

    /// Starts a killed node again.
    pub fn revive(&mut self) {
        let logged = self.log().len();
        self.process = spawn(&self.folder, &self.arguments);
        self.wait_for_rpc(logged);
    }

    pub fn command(&self, line: &str) -> Output {
        free2shard(&words(&format!("{line} --url {}", self.url)))
    }

    pub fn command_json(&self, line: &str) -> Value {
        json_of(&format!("{line} --url {}", self.url))
    }

    pub fn shard(&self, line: &str) -> Output {
        self.command(&format!("shard {line}"))
    }

    pub fn json(&self, line: &str) -> Value {
        self.command_json(&format!("shard {line}"))
    }

    pub fn round(&self) -> u64 {
        self.json("status")["round"].as_u64().unwrap()
    }

    /// An account's executed and final balance in shard 0.
    pub fn balances(&self, account: &str) -> [u128; 2] {
        self.balances_in(0, account)
    }

    pub fn balances_in(&self, shard: u64, account: &str) -> [u128; 2] {
        let found = self.json(&format!("balance --shard {shard} {account}"));
        ["balance", "final_balance"].map(|field| found[field].as_str().unwrap().parse().unwrap())
    }

    pub fn final_balance(&self, shard: u64, account: &str) -> Option<u128> {
        final_balance_at(&self.url, &shard.to_string(), account)
    }

    /// The status, once the node follows shard 0 and has its own root for the finalised steps.
    /// After a sync, its finalised block can be older than the state that it holds.
    pub fn caught_up_status(&self) -> Value {
        wait_for("the node to catch up", || {
            Some(self.json("status")).filter(|status| {
                let shard = &status["shards"][0];
                shard["followed"] == true && !shard["local_final_root"].is_null()
            })
        })
    }

    /// Pays Bob 5 in shard 0, checks all that a user would, and returns the rounds that it took.
    pub fn pay_bob(&self) -> u64 {
        let ([before, _], began) = (self.balances("//Bob"), self.round());
        let shown = stdout(self.shard(
            "transfer --shard 0 --from //Alice --to //Bob --amount 5 --wait final --timeout 300",
        ));
        let stages: Vec<_> = shown.lines().skip(1).map(|line| words(line)[0]).collect();
        assert_eq!(stages, ["pooled", "logged", "executed", "final"]);
        assert_eq!(self.balances("//Bob"), [before + 5; 2]);

        let status = self.caught_up_status();
        assert_eq!(status["shards"][0]["final_root"], status["shards"][0]["local_final_root"]);
        status["round"].as_u64().unwrap() - began
    }
}

impl Drop for Node {
    fn drop(&mut self) {
        self.kill();
        if std::thread::panicking() {
            let log = self.log();
            let lines = log.lines().filter(|it| {
                !it.contains("Imported #")
                    && !it.contains("block for prop")
                    && !it.contains("consensus session")
            });
            eprintln!("{:?}\n{}", self.arguments, lines.collect::<Vec<_>>().join("\n"));
        }
    }
}
