//! The honest path, and what can happen to a node on it.

use crate::{chain::*, node::*};
use free2shard_runtime::{RuntimeOrigin, ShardConfig};
use free2shard_types::*;
use free2shard_workers::{BlockId, Error, Event, Packet, Progress, Request, Response, Server};

fn one_node(params: Params) -> Network {
    Network::new(8, params, vec![honest(0..8)])
}

fn is_executed(network: &Network, id: H256) -> bool {
    matches!(network.nodes[0].progress(0, id), Progress::Executed(_))
}

#[test]
fn a_transfer_is_applied_once_and_every_node_agrees_with_the_final_root() {
    let mut network = Network::new(16, params(4), vec![honest(0..8), honest(8..16), honest(0..0)]);
    let id = network.nodes[2].pay(1, 0, 5, 0).unwrap();
    assert_eq!(network.nodes[2].progress(1, id), Progress::Pooled);
    network.run_until(|it| matches!(it.nodes[0].progress(1, id), Progress::Executed(_)));
    assert_eq!(network.nodes[0].balances(1, 1), [FUNDS, FUNDS + 5]);
    network.run_until_final(1, id);
    (0..30).for_each(|_| network.step());

    let last = network.chain.view().final_root(1).unwrap().unwrap();
    for node in &network.nodes {
        assert_eq!([0, 1].map(|user| node.balances(1, user)), [[FUNDS - 6; 2], [FUNDS + 5; 2]]);
        assert_eq!(node.balances(0, 1), [FUNDS; 2]);
        assert_eq!(node.gateway.ledger(1).unwrap().head().root, last.root);
    }
}

#[test]
fn a_backlog_longer_than_a_block_is_worked_off_in_order() {
    let mut network = one_node(Params { max_block_bytes: 4 * 192, ..params(1) });
    let pay = |n: u64| network.nodes[0].pay(0, 2 * (n % 2) as u32, 1, n / 2).unwrap();
    let ids: Vec<_> = (0..24).map(pay).collect();
    ids.into_iter().for_each(|id| network.run_until_final(0, id));
    assert_eq!(network.nodes[0].balances(0, 1), [FUNDS + 24; 2]);
}

#[test]
fn the_pool_refuses_what_would_not_apply_and_names_the_cause() {
    let network = one_node(params(2));
    let node = &network.nodes[0];
    let cause = |result: Result<H256, Error>| result.unwrap_err().to_string();

    assert!(cause(node.pay(2, 0, 5, 0)).starts_with("unknown shard 2"));
    assert!(cause(node.gateway.submit(0, &payment(1, 0, 5, 0))).contains("signature"));
    assert!(cause(node.gateway.submit(0, &[1; 1000])).contains("not a transfer"));
    assert!(cause(node.pay(0, 0, 5, 1)).contains("nonce"));
    node.pay(0, 0, FUNDS - 10, 0).unwrap();
    assert!(cause(node.pay(0, 0, FUNDS - 10, 0)).contains("already"));
    assert!(cause(node.pay(0, 0, 9, 1)).contains("the sender has 9"));

    (1..POOL_LIMIT as u64).for_each(|n| assert!(node.pay(0, 2, 1, n - 1).is_ok()));
    assert!(cause(node.pay(0, 3, 1, 0)).contains("is full (64 transactions)"));
    assert!(node.pay(1, 3, 1, 0).is_ok());
}

#[test]
fn a_transfer_that_loses_its_nonce_to_another_is_reported_as_rejected() {
    let mut network = Network::new(8, params(1), vec![honest(0..8), honest(0..0)]);
    // Each pool takes one before it hears of the other.
    let [won, lost] =
        [0, 1].map(|node| network.nodes[node].pay(0, 0, 5 + node as u128, 0).unwrap());
    network.run_until_final(0, won);
    assert!(
        matches!(network.nodes[1].progress(0, lost), Progress::Rejected(cause) if cause.contains("nonce"))
    );
}

