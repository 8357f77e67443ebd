//! The binary's commands, flags and RPC methods against a snapshot of them.

use crate::{node::*, snapshot};
use std::collections::BTreeSet;

const SNAPSHOT: &str = concat!(env!("CARGO_MANIFEST_DIR"), "/tests/fixtures/node-interface.txt");

/// Adds a line for a command, for each flag in its help, and the same for the commands under it.
fn list_commands(command: &str, lines: &mut BTreeSet<String>) {
    let help = stdout(free2shard(&words(&format!("{command} --help"))));
    let name = format!("free2shard{command}");
    let mut lists_commands = false;
    for line in help.lines().filter(|line| !line.trim().is_empty()) {
        let (indent, words) = (line.len() - line.trim_start().len(), words(line));
        match indent {
            0 => lists_commands = line == "Commands:",
            2 if lists_commands && words[0] != "help" => {
                list_commands(&format!("{command} {}", words[0]), lines)
            }
            // Descriptions stand further in.
            2 | 6 => {
                let flags = words.iter().take_while(|word| word.starts_with('-'));
                let flags = flags.filter_map(|flag| flag.split([',', '[', '=', '.']).next());
                lines.extend(flags.map(|flag| format!("{name} {flag}")));
            }
            _ => (),
        }
    }
    lines.insert(name);
}

#[test]
fn promises_every_command_flag_and_rpc_method_is_still_there() {
    let folder = tempfile::tempdir().unwrap();
    let listed = Node::start(folder.path(), &[]).rpc("rpc_methods", &[]);
    let methods = listed["methods"].as_array().unwrap().iter();
    let mut lines = methods.map(|method| format!("rpc {}", method.as_str().unwrap())).collect();
    list_commands("", &mut lines);
    snapshot::hold(SNAPSHOT, &lines);
}
