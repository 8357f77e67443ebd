//! A member's work as the shards grow in number, with a node per seat and ten seats per shard.

mod copies;
mod hostile;
pub mod sync;

use crate::Cases;
use free2shard_harness::{
    cluster::{member, Cluster},
    liar,
    load::{self, Load},
    node::{seats, Duties},
    search::{self, Findings},
    wire::Traffic,
};
use free2shard_types::*;
use free2shard_workers::duties::{all_entering, Follow};
use serde_json::{json, Value};
use std::{
    collections::HashMap,
    sync::atomic::{AtomicU64, Ordering::Relaxed},
};

/// How the name of each size's case begins.
pub const SIZE: &str = "size K=";
/// The transfers in a full block.
const CELLS: u32 = 64;
/// Two epochs fill the logs, and in the third the auditors begin to fetch states.
const WARM_EPOCHS: u32 = 3;

fn cores() -> usize {
    std::thread::available_parallelism().map_or(1, usize::from)
}

fn on_all_cores(params: Params, payers: u32, duties: impl Fn(SeatId) -> Duties) -> (Cluster, Load) {
    let mut cluster = Cluster::new(load::funded(params, Roles::default(), payers), duties);
    cluster.threads = cores();
    (cluster, Load::new(payers))
}

/// A cluster with the default roles, whose pools always have more than a round's winners carry.
fn loaded(shards: u16, cells: u32, duties: impl Fn(SeatId) -> Duties) -> (Cluster, Load) {
    // Few children, so that even a short range takes a game of several turns.
    let params = Params { arity: 8, levels: 5, ..load::sized(10 * shards, shards.into(), cells) };
    let (mut cluster, mut load) = on_all_cores(params, 2 * cells, duties);
    cluster.work();
    (0..2).for_each(|_| load.send(&cluster));
    (cluster, load)
}

/// The steps that all nodes have executed and traced, and that all shards have logged.
fn steps(cluster: &Cluster) -> [u64; 3] {
    let view = cluster.chain.view();
    let shards = view.current_epoch().expect("an epoch").params.shard_ids();
    let logged = shards.map(|shard| view.log_head(shard).expect("a log").steps).sum();
    [cluster.counted("executor", "steps"), cluster.counted("tracer", "steps"), logged]
}

/// The mean member's executed and traced steps since `before`, over the mean shard's logged ones.
fn shards_worth(cluster: &Cluster, before: [u64; 3]) -> [f64; 2] {
    let after = steps(cluster);
    [0, 1].map(|at| (after[at] - before[at]) as f64 / (10 * (after[2] - before[2])) as f64)
}

fn sized(shards: u16) -> Value {
    const EPOCHS: u32 = 2;
    let (mut cluster, mut load) = loaded(shards, CELLS, member);
    load.run(&mut cluster, WARM_EPOCHS);
    let (before, _) = (steps(&cluster), cluster.wires.take_traffic());
    let carried = load.run(&mut cluster, EPOCHS);

    let ([executed, traced], traffic) =
        (shards_worth(&cluster, before), cluster.wires.take_traffic());
    let per_round = |bytes: fn(&Traffic) -> u64| {
        traffic.values().map(bytes).sum::<u64>() / u64::from(10 * u32::from(shards) * 2 * EPOCHS)
    };
    json!({
        "shards": shards,
        "executed": executed,
        "traced": traced,
        "bytes_in": per_round(|it| it.bytes_in),
        "chunk_bytes_in": per_round(|it| it.chunks_in),
        "mesh_bytes_in": per_round(|it| it.mesh_in),
        "carried": carried.loaded as f64 / carried.winners as f64,
        "useful": carried.useful as f64 / (carried.winners * u64::from(CELLS)) as f64,
        "final_roots": cluster.chain.view().totals().expect("totals").claims_final,
    })
}

/// The bytes that each holder of shard 0 sends and receives, if so many seats always enter there.
fn holders_bytes(shards: u16, crowd: u32) -> HashMap<SeatId, u64> {
    let (mut cluster, mut load) = loaded(shards, CELLS, |seat| {
        let seats = seats(seat..seat + 1);
        all_entering(&seats, &seats, Follow::default(), (seat < crowd).then_some(0))
    });
    load.run(&mut cluster, 1);
    cluster.wires.take_traffic();
    load.run(&mut cluster, 2);
    let traffic = cluster.wires.take_traffic();
    let bytes = |seat| traffic[&cluster.seats[&seat].name()];
    cluster
        .holders(0)
        .into_iter()
        .map(|seat| (seat, bytes(seat).bytes_in + bytes(seat).bytes_out))
        .collect()
}

