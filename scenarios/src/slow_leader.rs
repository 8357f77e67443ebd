//! A leader whose trace takes longer than the window for claims.

use crate::{chain::*, node::*};
use free2shard_machine::Scope;
use free2shard_types::*;

#[test]
fn a_leader_that_is_too_slow_for_one_contest_claims_in_the_next() {
    let params = Params { epoch_rounds: 16, ..params(1) };
    let mut network = Network::new(2, params, vec![]);
    network.pool_limit = 4096;
    network.start(tempfile::tempdir().unwrap(), honest(0..2));
    let contest = |it: &Network| it.chain.view().contest(0).unwrap();
    let (payer, payee) = (user(0), user(1).account());
    let (scope, mut nonces) = (Scope { genesis: GENESIS, shard: 0, version: 1 }, 0..);
    let mut cells = Vec::new();
    while network.chain.view().log_head(0).unwrap().steps < 32_000 {
        let new = nonces.by_ref().take(1024 - cells.len());
        cells.extend(new.map(|nonce| payer.pay(&scope, &payee, 1, nonce)));
        let pooled = network.nodes[0].gateway.submit_all(0, &cells).unwrap();
        cells.drain(..pooled.iter().flatten().count());
        network.step();
    }
    assert!(contest(&network).is_none());

    // One pass of the duties in each block.
    let mut slowly_until = |done: &dyn Fn(&Network) -> bool| {
        assert!((0..120).any(|_| {
            network.chain.author(|| ());
            network.nodes[0].workers.poll();
            done(&network)
        }));
        network.chain.view().final_root(0).unwrap().unwrap().steps
    };
    let before = slowly_until(&|it| contest(it).is_some());
    assert_eq!(slowly_until(&|it| contest(it).is_none()), before, "this contest has no claim");
    slowly_until(&|it| contest(it).is_some());
    assert!(slowly_until(&|it| contest(it).is_none()) >= 32_000);
}

#[test]
fn a_trace_of_an_abandoned_fork_is_not_claimed() {
    let mut network = Network::new(8, params(1), vec![honest(0..8)]);
    let chain = network.chain.clone();
    let is_claimed = |it: &Network| {
        it.chain.view().contest(0).unwrap().is_some_and(|contest| !contest.claims.is_empty())
    };
    network.nodes[0].pay(0, 0, 5, 0).unwrap();
    chain.fork(|| network.run_until(is_claimed));
    network.work();
    let id = network.nodes[0].pay(0, 2, 7, 0).unwrap();
    network.run_until_final(0, id);
    assert_eq!(network.nodes[0].balances(0, 1), [FUNDS + 12; 2]);
}
