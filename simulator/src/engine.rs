//! The closed loop: publish, enter, attack, draw, observe.

use crate::{
    adversary::Sight,
    delay::Queues,
    earnings::{Entrants, Payroll},
    fixed, float,
    outcome::Recorder,
    Experiment, Findings, Scenario, Steering,
};
use free2shard_allocation::{
    fractions, proportions, CrowdOracle, Destinations, Ledger, Oracle, LAG,
};
use free2shard_lottery::draw;
use free2shard_types::{Perbill, ShardId, H256};
use rand::{rngs::StdRng, Rng, SeedableRng};
use std::collections::VecDeque;

/// The honest side and the draw, with or without sampling.
trait World {
    /// The honest power in each shard, and the adversary's in all. `steer` may replace the
    /// fractions.
    fn enter(&mut self, round: u32, steer: Option<Vec<Perbill>>) -> (Vec<f64>, f64);
    /// Each shard's true share.
    fn settle(&mut self, honest: &[f64], hostile: &[f64]) -> Vec<f64>;
    /// Who entered each shard in the round that was last settled, where seats are whole.
    fn entrants(&self) -> &[Entrants] {
        &[]
    }
}

/// How a round's places are shared among its entries.
#[derive(Clone, Copy, PartialEq)]
pub enum Winners {
    /// By the chain's draw.
    Drawn,
    /// As the draw does on average. The oracle sees no difference.
    Expected,
}

/// Runs an experiment that has been checked, and tells `progress` of each round.
pub fn run(experiment: &Experiment, winners: Winners, progress: impl FnMut(u32)) -> Findings {
    let Experiment { scenario, load, economy, .. } = experiment;
    let mut payroll = economy.as_ref().map(|economy| Payroll::new(economy, scenario, *load));
    let findings = run_paying(experiment, winners, payroll.as_mut_slice(), progress);
    Findings { earnings: payroll.map(Payroll::finish), ..findings }
}

/// The same with `payrolls` for the experiment's economy. Pay steers nobody, so one run serves many.
pub(crate) fn run_paying(
    experiment: &Experiment,
    winners: Winners,
    payrolls: &mut [Payroll],
    mut progress: impl FnMut(u32),
) -> Findings {
    let Experiment { scenario, crowd, attack, load, .. } = experiment;
    let mut world: Box<dyn World> = if scenario.mean_field {
        Box::new(MeanField::new(scenario))
    } else {
        Box::new(Sampled::new(scenario, *crowd, winners))
    };
    let (scale, targets) = scenario.setting().targets();
    let targets: Vec<_> = targets.into_iter().map(float).collect();
    let mut recorder = Recorder::new(scenario);
    let mut queues = load.map(|load| Queues::new(load, targets.len()));
    let mut hostile = vec![0.0; targets.len()];

    for round in 0..scenario.rounds {
        let steer = (!crowd && scenario.steering == Steering::Follow).then(|| follow(&hostile));
        let (honest, power) = world.enter(round, steer);
        let (rounds, totals) = (scenario.rounds, recorder.totals());
        hostile = attack.place(&Sight {
            round,
            rounds,
            honest: &honest,
            power,
            totals,
            targets: &targets,
        });
        let shares = world.settle(&honest, &hostile);
        recorder.record(&shares);
        queues.iter_mut().for_each(|queues| queues.record(&shares));
        payrolls.iter_mut().for_each(|payroll| payroll.record(world.entrants(), &shares));
        progress(round + 1);
    }
    Findings {
        outcome: recorder.finish(targets, float(scale)),
        delays: queues.map(Queues::finish),
        earnings: None,
    }
}

fn follow(hostile: &[f64]) -> Vec<Perbill> {
    let sum = hostile.iter().sum::<f64>().max(f64::MIN_POSITIVE);
    let weight = |power: &f64| ((power / sum + 1.0 / hostile.len() as f64) * 1e12) as u64;
    proportions(&hostile.iter().map(weight).collect::<Vec<_>>())
}

struct MeanField<'a> {
    scenario: &'a Scenario,
    targets: Vec<Perbill>,
    ledgers: Vec<Ledger>,
    spread: Vec<f64>,
}

impl<'a> MeanField<'a> {
    fn new(scenario: &'a Scenario) -> Self {
        let shards = scenario.shards.len();
        let (_, targets) = scenario.setting().targets();
        Self {
            scenario,
            targets,
            ledgers: vec![Ledger::default(); shards],
            spread: vec![1.0 / shards as f64; shards],
        }
    }
}

impl World for MeanField<'_> {
    fn enter(&mut self, _: u32, steer: Option<Vec<Perbill>>) -> (Vec<f64>, f64) {
        let Scenario { shards, hostile, followers, stay, .. } = self.scenario;
        let wanted = steer
            .unwrap_or_else(|| fractions(&self.scenario.setting().policy, shards, &self.ledgers));
        let moving = 1.0 / f64::from(*stay);
        for (part, wanted) in self.spread.iter_mut().zip(wanted) {
            *part = *part * (1.0 - moving) + float(wanted) * moving;
        }
        let resident = Some(1.0 - hostile - followers).filter(|part| *part > 1e-9).unwrap_or(0.0);
        (
            self.spread
                .iter()
                .map(|part| part * followers + resident / shards.len() as f64)
                .collect(),
            *hostile,
        )
    }

    fn settle(&mut self, honest: &[f64], hostile: &[f64]) -> Vec<f64> {
        let share = |(honest, hostile): (&f64, &f64)| {
            if *honest > 0.0 {
                honest / (honest + hostile)
            } else {
                0.0
            }
        };
        let shares: Vec<_> = honest.iter().zip(hostile).map(share).collect();
        let policy = self.scenario.setting().policy;
        for ((ledger, target), share) in self.ledgers.iter_mut().zip(&self.targets).zip(&shares) {
            ledger.record(&policy, *target, fixed(*share));
        }
        shares
    }
}

