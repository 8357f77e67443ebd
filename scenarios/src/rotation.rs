//! Nodes that follow only some shards, and move between them.

use crate::{chain::*, node::*};
use free2shard_machine::{payments::Account, Scope, State};
use free2shard_testing::Signer;
use free2shard_types::*;
use free2shard_workers::{duties::Follow, Error, Progress, Request};

/// A node per seat.
fn spread_out(seats: u32, params: Params) -> Network {
    Network::sparse(seats, params, (0..seats).map(|seat| rotating(seat..seat + 1)).collect())
}

fn is_final(network: &Network, node: usize, shard: ShardId, id: H256) -> bool {
    matches!(network.nodes[node].progress(shard, id), Progress::Final(_))
}

/// One node whose only shard has `accounts` more accounts, under a final root.
fn large_shard(accounts: u32) -> Network {
    let mut network = Network::new(8, params(1), vec![honest(0..8)]);
    let scope = Scope { genesis: GENESIS, shard: 0, version: 1 };
    let (payer, mut last) = (user(0), GENESIS);
    for nonce in 0..accounts {
        let cell = payer.pay(&scope, &Signer::owner(5000 + nonce), 1, nonce.into());
        while network.nodes[0].gateway.submit(0, &cell).map(|id| last = id).is_err() {
            network.step();
        }
    }
    network.run_until_final(0, last);
    network
}

fn pieces_asked(network: &Network) -> usize {
    let count = |(_, request)| if let Request::Pieces(_, ids) = request { ids.len() } else { 0 };
    network.hub.requests().into_iter().map(count).sum()
}

#[test]
fn every_transfer_is_applied_once_whichever_node_gets_it_while_all_seats_move_every_round() {
    let mut network =
        spread_out(6, Params { leaders_per_shard: 2, winners_per_round: 1, ..params(4) });
    let (mut sent, mut outside) = (Vec::new(), 0);
    for nonce in 0..24 {
        for shard in 0..4 {
            let node = (nonce as usize + usize::from(shard)) % 6;
            outside += usize::from(!network.nodes[node].gateway.follows(shard));
            // The nonce before may still be on its way to the shard's new followers.
            let id = loop {
                match network.nodes[node].pay(shard, 0, 5, nonce) {
                    Ok(id) => break id,
                    Err(_) => network.step(),
                }
                assert!(network.chain.now() < 400);
            };
            sent.push((node, shard, id));
        }
        network.step();
    }
    assert!(outside > 20, "most nodes are outside most shards");
    while !sent.is_empty() {
        network.step();
        sent.retain(|(node, shard, id)| !is_final(&network, *node, *shard, *id));
        assert!(network.chain.now() < 800, "{sent:?} are not final");
    }
    for (node, shard) in network.nodes.iter().flat_map(|node| (0..4).map(move |it| (node, it))) {
        assert_eq!(node.balances(shard, 1), [FUNDS + 24 * 5; 2]);
    }
    assert_eq!(network.hub.reports(), []);
    assert_eq!(network.chain.view().totals().unwrap().claims_fallen, 0);
}

#[test]
fn a_node_outside_a_shard_gets_none_of_its_transactions_or_bodies_and_drops_its_stale_copy() {
    let pinned = following(0..0, Follow::Only([1].into()));
    let mut network = Network::new(8, params(2), vec![honest(0..8), pinned]);
    let listener = network.hub.connect();
    let id = network.nodes[0].pay(0, 0, 5, 0).unwrap();
    network.run_until(|it| !it.chain.view().logged_blocks(0).unwrap().is_empty());
    let (_, block) = network.chain.view().logged_blocks(0).unwrap()[0];
    assert!(!network.nodes[1].gateway.store().has_body(block).unwrap());
    network.run_until_final(0, id);

    let outsider = &network.nodes[1];
    assert!(outsider.gateway.ledger(0).is_err() && outsider.gateway.follows(1));
    assert_eq!(outsider.balances(0, 1), [FUNDS + 5; 2]);
    assert!(matches!(outsider.progress(0, id), Progress::Final(_)));
    for event in listener.receive() {
        use free2shard_workers::{Event::Packet as Heard, Packet};
        assert!(!matches!(
            event,
            Heard(_, Packet::Transactions(..) | Packet::Body(..) | Packet::Chunk(..))
        ));
    }
}

#[test]
fn a_late_node_syncs_from_the_final_root_and_asks_for_no_older_block() {
    let mut network = large_shard(600);
    network.hub.requests();
    network.start(tempfile::tempdir().unwrap(), honest(0..0));
    let log = network.chain.view().logged_blocks(0).unwrap();
    for (_, request) in network.hub.requests() {
        if let Request::Body(block) | Request::Chunks(block) = request {
            assert!(log.iter().any(|(_, open)| *open == block));
        }
    }

    let [old, new] = [0, 1].map(|node| network.nodes[node].gateway.ledger(0).unwrap());
    assert_eq!((new.head(), new.base()), (old.head(), old.base()));
    assert!(new.base() >= 600 && network.nodes[1].gateway.follows(0));
}

