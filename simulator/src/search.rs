//! A search for the plan that does a policy most harm.

use crate::{
    engine::{self, Winners},
    scenario::MAX_WORK,
    Attack, Error, Experiment, Outcome, Phase, Plan, Result,
};
use rand::{rngs::StdRng, seq::SliceRandom, Rng, SeedableRng};

/// The most phases in a plan that is tried.
const PHASES: usize = 4;
/// How many of the best plans for each goal are kept to be varied.
const KEPT: usize = 4;

/// The worst plans that a search met. A worse one may exist.
#[derive(Clone, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub struct WorstPlans {
    /// The one that left a shard the least part of its target over the run.
    pub over_run: Plan,
    /// The one that left a shard the least share over a window, whatever its target.
    pub over_window: Plan,
}

impl Experiment {
    /// Tries `tries` plans in place of the attack, and tells `progress` of each. The first third
    /// are known attacks and random ones, and the others vary the best so far. The scenario's seed
    /// fixes the result.
    pub fn search(&self, tries: u32, mut progress: impl FnMut(u32)) -> Result<WorstPlans> {
        let mut trial = Self { attack: Attack::Fewest, load: None, economy: None, ..self.clone() };
        trial.check()?;
        if self.scenario.mean_field {
            return Err(Error("--search places whole seats, and --mean-field has none".into()));
        } else if self.scenario.shards.iter().all(|shard| shard.target.is_zero()) {
            return Err(Error("--search needs a shard with a target above 0".into()));
        }
        // A try has no draw, so this limit also leaves time to run the two results again.
        let most = MAX_WORK / (self.round_work() * u64::from(self.scenario.rounds));
        if !(1..=most).contains(&tries.into()) {
            return Err(Error(format!("--search must be from 1 to {most} for a run of this size")));
        }

        let mut breeder = Breeder {
            rng: StdRng::seed_from_u64(self.scenario.seed),
            shards: self.scenario.shards.len() as u32,
            seats: self.scenario.seats()[0],
            rounds: self.scenario.rounds,
        };
        let mut known = breeder.known();
        let mut best: [Vec<(f64, Plan)>; 2] = Default::default();
        for tried in 0..tries {
            let parent = best[tried as usize % 2].choose(&mut breeder.rng);
            let plan = match parent.filter(|_| tried >= tries / 3) {
                Some((_, parent)) => breeder.vary(parent.clone()),
                None => known.pop().unwrap_or_else(|| breeder.plan()),
            };
            trial.attack = Attack::Plan(plan.clone());
            // Without the draw's luck, a small gain shows, and a try is several times quicker.
            let outcome = engine::run(&trial, Winners::Expected, drop).outcome;
            for (kept, left) in best.iter_mut().zip(left_of_target(&outcome)) {
                if kept.iter().all(|(other, _)| *other != left) {
                    kept.insert(kept.partition_point(|(it, _)| *it < left), (left, plan.clone()));
                    kept.truncate(KEPT);
                }
            }
            progress(tried + 1);
        }
        let [over_run, over_window] =
            best.map(|kept| kept.into_iter().next().expect("at least one try").1);
        Ok(WorstPlans { over_run, over_window })
    }
}

/// The two goals. Over the run a share is set against its target, since those may differ.
fn left_of_target(outcome: &Outcome) -> [f64; 2] {
    let parts = outcome.shares.iter().zip(&outcome.targets).map(|(share, target)| share / target);
    [parts.fold(f64::MAX, f64::min), outcome.worst_window_share]
}

struct Breeder {
    rng: StdRng,
    shards: u32,
    seats: u32,
    rounds: u32,
}

impl Breeder {
    /// From 0 to `most`, with each order of magnitude as likely as any other.
    fn up_to(&mut self, most: u32) -> u32 {
        (((f64::from(most) + 2.0).powf(self.rng.gen()) - 1.0) as u32).min(most)
    }

    fn phase(&mut self) -> Phase {
        let victims = self.up_to(self.shards);
        let each = self.seats / victims.max(1);
        Phase {
            victims,
            threshold: self.up_to(each.min(12)),
            seats: self.up_to(each),
            matched: if self.rng.gen() { 0 } else { self.up_to(8) },
            first: if self.rng.gen() { 0 } else { self.up_to(self.shards) },
            decoys: if self.rng.gen() { 1 } else { self.up_to(self.shards) },
            rounds: self.up_to(self.rounds),
        }
    }

    /// Plans like the adversaries `bank`, `switch` and `react`, which chance would seldom hit.
    fn known(&self) -> Vec<Plan> {
        let sit = Phase { rounds: self.rounds, ..Phase::react(0, 0, 0) };
        let away = Phase { decoys: 0, rounds: self.rounds / 2, ..sit };
        let (decoys, rounds) = (self.shards / 4, self.rounds - self.rounds / 6);
        let spread = Phase { first: 1, decoys, rounds, ..sit };
        let plans = [vec![away, sit], vec![spread, sit], vec![Phase::react(1, 2, 3)]];
        plans.map(|phases| self.fit(phases)).into()
    }

    fn plan(&mut self) -> Plan {
        let phases = (0..self.rng.gen_range(1..PHASES)).map(|_| self.phase()).collect();
        self.fit(phases)
    }

    fn vary(&mut self, Plan { mut phases }: Plan) -> Plan {
        loop {
            let at = self.rng.gen_range(0..phases.len());
            match self.rng.gen_range(0..10) {
                0 if phases.len() > 1 => drop(phases.remove(at)),
                1 if phases.len() < PHASES => phases.insert(at, self.phase()),
                2 if phases.len() < PHASES => phases.insert(at, phases[at]),
                _ => self.nudge(&mut phases[at]),
            }
            if self.rng.gen() {
                return self.fit(phases);
            }
        }
    }

    /// Changes one number: by one, by a factor of up to two, or to a fresh value.
    fn nudge(&mut self, phase: &mut Phase) {
        fn numbers(phase: &mut Phase) -> [&mut u32; 7] {
            let Phase { victims, threshold, seats, matched, first, decoys, rounds } = phase;
            [victims, threshold, seats, matched, first, decoys, rounds]
        }
        let which = self.rng.gen_range(0..7);
        let number = &mut *numbers(phase)[which];
        *number = match self.rng.gen_range(0..5) {
            0 => number.saturating_add(1),
            1 => number.saturating_sub(1),
            2 => *numbers(&mut self.phase())[which],
            _ => (f64::from(*number) * self.rng.gen_range(-1.0..1.0f64).exp2()).round() as u32,
        };
    }

    /// The nearest plan that the run allows.
    fn fit(&self, mut phases: Vec<Phase>) -> Plan {
        let longest = if phases.len() == 1 { 1 } else { self.rounds };
        for phase in &mut phases {
            phase.victims = phase.victims.min(self.shards);
            phase.decoys = phase.decoys.min(self.shards - phase.victims);
            phase.first %= self.shards;
            phase.rounds = phase.rounds.clamp(1, longest);
        }
        Plan { phases }
    }
}
