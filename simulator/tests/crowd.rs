//! The policy `crowd`, the search for adversaries, and waiting, through the command line.

use clap::Parser;
use free2shard_simulator::{Attack, SimulateCommand};
use serde_json::Value;

fn output(line: &str) -> String {
    SimulateCommand::parse_from(["simulate"].into_iter().chain(line.split(' '))).output().unwrap()
}

fn json(line: &str) -> Value {
    serde_json::from_str(&output(&format!("{line} --json"))).unwrap()
}

/// The worst share over the run, and over any window.
fn worst(outcome: &Value) -> [f64; 2] {
    ["worst_share", "worst_window_share"].map(|field| outcome[field].as_f64().unwrap())
}

#[test]
fn crowd_holds_against_every_named_adversary_and_the_worst_that_searches_found() {
    let found = [
        "react:1:1:2,match=1",
        "react:21:7:15,match=1,first=18,decoys=79,rounds=1428/react:1:1:2,match=1,decoys=16",
        "react:48:5:2,first=23,decoys=3,rounds=173/react:7:0:2,rounds=4307",
    ];
    for adversary in Attack::built_in().into_iter().map(|(name, _)| name).chain(found) {
        let [run, window] = worst(&json(&format!("--policy crowd --adversary {adversary}")));
        assert!(run >= 0.42 && window >= 0.36, "{adversary}: {run}, {window}");
    }
}

#[test]
fn crowd_is_no_worse_than_deficit_with_other_sizes_and_parts() {
    for setting in [
        "--shards 10 --rounds 1500",
        "--shards 200 --members 200 --rounds 1000",
        "--hostile 0.9 --shards 30 --members 300 --rounds 1500",
        "--assumed-followers 0.25 --shards 30 --members 300 --rounds 1500",
    ] {
        let [deficit, crowd] = ["deficit", "crowd"].map(|policy| {
            let runs = Attack::built_in().into_iter().map(|(adversary, _)| {
                worst(&json(&format!("{setting} --policy {policy} --adversary {adversary}")))
            });
            runs.fold([1.0; 2], |[a, b], [run, window]| [run.min(a), window.min(b)])
        });
        assert!(
            crowd[0] >= deficit[0] && crowd[1] >= deficit[1],
            "{setting}: {crowd:?}, {deficit:?}"
        );
    }
}

#[test]
fn crowd_is_the_default_unless_a_flag_is_one_that_it_cannot_take() {
    for (flag, policy) in [
        ("--seed 1", "crowd"),
        ("--floor 0.3", "deficit"),
        ("--retention 0.99", "deficit"),
        ("--focus 2", "deficit"),
        ("--mean-field", "deficit"),
    ] {
        let line = format!("--shards 5 --members 50 --rounds 200 {flag}");
        assert!(output(&line).starts_with(policy), "{flag}");
        assert_eq!(json(&line), json(&format!("{line} --policy {policy}")));
    }
}

#[test]
fn deficit_is_slow_to_leave_shards_that_were_crowded_for_long() {
    let [_, window] = worst(&json("--policy deficit --adversary switch"));
    assert!(window < 0.3, "{window}");
}

#[test]
fn the_search_beats_every_named_adversary_and_prints_what_repeats_its_result() {
    let run = "--policy deficit --shards 20 --members 200 --rounds 1000 --window 100";
    let found = &json(&format!("{run} --search 90"))["over_window"];
    for (name, _) in Attack::built_in() {
        let [_, named] = worst(&json(&format!("{run} --adversary {name}")));
        assert!(worst(found)[1] < named, "{:?} against {named} for {name}", worst(found));
    }

    let adversary = found["adversary"].as_str().unwrap();
    assert_eq!(worst(&json(&format!("{run} --adversary {adversary}"))), worst(found));
    assert!(output(&format!("{run} --search 90")).contains(adversary));
}

#[test]
fn a_starved_shard_waits_ever_longer_and_a_rescued_one_does_not() {
    let folder = tempfile::tempdir().unwrap();
    let report = folder.path().join("report.html");
    let run = "--shards 10 --members 100 --rounds 1000";
    let longest = |policy: &str| {
        let line = format!("{run} --load 0.3 --policy {policy} --report {}", report.display());
        json(&line)["longest_delays"][0].as_f64().unwrap()
    };
    // Five followers against fifty carry under a third of that load.
    assert!((650.0..750.0).contains(&longest("static")));
    assert!(longest("crowd") < 20.0);
    assert!(std::fs::read_to_string(&report).unwrap().contains("<h2>Waiting</h2>"));
    assert!(json(run).get("longest_delays").is_none());
}
