//! One run as a page that needs no network and no script.

use crate::{
    charts::{self, Line},
    Delays, Earnings, Findings, Result, Scenario,
};

const STYLE: &str = "body{font:16px/1.5 system-ui,sans-serif;max-width:880px;margin:2em auto;\
    padding:0 1em;color:#222;background:#fff}h1{font-size:1.3em;overflow-wrap:anywhere}\
    h2{font-size:1.1em;margin:1.6em 0 \
    0}svg{max-width:100%;height:auto}rect{shape-rendering:crispEdges}\
    td{padding:0 2em 0 0}td+td{font-weight:600}p{color:#555;margin:.3em 0}\
    i{display:inline-block;width:1em;height:1em;border:1px solid #999;vertical-align:-.15em}";

fn escape(text: &str) -> String {
    text.replace('&', "&amp;").replace('<', "&lt;").replace('>', "&gt;")
}

fn waiting(delays: &Delays) -> Result<String> {
    let chart = charts::lines(
        "shard",
        "rounds",
        vec![
            Line::solid("mean", charts::by_shard(&delays.mean_delays)),
            Line::solid("longest", charts::by_shard(&delays.longest_delays)),
        ],
    )?;
    Ok(format!(
        "<h2>Waiting</h2><p>Each round brings a shard {} of what its blocks can carry, and only \
         honest blocks carry it.</p>{chart}",
        delays.load
    ))
}

fn earned(earnings: &Earnings) -> Result<String> {
    let relative = |earned: f64| 1.0 + earnings.gain(earned).unwrap_or(0.0);
    let staying: Vec<_> = earnings.staying.iter().copied().map(relative).collect();
    let level = |earned| vec![(0.0, relative(earned)), (staying.len() as f64, relative(earned))];
    let chart = charts::lines(
        "shard",
        "times a follower's pay",
        vec![
            Line::solid("staying in this shard", charts::by_shard(&staying)),
            Line::dashed("picking with the round in sight", level(earnings.all_seeing)),
            Line::dashed("following", level(earnings.follower)),
        ],
    )?;
    Ok(format!(
        "<h2>Earnings</h2><p>What one seat earns if it alone leaves the oracle. No way of picking \
         beats seeing the round's other entries first.</p>{chart}"
    ))
}

pub fn page(
    title: &str,
    figures: &[(String, String)],
    scenario: &Scenario,
    Findings { outcome, delays, earnings }: &Findings,
) -> Result<String> {
    let bound =
        outcome.history.iter().map(|(rounds, _)| (f64::from(*rounds), scenario.bound(*rounds)));
    let over_time = charts::lines(
        "round",
        "honest share",
        vec![
            Line::solid("worst shard", outcome.worst_over_time()),
            Line::dashed("Theorem 1's bound", bound.collect()),
            Line::dashed(
                "limit against mirror",
                vec![(0.0, outcome.limit), (outcome.rounds.into(), outcome.limit)],
            ),
        ],
    )?;
    let achieved = charts::lines(
        "shard",
        "honest share",
        vec![
            Line::solid("achieved", charts::by_shard(&outcome.shares)),
            Line::dashed("target", charts::by_shard(&outcome.targets)),
        ],
    )?;
    let waiting = delays.as_ref().map(waiting).transpose()?.unwrap_or_default();
    let earned = earnings.as_ref().map(earned).transpose()?.unwrap_or_default();
    let heat_map = charts::heat_map(outcome)?;
    let [none, met, twice] = [0.0, 1.0, 2.0].map(|level| {
        let plotters::style::RGBColor(red, green, blue) = charts::heat(level);
        format!("<i style=\"background:rgb({red},{green},{blue})\"></i>")
    });
    let row = |(name, value): &(String, String)| format!("<tr><td>{}<td>{value}", escape(name));
    let (title, rows) = (escape(title), figures.iter().map(row).collect::<String>());
    Ok(format!(
        "<!doctype html><html lang=\"en\"><meta charset=\"utf-8\">\
         <meta name=\"viewport\" content=\"width=device-width,initial-scale=1\">\
         <title>{title}</title><style>{STYLE}</style><h1>{title}</h1><table>{rows}</table>\
         <h2>The worst shard over time</h2><p>Its mean honest share since the first round. The \
         bound \
         is proved for f2s in the mean field, with enough members for every shard.</p>{over_time}\
         <h2>Every shard, round by round</h2>\
         <p>{none} no honest share &emsp;{met} on target &emsp;{twice} twice the \
         target</p>{heat_map}\
         <h2>Target against achieved</h2><p>Each shard's mean honest share over the \
         run.</p>{achieved}{waiting}{earned}\
         </html>\n"
    ))
}
