use crate::{
    options::Options, paper, report, Attack, Earnings, Error, Experiment, Findings, Plan, Result,
    Scenario,
};
use clap::ValueEnum;
use std::{
    collections::BTreeMap,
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

    /// Instead of one run, try this many adversaries, and print the worst as --adversary takes them.
    #[arg(long, value_name = "TRIES", conflicts_with_all = ["adversary", "report"])]
    search: Option<u32>,

    /// Instead of one run, redraw the paper's three experiments as SVG files in this folder.
    #[arg(long, value_name = "FOLDER", exclusive = true)]
    paper: Option<PathBuf>,
}

pub(crate) fn write(path: &Path, text: &str) -> Result<()> {
    std::fs::write(path, text).map_err(|cause| Error(format!("cannot write {path:?}: {cause}")))
}

/// Reports on standard error every two seconds, so a short run says nothing.
fn progress(unit: &'static str, all: u32) -> impl FnMut(u32) {
    let (began, mut next) = (Instant::now(), Duration::from_secs(2));
    move |done| {
        if began.elapsed() >= next {
            next = began.elapsed() + Duration::from_secs(2);
            let left = began.elapsed().as_secs_f64() * f64::from(all - done) / f64::from(done);
            let _ = writeln!(std::io::stderr(), "{unit} {done} of {all}, about {left:.0} s left");
        }
    }
}

fn json(value: &impl serde::Serialize) -> Result<String> {
    serde_json::to_string(value).map_err(|cause| Error(cause.to_string()))
}

fn listed(title: String, figures: &[(String, String)]) -> String {
    figures.iter().fold(title, |text, (name, value)| format!("{text}\n{name:<42}{value}"))
}

fn earned(earnings: &Earnings) -> Vec<(String, String)> {
    let seats = [
        ("a seat picking by the past", Some(earnings.from_past)),
        ("a seat picking with the round in sight", Some(earnings.all_seeing)),
        ("a hostile seat", earnings.hostile),
    ];
    let gains = seats.into_iter().filter_map(|(seat, earned)| {
        Some((seat.into(), format!("{:+.1}%", earnings.gain(earned?)? * 100.0)))
    });
    let follower = ("a follower earns".into(), format!("{:.0} units a round", earnings.follower));
    std::iter::once(follower).chain(gains).collect()
}

fn figures(Findings { outcome, delays, earnings }: &Findings) -> Vec<(String, String)> {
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
    if let Some(delays) = delays {
        for (name, waits) in [("mean", &delays.mean_delays), ("longest", &delays.longest_delays)] {
            let worst = waits.iter().enumerate().max_by(|a, b| a.1.total_cmp(b.1));
            figures.extend(worst.map(|(shard, wait)| {
                (
                    format!("{name} wait at load {} (shard {shard})", delays.load),
                    format!("{wait:.1} rounds"),
                )
            }));
        }
    }
    figures.extend(earnings.iter().flat_map(earned));
    figures
}

/// An adversary that a search found, and what it does.
#[derive(serde::Serialize)]
struct Found {
    adversary: String,
    #[serde(flatten)]
    findings: Findings,
}

impl SimulateCommand {
    fn title(&self, scenario: &Scenario, adversary: &str) -> String {
        let Scenario { members, hostile, followers, winners, stay, rounds, seed, .. } = scenario;
        let policy = self.options.policy().to_possible_value().map(|it| it.get_name().to_owned());
        let model = match scenario.mean_field {
            true => "mean field".into(),
            false => format!("{members} members, {winners} winners, stay {stay}, seed {seed}"),
        };
        format!(
            "{} against {}: {} shards, {:.0}% hostile, {:.0}% following, {rounds} rounds, {model}",
            policy.unwrap_or_default(),
            adversary.replace(char::is_control, " "),
            scenario.shards.len(),
            hostile * 100.0,
            followers * 100.0,
        )
    }

    /// Searches, and runs the worst plans again with real draws.
    fn searched(&self, experiment: &Experiment, tries: u32) -> Result<String> {
        let worst = experiment.search(tries, progress("try", tries))?;
        let run = |plan: Plan| -> Result<Found> {
            let adversary = plan.to_string();
            let experiment = Experiment { attack: Attack::Plan(plan), ..experiment.clone() };
            Ok(Found {
                adversary,
                findings: experiment.run(progress("round", experiment.scenario.rounds))?,
            })
        };
        let (over_run, over_window) = (run(worst.over_run)?, run(worst.over_window)?);
        if self.json {
            return json(&BTreeMap::from([("over_run", over_run), ("over_window", over_window)]));
        }
        let title = self.title(&experiment.scenario, &format!("{tries} adversaries"));
        let [over_run, over_window] = [("the run", over_run), ("a window", over_window)].map(
            |(span, Found { adversary, findings })| {
                listed(format!("worst over {span}: --adversary {adversary}"), &figures(&findings))
            },
        );
        Ok([title, over_run, over_window].join("\n\n"))
    }

    /// Runs the simulation, and returns what the command prints.
    pub fn output(&self) -> Result<String> {
        if let Some(folder) = &self.paper {
            return paper::redraw(folder);
        }
        let experiment = self.options.experiment()?;
        experiment.check()?;
        if let Some(tries) = self.search {
            return self.searched(&experiment, tries);
        }
        if let Some(path) = &self.report {
            // Found out now, and not after a long run.
            let writable = std::fs::File::options().append(true).create(true).open(path);
            writable.map_err(|cause| Error(format!("cannot write {path:?}: {cause}")))?;
        }
        let scenario = &experiment.scenario;
        let findings = experiment.run(progress("round", scenario.rounds))?;
        let (title, figures) = (self.title(scenario, &self.options.adversary), figures(&findings));
        if let Some(path) = &self.report {
            write(path, &report::page(&title, &figures, scenario, &findings)?)?;
        }
        if self.json {
            return json(&findings);
        }
        Ok(listed(title, &figures))
    }

    /// Runs the command.
    pub fn run(&self) -> Result<()> {
        let _ = writeln!(std::io::stdout(), "{}", self.output()?);
        Ok(())
    }
}