#[test]
fn a_payer_gets_its_nonce_from_followers_that_all_synced_after_the_finalised_root() {
    let mut network = Network::new(8, params(1), vec![honest(0..8)]);
    let load = |state: &mut State| Ok(Account::load(state, &user(0).account())?);
    let final_steps = |it: &Network| it.chain.view().final_root(0).unwrap().unwrap().steps;
    let second = network.chain.clone().without_finality(|| {
        network.nodes[0].pay(0, 0, 5, 0).unwrap();
        network.run_until(|it| final_steps(it) > 0);
        network.start(tempfile::tempdir().unwrap(), honest(0..0));
        network.nodes.remove(0);
        network.start(tempfile::tempdir().unwrap(), following(0..0, Follow::default()));

        for node in &network.nodes {
            assert!(matches!(node.gateway.read(0, load), Err(Error::NoState(0))));
            assert_eq!(node.gateway.read_pending(0, load).unwrap().nonce, 1);
        }
        network.nodes[1].pay(0, 0, 5, 1).unwrap()
    });
    network.start(tempfile::tempdir().unwrap(), honest(0..8));
    network.run_until_final(0, second);
    assert_eq!(network.nodes[1].balances(0, 1), [FUNDS + 10; 2]);
}

#[test]
fn a_sync_goes_on_after_a_restart_and_a_returning_node_fetches_only_what_changed() {
    let mut network = large_shard(600);
    network.add(tempfile::tempdir().unwrap(), honest(0..0));
    let mut before = 0;
    while before < 17 {
        network.nodes.iter_mut().for_each(|node| _ = node.workers.poll());
        before += pieces_asked(&network);
    }
    // It has taken the top piece, and stops with the sixteen below it on their way.
    assert!(network.nodes[1].gateway.ledger(0).is_err());
    let folder = network.stop();
    network.start(folder, honest(0..0));
    assert!(network.nodes[1].gateway.follows(0));
    assert_eq!(pieces_asked(&network), 16);

    let folder = network.stop();
    let id = network.nodes[0].pay(0, 2, 5, 0).unwrap();
    network.run_until_final(0, id);
    network.start(folder, honest(0..0));
    assert!(network.nodes[1].gateway.follows(0));
    assert!((2..=6).contains(&pieces_asked(&network)), "the top, two accounts and the producers");
}

#[test]
fn a_shard_whose_holders_are_gone_is_kept_by_one_of_its_auditors_and_outlives_that_one_too() {
    let roles = Roles { holders_per_shard: 1, auditors_per_shard: 8, ..Roles::default() };
    let chain = TestChain::edited(8, params(4), |it| it.shard_config.roles = Some(roles));
    let mut network = Network::on(chain, (0..8).map(|seat| rotating(seat..seat + 1)).collect());
    let id = network.nodes[0].pay(0, 0, 5, 0).unwrap();
    network.run_until_final(0, id);
    (0..40).for_each(|_| network.step());
    network.nodes.retain(|node| !node.gateway.follows(0));
    network.work();

    let keepers = |it: &Network| it.nodes.iter().filter(|node| node.gateway.follows(0)).count();
    assert_eq!(keepers(&network), 1);
    network.nodes.retain(|node| !node.gateway.follows(0));
    network.work();
    assert_eq!(keepers(&network), 1);
    assert!(network.nodes.iter().all(|node| node.balances(0, 1) == [FUNDS + 5; 2]));
}

#[test]
fn a_forwarded_transfer_outlives_the_only_node_that_pooled_it() {
    let mut network = Network::new(8, params(1), vec![rotating(0..0), honest(0..8)]);
    let id = network.nodes[0].pay(0, 0, 5, 0).unwrap();
    assert!(!network.nodes[0].gateway.follows(0));
    let folder = network.stop();
    network.chain.lose_pool();
    network.start(folder, honest(0..8));
    network.run_until_final(0, id);
}

#[test]
fn a_state_that_was_executed_but_not_yet_saved_as_final_survives_a_restart() {
    let mut network = Network::new(8, params(1), vec![honest(0..8)]);
    network.nodes[0].pay(0, 0, 5, 0).unwrap();
    network.run_until(|it| {
        it.chain.view().contest(0).unwrap().is_some_and(|it| !it.claims.is_empty())
    });
    let folder = network.stop();
    (0..30).for_each(|_| network.step());
    assert!(network.chain.view().log_head(0).unwrap().first > 0, "the chain has pruned the items");
    network.start(folder, honest(0..8));
    assert_eq!(network.nodes[0].balances(0, 1), [FUNDS + 5; 2]);
}

#[test]
fn a_transfer_that_only_a_seatless_follower_still_has_reaches_the_members() {
    let mut network = Network::new(8, params(1), vec![honest(0..0), honest(0..8)]);
    let id = network.nodes[0].pay(0, 0, 5, 0).unwrap();
    // The member's node loses the gossip, and has asked for the pool already.
    assert!(!network.nodes[1].transport.receive().is_empty());
    network.run_until_final(0, id);
    assert_eq!(network.nodes[1].balances(0, 1), [FUNDS + 5; 2]);
}
