//! How far final roots trail full logs while an adversary plays every contest, with a node per seat.

use crate::game::Lag;
use free2shard_harness::{
    cluster::{member, Cluster},
    liar::{self, Lie},
    load::{self, Load},
    node::seats,
};
use free2shard_types::{limits::MAX_CLAIMS, *};
use free2shard_workers::{
    calls::{Call, Served},
    Server,
};
use std::collections::{HashMap, HashSet};

const SEATS: u16 = 13;
const SHARDS: ShardId = 3;
const CELLS: u32 = 4;
const CONTESTS: u32 = 20;
const OVERLAP: Overlap =
    Overlap { range_steps: 32, catch_up_blocks: 0, games_per_seat: 12, answers_per_block: 16 };

/// A full epoch has 16 steps, and a game over them lasts over three epochs.
fn params() -> Params {
    Params {
        leaders_per_shard: SEATS,
        arity: 2,
        levels: 7,
        ..load::sized(SEATS, SHARDS.into(), CELLS)
    }
}

/// A step waits an epoch for its contest, and then for that contest's game, and for nothing else.
fn bound() -> BlockNumber {
    params().epoch_blocks() + params().schedule(0, Segment { start: 0, end: 16 }).end()
}

/// Runs twenty epochs, in each block of which `adversary` moves. Gives the longest that a step has
/// waited for a final root.
fn longest_lag(overlap: Overlap, mut adversary: impl FnMut(&Cluster)) -> (BlockNumber, Cluster) {
    let roles = Roles { holders_per_shard: 4, auditors_per_shard: 8, ..Roles::default() };
    let mut cluster =
        Cluster::new(load::funded_with(params(), (roles, overlap), 3 * CELLS), member);
    let (mut load, mut lags) =
        (Load::new(3 * CELLS), [(); SHARDS as usize].map(|()| Lag::default()));
    for _ in 0..(CONTESTS + 6) * params().epoch_blocks() {
        load.step(&mut cluster);
        adversary(&cluster);
        (0..).zip(&mut lags).for_each(|(shard, lag)| lag.note(&cluster.chain.view(), shard));
    }
    let least = u64::from(CONTESTS * u32::from(SHARDS) * 2 * CELLS);
    assert!(load.carried.useful >= least, "{:?}", load.carried);
    assert!((0..SHARDS).all(|shard| cluster.holders(shard).len() < SEATS.into()));
    (lags.iter().map(|it| it.longest).max().unwrap(), cluster)
}

#[test]
fn opening_every_claim_in_every_turn_delays_no_root_by_more_than_its_own_game() {
    let challenged = |overlap| {
        let mut to_the_end = HashSet::new();
        let (lag, cluster) = longest_lag(overlap, |cluster| {
            let view = cluster.chain.view();
            for (shard, contest) in view.all_range_contests().unwrap() {
                for Rival { claim, .. } in &contest.claims {
                    liar::challenge(&view, shard.into(), shard, &contest, claim);
                    to_the_end.extend((claim.turn == contest.schedule.turns).then_some(claim.id));
                }
            }
        });
        assert_eq!(cluster.chain.view().totals().unwrap().claims_fallen, 0);
        (lag, to_the_end.len() as u32)
    };
    let [(lag, games), (alone, _)] = [OVERLAP, Overlap::default()].map(challenged);
    println!("{lag} blocks, and {alone} without overlap; {games} whole games");
    assert!(games >= CONTESTS * u32::from(SHARDS));
    assert!(lag <= bound() && alone > 3 * bound() / 2);
}

