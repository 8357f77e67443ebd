//! What a running node uses, and what it reports to Prometheus.

use super::*;
use serde_json::json;
use std::{
    io::{Read, Write},
    net::TcpStream,
};

/// The body of the response to a request without keep-alive.
fn http(address: &str, start: &str, body: &str) -> Option<String> {
    let (mut stream, mut response) = (TcpStream::connect(address).ok()?, String::new());
    let headers = format!(
        "Host: {address}\r\nContent-Type: application/json\r\nContent-Length: {}",
        body.len()
    );
    write!(stream, "{start} HTTP/1.0\r\n{headers}\r\n\r\n{body}").ok()?;
    stream.read_to_string(&mut response).ok()?;
    Some(response.split_once("\r\n\r\n")?.1.into())
}

/// The whole response to a JSON-RPC request.
pub fn http_rpc(url: &str, method: &str, params: Value) -> Value {
    let request = json!({"jsonrpc": "2.0", "id": 1, "method": method, "params": params});
    serde_json::from_str(&http(&url[5..], "POST /", &request.to_string()).unwrap()).unwrap()
}

impl Node {
    /// The sum of a metric's series that have `label`.
    pub fn metric(&self, name: &str, label: &str) -> f64 {
        let port =
            self.arguments.iter().skip_while(|it| *it != "--prometheus-port").nth(1).unwrap();
        let text = http(&format!("127.0.0.1:{port}"), "GET /metrics", "").unwrap_or_default();
        let series =
            text.lines().filter(|it| it.starts_with(&format!("{name}{{")) && it.contains(label));
        series.map(|line| words(line).last().unwrap().parse::<f64>().unwrap()).sum()
    }

    pub fn level(&self, of: &str) -> f64 {
        self.metric("free2shard_level", &format!("of=\"{of}\""))
    }

    pub fn events(&self, duty: &str, event: &str) -> f64 {
        self.metric("free2shard_duty_events_total", &format!("duty=\"{duty}\",event=\"{event}\""))
    }

    /// The result of an RPC method.
    pub fn rpc(&self, method: &str, params: &[&str]) -> Value {
        http_rpc(&self.url, method, json!(params))["result"].take()
    }

    /// The keys and values in the root chain's state, but for the code.
    pub fn state_bytes(&self) -> u64 {
        let all = self.rpc("state_getPairs", &["0x"]);
        let counts = |it: &&Value| it[0] != sp_core::bytes::to_hex(b":code", false);
        let pairs = all.as_array().unwrap().iter().filter(counts);
        pairs.map(|pair| pair.to_string().len() as u64 / 2).sum()
    }

    fn process_file(&self, name: &str) -> String {
        std::fs::read_to_string(format!("/proc/{}/{name}", self.process.id())).unwrap()
    }

    /// Without the pages of mapped files, which the kernel can drop.
    pub fn memory_kib(&self) -> u64 {
        words(self.process_file("status").split_once("RssAnon:").unwrap().1)[0].parse().unwrap()
    }

    pub fn cpu_seconds(&self) -> f64 {
        words(&self.process_file("stat"))[13..15]
            .iter()
            .map(|it| it.parse::<f64>().unwrap() / 100.0)
            .sum()
    }

    /// The data in the root-chain database. Up to 64 MiB of writes wait in its log, so this opens a
    /// copy, which applies them. Its indexes have a fixed size.
    pub fn root_tables_kib(&self) -> u64 {
        let (folder, database) = (tempfile::tempdir().unwrap(), "chains/local/paritydb/full");
        let copy = folder.path().join("copy");
        self.signal("STOP");
        let copied =
            Command::new("cp").arg("-r").arg(self.folder.join(database)).arg(&copy).status();
        self.signal("CONT");
        assert!(copied.unwrap().success());

        let mut options = parity_db::Options::with_columns(&copy, 0);
        options.columns = parity_db::Options::load_metadata(&copy).unwrap().unwrap().columns;
        drop(parity_db::Db::open(&options).unwrap());
        let files = std::fs::read_dir(&copy).unwrap().map(Result::unwrap);
        let tables = files.filter(|it| it.file_name().to_string_lossy().starts_with("table_"));
        tables.map(|it| it.metadata().unwrap().len()).sum::<u64>() >> 10
    }

    pub fn disk_kib(&self, part: &str) -> u64 {
        let output = Command::new("du").arg("-sk").arg(self.folder.join(part)).output().unwrap();
        words(&String::from_utf8(output.stdout).unwrap())[0].parse().unwrap()
    }
}