#[test]
fn a_restarted_node_keeps_its_state_and_signs_no_round_twice() {
    let mut network = one_node(params(1));
    let first = network.nodes[0].pay(0, 0, 5, 0).unwrap();
    network.run_until(|it| is_executed(it, first));

    let folder = network.stop();
    network.chain.lose_pool();
    network.start(folder, honest(0..8));
    assert_eq!(network.chain.pooled_entries(), []);
    let second = network.nodes[0].pay(0, 0, 7, 1).unwrap();
    network.run_until_final(0, second);
    assert!(matches!(network.nodes[0].progress(0, first), Progress::Final(_)));
    assert_eq!(network.nodes[0].balances(0, 1), [FUNDS + 12; 2]);
}

#[test]
fn a_reorg_undoes_a_transfer_and_pools_it_again() {
    let mut network = one_node(params(1));
    let (chain, id) = (network.chain.clone(), network.nodes[0].pay(0, 0, 5, 0).unwrap());
    chain.fork(|| network.run_until(|it| is_executed(it, id)));
    network.work();
    assert_eq!(network.nodes[0].progress(0, id), Progress::Pooled);
    assert_eq!(network.nodes[0].balances(0, 1), [FUNDS; 2]);

    network.run_until_final(0, id);
    assert_eq!(network.nodes[0].balances(0, 1), [FUNDS + 5; 2]);
}

#[test]
fn a_round_that_a_reorg_gives_other_tickets_is_entered_again() {
    let mut network = one_node(params(1));
    let chain = network.chain.clone();
    chain.fork(|| network.run_until(|it| it.chain.now() == 4));
    network.run_until(|it| it.chain.now() == 6);
    assert_eq!(chain.view().round(1).unwrap().unwrap().shards[0].entries, 8);
}

#[test]
fn a_block_whose_body_no_node_has_is_rebuilt_from_the_voters_chunks() {
    let mut network = one_node(params(1));
    let id = network.nodes[0].pay(0, 0, 5, 0).unwrap();
    network.run_until(|it| is_executed(it, id));
    network.nodes[0].gateway.store().release_bodies(|_| false).unwrap();
    network.start(tempfile::tempdir().unwrap(), honest(0..0));
    assert!(network.nodes[1].gateway.follows(0));
    assert_eq!(network.nodes[1].balances(0, 1), [FUNDS, FUNDS + 5]);
}

#[test]
fn a_node_that_no_peer_serves_says_that_it_lacks_the_state() {
    let mut network = one_node(params(1));
    let id = network.nodes[0].pay(0, 0, 5, 0).unwrap();
    network.run_until_final(0, id);
    network.stop();
    network.start(tempfile::tempdir().unwrap(), honest(0..0));
    assert!(matches!(network.nodes[0].pay(0, 0, 5, 1), Err(Error::NoState(0))));
}

#[test]
fn a_pointer_that_borrows_anothers_commitment_gets_no_votes() {
    let mut network =
        Network::new(9, Params { winners_per_round: 9, ..params(1) }, vec![honest(0..8)]);
    let (listener, id) = (network.pose_as(8), network.nodes[0].pay(0, 0, 5, 0).unwrap());
    network.run_until(|it| it.chain.view().current_round().unwrap().index == 1);
    let real = listener.receive().into_iter().find_map(|packet| match packet {
        Event::Packet(_, Packet::Entry(entry)) if entry.pointer.length > 0 => Some(entry.pointer),
        _ => None,
    });
    let (view, pointer) = (network.chain.view(), Pointer { length: 384, ..real.unwrap() });
    let RoundRecord { round, layout, .. } = view.open_round().unwrap();
    view.submit(&Message::Entry(
        free2shard_testing::Signer::new(8).entry(GENESIS, &round, pointer),
    ))
    .unwrap();

    network.run_until(|it| !it.chain.view().votings().unwrap().is_empty());
    let victim = network.nodes[0].gateway.clone();
    let genuine = BlockId { round: 1, pointer: real.unwrap(), layout };
    let coded = genuine.code(&victim.store().body(genuine).unwrap().unwrap()).unwrap();
    for chunk in (0..9).map(|index| coded.chunk(index).unwrap()) {
        listener
            .send(&[victim.peers().local()], &Packet::Chunk(BlockId { pointer, ..genuine }, chunk));
    }
    network.run_until_final(0, id);
    assert_eq!(network.chain.view().totals().unwrap().pointers_expired, 1);
    assert!(network.hub.reports().contains(&(listener.local(), "a false chunk")));
}

