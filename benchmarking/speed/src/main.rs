//! What `scripts/bench` runs. It expects the node and the benchmarks' Wasm beside its own binary.

mod chain;
mod coding;
mod execution;
mod frame;
mod growth;
mod projection;
mod range;
mod round;
mod scale;

use clap::Parser;
use serde_json::{json, Map, Value};
use std::{path::PathBuf, process::ExitCode, time::Instant};

/// The node's.
#[global_allocator]
static ALLOCATOR: mimalloc::MiMalloc = mimalloc::MiMalloc;

#[derive(Clone, Copy, clap::ValueEnum)]
enum Name {
    Coding,
    Execution,
    Frame,
    Trace,
    Range,
    Round,
    Chain,
    Growth,
    Projection,
    Scale,
    Search,
}

#[derive(Parser)]
struct Arguments {
    name: Name,
    #[arg(long)]
    json: bool,
    /// Runs one size of `growth`, in a process of its own so that its memory can be told apart.
    #[arg(long, hide = true)]
    only: Option<usize>,
    /// Runs only the cases of `scale` whose names have this text.
    #[arg(long, default_value = "")]
    case: String,
    /// How many schedules `search` runs.
    #[arg(long, default_value_t = 10_000)]
    schedules: u64,
    /// The seed of the first fifty. Each further fifty have the next.
    #[arg(long, default_value_t = 0)]
    seed: u32,
}

/// By name.
type Cases = Map<String, Value>;

/// Two rates. A higher ratio is better.
fn case(ours: f64, baseline: f64, unit: &str) -> Value {
    json!({"ours": ours, "baseline": baseline, "ratio": ours / baseline, "unit": unit})
}

fn seconds(work: impl FnOnce()) -> f64 {
    let began = Instant::now();
    work();
    began.elapsed().as_secs_f64()
}

/// The median time of each of two things, which take turns so that a slow moment hits both.
fn medians(runs: usize, mut ours: impl FnMut(), mut baseline: impl FnMut()) -> [f64; 2] {
    let (a, b): (Vec<_>, Vec<_>) =
        (0..runs).map(|_| (seconds(&mut ours), seconds(&mut baseline))).unzip();
    [a, b].map(|mut times| {
        times.sort_by(f64::total_cmp);
        times[runs / 2]
    })
}

fn beside_this_binary(path: &str) -> PathBuf {
    std::env::current_exe().expect("a running binary has a path").with_file_name("").join(path)
}

/// The most memory that a process has had, in MiB.
fn peak_mib(process: u32) -> f64 {
    let status = std::fs::read_to_string(format!("/proc/{process}/status")).expect("Linux");
    let kib = status
        .split_once("VmHWM:")
        .and_then(|(_, rest)| rest.split_whitespace().next()?.parse::<f64>().ok());
    kib.expect("the status has the peak") / 1024.0
}

fn main() -> ExitCode {
    let arguments = Arguments::parse();
    let cases = match arguments.name {
        Name::Coding => coding::cases(),
        Name::Execution => execution::cases(false),
        Name::Frame => frame::cases(),
        Name::Trace => execution::cases(true),
        Name::Range => range::cases(),
        Name::Round => round::cases(),
        Name::Chain => chain::cases(),
        Name::Growth => growth::cases(arguments.only),
        Name::Projection => projection::cases(),
        Name::Scale => scale::cases(&arguments.case),
        Name::Search => scale::search(arguments.seed, arguments.schedules),
    };
    let is_faulty = |case: &Value| case["faults"].as_array().is_some_and(|it| !it.is_empty());
    let code = if cases.values().any(is_faulty) { ExitCode::FAILURE } else { ExitCode::SUCCESS };
    print(&arguments, cases);
    code
}

fn print(arguments: &Arguments, cases: Cases) {
    if arguments.json {
        let mut result = json!({"cases": {}, "threads": rayon::current_num_threads()});
        for (name, case) in cases {
            // The cases of `scale` all have the same fields. Its other results stand beside them.
            let is_trial = matches!(arguments.name, Name::Scale) && !name.starts_with(scale::SIZE);
            result[if is_trial { "trials" } else { "cases" }][name] = case;
        }
        return println!("{result}");
    }
    for (name, case) in cases {
        let show =
            |(field, value): (&String, &Value)| match value.as_f64().filter(|_| value.is_f64()) {
                Some(number) => format!("{field} {number:.*}", if number < 100.0 { 2 } else { 0 }),
                None => format!("{field} {value}"),
            };
        let fields: Vec<_> = case.as_object().into_iter().flatten().map(show).collect();
        println!("{name}: {}", fields.join(", "));
    }
}
