//! A search for a schedule in which a false root becomes final, or an honest seat loses money.
//!
//! A *schedule* is one attack on a running cluster, with under a third of its seats. The adversary
//! corrupts every holder of one shard, lies in every shard at once, and corrupts each auditor of
//! that shard once it has opened. Meanwhile it opens true claims, the root chain reorganises, and
//! honest nodes crash. The seed fixes those choices, but not the workers' own choices of peers.

use crate::{
    cluster::Cluster,
    liar::{self, Lie},
    load::{self, Load},
    node::{seats, Duties},
};
use frame_support::{traits::OnIdle, weights::Weight};
use free2shard_runtime::{StateCommitments, System};
use free2shard_testing::Signer;
use free2shard_types::*;
use free2shard_workers::{
    duties::{all_entering, Follow},
    View,
};
use rand::{rngs::StdRng, seq::SliceRandom, Rng, SeedableRng};
use std::collections::BTreeSet;

/// The shards of the cluster.
pub const SHARDS: ShardId = 4;

/// What some schedules had in them, and what came of them.
#[derive(Debug, Default)]
pub struct Findings {
    /// How many were run.
    pub schedules: u64,
    /// Those in which every shard had a false claim on the chain at once.
    pub in_every_shard: u64,
    /// Those in which the adversary had seats enough for all of a shard's holders and openers.
    pub wholly_corrupted: u64,
    /// Those in which a contest began behind another.
    pub overlapped: u64,
    /// The root-chain blocks that they took.
    pub blocks: u64,
    /// The false claims that got onto the chain.
    pub lies: u64,
    /// The root chain's reorgs.
    pub reorgs: u64,
    /// The honest nodes' crashes.
    pub crashes: u64,
    /// Each broken promise, with its seed and its schedule's number.
    pub faults: Vec<String>,
}

impl std::ops::AddAssign for Findings {
    fn add_assign(&mut self, other: Self) {
        self.schedules += other.schedules;
        self.in_every_shard += other.in_every_shard;
        self.wholly_corrupted += other.wholly_corrupted;
        self.overlapped += other.overlapped;
        self.blocks += other.blocks;
        self.lies += other.lies;
        self.reorgs += other.reorgs;
        self.crashes += other.crashes;
        self.faults.extend(other.faults);
    }
}

struct Attack<'a> {
    cluster: &'a mut Cluster,
    load: &'a mut Load,
    rng: &'a mut StdRng,
    seats: u32,
    victim: ShardId,
    hostile: Vec<SeatId>,
    is_short_of_seats: bool,
    lies: Vec<Lie>,
    /// The lies that the chain has taken.
    seen: BTreeSet<H256>,
    /// A crashed seat, and the block in which it starts again.
    down: Option<(SeatId, BlockNumber)>,
    found: Findings,
}

/// Two seats produce in each shard, so that every epoch has a contest everywhere. The others have every
/// duty but that one.
fn member(seat: SeatId) -> Duties {
    let (seats, shard) = (seats(seat..seat + 1), seat as ShardId % SHARDS);
    let mut duties = all_entering(&seats, &seats, Follow::default(), Some(shard));
    duties.retain(|duty| duty.name() != "producer" || seat < 2 * u32::from(SHARDS));
    duties
}

/// Once the bonds of every ended claim are settled, as they are when the block ends.
fn funds(cluster: &Cluster, seats: u32) -> Vec<Balance> {
    let total = |seat| System::account(Signer::owner(seat)).data;
    cluster.chain.with(|| {
        <StateCommitments as OnIdle<_>>::on_idle(System::block_number(), Weight::MAX);
        (0..seats).map(total).map(|it| it.free + it.reserved).collect()
    })
}

/// Runs until every shard has a contest without a claim, and says whether that came about.
fn await_contests(cluster: &mut Cluster, load: &mut Load) -> bool {
    let have_begun = |it: &Cluster| (0..SHARDS).all(|shard| liar::unclaimed(it, shard).is_some());
    (0..1000).any(|_| {
        have_begun(cluster) || {
            load.step(cluster);
            false
        }
    })
}

