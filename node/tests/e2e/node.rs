//! A development node on loopback, and the commands that talk to it.

use serde_json::Value;
use std::{
    fs::File,
    path::{Path, PathBuf},
    process::{Child, Command, Output, Stdio},
    time::{Duration, Instant},
};

/// Only against a node that hangs.
const PATIENCE: Duration = Duration::from_secs(300);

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

pub struct Node {
    process: Child,
    log: PathBuf,
    pub url: String,
}

impl Node {
    pub fn start(folder: &Path, arguments: &[&str]) -> Self {
        let log = folder.join("log");
        let process = Command::new(env!("CARGO_BIN_EXE_free2shard"))
            .args(words("--dev --no-telemetry --no-mdns --no-prometheus --rpc-port 0 --base-path"))
            .arg(folder)
            .args(arguments)
            .stderr(File::create(&log).unwrap())
            .spawn()
            .unwrap();
        let mut node = Self { process, log, url: String::new() };
        node.url = wait_for("the RPC server", || {
            assert_eq!(node.process.try_wait().unwrap(), None, "the node stopped");
            let log = node.log();
            let (_, rest) = log.split_once("JSON-RPC server: addr=127.0.0.1:")?;
            Some(format!("ws://127.0.0.1:{}", rest.split_once([',', '\n'])?.0))
        });
        node
    }

    pub fn log(&self) -> String {
        std::fs::read_to_string(&self.log).unwrap()
    }

    /// Stops it as Ctrl-C does.
    pub fn stop(mut self) {
        assert!(Command::new("sh")
            .args(["-c", "kill -INT $0", &self.process.id().to_string()])
            .status()
            .unwrap()
            .success());
        assert!(wait_for("the node to stop", || self.process.try_wait().unwrap()).success());
    }

    pub fn shard(&self, line: &str) -> Output {
        free2shard(&[&["shard"][..], &words(line), &["--url", &self.url]].concat())
    }

    pub fn json(&self, line: &str) -> Value {
        serde_json::from_str(&stdout(self.shard(&format!("{line} --json")))).unwrap()
    }

    pub fn round(&self) -> u64 {
        self.json("status")["round"].as_u64().unwrap()
    }

    /// An account's executed and final balance in shard 0.
    pub fn balances(&self, account: &str) -> [u128; 2] {
        let found = self.json(&format!("balance --shard 0 {account}"));
        ["balance", "final_balance"].map(|field| found[field].as_str().unwrap().parse().unwrap())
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

        let status = self.json("status");
        assert_eq!(status["shards"][0]["final_root"], status["shards"][0]["local_final_root"]);
        status["round"].as_u64().unwrap() - began
    }
}

impl Drop for Node {
    fn drop(&mut self) {
        let _ = self.process.kill();
        let _ = self.process.wait();
        if std::thread::panicking() {
            eprintln!("{}", self.log());
        }
    }
}
