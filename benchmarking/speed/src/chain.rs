//! One development node under `shard load`, first on the root chain and then in its shards.

use crate::{beside_this_binary, case, execution, peak_mib, Cases};
use serde_json::Value;
use std::{
    net::TcpListener,
    process::{Child, Command, Stdio},
    time::Duration,
};

pub struct DevNode {
    process: Child,
    url: String,
    _folder: tempfile::TempDir,
}

fn free2shard(line: &str) -> Command {
    let mut command = Command::new(beside_this_binary("free2shard"));
    command.args(line.split_whitespace()).stderr(Stdio::null());
    command
}

impl DevNode {
    /// With the development chain's genesis, as `edit` leaves it.
    pub fn start(edit: impl FnOnce(&mut Value)) -> Self {
        let exported =
            free2shard("export-chain-spec --chain dev").output().expect("the node is built");
        let mut spec: Value = serde_json::from_slice(&exported.stdout).expect("a chain spec");
        edit(&mut spec["genesis"]["runtimeGenesis"]["patch"]);
        let folder = tempfile::tempdir().expect("a folder");
        std::fs::write(folder.path().join("spec.json"), spec.to_string()).expect("room on disk");

        let port = TcpListener::bind("127.0.0.1:0")
            .and_then(|it| it.local_addr())
            .expect("a free port")
            .port();
        let line = format!(
            "--dev --chain spec.json --base-path . --no-telemetry --no-mdns --no-prometheus \
             --shard-pool-limit 32768 --rpc-port {port}"
        );
        let process =
            free2shard(&line).current_dir(folder.path()).spawn().expect("the node is built");
        let node = Self { process, url: format!("ws://127.0.0.1:{port}"), _folder: folder };
        let is_up = |_| {
            std::thread::sleep(Duration::from_secs(1));
            node.shard("status").is_some()
        };
        assert!((0..120).any(is_up), "the node did not start");
        node
    }

    fn shard(&self, line: &str) -> Option<Value> {
        let output =
            free2shard(&format!("shard {line} --json --url {}", self.url)).output().ok()?;
        serde_json::from_slice(&output.stdout).ok()
    }

    pub fn load(&self, flags: &str) -> Value {
        self.shard(&format!("load --from //Alice {flags}")).expect("`shard load` succeeds")
    }

    pub fn peak_mib(&self) -> f64 {
        peak_mib(self.process.id())
    }
}

impl Drop for DevNode {
    fn drop(&mut self) {
        let _ = self.process.kill();
        let _ = self.process.wait();
    }
}

pub fn cases() -> Cases {
    const UNIT: &str = "final transfers/s";
    let executed =
        execution::run(execution::ACCOUNTS, (execution::BLOCKS, execution::CELLS), false);
    let node = DevNode::start(|_| ());
    let rate = |flags| node.load(flags)["per_second"].as_f64().expect("a rate");
    let baseline = rate("--shard root --seconds 30");
    let ours = rate("--shard 0,1,2,3 --seconds 100 --drain 0");
    let mut result = case(ours, baseline, UNIT);
    result["peak_mib"] = node.peak_mib().into();
    let against = case(ours, executed.transfers / executed.execution, UNIT);
    [("four shards".into(), result), ("against execution".into(), against)].into_iter().collect()
}
