//! The binary's commands, flags, RPC methods and results against snapshots of them.

use crate::{node::*, snapshot};
use serde_json::{json, Value};
use std::collections::BTreeSet;

const SNAPSHOT: &str = concat!(env!("CARGO_MANIFEST_DIR"), "/tests/fixtures/node-interface.txt");

const RESULTS: &str = concat!(env!("CARGO_MANIFEST_DIR"), "/tests/fixtures/result-shapes.txt");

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

/// Adds a line for each value in a result, with its path and its JSON type. A status keeps its
/// word, and an error its code, since programs match on those.
fn list_shape(path: &str, value: &Value, lines: &mut BTreeSet<String>) {
    let shape = match value {
        Value::Object(fields) => {
            let status = fields.get("status").and_then(Value::as_str);
            let path = status.map_or(path.into(), |status| format!("{path}({status})"));
            return fields
                .iter()
                .for_each(|(name, it)| list_shape(&format!("{path}.{name}"), it, lines));
        }
        Value::Array(all) => {
            return all.iter().for_each(|it| list_shape(&format!("{path}[]"), it, lines))
        }
        Value::Number(code) if path.ends_with(".code") => code.to_string(),
        Value::Number(number) => if number.is_u64() { "integer" } else { "float" }.into(),
        Value::String(text) if text.starts_with("0x") => "hex".into(),
        Value::String(text) if text.parse::<u128>().is_ok() => "decimal string".into(),
        Value::String(_) => "string".into(),
        Value::Bool(_) => "boolean".into(),
        Value::Null => "null".into(),
    };
    lines.insert(format!("{path}: {shape}"));
}

/// The results that a chain gives only in passing, from the types that the node serialises.
fn list_passing_results(lines: &mut BTreeSet<String>) {
    use free2shard_rpc::{Dispute, Disputes, Transaction};
    let (hash, cause) = (Default::default(), "why".into());
    for status in
        [Transaction::Logged, Transaction::Executed { step: 0 }, Transaction::Rejected { cause }]
    {
        list_shape("shard_transaction.result", &json!(status), lines);
    }
    let dispute = |status: &str| Dispute {
        shard: 0,
        claim: hash,
        root: hash,
        from_step: 0,
        to_step: 1,
        status: status.into(),
        turn: 1,
        openings: 1,
        unanswered: 0,
        end_block: 9,
    };
    let disputes = Disputes { live: vec![dispute("live")], ended: vec![dispute("fallen")] };
    list_shape("shard_disputes.result", &json!(disputes), lines);
}

#[test]
fn promises_every_result_of_the_rpc_and_of_the_commands_keeps_its_shape() {
    use free2shard_machine::{
        payments::{Signature, Transfer},
        Scope,
    };
    use sp_core::{sr25519, Bytes, Pair};

    let folder = tempfile::tempdir().unwrap();
    let (node, mut lines) =
        (Node::start(folder.path(), &["--follow-shards", "all"]), BTreeSet::new());
    node.caught_up_status();
    let outputs = at_once(
        [
            "shard transfer --shard 0 --from //Alice --to //Bob --amount 5",
            "shard deposit --shard 1 --from //Bob --amount 1000000000 --wait pooled",
            "shard withdraw --shard 2 --from //Alice --amount 5 --wait pooled",
            "shard balance --shard 0 //Bob",
            "shard transfer --shard 1 --from //Charlie --to //New --amount 5 --fee suggested \
             --expires-in 1000 --wait pooled",
            "shard fee --shard 0",
            "authority status --owner //Ferdie",
            "member join --from //Dave",
            "council propose members //Alice --from //Alice",
        ],
        |line| (words(line)[..2].join(" "), node.command_json(line)),
    );
    let later = ["council motions", "member status --owner //Owner//0", "params show"];
    let later = later.map(|line| (words(line)[..2].join(" "), node.command_json(line)));
    outputs.iter().chain(&later).for_each(|(name, output)| list_shape(name, output, &mut lines));

    let key = sr25519::Pair::from_string("//Eve", None).unwrap();
    let eve = free2shard_types::AccountId::from(key.public());
    let genesis = serde_json::from_value(node.json("status")["genesis"].clone()).unwrap();
    let cell = |nonce| {
        let transfer = Transfer { from: eve.clone(), to: eve.clone(), amount: 1, fee: 1, nonce };
        let hash = transfer.signing_hash(&Scope { genesis, shard: 3, version: 1 });
        Bytes(transfer.into_cell(Signature::Sr25519(key.sign(&hash.0))))
    };
    let (pooled, paid) = (cell(0), &outputs[0].1["id"]);
    for (method, params) in [
        ("shard_status", json!([])),
        ("shard_account", json!([0, eve])),
        ("shard_account", json!([9, eve])),
        ("shard_word", json!([0])),
        ("shard_bondedAccount", json!([0, eve])),
        ("shard_nextNonce", json!([0, eve])),
        ("shard_pendingBalance", json!([0, eve])),
        ("shard_submit", json!([3, pooled])),
        ("shard_transaction", json!([3, free2shard_machine::transaction_id(&pooled)])),
        ("shard_submit", json!([3, "0x00"])),
        ("shard_submitAll", json!([3, [cell(1), "0x00"]])),
        ("shard_transaction", json!([0, paid])),
        ("shard_transaction", json!([0, genesis])),
        ("shard_ownTransaction", json!([0, paid])),
        ("shard_confirmation", json!([0, paid])),
        ("shard_confirmation", json!([0, genesis])),
        ("shard_read", json!([0, Bytes(free2shard_machine::payments::Account::key(&eve))])),
        ("shard_events", json!([0, 0])),
        ("shard_fill", json!([0, paid])),
        ("shard_metadata", json!([0])),
        ("shard_suggestFee", json!([0])),
        ("shard_suggestFee", json!([9])),
        ("shard_exit", json!([0, eve])),
        ("member_keys", json!([])),
        ("member_consent", json!([eve, null])),
        ("member_consent", json!([eve, eve])),
    ] {
        let mut response = http_rpc(&node.url, method, params);
        response.as_object_mut().unwrap().retain(|name, _| name == "result" || name == "error");
        list_shape(method, &response, &mut lines);
    }
    list_passing_results(&mut lines);
    snapshot::hold(RESULTS, &lines);
}
