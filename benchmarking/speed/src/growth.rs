//! Each size beside a tenth of it. The rates count the size in, so a ratio of one is linear growth.

use crate::{case, chain::DevNode, coding, execution, medians, peak_mib, round, Cases};
use free2shard_coding::CodedBlock;
use free2shard_testing::Signer;
use serde_json::{json, Value};
use std::process::Command;

/// Seconds for a size of one or ten, and the units of work that they cover.
type Measure = fn(u32) -> (f64, f64);

fn executed(accounts: u32, cells: usize) -> (f64, f64) {
    let times = execution::run(accounts, (execution::BLOCKS, cells), false);
    (times.execution, times.transfers)
}

fn encoded(members: u16, bytes: usize) -> (f64, f64) {
    let (shape, body) = coding::block(members, bytes);
    (
        medians(15, || drop(CodedBlock::encode(shape, &body)), || ())[0],
        bytes as f64 / f64::from(1 << 20),
    )
}

const SIZES: [(&str, &str, Measure); 6] = [
    ("execution, 100,000 to 1,000,000 accounts", "transfers/s", |it| {
        executed(it * execution::ACCOUNTS / 10, execution::CELLS)
    }),
    ("execution, blocks of 0.4 to 4 MiB", "transfers/s", |it| {
        executed(execution::ACCOUNTS, it as usize * execution::CELLS / 10)
    }),
    ("coding, blocks of 0.4 to 4 MiB", "MiB/s", |it| {
        encoded(1000, it as usize * coding::BYTES / 10)
    }),
    ("coding, N from 100 to 1000", "MiB/s", |it| encoded(100 * it as u16, coding::BYTES)),
    ("round, N from 100 to 1000 at K=10", "seats/s", |it| {
        (round::run(100 * it, 10, Signer::signed_entry)[0], f64::from(100 * it))
    }),
    ("round, K from 10 to 100 at N=1000", "shards/s", |it| {
        (round::run(1000, 10 * it as usize, Signer::signed_entry)[0], f64::from(10 * it))
    }),
];

fn in_own_process(number: usize) -> Value {
    let this = std::env::current_exe().expect("a running binary has a path");
    let output =
        Command::new(this).args(["growth", "--json", "--only", &number.to_string()]).output();
    let result: Value =
        serde_json::from_slice(&output.expect("it starts").stdout).expect("it succeeds");
    result["cases"]["only"].clone()
}

/// A whole node, whose one shard gets a new account with every transfer.
fn node_memory() -> Value {
    let node = DevNode::start(|genesis| {
        let params = &mut genesis["shardConfig"]["params"];
        params["shards"] = json!([params["shards"][0]]);
        (params["maxBlockBytes"], params["levels"]) = ((4 << 20).into(), 6.into());
        genesis["stateCommitments"]["shards"].as_array_mut().expect("a list").truncate(1);
        genesis["shardMembers"]["seats"].as_array_mut().expect("a list").truncate(4);
    });
    let mut accounts = 0;
    while accounts < execution::ACCOUNTS.into() {
        accounts += node.load("--shard 0 --seconds 60 --payees 4000000000")["final"]
            .as_u64()
            .expect("a count");
    }
    let mut result = case(node.peak_mib(), 2048.0, "MiB, of the limit");
    (result["ratio"], result["accounts"]) = ((2048.0 / node.peak_mib()).into(), accounts.into());
    result
}

pub fn cases(only: Option<usize>) -> Cases {
    if let Some(number) = only {
        let (seconds, work) = SIZES[number / 2].2([1, 10][number % 2]);
        let result = json!({
            "seconds": seconds, "rate": work / seconds, "peak": peak_mib(std::process::id()),
        });
        return [("only".into(), result)].into_iter().collect();
    }
    let pair = |(at, (name, unit, _)): (usize, &(&str, &str, Measure))| {
        let [small, large] = [0, 1].map(|size| in_own_process(2 * at + size));
        let number = |of: &Value, field: &str| of[field].as_f64().expect("a number");
        let mut result = case(number(&large, "rate"), number(&small, "rate"), unit);
        result["ms"] =
            json!([&small, &large].map(|it| (number(it, "seconds") * 1e4).round() / 10.0));
        result["peak_mib"] = json!([&small, &large].map(|it| number(it, "peak").round()));
        (name.to_string(), result)
    };
    SIZES
        .iter()
        .enumerate()
        .map(pair)
        .chain([("a node with one large shard".into(), node_memory())])
        .collect()
}
