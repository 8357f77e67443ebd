//! Prints the tables of `docs/allocation.md`, and times the simulator.

use free2shard_simulator::{simulate, Adversary, Attack, Experiment, Outcome, Scenario, Steering};
use free2shard_types::{Perbill, Policy, Shard};
use std::time::Instant;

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

/// `deficit` beside `crowd`. Each cell: the lowest share over the run and over any window, and the
/// adversary that leaves the latter.
fn compare(rows: Vec<(&str, u64, Scenario)>) {
    println!("\nAgainst every named adversary\n\n| | `deficit` | `crowd` |\n|---|---|---|");
    for (name, seeds, scenario) in rows {
        let cells = [false, true].map(|crowd| {
            let (mut whole, mut window) = (f64::MAX, (f64::MAX, ""));
            for ((name, attack), seed) in
                Attack::built_in().iter().flat_map(|it| (0..seeds).map(move |seed| (it, seed)))
            {
                let mut experiment = Experiment::from(Scenario { seed, ..scenario.clone() });
                (experiment.crowd, experiment.attack) = (crowd, attack.clone());
                let (over_run, over_window) = lowest(&experiment.run(drop).expect("sound").outcome);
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

fn main() {
    let base = Scenario::default;
    let under = |policy, scenario| Scenario { steering: Steering::Oracle(policy), ..scenario };
    let ideal = || Scenario { mean_field: true, rounds: 4000, window: 200, ..base() };
    let endless = Policy::Deficit { retention: Perbill::one(), focus: 100, floor: Perbill::zero() };
    let dist = Policy::F2sDist { cap: Perbill::one(), least: Perbill::from_percent(10), focus: 5 };

    let seconds = [6000, 60_000].map(|rounds| {
        let began = Instant::now();
        run(&Scenario { rounds, ..base() });
        began.elapsed().as_secs_f64()
    });
    println!(
        "6,000 rounds: {:.2} s; ten times the rounds: {:.1} times as long",
        seconds[0],
        seconds[1] / seconds[0]
    );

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

    table(
        "Real draws",
        5,
        vec![
            ("`static`", under(Policy::Static, base())),
            ("default", base()),
            ("default, Δ=8", Scenario { stay: 8, ..base() }),
        ],
    );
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

    let sized = |shards| Scenario { shards: vec![base().shards[0]; shards], ..base() };
    let unequal = [50, 40, 30, 20].map(|it| Shard::active(Perbill::from_percent(it))).repeat(25);
    compare(vec![
        ("The defaults, five seeds", 5, base()),
        ("K=10", 1, sized(10)),
        ("K=1,000, where the limit is .25", 1, sized(1000)),
        ("γ=0.1, the rest hostile", 1, following(0.1, 0.1, Scenario { hostile: 0.9, ..base() })),
        ("Targets of .5, .4, .3 and .2", 1, Scenario { shards: unequal, ..base() }),
        ("γ set to 0.25, while half follow", 1, following(0.5, 0.25, base())),
        ("Δ=8", 1, Scenario { stay: 8, ..base() }),
        ("N=10", 1, Scenario { members: 10, ..base() }),
    ]);
}
