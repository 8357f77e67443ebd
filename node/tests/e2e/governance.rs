//! A runtime upgrade by the council, and the `params` commands.

use crate::{net::spec, node::*};

/// This binary's runtime with its spec version raised by one, as a later release's would be.
fn next_runtime() -> Vec<u8> {
    let mut wasm = free2shard_runtime::WASM_BINARY_BLOATY.unwrap().to_vec();
    let name = codec::Encode::encode(&free2shard_runtime::VERSION.spec_name);
    let start = [&name[..], &name[..], &1u32.to_le_bytes()].concat();
    let at = wasm.windows(start.len()).rposition(|it| it == start).expect("the version's section");
    wasm[at + start.len()] += 1;
    sp_maybe_compressed_blob::compress_weakly(&wasm, 50 << 20).unwrap()
}

#[test]
fn the_council_upgrades_the_code_in_the_middle_of_a_game() {
    let folder = tempfile::tempdir().unwrap();
    let (code, file) = (folder.path().join("next.wasm"), folder.path().join("spec.json"));
    std::fs::write(&code, next_runtime()).unwrap();
    // Turns so long that the upgrade fits inside a game.
    let slow = spec("dev", |it| {
        let params = &mut it["shardConfig"]["params"];
        (params["answerBlocks"], params["openBlocks"]) = (25.into(), 10.into());
    });
    std::fs::write(&file, slow.to_string()).unwrap();
    let node = Node::start(
        folder.path(),
        &["--chain", file.to_str().unwrap(), "--misbehave", "false-root"],
    );

    node.command_json(&format!("council propose code {} --from //Alice", code.display()));
    assert_eq!(node.command_json("council vote 0 --from //Bob")["status"], "passed");
    let live = || node.json("disputes")["live"].as_array().unwrap().clone();
    let block = || 3 * node.round();
    // Most lies fall a whole turn before `end_block`.
    let early = |it: &serde_json::Value| {
        it["status"] == "live" && it["end_block"].as_u64().unwrap() > block() + 57
    };
    let claim = wait_for("a game", || live().into_iter().find(early))["claim"].clone();
    node.command_json(&format!("council apply-code {} --from //Alice", code.display()));
    let is_on = |it: &serde_json::Value| it["claim"] == claim && it["status"] == "live";
    assert!(live().iter().any(is_on), "the game was still on");

    let ended = || {
        node.json("disputes")["ended"]
            .as_array()
            .unwrap()
            .iter()
            .find(|it| it["claim"] == claim)
            .cloned()
    };
    assert_eq!(wait_for("its end", ended)["status"], "fallen");
    assert!(
        wait_for("a claim to be final", || Some(node.json("status"))
            .filter(|it| it["totals"]["claims_final"] != 0))["round"]
            != 0
    );
}

#[test]
fn a_parameter_file_is_checked_against_the_chain_and_its_faults_are_named() {
    let folder = tempfile::tempdir().unwrap();
    let (node, file) = (Node::start(folder.path(), &[]), folder.path().join("params.toml"));
    let with = |text: &str, action: &str| {
        std::fs::write(&file, text).unwrap();
        node.command(&format!("params {action} {}", file.display()))
    };
    let shown = stdout(node.command("params show"));
    assert!(stdout(with(&shown, "check")).starts_with("changes:\n  none\n"));
    let proposed = stdout(with(&shown.replace("stay_rounds = 1", "stay_rounds = 2"), "propose"));
    assert!(
        proposed.contains("stay_rounds: 1 -> 2") && proposed.contains("call data: 0x1400041f0200")
    );

    assert_one_line(with(&shown, "propose"), "changes nothing");
    assert_one_line(with("[pay]\nvotes = 0.9", "check"), "line 1: `pay` would be refused");
    // A tenth of a token in each block of a second.
    assert!(proposed.contains("capped at 3155760.00 F2S a year"), "{proposed}");
    assert!(!proposed.contains("warning"), "{proposed}");
    assert_one_line(with("\nrounds = 4", "check"), "line 2: `rounds` is not a parameter");
    assert_one_line(with("quorum = \"1/4\"", "check"), "QuorumTooLow: `quorum` must be at least");
    assert_one_line(
        with("arity = 20\r\nwinners_per_round = 200", "check"),
        "params.toml\", line 2 (`winners_per_round`): the chain would refuse this: \
        WinnersOutOfRange: `winners_per_round` must be from 1 to 64.",
    );
    let crowd: Vec<_> = (0..33).map(|it| format!("//Member{it}")).collect();
    let too_many = format!("council propose members {} --from //Alice", crowd.join(" "));
    assert_one_line(node.command(&too_many), "at most 32 members");
    assert_one_line(with("max_members = 1000", "check"), "ReservedBytesExceeded");
    assert_one_line(
        with("\nrange_steps = 100", "check"),
        "line 2 (`range_steps`): the chain would",
    );
    assert_one_line(with("arity = 32", "propose --from //Dave"), "is not on the council");

    // The preset runs `crowd`. One motion leaves it and changes a parameter, and another would return.
    const CROWD: &str = "policy = { kind = \"crowd\" }";
    assert!(shown.contains(CROWD));
    let proposed =
        stdout(with("policy = { kind = \"static\" }\nstay_rounds = 2", "propose --from //Alice"));
    assert!(
        proposed.contains("policy: { kind = \"crowd\" } -> { kind = \"static\" }"),
        "{proposed}"
    );
    assert_eq!(node.command_json("council vote 0 --from //Bob")["status"], "passed");
    wait_for("the next epoch", || {
        let shown = node.command_json("params show");
        (shown["crowd"] == false && shown["active"]["stayRounds"] == 2).then_some(())
    });
    assert!(stdout(with(CROWD, "propose")).contains("call data: 0x140301000000"));

    let both = "producer_reward = \"1F2S\"\n[pay]\ncap_per_block = \"0.2F2S\"";
    let proposed = stdout(with(both, "propose --from //Alice"));
    assert!(proposed.contains("call data: 0x1d00") && proposed.contains("warning"), "{proposed}");
    assert_eq!(node.command_json("council vote 1 --from //Bob")["status"], "passed");
    let shown = stdout(node.command("params show"));
    for line in ["cap_per_block = \"200000000000\"", "producer_reward = \"1000000000000\""] {
        assert!(shown.contains(line), "{shown}");
    }
}

#[test]
fn a_motion_needs_a_majority_of_the_council_as_it_has_grown_and_none_may_stop_the_chain() {
    let folder = tempfile::tempdir().unwrap();
    let (node, file) = (Node::start(folder.path(), &[]), folder.path().join("params.toml"));
    std::fs::write(&file, b"# ge\xe4ndert\nstay_rounds = 2").unwrap();
    node.command_json(&format!("params propose {} --from //Alice", file.display()));
    node.command_json(
        "council propose members //Alice //Bob //Charlie //Dave //Eve --from //Alice",
    );
    assert_eq!(node.command_json("council vote 1 --from //Bob")["status"], "passed");

    let second = node.command_json("council vote 0 --from //Bob");
    assert!(second["status"] == "open" && second["threshold"] == 3, "{second}");
    assert_eq!(node.command_json("council vote 0 --from //Dave")["status"], "passed");

    // `chainAdmin.dispatchAsRoot(system.setHeapPages(1))`
    let fatal = node.command("council propose call 0x0c0000010100000000000000 --from //Alice");
    assert_one_line(fatal, "could stop its blocks");
}
