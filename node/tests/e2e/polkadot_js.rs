use crate::node::*;
use std::process::Command;

#[test]
fn polkadot_js_reads_the_shards_pays_and_decodes_a_whole_epoch() {
    let folder = tempfile::tempdir().unwrap();
    // With a liar, the blocks carry openings and answers too.
    let node = Node::start(folder.path(), &["--misbehave", "false-root"]);
    let script = concat!(env!("CARGO_MANIFEST_DIR"), "/tests/polkadot-js/check.mjs");
    let output = Command::new("node").args([script, &node.url]).output();
    println!("{}", stdout(output.expect("Node.js is installed; `scripts/setup --test` does that")));
}