impl Attack<'_> {
    fn corrupt(&mut self, seat: SeatId) {
        let Some(node) = self.cluster.seats.get(&seat).filter(|it| !it.is_corrupt()) else {
            return;
        };
        if self.hostile.len() as u32 == (self.seats - 1) / 3 {
            self.is_short_of_seats = true;
        } else {
            node.corrupt();
            self.hostile.push(seat);
        }
    }

    /// It even knows who leads, and corrupts the fewest seats that let it claim everywhere.
    fn lie_everywhere(&mut self) {
        let (view, all) = (self.cluster.chain.view(), (0..self.seats).collect::<Vec<_>>());
        let with_leaders =
            |(shard, contest)| (liar::leaders(&view, shard, &contest, &all), (shard, contest));
        let newest = |shard| Some((shard, liar::unclaimed(self.cluster, shard)?));
        let mut left: Vec<_> = (0..SHARDS).filter_map(newest).map(with_leaders).collect();
        let mut next = 0;
        while !left.is_empty() {
            let leads =
                |seat: &SeatId| left.iter().filter(|(leaders, _)| leaders.contains(seat)).count();
            if next == self.hostile.len() {
                self.corrupt((0..self.seats).max_by_key(leads).unwrap());
            }
            let Some(seat) = self.hostile.get(next).copied() else { return };
            next += 1;
            for (_, (shard, contest)) in left.extract_if(.., |(leaders, _)| leaders.contains(&seat))
            {
                let Some(roots) = liar::truth(self.cluster, shard, &contest) else { continue };
                // False from some step on, or at that step only.
                let first = self.rng.gen_range(0..roots.len());
                let end = if self.rng.gen_bool(0.7) { roots.len() } else { first + 1 };
                self.lies.push(Lie::new((shard, contest), seat, roots, first..end));
            }
        }
    }

    /// Notes each claim that this block decides wrongly. Balances alone would not show a lost bond
    /// beside a larger bounty, nor final roots a lie that survives beside the truth.
    fn judge(&mut self, view: &View) {
        for (shard, contest) in view.all_range_contests().unwrap() {
            self.found.overlapped |= u64::from(contest.from.is_none());
            for Rival { claim, .. } in &contest.claims {
                let has_honest_opener = || {
                    let mut openings = view.segments(claim.id).unwrap().into_iter().skip(1);
                    openings.any(|(_, it)| !self.hostile.contains(&it.seat))
                };
                let standing = claim.standing(&contest.schedule, view.next_block());
                let fault = match (standing, self.seen.contains(&claim.id)) {
                    (Standing::Survived, true) => "a lie did not fall",
                    (Standing::Fallen, false) => "a true claim fell",
                    // At once, since the seat may be corrupted later.
                    (_, false) if has_honest_opener() => "an honest seat opened a true claim",
                    _ => continue,
                };
                self.found.faults.push(format!("{fault} in shard {shard}"));
            }
        }
    }

    /// Makes the adversary's moves of this block, and says whether any contest in which it
    /// has a bond is running.
    fn play(&mut self) -> bool {
        let view = self.cluster.chain.view();
        let running = self.lies.iter().filter(|lie| lie.play(&view)).count();
        let claimed = self.lies.iter().filter(|lie| !view.segments(lie.claim).unwrap().is_empty());
        let claimed: Vec<_> = claimed.map(|lie| lie.claim).collect();
        self.found.in_every_shard |= u64::from(claimed.len() == usize::from(SHARDS));
        self.seen.extend(claimed);
        self.judge(&view);

        let own = self.lies.iter().filter(|lie| lie.shard == self.victim);
        let openers: Vec<_> = own.flat_map(|lie| lie.openers(&view)).collect();
        openers.into_iter().for_each(|seat| self.corrupt(seat));
        let contests = view.all_range_contests().unwrap();
        for (shard, contest) in contests.iter().filter(|_| running > 0) {
            // Its own claims too, as decoys.
            for Rival { claim, .. } in &contest.claims {
                if let Some(seat) =
                    self.hostile.choose(self.rng).copied().filter(|_| self.rng.gen_bool(0.1))
                {
                    liar::challenge(&view, seat, *shard, contest, claim);
                }
            }
        }
        running > 0
            || contests.iter().flat_map(|(_, it)| &it.claims).any(|it| it.claim.openings > 0)
    }

    fn crash_or_restart(&mut self) {
        let (now, seat) = (self.cluster.chain.now(), self.rng.gen_range(0..self.seats));
        if let Some((seat, _)) = self.down.take_if(|(_, until)| *until <= now) {
            self.cluster.start(seat, member(seat));
        } else if self.down.is_none() && !self.hostile.contains(&seat) && self.rng.gen_bool(0.05) {
            self.cluster.seats.remove(&seat);
            self.down = Some((seat, now + self.rng.gen_range(1..12)));
            self.found.crashes += 1;
        }
    }

    fn reorg(&mut self) {
        self.found.reorgs += 1;
        self.cluster.chain.clone().reorg(|| {
            for _ in 0..self.rng.gen_range(1..=2) {
                self.cluster.step();
                self.play();
            }
        });
        self.cluster.work();
    }

    fn run(mut self) -> Findings {
        let (began, before) = (self.cluster.chain.now(), funds(self.cluster, self.seats));
        self.cluster.holders(self.victim).into_iter().for_each(|seat| self.corrupt(seat));
        self.lie_everywhere();
        self.cluster.work();
        while self.play() {
            if self.rng.gen_bool(0.04) {
                self.reorg();
                self.play();
            }
            self.crash_or_restart();
            self.load.step(self.cluster);
            for lie in self.lies.extract_if(.., |lie| lie.is_final(&self.cluster.chain)) {
                self.found.faults.push(format!("a lie is final in shard {}", lie.shard));
            }
        }

        self.down.iter().for_each(|(seat, _)| self.cluster.start(*seat, member(*seat)));
        self.cluster.seats.values().for_each(|seat| seat.release());
        if !await_contests(self.cluster, self.load) {
            self.found.faults.push("a shard has stopped".into());
        }
        let after = funds(self.cluster, self.seats);
        let is_poorer = |seat: &SeatId| after[*seat as usize] < before[*seat as usize];
        let losers = (0..self.seats).filter(|seat| !self.hostile.contains(seat)).filter(is_poorer);
        self.found.faults.extend(losers.map(|seat| format!("the honest seat {seat} lost money")));
        if self.cluster.chain.view().totals().unwrap().seats_slashed > 0 {
            self.found.faults.push("a seat was slashed".into());
        }
        self.found.faults.sort();
        self.found.faults.dedup();
        if !self.found.faults.is_empty() {
            let mut ended = self.cluster.chain.view().ended_disputes().unwrap();
            ended.retain(|it| it.block > began);
            let Self { victim, hostile, seen, .. } = &self;
            eprintln!("victim {victim}, hostile {hostile:?}, lies {seen:?}, from block {began}: {ended:#?}");
        }
        let (lies, wholly_corrupted) = (self.seen.len() as u64, (!self.is_short_of_seats).into());
        let blocks = (self.cluster.chain.now() - began).into();
        Findings { schedules: 1, blocks, lies, wholly_corrupted, ..self.found }
    }
}

