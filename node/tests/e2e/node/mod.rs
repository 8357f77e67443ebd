//! A node on loopback, and the commands that talk to it.

mod gauges;

pub use gauges::http_rpc;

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

/// The binary, with these arguments. Tests share accounts, so each node's users are on a machine
/// of their own as far as their nonces go.
pub fn binary(arguments: &[&str]) -> Command {
    program("free2shard", arguments)
}

/// The same for any binary of the workspace.
pub fn program(name: &str, arguments: &[&str]) -> Command {
    let url = arguments.iter().skip_while(|it| **it != "--url").nth(1).unwrap_or(&"");
    let machine = format!("{}-{}", std::process::id(), url.rsplit(':').next().unwrap());
    let mut command =
        Command::new(Path::new(env!("CARGO_BIN_EXE_free2shard")).with_file_name(name));
    command.env("XDG_STATE_HOME", Path::new(env!("CARGO_TARGET_TMPDIR")).join(machine));
    command.env("FREE2SHARD_WASM_CACHE", env!("CARGO_TARGET_TMPDIR"));
    command.args(arguments).stdin(Stdio::null());
    command
}

pub fn free2shard(arguments: &[&str]) -> Output {
    binary(arguments).output().unwrap()
}

/// Runs `job` for each of `items`, all at once.
pub fn at_once<T: Send, R: Send>(
    items: impl IntoIterator<Item = T>,
    job: impl Fn(T) -> R + Sync,
) -> Vec<R> {
    std::thread::scope(|scope| {
        let jobs: Vec<_> = items.into_iter().map(|item| scope.spawn(|| job(item))).collect();
        jobs.into_iter().map(|job| job.join().unwrap()).collect()
    })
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

/// A first argument that is no flag names another chain's binary.
fn split_program(arguments: &[String]) -> (&str, &[String]) {
    match arguments {
        [name, rest @ ..] if name.ends_with("-chain") && !name.starts_with('-') => (name, rest),
        _ => ("free2shard", arguments),
    }
}

/// Arguments that start with `FAKETIME=` shift the node's clock.
fn spawn(folder: &Path, arguments: &[String]) -> Child {
    let (name, arguments) = split_program(arguments);
    let mut command = program(name, &words("--no-telemetry --no-mdns --base-path"));
    command.arg(folder);
    for argument in arguments {
        match argument.strip_prefix("FAKETIME=") {
            Some(shift) => command.envs([
                ("LD_PRELOAD", "/usr/$LIB/faketime/libfaketimeMT.so.1"),
                ("FAKETIME", shift),
                ("FAKETIME_DONT_FAKE_MONOTONIC", "1"),
            ]),
            None => command.arg(argument),
        };
    }
    let log = File::options().create(true).append(true).open(folder.join("log")).unwrap();
    command.stderr(log).spawn().unwrap()
}

/// The last line of a node that must refuse to start, which gives the cause.
pub fn refusal_to_start(line: &str) -> String {
    let quiet =
        "--no-telemetry --no-mdns --no-prometheus --rpc-port 0 --listen-addr /ip4/127.0.0.1/tcp/0";
    let mut node =
        binary(&words(&format!("{line} {quiet}"))).stderr(Stdio::piped()).spawn().unwrap();
    let log = std::io::BufRead::lines(std::io::BufReader::new(node.stderr.take().unwrap()));
    let log: Vec<_> = log.map(Result::unwrap).take_while(|it| !it.contains("JSON-RPC")).collect();
    let last = log.last().cloned().unwrap_or_default();
    if !last.starts_with("error: ") {
        let _ = node.kill();
    }
    assert_eq!(node.wait().unwrap().code(), Some(1), "{log:#?}");
    assert!(!log.iter().any(|it| it.contains("panicked")), "{log:#?}");
    last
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

    /// Backs a stopped node's chain up in `backup`, or puts that `back` in its place.
    pub fn copy_chain(&self, backup: &Path, back: bool) {
        let (own, copy) = (self.folder.join("chains"), backup.join("chains"));
        let (from, to) = if back { (copy, own) } else { (own, copy) };
        let _absent = std::fs::remove_dir_all(&to);
        assert!(Command::new("cp").arg("-a").args([from, to]).status().unwrap().success());
    }

    /// Starts a killed node again.
    pub fn revive(&mut self) {
        let logged = self.log().len();
        self.process = spawn(&self.folder, &self.arguments);
        self.wait_for_rpc(logged);
    }

    pub fn command(&self, line: &str) -> Output {
        self.prepare(line).output().unwrap()
    }

    /// A command of its own binary, against it.
    pub fn prepare(&self, line: &str) -> Command {
        program(split_program(&self.arguments).0, &words(&format!("{line} --url {}", self.url)))
    }

    pub fn command_json(&self, line: &str) -> Value {
        serde_json::from_str(&stdout(self.command(&format!("{line} --json")))).unwrap()
    }

    pub fn shard(&self, line: &str) -> Output {
        self.command(&format!("shard {line}"))
    }

    pub fn json(&self, line: &str) -> Value {
        self.command_json(&format!("shard {line}"))
    }

    /// The best and the finalised block.
    pub fn heights(&self) -> [u64; 2] {
        let number =
            |header: Value| u64::from_str_radix(&header["number"].as_str().unwrap()[2..], 16);
        let finalised = self.rpc("chain_getFinalizedHead", &[]);
        let headers =
            [vec![], vec![finalised.as_str().unwrap()]].map(|it| self.rpc("chain_getHeader", &it));
        headers.map(|header| number(header).unwrap())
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
