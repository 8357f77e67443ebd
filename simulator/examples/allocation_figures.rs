//! Prints the tables of `docs/allocation.md`, and times the simulator. The arguments name the tables
//! to print; with none, it prints all.

use free2shard_simulator::{simulate, Adversary, Attack, Experiment, Outcome, Scenario, Steering};
use free2shard_types::{Perbill, Policy, Shard};
use std::{process::ExitCode, time::Instant};

/// The worst adversaries that `simulate --search` has found against `crowd`.
const FOUND: [&str; 3] = [
    "react:1:1:2,match=1",
    "react:21:7:15,match=1,first=18,decoys=79,rounds=1428/react:1:1:2,match=1,decoys=16",
    "react:48:5:2,first=23,decoys=3,rounds=173/react:7:0:2,rounds=4307",
];

fn run(scenario: &Scenario) -> Outcome {
    simulate(scenario, drop).expect("a sound scenario")
}

/// Each cell: the worst share over the run and over any window, the lowest of `seeds` runs.
fn table(title: &str, seeds: u64, rows: Vec<(&str, Scenario)>) {
    let names = Adversary::BUILT_IN.map(|(name, _)| name);
    println!("\n{title}\n\n| | {} |\n|{}", names.join(" | "), "---|".repeat(names.len() + 1));
    for (name, scenario) in rows {
        let cells = Adversary::BUILT_IN.map(|(_, adversary)| {
            let runs = (0..seeds).map(|seed| {
                run(&Scenario { seed, adversary: adversary.clone(), ..scenario.clone() })
            });
            let (whole, window) = runs.fold((1.0, 1.0), |(a, b), it| {
                (it.worst_share.min(a), it.worst_window_share.min(b))
            });
            format!("{whole:.3} / {window:.3}").replace("0.", ".")
        });
        println!("| {name} | {} |", cells.join(" | "));
    }
}

/// `scenario` with this part of the members following, and the oracle and the targets told
/// `assumed`.
fn following(followers: f64, assumed: f64, scenario: Scenario) -> Scenario {
    let shards = vec![Shard::active(Perbill::from_float(assumed)); scenario.shards.len()];
    Scenario { followers, assumed_followers: assumed, shards, ..scenario }
}

/// The [`lowest`] shares of one run, under `crowd` or else the scenario's own policy.
fn against(attack: &Attack, crowd: bool, scenario: Scenario) -> (f64, f64) {
    let mut experiment = Experiment::from(scenario);
    (experiment.crowd, experiment.attack) = (crowd, attack.clone());
    lowest(&experiment.run(drop).expect("a sound experiment").outcome)
}

/// `crowd` beside `deficit`. Each cell: the lowest share over the run and over any window, and the
/// adversary that leaves the latter.
fn compare(rows: Vec<(&str, Scenario)>) {
    println!("\nAgainst every named adversary\n\n| | `crowd` | `deficit` |\n|---|---|---|");
    for (name, scenario) in rows {
        let cells = [true, false].map(|crowd| {
            let (mut whole, mut window) = (f64::MAX, (f64::MAX, ""));
            for (name, attack) in Attack::built_in() {
                let (over_run, over_window) = against(&attack, crowd, scenario.clone());
                whole = whole.min(over_run);
                if over_window < window.0 {
                    window = (over_window, name);
                }
            }
            format!("{whole:.3} / {:.3}, {}", window.0, window.1).replace("0.", ".")
        });
        println!("| {name} | {} |", cells.join(" | "));
    }
}

/// The lowest share over the run and over a window. Where targets differ, each share is first scaled
/// up as if it had the highest, and only the windows that the history has are seen.
fn lowest(outcome: &Outcome) -> (f64, f64) {
    let Outcome { targets, history, window, .. } = outcome;
    let highest = targets.iter().copied().fold(0.0, f64::max);
    if targets.iter().all(|target| *target == highest) {
        return (outcome.worst_share, outcome.worst_window_share);
    }
    let scaled = |shares: &mut dyn Iterator<Item = f64>| {
        shares.zip(targets).map(|(share, target)| share * highest / target).fold(1.0, f64::min)
    };
    let start = (0, vec![0.0; targets.len()]);
    let windows = [&start].into_iter().chain(history).filter_map(|(from, before)| {
        let (_, after) = history.iter().find(|(to, _)| *to == from + window)?;
        Some(scaled(&mut after.iter().zip(before).map(|(a, b)| (a - b) / f64::from(*window))))
    });
    (scaled(&mut outcome.shares.iter().copied()), windows.fold(1.0, f64::min))
}

fn under(policy: Policy, scenario: Scenario) -> Scenario {
    Scenario { steering: Steering::Oracle(policy), ..scenario }
}

/// `deficit` at the defaults.
fn base() -> Scenario {
    Scenario::default()
}

fn ideal() -> Scenario {
    Scenario { mean_field: true, rounds: 4000, window: 200, ..base() }
}

