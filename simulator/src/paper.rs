//! The paper's three experiments: K = 100, half hostile, against the narrowing adversary.

use crate::{
    charts::{self, Line},
    command::write,
    fixed, simulate, Adversary, Error, Outcome, Result, Scenario, Steering,
};
use free2shard_types::{Perbill, Policy, Shard};
use std::path::Path;

/// One winner per round, since the paper's share is the plain part of the honest entries.
fn experiment(members: u32) -> Scenario {
    Scenario { members, winners: 1, adversary: Adversary::Narrowing, ..Default::default() }
}

fn under_each_policy(scenario: &Scenario) -> Result<Vec<(&'static str, Outcome)>> {
    let focus = (scenario.members / 2).min(100) as u16;
    let dist = Policy::F2sDist { cap: Perbill::one(), least: fixed(0.1), focus };
    let run = |(name, policy)| {
        Ok((
            name,
            simulate(&Scenario { steering: Steering::Oracle(policy), ..scenario.clone() }, drop)?,
        ))
    };
    [("f2s", Policy::F2s), ("f2s-dist", dist), ("deficit", Policy::DEFAULT)]
        .into_iter()
        .map(run)
        .collect()
}

/// Writes the three charts, and returns their figures.
pub fn redraw(folder: &Path) -> Result<String> {
    std::fs::create_dir_all(folder)
        .map_err(|cause| Error(format!("cannot make {folder:?}: {cause}")))?;
    let mut text = Vec::new();

    for (file, members) in [("many-members.svg", 1000), ("few-members.svg", 10)] {
        let scenario = experiment(members);
        let mut lines = Vec::new();
        for (name, outcome) in under_each_policy(&scenario)? {
            text.push(format!(
                "{file}: {name} keeps the worst shard at {:.3}",
                outcome.worst_share
            ));
            lines.push(Line::solid(name, outcome.worst_over_time()));
        }
        lines.push(Line::dashed(
            "limit against mirror",
            [0, scenario.rounds].map(|at| (at.into(), scenario.limit())).into(),
        ));
        write(&folder.join(file), &charts::lines("round", "worst shard's honest share", lines)?)?;
    }

    let target = |shard: u32| Shard::active(fixed(1.0 / f64::from(shard.div_ceil(5) + 1)));
    let outcomes =
        under_each_policy(&Scenario { shards: (1..=100).map(target).collect(), ..experiment(10) })?;
    let mut lines = Vec::new();
    for (name, Outcome { shares, targets, .. }) in &outcomes {
        let worst = shares
            .iter()
            .zip(targets)
            .map(|(share, target)| share / target)
            .fold(f64::MAX, f64::min);
        text.push(format!(
            "unequal-targets.svg: {name} gives every shard {worst:.2} of its scaled target or more"
        ));
        lines.push(Line::solid(name, charts::by_shard(shares)));
    }
    lines.extend(
        outcomes
            .first()
            .map(|(_, it)| Line::dashed("scaled target", charts::by_shard(&it.targets))),
    );
    write(&folder.join("unequal-targets.svg"), &charts::lines("shard", "honest share", lines)?)?;
    Ok(text.join("\n"))
}
