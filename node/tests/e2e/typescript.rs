//! The TypeScript client, packed and installed as its users get it.

use crate::{net::dev_node_with_slow_roots, node::*};
use std::process::Command;

#[test]
fn the_packed_typescript_client_does_round_trips_in_node_and_chromium_and_rejects_false_proofs() {
    let folders = [(); 2].map(|()| tempfile::tempdir().unwrap());
    let frame = words("frame-chain --dev --no-prometheus --rpc-port 0");
    let nodes = at_once([0, 1], |place| match place {
        0 => dev_node_with_slow_roots(folders[0].path()),
        _ => Node::run(folders[1].path(), &frame),
    });

    let mut npm = Command::new("npm");
    npm.current_dir(concat!(env!("CARGO_MANIFEST_DIR"), "/../clients/typescript"));
    npm.args(words("run --silent e2e --")).args(nodes.iter().map(|node| &node.url));
    let output = npm.output().expect("npm is installed; `scripts/setup --test` does that");
    println!("{}", String::from_utf8_lossy(&output.stdout));
    assert!(output.status.success(), "{}", String::from_utf8_lossy(&output.stderr));
}