fn timing() {
    let seconds = [6000, 60_000].map(|rounds| {
        let began = Instant::now();
        against(&Attack::Plain(Adversary::OneShard), true, Scenario { rounds, ..base() });
        began.elapsed().as_secs_f64()
    });
    println!(
        "6,000 rounds of crowd: {:.2} s; ten times the rounds: {:.1} times as long",
        seconds[0],
        seconds[1] / seconds[0]
    );
}

/// `crowd` over five seeds, beside `deficit` with one, which can only flatter the latter.
fn crowd() {
    println!("\nAgainst each adversary\n\n| | `crowd` | `deficit` |\n|---|---|---|");
    let found = FOUND.map(|plan| (plan, plan.parse::<Attack>().expect("a sound plan")));
    for (name, attack) in Attack::built_in().into_iter().chain(found) {
        let cells = [(true, 5), (false, 1)].map(|(crowd, seeds)| {
            let runs = (0..seeds).map(|seed| against(&attack, crowd, Scenario { seed, ..base() }));
            let (whole, window) = runs.fold((1.0, 1.0), |(a, b), it| (it.0.min(a), it.1.min(b)));
            format!("{whole:.3} / {window:.3}").replace("0.", ".")
        });
        println!("| `{name}` | {} |", cells.join(" | "));
    }
}

/// With one seed, this takes about three minutes, of which K = 1,000 is two fifths.
fn settings() {
    let sized = |shards| Scenario { shards: vec![base().shards[0]; shards], ..base() };
    let unequal = [50, 40, 30, 20].map(|it| Shard::active(Perbill::from_percent(it))).repeat(25);
    compare(vec![
        ("K=10", sized(10)),
        ("K=1,000, where the limit is .25", sized(1000)),
        ("γ=0.1, the rest hostile", following(0.1, 0.1, Scenario { hostile: 0.9, ..base() })),
        ("Targets of .5, .4, .3 and .2", Scenario { shards: unequal, ..base() }),
        ("γ set to 0.25, while half follow", following(0.5, 0.25, base())),
    ]);
}

fn mean_field() {
    let endless = Policy::Deficit { retention: Perbill::one(), focus: 100, floor: Perbill::zero() };
    table(
        "Mean field",
        1,
        vec![
            ("`static`", under(Policy::Static, ideal())),
            ("`follow`", Scenario { steering: Steering::Follow, ..ideal() }),
            ("`f2s`", under(Policy::F2s, ideal())),
            ("`deficit`", under(endless, ideal())),
        ],
    );

    println!(
        "\nf2s against Theorem 1, mean field, K=100, T=4000\n\n| γ | bound | worst share | \
        against |\n|---|---|---|---|"
    );
    for honest in [0.1, 0.3, 0.5, 0.7, 0.8, 0.9] {
        let scenario = following(
            honest,
            honest,
            Scenario { hostile: 1.0 - honest, ..under(Policy::F2s, ideal()) },
        );
        let runs = Adversary::BUILT_IN
            .map(|(name, adversary)| (name, run(&Scenario { adversary, ..scenario.clone() })));
        let (name, worst) = runs
            .iter()
            .min_by(|a, b| a.1.worst_share.total_cmp(&b.1.worst_share))
            .expect("six runs");
        println!("| {honest} | {:.3} | {:.3} | {name} |", worst.bound, worst.worst_share);
    }
}

fn real_draws() {
    table(
        "Real draws",
        5,
        vec![
            ("`static`", under(Policy::Static, base())),
            ("`deficit`", base()),
            ("`deficit`, Δ=8", Scenario { stay: 8, ..base() }),
        ],
    );
}

fn away() {
    let dist = Policy::F2sDist { cap: Perbill::one(), least: Perbill::from_percent(10), focus: 5 };
    table(
        "Away from the default",
        1,
        vec![
            ("N=10", Scenario { members: 10, ..base() }),
            ("N=10, `f2s-dist`, s=5", under(dist, Scenario { members: 10, ..base() })),
            ("γ=0.1, the rest hostile", following(0.1, 0.1, Scenario { hostile: 0.9, ..base() })),
            ("γ=0.1, 0.4 honest and still", following(0.1, 0.1, base())),
            (
                "γ=0.25, the rest hostile",
                following(0.25, 0.25, Scenario { hostile: 0.75, ..base() }),
            ),
            (
                "the same, with γ set to 0.5",
                following(0.25, 0.5, Scenario { hostile: 0.75, ..base() }),
            ),
        ],
    );
}

fn main() -> ExitCode {
    let tables: [(&str, fn()); 6] = [
        ("timing", timing),
        ("crowd", crowd),
        ("settings", settings),
        ("mean-field", mean_field),
        ("real-draws", real_draws),
        ("away", away),
    ];
    let (names, asked) =
        (tables.map(|(name, _)| name), std::env::args().skip(1).collect::<Vec<_>>());
    if let Some(unknown) = asked.iter().find(|it| !names.contains(&it.as_str())) {
        eprintln!("there is no table {unknown:?}: give some of {}", names.join(", "));
        return ExitCode::FAILURE;
    }
    for (name, print) in tables {
        if asked.is_empty() || asked.iter().any(|it| it == name) {
            print();
        }
    }
    ExitCode::SUCCESS
}
