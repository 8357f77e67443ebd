//! Stored chains, which every later node must open whole. `node/tests/fixtures/record` makes one.

use crate::node::*;
use std::process::Command;

#[test]
fn every_stored_chain_opens_with_its_final_and_its_open_transfer_and_goes_on() {
    let files = std::fs::read_dir(concat!(env!("CARGO_MANIFEST_DIR"), "/tests/fixtures")).unwrap();
    let archives: Vec<_> = files
        .map(|it| it.unwrap().path())
        .filter(|it| it.extension().is_some_and(|it| it == "xz"))
        .collect();
    assert!(!archives.is_empty());
    for archive in archives {
        let folder = tempfile::tempdir().unwrap();
        assert!(Command::new("tar")
            .arg("-xf")
            .arg(&archive)
            .arg("-C")
            .arg(folder.path())
            .status()
            .unwrap()
            .success());
        let node = Node::start(
            folder.path(),
            &["--chain", folder.path().join("spec.json").to_str().unwrap()],
        );
        assert_eq!(node.balances("//Stored")[0], 12, "{archive:?}");
        node.pay_bob();
        assert_eq!(node.balances("//Stored"), [12; 2]);
        assert!(!node.log().contains("must be synced again"));
    }
}
