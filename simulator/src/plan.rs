//! Adversaries as data, so that a user can write one on the command line and a search can vary it.

use crate::{adversary::Sight, Error, Result};
use std::{fmt, str::FromStr};

const MAX_PHASES: usize = 64;

/// One rule, kept for some rounds. As text it is `react:V:F:S`, and then any of `,match=M`,
/// `,first=A`, `,decoys=D` and `,rounds=T`.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub struct Phase {
    /// How many shards are victims (V).
    pub victims: u32,
    /// A victim is attacked only in rounds when it has at least this many honest entries (F).
    pub threshold: u32,
    /// The seats that it then gets (S).
    pub seats: u32,
    /// And this many more for each honest entry (M).
    pub matched: u32,
    /// The first victim (A). The other victims follow it, and the decoys follow them.
    pub first: u32,
    /// How many shards share the remaining seats (D). With none, those stay away.
    pub decoys: u32,
    /// Rounds until the next phase (T).
    pub rounds: u32,
}

impl Phase {
    /// `react:V:F:S`: from shard 0, with one decoy, for one round.
    pub fn react(victims: u32, threshold: u32, seats: u32) -> Self {
        Self { victims, threshold, seats, matched: 0, first: 0, decoys: 1, rounds: 1 }
    }

    fn options(&mut self) -> [(&'static str, &mut u32); 4] {
        [
            ("match", &mut self.matched),
            ("first", &mut self.first),
            ("decoys", &mut self.decoys),
            ("rounds", &mut self.rounds),
        ]
    }
}

/// Phases that follow each other, and begin again after the last. As text, `/` joins them.
#[derive(Clone, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub struct Plan {
    /// From 1 to 64.
    pub phases: Vec<Phase>,
}

impl Plan {
    /// The same rule in every round.
    pub fn new(phase: Phase) -> Self {
        Self { phases: vec![phase] }
    }

    pub(crate) fn check(&self, shards: usize) -> Result<()> {
        let refuse = |why: String| Err(Error(format!("--adversary {why}")));
        if !(1..=MAX_PHASES).contains(&self.phases.len()) {
            return refuse(format!("must have from 1 to {MAX_PHASES} phases"));
        }
        for Phase { victims, decoys, first, rounds, .. } in &self.phases {
            if u64::from(*victims) + u64::from(*decoys) > shards as u64 {
                return refuse(format!(
                    "has {victims} victims and {decoys} decoys, and the run {shards} shards"
                ));
            } else if *first as usize >= shards {
                return refuse(format!("has first={first}, and the run {shards} shards"));
            } else if *rounds == 0 {
                return refuse("has a phase of no rounds".into());
            }
        }
        Ok(())
    }

    fn phase(&self, round: u32) -> Option<&Phase> {
        let period: u64 = self.phases.iter().map(|phase| u64::from(phase.rounds)).sum();
        let (at, mut end) = (u64::from(round).checked_rem(period)?, 0);
        self.phases.iter().find(|phase| {
            end += u64::from(phase.rounds);
            at < end
        })
    }

    /// Its seats by shard. When they run out, the last victims are spared.
    pub(crate) fn place(&self, sight: &Sight) -> Vec<f64> {
        let (mut seats, mut left) = (vec![0.0; sight.honest.len()], sight.power);
        let Some(phase) = self.phase(sight.round) else { return seats };
        let mut shards = (0..seats.len()).cycle().skip(phase.first as usize);
        for victim in shards.by_ref().take(phase.victims as usize) {
            let honest = sight.honest[victim];
            if honest >= phase.threshold.into() {
                seats[victim] =
                    left.min(f64::from(phase.seats) + f64::from(phase.matched) * honest);
                left -= seats[victim];
            }
        }
        for decoy in shards.take(phase.decoys as usize) {
            seats[decoy] = left / f64::from(phase.decoys);
        }
        seats
    }
}

impl FromStr for Phase {
    type Err = Error;

    fn from_str(text: &str) -> Result<Self> {
        let wrong = |why: &str| Error(format!("--adversary {text:?}: {why}"));
        let number = |word: &str| {
            word.parse::<u32>().map_err(|_| wrong(&format!("{word:?} is not a whole number")))
        };
        let mut parts = text.split(',');
        let head: Vec<_> = parts.next().unwrap_or_default().split(':').collect();
        let ["react", victims, threshold, seats] = head[..] else {
            return Err(wrong("a phase begins with react:V:F:S"));
        };
        let mut phase = Self::react(number(victims)?, number(threshold)?, number(seats)?);
        let mut unset = Vec::from(phase.options());
        for part in parts {
            let (name, value) = part.split_once('=').unwrap_or((part, ""));
            let at = unset.iter().position(|(known, _)| *known == name).ok_or_else(|| {
                wrong("the options are match=M, first=A, decoys=D and rounds=T, once each")
            })?;
            *unset.remove(at).1 = number(value)?;
        }
        Ok(phase)
    }
}

impl FromStr for Plan {
    type Err = Error;

    fn from_str(text: &str) -> Result<Self> {
        Ok(Self { phases: text.split('/').map(str::parse).collect::<Result<_>>()? })
    }
}

impl fmt::Display for Plan {
    fn fmt(&self, out: &mut fmt::Formatter) -> fmt::Result {
        for (at, mut phase) in self.phases.iter().copied().enumerate() {
            let Phase { victims, threshold, seats, .. } = phase;
            write!(out, "{}react:{victims}:{threshold}:{seats}", if at == 0 { "" } else { "/" })?;
            let mut plain = Phase::react(0, 0, 0);
            for ((name, value), (_, default)) in phase.options().into_iter().zip(plain.options()) {
                if value != default {
                    write!(out, ",{name}={value}")?;
                }
            }
        }
        Ok(())
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    fn place(text: &str, round: u32) -> Vec<f64> {
        let plan: Plan = text.parse().unwrap();
        assert_eq!(plan.to_string(), text);
        let (honest, totals, targets) = (&[2.0, 1.0, 5.0, 0.0], &[0.0; 4], &[0.5; 4]);
        plan.place(&Sight { round, rounds: 9, honest, power: 10.0, totals, targets })
    }

    #[test]
    fn victims_get_seats_in_their_good_rounds_and_decoys_the_rest() {
        assert_eq!(place("react:3:2:3", 0), [3.0, 0.0, 3.0, 4.0]);
        assert_eq!(place("react:1:0:1,match=1,first=2,decoys=2", 0), [2.0, 0.0, 6.0, 2.0]);
        assert_eq!(place("react:4:0:4,decoys=0", 0), [4.0, 4.0, 2.0, 0.0]);
    }

    #[test]
    fn phases_take_turns_and_begin_again() {
        let plan = "react:0:0:0,rounds=2/react:0:0:0,first=3";
        let crowded = |round| place(plan, round).iter().position(|seats| *seats == 10.0).unwrap();
        assert_eq!([0, 1, 2, 3, 4, 5].map(crowded), [0, 0, 3, 0, 0, 3]);
    }
}