#[test]
fn lies_of_all_the_best_ranks_delay_no_root_by_more_than_their_own_game() {
    let mut lies = HashMap::<H256, Vec<Lie>>::new();
    let (lag, cluster) = longest_lag(OVERLAP, |cluster| {
        let view = cluster.chain.view();
        for shard in 0..SHARDS {
            let Some(contest) = liar::unclaimed(cluster, shard) else { continue };
            let roots = liar::truth(cluster, shard, &contest).unwrap();
            let best = seats(0..SEATS.into()).leaders(&view, shard, &contest).unwrap();
            let lie = |(_, leader): (_, Member)| {
                cluster.chain.lose_claims_if(|it| (it.shard, it.seat) == (shard, leader.seat));
                Lie::new(
                    (shard, contest.clone()),
                    leader.seat,
                    roots.clone(),
                    roots.len() / 2..roots.len(),
                )
            };
            lies.insert(
                contest.id,
                best.into_iter().take(MAX_CLAIMS as usize + 1).map(lie).collect(),
            );
        }
        for lie in lies.values().flatten() {
            assert!(!lie.is_final(&cluster.chain));
        }
        lies.retain(|_, all| all.iter().filter(|lie| lie.play(&view)).count() > 0);
    });
    let totals = cluster.chain.view().totals().unwrap();
    println!("{lag} blocks, of at most {}", bound());
    assert!(lag <= bound());
    assert!(totals.claims_final >= u64::from(CONTESTS * u32::from(SHARDS)), "{totals:?}");
    assert_eq!(totals.claims_fallen, u64::from(MAX_CLAIMS + 1) * totals.claims_final);
}

/// Draws out the oldest contest's game, until a later contest is decided behind it. Gives the end of
/// its range, and the seats whose state stops there, since they are drawn for no later contest.
fn behind_a_slow_game() -> (Cluster, u64, Vec<SeatId>) {
    let roles = Roles { holders_per_shard: 2, auditors_per_shard: 2, ..Roles::default() };
    let params = Params { leaders_per_shard: 3, ..params() };
    let mut cluster = Cluster::new(load::funded_with(params, (roles, OVERLAP), CELLS), member);
    let mut load = Load::new(CELLS);
    load.run(&mut cluster, 2);
    let slow = loop {
        load.step(&mut cluster);
        let (view, running) =
            (cluster.chain.view(), cluster.chain.view().range_contests(0).unwrap());
        let Some((oldest, claim)) =
            running.first().and_then(|it| Some((it, &it.claims.first()?.claim)))
        else {
            continue;
        };
        liar::challenge(&view, 0, 0, oldest, claim);
        let is_decided = |it: &RangeContest| {
            it.is_decided(claim.root, view.next_block()) && !it.claims.is_empty()
        };
        if running.get(1).is_some_and(is_decided)
            && oldest.is_decided(view.final_root(0).unwrap().unwrap().root, view.next_block())
        {
            break oldest.clone();
        }
        assert!(cluster.chain.now() < 400);
    };
    let (view, end) = (cluster.chain.view(), slow.range.end);
    let steps =
        |seat: &SeatId| cluster.seats[seat].gateway.ledger(0).ok().map(|it| it.head().steps);
    for seat in 0..SEATS.into() {
        let is_drawn = seats(seat..seat + 1).auditor(&view, &slow, 1).unwrap().is_some();
        assert!(!is_drawn || steps(&seat) >= Some(end), "seat {seat} lacks what it audits");
    }
    let stopped = (0..SEATS.into()).filter(|seat| steps(seat) == Some(end)).collect();
    (cluster, end, stopped)
}

#[test]
fn auditors_keep_their_ranges_state_though_later_roots_become_final_before_a_block_is_finalised() {
    // The draws differ from run to run, and about half of them leave no such seat.
    let found = (0..30).map(|_| behind_a_slow_game()).find(|(.., stopped)| !stopped.is_empty());
    let (mut cluster, end, auditors) = found.expect("a seat that checks only the oldest range");

    cluster.chain.clone().without_finality(|| (0..2).for_each(|_| cluster.step()));
    assert!(cluster.chain.view().final_root(0).unwrap().unwrap().steps > end);
    cluster.step();
    for seat in auditors.iter().map(|it| &cluster.seats[it]) {
        let kept = seat.gateway.serve_call(seat.name(), Call::Kept(0));
        assert!(matches!(kept, Served::Kept(root) if root.steps >= end), "{kept:?}");
    }
}
