//! An interface as lines of text, which may grow and never shrink. The node's tests use it too.

use std::collections::BTreeSet;

/// Fails if `now` lacks a line of the file, or has more. With `FREE2SHARD_UPDATE_FIXTURES` set, it
/// adds what is new to the file instead, and still removes nothing.
pub fn hold(file: &str, now: &BTreeSet<String>) {
    let stored = std::fs::read_to_string(file).unwrap();
    let gone: Vec<_> = stored.lines().filter(|line| !now.contains(*line)).collect();
    assert!(
        gone.is_empty(),
        "users rely on these; keep them, or migrate and remove them by hand: {gone:#?}"
    );
    if std::env::var_os("FREE2SHARD_UPDATE_FIXTURES").is_some() {
        let text: String = now.iter().map(|line| format!("{line}\n")).collect();
        return std::fs::write(file, text).unwrap();
    }
    assert_eq!(stored.lines().count(), now.len(), "the interface has grown: update {file}");
}
