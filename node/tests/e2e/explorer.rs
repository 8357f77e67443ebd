//! `free2shard explorer`. What Chromium must see is in `tests/explorer`.

use crate::{net::free_port, node::*};
use serde_json::{json, Value};
use std::{
    io::{BufRead, BufReader, Read, Write},
    net::{TcpListener, TcpStream},
    process::{Child, Command, Stdio},
};

/// Node.js, in the folder of the browser's scripts.
fn node_js(arguments: &[&str]) -> Command {
    let mut command = Command::new("node");
    command.current_dir(concat!(env!("CARGO_MANIFEST_DIR"), "/tests/explorer")).args(arguments);
    command
}

/// A process that ends with its test.
struct Running(Child);

impl Running {
    /// With the lines that it prints.
    fn start(command: &mut Command) -> (Self, impl Iterator<Item = String>) {
        let mut child = command.stdout(Stdio::piped()).spawn().unwrap();
        let lines = BufReader::new(child.stdout.take().unwrap()).lines().map(Result::unwrap);
        (Self(child), lines)
    }
}

impl Drop for Running {
    fn drop(&mut self) {
        // Unlike a kill, this lets a script close its browser.
        if self.0.try_wait().unwrap().is_none() {
            signal("TERM", self.0.id());
            self.0.wait().unwrap();
        }
    }
}

struct Explorer {
    process: Running,
    address: String,
}

impl Explorer {
    fn start(mut command: Command) -> Self {
        let (process, mut lines) =
            Running::start(command.args(["--port", "0"]).stderr(Stdio::piped()));
        let line = lines.next().expect("the explorer prints its address");
        let address = line.split_once("http://").unwrap().1.trim_end_matches('/').to_string();
        assert!(address.starts_with("127.0.0.1:"), "{line}");
        Self { process, address }
    }

    /// The whole response, or as much as came before the explorer hung up.
    fn exchange(&self, request: &str) -> String {
        let (mut stream, mut response) = (TcpStream::connect(&self.address).unwrap(), Vec::new());
        let _reset =
            stream.write_all(request.as_bytes()).and_then(|()| stream.read_to_end(&mut response));
        String::from_utf8(response).unwrap()
    }

    fn get(&self, path: &str, host: &str) -> String {
        self.exchange(&format!("GET {path} HTTP/1.1\r\nHost: {host}\r\n\r\n"))
    }

    fn json(&self, path: &str) -> Value {
        let response = self.get(&format!("/api/{path}"), &self.address);
        serde_json::from_str(response.split_once("\r\n\r\n").unwrap().1).unwrap()
    }

    /// Stops it, and gives what it has said of the node.
    fn log(mut self) -> String {
        let errors = self.process.0.stderr.take().unwrap();
        drop(self);
        std::io::read_to_string(errors).unwrap()
    }
}

/// The chain has deleted the segments by then, and this explorer never saw them.
fn assert_a_settled_lie_has_its_tree(explorer: &Explorer) {
    let lie = wait_for("a settled lie", || {
        let games = explorer.json("games");
        games["ended"].as_array()?.iter().rev().find(|it| it["unanswered"] == 1).cloned()
    });
    let tree = explorer.json(&format!("games/{}", lie["claim"].as_str().unwrap()));
    let segments = tree["segments"].as_array().unwrap();
    assert_eq!(lie["openings"], segments.len() - 1);
    assert_eq!(segments.last().unwrap()["answered"], false);
}