fn crowded(shards: u16) -> Value {
    let (usual, crowded) = (holders_bytes(shards, 0), holders_bytes(shards, 5 * u32::from(shards)));
    let (seat, bytes) = crowded.iter().max_by_key(|(_, bytes)| **bytes).expect("a holder");
    let mut result = crate::case(*bytes as f64, usual[seat] as f64, "bytes of the busiest holder");
    let ratios = crowded.iter().map(|(seat, bytes)| *bytes as f64 / usual[seat] as f64);
    (result["shards"], result["worst_ratio"]) = (shards.into(), ratios.fold(0.0, f64::max).into());
    result
}

/// Every claim is opened in every turn. The blocks are small, since the figure is a ratio.
fn disputed(shards: u16) -> Value {
    let (mut cluster, mut load) = loaded(shards, 4, member);
    let mut contests = |count: u64, cluster: &mut Cluster| {
        let mut view = cluster.chain.view();
        while view.totals().expect("totals").claims_final < count * u64::from(shards) {
            for (shard, contest) in view.all_range_contests().expect("contests") {
                for Rival { claim, .. } in &contest.claims {
                    liar::challenge(&view, shard.into(), shard, &contest, claim);
                }
            }
            load.step(cluster);
            view = cluster.chain.view();
        }
        view.totals().expect("totals").claims_final
    };
    // By then each contest has as many before it as it will ever have.
    let earlier = contests(2, &mut cluster);
    let (before, began) = (steps(&cluster), cluster.chain.now());
    let final_roots = contests(3, &mut cluster) - earlier;
    let [executed, traced] = shards_worth(&cluster, before);
    let mut ended = cluster.chain.view().ended_disputes().expect("disputes");
    ended.retain(|it| it.block > began);
    json!({
        "shards": shards, "executed": executed, "traced": traced, "final_roots": final_roots,
        "opened": ended.len(), "fewest_turns": ended.iter().map(|it| it.claim.turn).min(),
    })
}

pub fn cases(only: &str) -> Cases {
    let mut cases = Cases::new();
    let mut run = |name: String, case: &dyn Fn() -> Value| {
        if name.contains(only) {
            eprintln!("measuring {name}");
            cases.insert(name, case());
        }
    };
    for shards in [5, 10, 20, 40] {
        run(format!("{SIZE}{shards:02}"), &|| sized(shards));
    }
    run("crowd K=20".into(), &|| crowded(20));
    run("disputed K=20".into(), &|| disputed(20));
    run("copies K=5".into(), &copies::case);
    let usual = std::cell::LazyCell::new(|| hostile::useful(None));
    for (tactic, name) in free2shard_misbehave::Tactic::ALL {
        run(format!("hostile {name}"), &|| hostile::case(*tactic, *usual));
    }
    run("sync of 1,000,000 accounts".into(), &sync::case);
    cases
}

pub fn search(first_seed: u32, schedules: u64) -> Cases {
    const PER_SEED: u64 = 50;
    let (next, mut all) = (AtomicU64::new(0), Findings::default());
    let run = || {
        let seeds = std::iter::repeat_with(|| next.fetch_add(1, Relaxed));
        let seeds = seeds.take_while(|seed| seed * PER_SEED < schedules);
        let each = |seed: u64| {
            let found =
                search::search(first_seed + seed as u32, PER_SEED.min(schedules - seed * PER_SEED));
            eprintln!("seed {}: {found:?}", u64::from(first_seed) + seed);
            found
        };
        seeds.map(each).collect::<Vec<_>>()
    };
    std::thread::scope(|scope| {
        let threads: Vec<_> = (0..cores()).map(|_| scope.spawn(run)).collect();
        threads.into_iter().flat_map(|it| it.join().expect("no panic")).for_each(|it| all += it);
    });
    let result = json!({
        "shards": search::SHARDS, "schedules": all.schedules,
        "in_every_shard": all.in_every_shard, "wholly_corrupted": all.wholly_corrupted,
        "overlapped": all.overlapped, "blocks": all.blocks, "lies": all.lies,
        "reorgs": all.reorgs, "crashes": all.crashes, "faults": all.faults,
    });
    [("search".into(), result)].into_iter().collect()
}
