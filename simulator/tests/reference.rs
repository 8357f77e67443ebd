//! The simulator against the figures that the design was chosen by, through its command line.

use clap::Parser;
use free2shard_simulator::{Adversary, Result, SimulateCommand};

fn output(line: &str) -> Result<String> {
    SimulateCommand::parse_from(["simulate"].into_iter().chain(line.split(' '))).output()
}

/// The worst share over the run, and over any window.
fn worst(line: &str) -> [f64; 2] {
    let outcome: serde_json::Value =
        serde_json::from_str(&output(&format!("{line} --json")).unwrap()).unwrap();
    ["worst_share", "worst_window_share"].map(|field| outcome[field].as_f64().unwrap())
}

fn adversaries() -> [&'static str; 6] {
    Adversary::BUILT_IN.map(|(name, _)| name)
}

#[test]
fn the_mean_field_matches_an_independent_floating_point_model() {
    for (policy, row) in [
        ("static", [[0.010, 0.010], [0.074, 0.073], [0.500, 0.500], [0.505, 0.010]]),
        ("follow", [[0.335, 0.334], [0.377, 0.375], [0.500, 0.500], [0.668, 0.334]]),
        ("f2s", [[0.450, 0.345], [0.500, 0.490], [0.500, 0.500], [0.505, 0.010]]),
        ("deficit", [[0.450, 0.345], [0.498, 0.468], [0.500, 0.500], [0.716, 0.345]]),
    ] {
        for (adversary, expected) in adversaries().into_iter().zip(row) {
            let found = worst(&format!(
                "--mean-field --rounds 4000 --window 200 --policy {policy} --adversary {adversary}"
            ));
            let close = found
                .iter()
                .zip(expected)
                .all(|(found, expected)| (found - expected).abs() <= 0.01);
            assert!(close, "{policy} against {adversary}: {found:?}, not {expected:?}");
        }
    }
}

#[test]
fn f2s_meets_theorem_one_with_half_the_members_honest() {
    for (shards, rounds) in [(10, 100), (100, 400), (100, 4000)] {
        let bound = 0.5 * (1.0 - (f64::from(shards) / f64::from(rounds)).sqrt());
        for adversary in adversaries() {
            let [share, _] = worst(&format!(
                "--mean-field --policy f2s --shards {shards} \
                --rounds {rounds} --adversary {adversary}"
            ));
            assert!(
                share >= bound,
                "{adversary} at K={shards}, T={rounds}: {share} is under {bound}"
            );
        }
    }
}

#[test]
fn with_real_draws_deficit_holds_where_static_fails() {
    for (adversary, seed) in
        adversaries().into_iter().flat_map(|name| (0..5).map(move |seed| (name, seed)))
    {
        let [run, window] =
            worst(&format!("--policy deficit --adversary {adversary} --seed {seed}"));
        assert!(run >= 0.40 && window >= 0.32, "{adversary}, seed {seed}: {run}, {window}");
    }
    assert!((worst("--policy static")[0] - 0.01).abs() < 0.003);
}

#[test]
fn a_seed_fixes_the_run() {
    let run = |seed| worst(&format!("--shards 5 --members 50 --rounds 200 --seed {seed}"));
    assert!(run(1) == run(1) && run(1) != run(2));
}

#[test]
fn a_replay_repeats_and_its_name_stays_text_in_the_report() {
    let folder = tempfile::tempdir().unwrap();
    let [replay, report] =
        ["<b>.csv", "report.html"].map(|name| folder.path().join(name).display().to_string());
    std::fs::write(&replay, "a;b;c;d\n7;0;0;0\n").unwrap();
    let replayed = worst(&format!("--rounds 300 --adversary replay:{replay} --report {report}"));
    assert_eq!(replayed, worst("--rounds 300 --shards 4"));

    let page = std::fs::read_to_string(report).unwrap();
    assert!(page.contains("&lt;b&gt;.csv") && !page.contains("<b>"));
    assert!(page.matches("<svg").count() == 3 && !page.contains("src=") && !page.contains("href="));
    assert!(output(&format!("--shards 5 --adversary replay:{replay}"))
        .unwrap_err()
        .to_string()
        .contains("4 columns"));
}

#[test]
fn a_run_that_makes_no_sense_or_would_not_finish_is_refused() {
    for (line, cause) in [
        ("--rounds 4000000000", "too large to finish"),
        ("--mean-field --rounds 1000000 --window 1000000", "--window is too large"),
        ("--shards 0", "--shards must be from 1 to 1024"),
        ("--shards 4000000000", "--shards must be from 1 to 1024"),
        ("--hostile 1", "--hostile must be under 1"),
        ("--followers 0.6", "sum to at most 1"),
        ("--adversary cunning", "unknown adversary"),
        ("--adversary react:1:2", "a phase begins with react:V:F:S"),
        ("--adversary react:1:x:3", "\"x\" is not a whole number"),
        ("--adversary react:1:2:3,first=1,first=2", "once each"),
        ("--adversary react:100:2:3", "100 victims and 1 decoys, and the run 100 shards"),
        ("--adversary react:1:2:3,first=100", "first=100"),
        ("--adversary react:1:2:3,rounds=0", "a phase of no rounds"),
        ("--adversary react --mean-field", "--mean-field has none"),
        ("--policy crowd --mean-field", "--mean-field has none"),
        ("--policy crowd --focus 3", "no --focus"),
        ("--search 5 --mean-field", "--search places whole seats"),
        ("--search 5 --target 0", "a target above 0"),
        ("--load 0", "--load must be above 0"),
        ("--search 0", "--search must be from 1 to"),
        ("--search 1000000", "--search must be from 1 to"),
        ("--targets absent.csv", "cannot read"),
    ] {
        assert!(output(line).unwrap_err().to_string().contains(cause), "{line}");
    }
}