#[test]
fn a_body_is_held_until_a_final_root_covers_it_and_its_chunks_for_the_kept_contests() {
    let roles = Roles { kept_contests: 2, ..Roles::default() };
    let chain = TestChain::edited(8, params(1), |it| it.shard_config.roles = Some(roles));
    let mut network = Network::on(chain, vec![honest(0..8)]);
    let id = network.nodes[0].pay(0, 0, 5, 0).unwrap();
    network.run_until(|it| is_executed(it, id));
    let (_, block) = network.chain.view().logged_blocks(0).unwrap()[0];
    let served = |network: &Network| {
        let serve = |request| network.nodes[0].gateway.serve(request);
        let has_chunks = serve(Request::Chunks(block)) != Response::Chunks(Vec::new());
        (serve(Request::Body(block)) != Response::Lacking, has_chunks)
    };
    while is_executed(&network, id) {
        assert_eq!(served(&network), (true, true));
        network.step();
    }
    let (mut nonce, finals) = (1, |it: &Network| it.chain.view().totals().unwrap().claims_final);
    let mut go_on = |network: &mut Network| {
        nonce += u64::from(network.nodes[0].pay(0, 0, 5, nonce).is_ok());
        network.step();
        assert!(network.chain.now() < 400);
    };
    // Two contests are kept, beside the running one.
    let mut last = served(&network);
    while finals(&network) < 3 {
        last = served(&network);
        go_on(&mut network);
    }
    assert_eq!(last, (false, true));
    while finals(&network) < 5 {
        go_on(&mut network);
    }
    assert_eq!(served(&network), (false, false));
}

#[test]
fn an_entry_that_the_pool_loses_is_sent_again() {
    let mut network = one_node(params(1));
    network.run_until(|it| it.chain.view().current_round().unwrap().index == 1);
    network.chain.lose_pool();
    network.run_until(|it| it.chain.view().current_round().unwrap().index == 2);
    assert_eq!(network.chain.view().round(1).unwrap().unwrap().shards[0].entries, 8);
}

#[test]
fn workers_follow_a_shard_being_added_and_another_retired() {
    let mut network = one_node(params(1));
    let id = network.nodes[0].pay(0, 0, 5, 0).unwrap();
    let changes = Bounded::truncate_from(vec![
        Change::AddShard(Perbill::from_percent(50)),
        Change::RetireShard(0),
    ]);
    network.chain.with(|| ShardConfig::change_parameters(RuntimeOrigin::root(), changes)).unwrap();
    network.run_until(|it| it.chain.now() == 11);
    let too_late = network.nodes[0].pay(0, 2, 5, 0).unwrap();
    network.run_until_final(0, id);

    assert!(matches!(network.nodes[0].pay(0, 0, 5, 1), Err(Error::Retired(0))));
    assert_eq!(
        network.nodes[0].progress(0, too_late),
        Progress::Rejected("shard 0 is retired".into())
    );
    assert_eq!(network.nodes[0].balances(1, 0), [0; 2]);
    let entries: Vec<_> =
        network.chain.view().allocation().unwrap().shards.iter().map(|it| it.entries).collect();
    assert_eq!(entries, [0, 8]);
}