/// Runs some schedules, one after another on one cluster, and stops at the first fault.
pub fn search(seed: u32, schedules: u64) -> Findings {
    // An epoch of two rounds just fits a game over its two blocks: of three turns in the larger
    // cluster, and of two in the smaller, which takes less than half the time. Under an odd seed
    // it is half as long, so that contests overlap.
    let (seats, round_blocks, cells, arity) = match seed % 16 {
        0 => (19, 17, 5, 3),
        _ if seed % 2 == 1 => (13, 6, 2, 2),
        _ => (13, 13, 2, 2),
    };
    let params = Params {
        round_blocks,
        vote_blocks: 4,
        winners_per_round: 1,
        leaders_per_shard: 9,
        arity,
        levels: 5,
        first_open_blocks: 8,
        ..load::sized(seats, SHARDS.into(), cells)
    };
    // Among so few seats, it takes most of them for a contest without an honest watcher to be rare.
    let auditors_per_shard = seats - 6;
    let roles =
        Roles { holders_per_shard: 3, auditors_per_shard, hold_epochs: 8, kept_contests: 4 };
    let chain = load::funded(params, roles, cells);
    chain.reseed(seed);
    let (cluster, load) = (&mut Cluster::new(chain, member), &mut Load::new(cells));
    let (rng, mut found) = (&mut StdRng::seed_from_u64(seed.into()), Findings::default());
    cluster.work();
    assert!(await_contests(cluster, load), "seed {seed}: no contests begin");
    while found.schedules < schedules && found.faults.is_empty() {
        let held = |shard: &ShardId| cluster.holders(*shard).len();
        let victim = (0..SHARDS).min_by_key(held).unwrap();
        let (hostile, is_short_of_seats, lies, seen, down) = Default::default();
        let attack = Attack {
            cluster,
            load,
            rng,
            seats: seats.into(),
            victim,
            hostile,
            is_short_of_seats,
            lies,
            seen,
            down,
            found: Findings::default(),
        };
        found += attack.run();
    }
    found
        .faults
        .iter_mut()
        .for_each(|it| *it = format!("seed {seed}, schedule {}: {it}", found.schedules));
    found
}
