//! What an adversary gains by corrupting a shard's holders and auditors, and by withholding its state.

use free2shard_harness::{
    cluster::{member, Cluster, Seat},
    liar::{self, Lie},
    load::{self, Load},
    node::seats,
    search,
};
use free2shard_types::{limits::MAX_EXTENSIONS, *};
use free2shard_workers::{
    calls::{Call, Served},
    duties,
    duties::Follow,
    Request, Server,
};
use std::collections::HashMap;

/// Contests that run alone, and contests that overlap.
fn both_ways() -> [Overlap; 2] {
    [Overlap::default(), Overlap::development()]
}

#[test]
fn no_schedule_of_a_short_search_finalises_a_lie_or_costs_an_honest_seat() {
    let mut found = search::search(0, 15);
    found += search::search(1, 15);
    assert_eq!(found.faults, [""; 0]);
    assert!(found.in_every_shard >= 25 && found.wholly_corrupted >= 15, "{found:?}");
    assert!(found.reorgs >= 10 && found.crashes >= 10 && found.overlapped >= 10, "{found:?}");
}

#[test]
fn nodes_that_all_watch_the_same_shards_open_more_lies_than_the_turn_has_blocks() {
    both_ways().into_iter().for_each(lie_in_ten_shards);
}

fn lie_in_ten_shards(overlap: Overlap) {
    let params = Params {
        leaders_per_shard: 24,
        claim_blocks: 6,
        first_open_blocks: 5,
        ..load::sized(24, 10, 1)
    };
    let roles = Roles { holders_per_shard: 24, ..Roles::default() };
    let entering = |seat| {
        let (own, shard) = (seats(seat..seat + 1), Some(seat as ShardId % 10));
        duties::all_entering(&own, &own, Follow::default(), shard)
    };
    let (cluster, load) = (
        &mut Cluster::new(load::funded_with(params, (roles, overlap), 1), entering),
        &mut Load::new(1),
    );
    let is_new = |(_, it): &(_, Contest)| it.claims.is_empty();
    while cluster.chain.view().contests().unwrap().into_iter().filter(is_new).count() < 10 {
        load.step(cluster);
        assert!(cluster.chain.now() < 400);
    }
    cluster.seats[&23].corrupt();
    let lie = |(shard, contest): (ShardId, Contest)| {
        let roots = liar::truth(cluster, shard, &contest).unwrap();
        Lie::new((shard, contest), 23, roots, 0..1)
    };
    let lies: Vec<_> = cluster.chain.view().contests().unwrap().into_iter().map(lie).collect();
    while lies.iter().filter(|lie| lie.play(&cluster.chain.view())).count() > 0 {
        cluster.step();
    }
    assert_eq!(cluster.chain.view().totals().unwrap().claims_fallen, 10);
}

/// Runs until a contest of shard 0 begins which one of `among` leads, and makes its last root false.
fn lie(cluster: &mut Cluster, load: &mut Load, among: &[SeatId]) -> Lie {
    for _ in 0..400 {
        load.step(cluster);
        let view = cluster.chain.view();
        let Some(contest) = liar::unclaimed(cluster, 0) else { continue };
        let Some(seat) = liar::leaders(&view, 0, &contest, among).pop() else { continue };
        let roots = liar::truth(cluster, 0, &contest).unwrap();
        let last = roots.len() - 1;
        return Lie::new((0, contest), seat, roots, last..last + 1);
    }
    panic!("the liars never lead");
}