#[test]
fn a_browser_sees_the_rescue_a_game_played_to_its_end_and_the_node_replaced() {
    let (folders, port) = ([(); 2].map(|()| tempfile::tempdir().unwrap()), free_port());
    let dev = format!("--dev --no-prometheus --rpc-port {port}");
    let hostile = format!("{dev} --misbehave false-root --misbehave crowd-shard");
    let mut node = Node::run(folders[0].path(), &words(&hostile));
    let paid = node.json("transfer --shard 1 --from //Alice --to //Bob --amount 5 --wait pooled");
    node.command_json("council propose members //Alice //Bob --from //Alice");
    // The page must show the rounds from before the explorer began.
    wait_for("some history", || (node.round() >= 3).then_some(()));
    let explorer = Explorer::start(node.prepare("explorer"));

    let page = format!("http://{}/", explorer.address);
    let (mut browser, mut seen) =
        Running::start(&mut node_js(&["live.js", &page, paid["id"].as_str().unwrap()]));
    assert_eq!(seen.next().as_deref(), Some("saw the chain"));
    assert_a_settled_lie_has_its_tree(&Explorer::start(node.prepare("explorer")));
    node.kill();
    assert_eq!(seen.next().as_deref(), Some("saw the node gone"));
    let _another = Node::run(folders[1].path(), &words(&dev));
    assert_eq!(seen.next().as_deref(), Some("saw a new chain"));
    assert!(browser.0.wait().unwrap().success());

    let log = explorer.log();
    assert!(log.contains("waiting for the node") && log.contains("a new chain"), "{log}");
}

#[test]
fn the_page_passes_its_tests_against_a_mock() {
    let output = node_js(&["--test", "page.test.js", "vendor.test.js"]).output();
    let output = output.expect("Node.js is installed; `scripts/setup --test` does that");
    assert!(output.status.success(), "{}", String::from_utf8_lossy(&output.stdout));
}

#[test]
fn it_shows_a_chain_without_payments() {
    let folder = tempfile::tempdir().unwrap();
    let line = "key-value-chain --dev --no-prometheus --rpc-port 0";
    let node = Node::run(folder.path(), &words(line));
    let explorer = Explorer::start(node.prepare("explorer"));

    let found = wait_for("every shard's answer", || {
        Some(explorer.json("search?q=//Alice")).filter(|it| it["unanswered"] == json!([]))
    });
    assert_ne!(found["root"]["balance"].as_str().unwrap(), "0");
    assert_eq!(found["shards"][0], json!({"shard": 0, "account": null, "transaction": null}));
    let governance = json!({"council": 3, "motions": [], "pending": []});
    wait_for("the council", || (explorer.json("governance") == governance).then_some(()));
}

#[test]
fn it_waits_for_a_node_and_outlasts_bad_requests() {
    let url = format!("ws://127.0.0.1:{}/private", free_port());
    let explorer =
        Explorer::start(binary(&["explorer", "--url", &url, "--allow-host", "explorer.test"]));
    let problem =
        wait_for("a try", || explorer.json("health")["problem"].as_str().map(String::from));
    assert!(problem.contains("cannot reach a node") && !problem.contains("private"), "{problem}");

    assert!(explorer.get("/", "other.test").starts_with("HTTP/1.1 403"));
    assert!(explorer.exchange("no HTTP at all\r\n\r\n").starts_with("HTTP/1.1 400"));
    let endless =
        format!("GET / HTTP/1.1\r\nHost: localhost\r\nA: {}\r\n\r\n", "a".repeat(1 << 20));
    assert!(!explorer.exchange(&endless).starts_with("HTTP/1.1 200"));
    // It hangs up on a visitor who never finishes.
    assert!(!explorer.exchange("GET / HT").starts_with("HTTP/1.1 200"));

    let page = explorer.get("/", "explorer.test");
    assert!(page.starts_with("HTTP/1.1 200") && page.contains("default-src 'none'"), "{page}");
}

#[test]
fn a_port_in_use_or_a_bad_address_is_one_line() {
    let taken = TcpListener::bind("127.0.0.1:0").unwrap();
    let address = taken.local_addr().unwrap();
    let run =
        |url: &str| free2shard(&["explorer", "--port", &address.port().to_string(), "--url", url]);
    assert_one_line(run(&format!("ws://{address}")), "give another --port");
    assert_one_line(run(&format!("ftp://{address}")), "--url must start with");
    assert_one_line(run("ws://127.0.0.1:port"), "--url must have a host and a port");
}
