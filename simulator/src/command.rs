use crate::{options::Options, paper, report, simulate, Error, Outcome, Result, Scenario};
use clap::ValueEnum;
use std::{
    io::Write,
    path::{Path, PathBuf},
    time::{Duration, Instant},
};

/// Simulates the allocation oracle against an adversary.
#[derive(Debug, clap::Parser)]
pub struct SimulateCommand {
    #[command(flatten)]
    options: Options,

    /// Print one JSON object, for scripts.
    #[arg(long)]
    json: bool,

    /// Also write a self-contained page with charts.
    #[arg(long, value_name = "FILE.html")]
    report: Option<PathBuf>,

    /// Instead of one run, redraw the paper's three experiments as SVG files in this folder.
    #[arg(long, value_name = "FOLDER", exclusive = true)]
    paper: Option<PathBuf>,
}

pub(crate) fn write(path: &Path, text: &str) -> Result<()> {
    std::fs::write(path, text).map_err(|cause| Error(format!("cannot write {path:?}: {cause}")))
}

/// Reports on standard error every two seconds, so a short run says nothing.
fn progress(rounds: u32) -> impl FnMut(u32) {
    let (began, mut next) = (Instant::now(), Duration::from_secs(2));
    move |round| {
        if round.is_multiple_of(16) && began.elapsed() >= next {
            next = began.elapsed() + Duration::from_secs(2);
            let left = began.elapsed().as_secs_f64() * f64::from(rounds - round) / f64::from(round);
            let _ =
                writeln!(std::io::stderr(), "round {round} of {rounds}, about {left:.0} s left");
        }
    }
}

fn figures(outcome: &Outcome) -> Vec<(String, String)> {
    let share = |value: f64| format!("{value:.3}");
    let mut figures = vec![
        (
            format!("worst shard over the run (shard {})", outcome.worst_shard),
            share(outcome.worst_share),
        ),
        (
            format!("worst shard over any {} rounds", outcome.window),
            share(outcome.worst_window_share),
        ),
        ("mean of all shards".into(), share(outcome.mean_share)),
        ("Theorem 1's bound for f2s".into(), share(outcome.bound)),
        ("limit against a mirroring adversary".into(), share(outcome.limit)),
    ];
    if outcome.target_scale < 1.0 {
        figures
            .push(("the targets cannot all be met; scaled by".into(), share(outcome.target_scale)));
    }
    figures
}

impl SimulateCommand {
    fn title(&self, scenario: &Scenario) -> String {
        let Scenario { members, hostile, followers, winners, stay, rounds, seed, .. } = scenario;
        let policy = self.options.policy.to_possible_value().map(|it| it.get_name().to_owned());
        let model = match scenario.mean_field {
            true => "mean field".into(),
            false => format!("{members} members, {winners} winners, stay {stay}, seed {seed}"),
        };
        format!(
            "{} against {}: {} shards, {:.0}% hostile, {:.0}% following, {rounds} rounds, {model}",
            policy.unwrap_or_default(),
            self.options.adversary.replace(char::is_control, " "),
            scenario.shards.len(),
            hostile * 100.0,
            followers * 100.0,
        )
    }

    /// Runs the simulation, and returns what the command prints.
    pub fn output(&self) -> Result<String> {
        if let Some(folder) = &self.paper {
            return paper::redraw(folder);
        }
        let scenario = self.options.scenario()?;
        scenario.check()?;
        if let Some(path) = &self.report {
            // Found out now, and not after a long run.
            let writable = std::fs::File::options().append(true).create(true).open(path);
            writable.map_err(|cause| Error(format!("cannot write {path:?}: {cause}")))?;
        }
        let outcome = simulate(&scenario, progress(scenario.rounds))?;
        let (title, figures) = (self.title(&scenario), figures(&outcome));
        if let Some(path) = &self.report {
            write(path, &report::page(&title, &figures, &scenario, &outcome)?)?;
        }
        if self.json {
            return serde_json::to_string(&outcome).map_err(|cause| Error(cause.to_string()));
        }
        Ok(figures.iter().fold(title, |text, (name, value)| format!("{text}\n{name:<42}{value}")))
    }

    /// Runs the command.
    pub fn run(&self) -> Result<()> {
        let _ = writeln!(std::io::stdout(), "{}", self.output()?);
        Ok(())
    }
}