/// The adversary has shard 0's holders, who take three blocks to answer, and it corrupts each other
/// seat `delay` blocks after that seat first asks anyone for the shard's data.
fn lie_stands_if_corruption_takes(delay: BlockNumber, overlap: Overlap) -> bool {
    let params = Params {
        leaders_per_shard: 2,
        claim_blocks: 6,
        first_open_blocks: 16,
        ..load::sized(48, 8, 2)
    };
    let roles = Roles { holders_per_shard: 1, auditors_per_shard: 9, ..Roles::default() };
    let needed = usize::from(params.layout(48).data_stripes);
    let (cluster, load) = (
        &mut Cluster::new(load::funded_with(params, (roles, overlap), 1), member),
        &mut Load::new(1),
    );
    // Everyone has the genesis state, so the first range's producers could check it unseen. And
    // withholding is survived only once some seats have kept an older state than the latest.
    let last = |it: &Cluster| it.chain.view().final_root(0).unwrap().unwrap();
    let mut roots = std::collections::HashSet::new();
    while roots.len() < 6 {
        load.step(cluster);
        roots.insert(last(cluster).steps);
        assert!(cluster.chain.now() < 400);
    }
    let all: Vec<_> = (0..48).collect();
    // That can be far over a third of so few seats. The guarantee needs an honest auditor and enough
    // honest voters to rebuild a block, so it waits for a contest that leaves both.
    let (lie, honest) = (0..10)
        .find_map(|_| {
            let (lie, view) = (lie(cluster, load, &all), cluster.chain.view());
            // The leaders show themselves by their claims, and the earlier auditors by their fetches.
            let leaders = liar::leaders(&view, 0, &lie.contest, &all);
            let has_state = |it: &Seat| {
                let kept = it.gateway.serve_call(it.name(), Call::Kept(0));
                it.gateway.ledger(0).is_ok() || kept == Served::Kept(last(cluster))
            };
            let mut honest = all.clone();
            honest.retain(|seat| !leaders.contains(seat) && !has_state(&cluster.seats[seat]));
            let contest = view.range_contests(0).unwrap().pop().unwrap();
            let audits = |seat: &SeatId| {
                seats(*seat..*seat + 1).auditor(&view, &contest, 1).unwrap().is_some()
            };
            (honest.len() >= needed + 4 && honest.iter().any(audits)).then_some((lie, honest))
        })
        .expect("such a contest");
    all.iter().filter(|seat| !honest.contains(seat)).for_each(|seat| cluster.seats[seat].corrupt());
    cluster.seats.values().for_each(|it| cluster.wires.delay(it.name(), 2));

    let mut seen = HashMap::new();
    while lie.play(&cluster.chain.view()) {
        cluster.step();
        for (peer, request) in cluster.hub.requests() {
            let shard = match request {
                Request::Body(block) | Request::Chunks(block) => block.pointer.shard,
                Request::Pieces(shard, _) => shard,
                _ => continue,
            };
            if shard == 0 {
                seen.entry(peer).or_insert(cluster.chain.now());
            }
        }
        let is_due =
            |name| seen.get(&name).is_some_and(|since| since + delay <= cluster.chain.now());
        cluster
            .seats
            .values()
            .filter(|it| is_due(it.name()) && !it.is_corrupt())
            .for_each(|it| it.corrupt());
    }
    assert!(!seen.is_empty(), "no auditor fetched");
    lie.is_final(&cluster.chain)
}

#[test]
fn a_lie_falls_if_corrupting_an_auditor_takes_longer_than_its_check() {
    assert_eq!(both_ways().map(|it| lie_stands_if_corruption_takes(16, it)), [false; 2]);
}

#[test]
fn a_lie_stands_if_every_auditor_is_corrupted_before_its_first_fetch_returns() {
    assert_eq!(both_ways().map(|it| lie_stands_if_corruption_takes(1, it)), [true; 2]);
}

/// Seat 0 alone has the shard's latest state. The other six had an older one if `with_copies`, and
/// have only voted since. Seat 0 then lies, and serves nothing.
fn withheld(with_copies: bool) -> (Cluster, Lie) {
    let params = Params { leaders_per_shard: 7, ..load::sized(7, 1, 2) };
    let voter = |seat| duties::all(&seats(seat..seat + 1), &seats(0..0), Follow::default());
    let first = |seat| if seat == 0 || with_copies { member(seat) } else { voter(seat) };
    let (mut cluster, load) =
        (Cluster::new(load::funded(params, Roles::default(), 2), first), &mut Load::new(2));
    let restart = |cluster: &mut Cluster, duties: &dyn Fn(SeatId) -> _| {
        for seat in 1..7 {
            cluster.seats.remove(&seat);
            cluster.start(seat, duties(seat));
        }
        cluster.work();
    };
    load.run(&mut cluster, 4);
    restart(&mut cluster, &voter);
    load.run(&mut cluster, 3);
    while cluster.chain.view().contest(0).unwrap().is_some() {
        load.step(&mut cluster);
    }
    cluster.seats[&0].corrupt();
    let lie = lie(&mut cluster, load, &[0]);
    restart(&mut cluster, &member);
    (cluster, lie)
}