struct Sampled<'a> {
    scenario: &'a Scenario,
    rng: StdRng,
    winners: Winners,
    oracle: Oracle,
    /// Steers in place of `oracle`.
    crowd: Option<CrowdOracle>,
    /// Each follower's shard.
    places: Vec<Option<ShardId>>,
    /// The entry counts that the oracle has not seen yet.
    unseen: VecDeque<Vec<u32>>,
    entrants: Vec<Entrants>,
}

impl<'a> Sampled<'a> {
    fn new(scenario: &'a Scenario, crowd: bool, winners: Winners) -> Self {
        let places = vec![None; scenario.seats()[1] as usize];
        let rng = StdRng::seed_from_u64(scenario.seed);
        let (oracle, crowd) = (Oracle::default(), crowd.then(CrowdOracle::default));
        Self {
            scenario,
            rng,
            winners,
            oracle,
            crowd,
            places,
            unseen: VecDeque::new(),
            entrants: Vec::new(),
        }
    }
}

impl World for Sampled<'_> {
    fn enter(&mut self, round: u32, steer: Option<Vec<Perbill>>) -> (Vec<f64>, f64) {
        let Self { scenario, rng, oracle, crowd, places, unseen, entrants, .. } = self;
        let entries = (round >= LAG).then(|| unseen.pop_front()).flatten();
        let mut allocation = match crowd {
            Some(crowd) => crowd.advance(round, &scenario.setting(), entries.as_deref()),
            None => oracle.advance(round, &scenario.setting(), entries.as_deref()),
        };
        for (shard, fraction) in allocation.shards.iter_mut().zip(steer.unwrap_or_default()) {
            shard.fraction = fraction;
        }

        let destinations = Destinations::new(&allocation, scenario.stay);
        places.iter_mut().for_each(|place| *place = Some(destinations.next(*place, rng.gen())));
        let ([hostile, _, residents], shards) = (scenario.seats(), scenario.shards.len());
        let homes = (0..residents as usize).map(|seat| seat % shards);
        *entrants = vec![Entrants::default(); shards];
        for shard in places.iter().flatten() {
            entrants[usize::from(*shard)].followers +=
                u32::from(rng.gen_bool(scenario.eligibility));
        }
        let mut honest: Vec<_> = entrants.iter().map(|it| f64::from(it.followers)).collect();
        for shard in homes {
            honest[shard] += f64::from(rng.gen_bool(scenario.eligibility));
        }
        (honest, (0..hostile).filter(|_| rng.gen_bool(scenario.eligibility)).count() as f64)
    }

    /// A share is the part of the κ places that honest entries won. An empty place is not honest.
    fn settle(&mut self, honest: &[f64], hostile: &[f64]) -> Vec<f64> {
        for ((entrants, honest), hostile) in
            self.entrants.iter_mut().zip(honest).zip(whole_seats(hostile))
        {
            (entrants.hostile, entrants.all) = (hostile, *honest as u32 + hostile);
        }
        let counts: Vec<_> = self.entrants.iter().map(|it| it.all).collect();
        self.unseen.push_back(counts.clone());
        let seed = H256(self.rng.gen());
        if self.winners == Winners::Expected {
            let places = counts.iter().map(|count| (*count).max(self.scenario.winners.into()));
            return honest.iter().zip(places).map(|(it, places)| it / f64::from(places)).collect();
        }
        let seats = (0..).zip(&counts).zip(honest).flat_map(|((shard, count), honest)| {
            (0..*count).map(move |seat| (shard, seat < *honest as u32))
        });
        // The seed is new each round, so distinct tickets are as good as a VRF's.
        let entries = seats
            .zip(0..)
            .map(|((shard, honest), seat)| (shard, H256::from_low_u64_le(seat), honest));
        let mut shares = vec![0.0; honest.len()];
        for (shard, honest) in draw(&seed, self.scenario.winners, entries) {
            shares[usize::from(shard)] += f64::from(honest) / f64::from(self.scenario.winners);
        }
        shares
    }

    fn entrants(&self) -> &[Entrants] {
        &self.entrants
    }
}

/// Rounds power to seats by the largest remainders, so that the sum stays.
fn whole_seats(power: &[f64]) -> Vec<u32> {
    let mut seats: Vec<u32> = power.iter().map(|power| (power + 1e-9) as u32).collect();
    let left = (power.iter().sum::<f64>().round() as u32).saturating_sub(seats.iter().sum());
    if left > 0 {
        let mut order: Vec<_> = power.iter().zip(&mut seats).collect();
        // Rounded, so that the last bits of a weight do not break a tie.
        order.sort_by_key(|(power, seats)| ((f64::from(**seats) - **power) * 1e6).round() as i64);
        order.into_iter().take(left as usize).for_each(|(_, seats)| *seats += 1);
    }
    seats
}
