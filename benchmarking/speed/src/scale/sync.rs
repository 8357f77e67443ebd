//! A member's entries and votes while its node syncs a large shard. Unlike the other cases, this
//! one runs the lanes on threads, and makes blocks by the clock.

use crate::execution::ACCOUNTS;
use codec::Encode;
use free2shard_harness::{chain::*, node::*};
use free2shard_machine::{payments::Account, trie::path};
use free2shard_runtime::Machine;
use free2shard_state::Tree;
use free2shard_testing::Signer;
use free2shard_types::*;
use free2shard_workers::{duties::Follow, *};
use serde_json::{json, Value};
use std::{
    sync::Arc,
    time::{Duration, Instant},
};

/// A tenth of the presets' block time.
const BLOCK: Duration = Duration::from_millis(100);
/// One sync lasts only a few rounds.
const SYNCS: u32 = 5;

struct Plain;

impl Threads for Plain {
    fn spawn(&self, lane: Box<dyn FnOnce() + Send>) {
        std::thread::spawn(lane);
    }
}

/// The seconds that it took, and the tally of each round that was open meanwhile.
pub fn sync(state: Tree) -> (f64, Vec<ShardTally>) {
    // Of two seats, a quorum takes both. So each logged block shows a vote in time.
    let (chain, hub) = (TestChain::new(2, params(2)), Hub::default());
    chain.force_final_root(0, FinalRoot { root: state.root(), steps: 1 });
    let folders = [(); 2].map(|()| tempfile::tempdir().expect("a folder"));
    let store = Arc::new(Store::open(folders[0].path(), GENESIS).expect("a new store"));
    drop(Ledger::<Machine>::create(store, (GENESIS, 0), 1, state).expect("a new ledger"));

    let workers = [0, 1].map(|seat| {
        let shards = Shards::open(folders[seat as usize].path(), GENESIS, 4096).expect("a store");
        let seats = seats(seat..seat + 1);
        let duties = duties::all_entering(&seats, &seats, Follow::default(), Some(1));
        Workers::<Machine>::new(chain.clone(), hub.connect(), shards, duties, Metrics::default())
    });
    let ([server, member], began) = (workers.each_ref().map(Workers::gateway), Instant::now());
    let running = workers.map(|it| it.run(Plain));
    let (mut nonce, mut rounds, mut ended) = (0, Vec::new(), None);
    while ended.is_none_or(|(_, round)| rounds.len() <= round) {
        assert!(began.elapsed() < Duration::from_secs(600), "the sync does not end");
        nonce += u64::from(server.submit(1, &payment(1, 0, 5, nonce)).is_ok());
        // The hub does not say when something has come.
        for _ in 0..10 {
            running.iter().for_each(Running::nudge);
            std::thread::sleep(BLOCK / 10);
        }
        let round = chain.view().current_round().expect("a round").index as usize;
        ended = ended.or(member.follows(0).then(|| (began.elapsed().as_secs_f64(), round)));
        chain.author(|| ());
        let view = chain.view();
        for round in rounds.len() as RoundIndex..view.oldest_open_round().expect("a round") {
            rounds.push(view.round(round).expect("a round").expect("not yet pruned").shards[1]);
        }
    }
    let (seconds, last) = ended.expect("the loop has waited for it");
    (seconds, rounds[..=last].into())
}

/// A million funded accounts.
pub fn large_state() -> Tree {
    let (mut state, funded) = (Tree::default(), Account { balance: UNIT, nonce: 0 }.encode());
    let account = |number| (path(&Account::key(&Signer::owner(number))), Some(funded.clone()));
    state.write(&(0..ACCOUNTS).map(account).collect());
    state
}

pub fn case() -> Value {
    let state = large_state();
    let (seconds, rounds): (Vec<_>, Vec<_>) = (0..SYNCS).map(|_| sync(state.clone())).unzip();
    let rounds = rounds.concat();
    let sum = |count: fn(&ShardTally) -> usize| rounds.iter().map(count).sum::<usize>() as f64;
    let logged = sum(|it| it.logged.into());
    json!({
        "syncs": SYNCS,
        "seconds_each": seconds.iter().sum::<f64>() / f64::from(SYNCS),
        "block_ms": BLOCK.as_millis() as u64,
        "rounds": rounds.len(),
        "entries_on_time": sum(|it| it.entries.into()) / (2 * rounds.len()) as f64,
        "blocks_voted": logged,
        "votes_on_time": logged / (logged + sum(|it| it.expired.into())),
    })
}