#[test]
fn a_withheld_state_is_rebuilt_from_an_older_one_and_the_voters_chunks_and_the_lie_falls() {
    let (mut cluster, lie) = withheld(true);
    while lie.play(&cluster.chain.view()) {
        cluster.step();
    }
    assert!(!lie.is_final(&cluster.chain));
    assert_eq!(cluster.chain.view().totals().unwrap().claims_fallen, 1);
    assert!(cluster.counted("syncer", "rebuilds") > 0);
    let final_steps = |it: &Cluster| it.chain.view().final_root(0).unwrap().unwrap().steps;
    cluster.run_until(|it| final_steps(it) >= lie.contest.range.end);
}

#[test]
fn auditors_without_any_state_ask_for_time_and_fell_the_lie_once_they_get_one() {
    let (mut cluster, lie) = withheld(false);
    let longest = lie.contest.schedule.first_open_blocks * u16::from(1 + MAX_EXTENSIONS);
    while cluster.chain.view().contest(0).unwrap().unwrap().schedule.first_open_blocks < longest {
        assert!(lie.play(&cluster.chain.view()));
        cluster.step();
    }
    cluster.seats[&0].transport.relent();
    while lie.play(&cluster.chain.view()) {
        cluster.step();
    }
    assert!(!lie.is_final(&cluster.chain));
    assert_eq!(cluster.chain.view().totals().unwrap().claims_fallen, 1);
}

/// Two epochs into a chain of four shards, which every seat leads and audits and few hold.
fn audited_by_all() -> (Cluster, Load) {
    let roles = Roles { holders_per_shard: 1, auditors_per_shard: 12, ..Roles::default() };
    let params = Params { leaders_per_shard: 12, ..load::sized(12, 4, 2) };
    let (mut cluster, mut load) =
        (Cluster::new(load::funded(params, roles, 1), member), Load::new(1));
    load.run(&mut cluster, 2);
    (cluster, load)
}

#[test]
fn a_retired_shards_last_contest_is_audited_though_its_holders_are_corrupt() {
    let (cluster, load) = &mut audited_by_all();
    cluster.chain.change(&[Change::RetireShard(0)]).unwrap();
    while cluster.chain.view().current_epoch().unwrap().params.is_active(0) {
        load.step(cluster);
    }
    let holders = cluster.holders(0);
    let lie = lie(cluster, load, &holders);
    holders.iter().for_each(|seat| cluster.seats[seat].corrupt());
    while lie.play(&cluster.chain.view()) {
        cluster.step();
    }
    assert!(!lie.is_final(&cluster.chain));
    assert_eq!(cluster.chain.view().totals().unwrap().claims_fallen, 1);
}

#[test]
fn auditors_still_defend_a_claim_that_was_final_only_on_an_abandoned_fork() {
    let (cluster, load) = &mut audited_by_all();
    let shard = (0..4).find(|shard| !cluster.holders(*shard).is_empty()).unwrap();
    let contest = loop {
        load.step(cluster);
        let view = cluster.chain.view();
        let is_closing = |it: &Contest| view.next_block() == it.schedule.openings_end(1);
        match view.contest(shard).unwrap().filter(is_closing) {
            Some(contest) => break contest,
            None => assert!(cluster.chain.now() < 400),
        }
    };
    let holders = cluster.holders(shard);
    holders.iter().for_each(|seat| cluster.seats[seat].corrupt());
    let steps = |it: &Cluster| it.chain.view().final_root(shard).unwrap().unwrap().steps;
    cluster.chain.clone().reorg(|| cluster.run_until(|it| steps(it) == contest.range.end));
    cluster.work();

    let (claim, whole) = (contest.claims[0].clone(), RangeContest::alone(contest, 0));
    liar::challenge(&cluster.chain.view(), holders[0], shard, &whole, &claim);
    cluster.run_until(|it| !it.chain.view().ended_disputes().unwrap().is_empty());
    let ended = cluster.chain.view().ended_disputes().unwrap().remove(0);
    assert_eq!((ended.claim.openings, ended.verdict), (1, Verdict::Final));
}
