//! Peers that send bad data, or claim what they do not have.

use crate::{chain::*, game::*, node::*};
use codec::{Decode, Encode};
use free2shard_testing::Signer;
use free2shard_types::*;
use free2shard_workers::{duties, duties::Follow, *};
use std::sync::Arc;

/// Passes on a real node's responses, each with its last byte changed.
struct Corrupting(Arc<dyn Server>);

impl Server for Corrupting {
    fn serve(&self, request: Request) -> Response {
        let mut bytes = self.0.serve(request.clone()).encode();
        let last = if let Request::Read(..) = request { 20 } else { bytes.len() - 1 };
        bytes.get_mut(last).into_iter().for_each(|byte| *byte ^= 1);
        Response::decode(&mut &bytes[..]).unwrap_or(Response::Lacking)
    }
}

pub fn claim_shard_zero(endpoint: &Arc<dyn Transport>, to: &[Peer]) {
    let zero: Bits = [0].into_iter().collect();
    endpoint.send(
        to,
        &Packet::Presence(Presence { holds: zero.clone(), follows: zero, keeps: Bits::default() }),
    );
}

#[test]
fn false_state_proofs_and_bodies_are_refused_and_reported_and_an_honest_peer_is_used() {
    let mut network = Network::new(9, params(1), vec![honest(0..8)]);
    let first = network.nodes[0].pay(0, 0, 5, 0).unwrap();
    network.run_until_final(0, first);
    let second = network.nodes[0].pay(0, 0, 5, 1).unwrap();
    network.run_until(|it| matches!(it.nodes[0].progress(0, second), Progress::Executed(_)));

    let server: Arc<dyn Server> = Arc::new(Corrupting(network.nodes[0].gateway.clone()));
    let mut causes = std::collections::BTreeSet::new();
    // Which peer is asked first is random.
    for duties in (0..24).flat_map(|_| [honest(0..0), rotating(0..0)]) {
        network.add(tempfile::tempdir().unwrap(), duties);
        let (liar, signer) = (network.hub.connect(), Signer::new(8));
        liar.serve(Arc::downgrade(&server));
        let proof = (signer.key(), signer.sign_hash(Peers::key_hash(GENESIS, liar.local())));
        liar.send(&network.names(), &Packet::Keys(Bounded::truncate_from(vec![proof])));
        claim_shard_zero(&liar, &network.names());
        network.work();
        assert_eq!(network.nodes[1].balances(0, 1)[0], FUNDS + 5);
        if network.nodes[1].gateway.follows(0) {
            assert_eq!(network.nodes[1].balances(0, 1)[1], FUNDS + 10);
        }
        for (peer, cause) in network.hub.reports() {
            assert_eq!(peer, liar.local());
            causes.insert(cause);
        }
        network.stop();
    }
    let expected = ["a false body", "a false piece of state", "a false proof"];
    assert!(causes.is_superset(&expected.into()));
}

#[test]
fn a_forged_transaction_or_a_borrowed_key_is_reported() {
    let mut network = Network::new(8, params(1), vec![honest(0..8)]);
    let (peer, nodes, signer) = (network.hub.connect(), network.names(), Signer::new(0));
    let proof = (signer.key(), signer.sign_hash(Peers::key_hash(GENESIS, nodes[0])));
    peer.send(&nodes, &Packet::Keys(Bounded::truncate_from(vec![proof])));
    peer.send(&nodes, &Packet::Transactions(0, Bounded::truncate_from(vec![payment(1, 0, 5, 0)])));
    network.work();
    let causes = ["a false proof of a hot key", "a malformed or forged transaction"];
    assert_eq!(network.hub.reports(), causes.map(|cause| (peer.local(), cause)));
    assert!(!network.nodes[0].gateway.peers().is_member(peer.local()));
}

#[test]
fn a_seat_makes_only_one_peer_a_member() {
    let mut network = Network::new(9, params(1), vec![honest(0..8)]);
    let peers = [(); 3].map(|()| network.pose_as(8));
    assert_eq!(network.nodes[0].gateway.peers().members(), [peers[2].local()]);
}

#[test]
fn a_peer_that_keeps_changing_its_keys_is_not_heard_until_later() {
    let mut network = Network::new(9, params(1), vec![honest(0..8)]);
    let peer = network.hub.connect();
    let proves = |network: &mut Network, seat| {
        let signer = Signer::new(seat);
        let proof = (signer.key(), signer.sign_hash(Peers::key_hash(GENESIS, peer.local())));
        peer.send(&network.names(), &Packet::Keys(Bounded::truncate_from(vec![proof])));
        network.work();
        network.nodes[0].gateway.peers().runs(peer.local(), &signer.key())
    };
    assert_eq!((100..140).filter(|seat| proves(&mut network, *seat)).count(), 32);
    (0..32).for_each(|_| network.step());
    assert!(proves(&mut network, 8));
}

#[test]
fn a_claim_to_hold_a_shard_does_not_wipe_the_state_of_a_node_whose_root_chain_starts_again() {
    let mut network = Network::new(8, params(1), vec![honest(0..8)]);
    let id = network.nodes[0].pay(0, 0, 5, 0).unwrap();
    network.run_until_final(0, id);
    let (base, folder) = (network.nodes[0].gateway.ledger(0).unwrap().base(), network.stop());

    let mut network = Network::new(8, params(1), vec![]);
    network.start(folder, honest(0..0));
    let liar = network.hub.connect();
    claim_shard_zero(&liar, &network.names());
    network.step();
    assert!(base > 0);
    assert_eq!(network.nodes[0].gateway.ledger(0).unwrap().base(), base);
}

#[test]
fn a_body_that_no_peer_had_at_first_is_asked_for_again() {
    let mut network = Network::new(8, params(1), vec![honest(0..8)]);
    let id = network.nodes[0].pay(0, 0, 5, 0).unwrap();
    network.run_until(|it| matches!(it.nodes[0].progress(0, id), Progress::Executed(_)));
    let (holder, hub) = (network.nodes.pop().unwrap(), Hub::default());
    let mut network = Network { hub, ..network };
    network.start(tempfile::tempdir().unwrap(), honest(0..0));
    assert!(!network.nodes[0].gateway.follows(0));

    let serves_bodies = |request: &Request| matches!(request, Request::Body(_));
    let server: Arc<dyn Server> = Arc::new(Only(holder.gateway.clone(), serves_bodies));
    let peer = network.hub.connect();
    peer.serve(Arc::downgrade(&server));
    claim_shard_zero(&peer, &network.names());
    (0..5).for_each(|_| network.step());
    assert_eq!(network.nodes[0].balances(0, 1)[1], FUNDS + 5);
}

#[test]
fn a_transfer_that_a_reorg_undoes_after_its_nodes_have_left_the_shard_is_sent_again() {
    let mut network = Network::new(9, params(1), vec![honest(0..8)]);
    let (chain, id) = (network.chain.clone(), network.nodes[0].pay(0, 0, 5, 0).unwrap());
    let follower = chain.fork(|| {
        network.run_until(|it| matches!(it.nodes[0].progress(0, id), Progress::Executed(_)));
        let folder = network.stop();
        network.add(folder, rotating(0..0));
        let follower = network.pose_as(8);
        let server: Arc<dyn Server> = Arc::new(Only(network.nodes[0].gateway.clone(), |_| false));
        follower.serve(Arc::downgrade(&server));
        claim_shard_zero(&follower, &network.names());
        network.step();
        assert!(!network.nodes[0].gateway.follows(0));
        follower
    });
    network.work();
    drop(follower);
    network.start(tempfile::tempdir().unwrap(), honest(0..8));
    network.run_until(|it| it.nodes[1].balances(0, 1)[0] == FUNDS + 5);
}

#[test]
fn gossip_that_comes_out_of_order_is_applied_all_the_same() {
    let mut network = Network::new(8, params(1), vec![honest(0..8)]);
    let cells = [1, 0].map(|nonce| payment(0, 0, 5, nonce));
    let packet = Packet::Transactions(0, Bounded::truncate_from(cells.to_vec()));
    network.hub.connect().send(&network.names(), &packet);
    network.work();
    network.run_until(|it| it.nodes[0].balances(0, 1)[0] == FUNDS + 10);
}

#[test]
fn a_member_that_only_claims_a_shard_does_not_get_its_last_copy_dropped() {
    let mut network = Network::new(9, params(2), vec![rotating(0..8)]);
    let id = network.nodes[0].pay(0, 0, 5, 0).unwrap();
    network.run_until_final(0, id);
    // Without its seats, it only stands in for the holders.
    let folder = network.stop();
    network.start(folder, rotating(0..0));
    assert!(network.nodes[0].gateway.follows(0));
    let server: Arc<dyn Server> = Arc::new(Only(network.nodes[0].gateway.clone(), is_defence));
    let liar = network.pose_as(8);
    liar.serve(Arc::downgrade(&server));
    for _ in 0..80 {
        claim_shard_zero(&liar, &network.names());
        network.step();
    }
    assert!(!network.nodes[0].gateway.follows(0));
    drop(liar);
    network.work();
    assert_eq!(network.nodes[0].balances(0, 1), [FUNDS + 5; 2]);
}

/// Serves only some requests.
struct Only(Arc<dyn Server>, fn(&Request) -> bool);

impl Server for Only {
    fn serve(&self, request: Request) -> Response {
        match self.1(&request) {
            true => self.0.serve(request),
            false => Response::Lacking,
        }
    }
}

fn is_defence(request: &Request) -> bool {
    matches!(request, Request::Defence(..))
}

#[test]
fn a_defender_without_the_state_answers_from_a_peers_trace() {
    let mut game = Game::new(4, 3, 9);
    let (chain, schedule) = (game.network.chain.clone(), game.moves.contest.schedule);
    game.network.step();
    let claim = chain.view().contest(0).unwrap().unwrap().claims[0].id;

    // The leader stops working, and is reached only through a peer that serves its trace.
    let leader = game.network.nodes.pop().unwrap();
    let server: Arc<dyn Server> = Arc::new(Only(leader.gateway.clone(), is_defence));
    let (hub, nodes) = Default::default();
    let mut network = Network { chain: chain.clone(), hub, nodes, pool_limit: POOL_LIMIT };
    network
        .start(tempfile::tempdir().unwrap(), duties::all(&seats(0..0), &seats(0..0), Follow::All));
    let peer = network.pose_as(1);
    peer.serve(Arc::downgrade(&server));
    claim_shard_zero(&peer, &network.names());

    for turn in 1..=schedule.turns {
        network.run_until(|it| it.chain.now() > schedule.answers_end(turn - 1));
        game.moves.open(2, claim, game.moves.openable(claim, turn)[1]).unwrap();
    }
    network.run_until(|_| game.moves.is_over());
    let ended = &chain.view().ended_disputes().unwrap()[0];
    assert_eq!((ended.verdict, ended.claim.openings), (Verdict::Final, 2));
}

#[test]
fn a_burst_of_false_bodies_is_dropped_after_two_and_a_short_one_is_never_coded() {
    let mut network = Network::new(9, params(1), vec![honest(0..8)]);
    let (peer, chain) = (network.pose_as(8), network.chain.clone());
    let record = chain.view().open_round().unwrap();
    let pointer = Pointer { shard: 0, commitment: GENESIS, length: 192 * 1024 };
    // Alone in its round, so that it wins.
    chain.lose_pool();
    chain.include(Message::Entry(Signer::new(8).entry(GENESIS, &record.round, pointer))).unwrap();
    chain.skip_to(record.draw_at);
    let block = BlockId { round: record.round.index, pointer, layout: record.layout };

    for (length, cause) in [(0, "a short body"), (pointer.length as usize, "a false body")] {
        (0..50).for_each(|_| peer.send(&network.names(), &Packet::Body(block, vec![0; length])));
        network.work();
        assert_eq!(network.hub.reports(), [(peer.local(), cause); 2]);
        chain.begin_block();
    }
}

#[test]
fn a_forged_submission_is_reported_and_an_unfunded_one_is_not() {
    let network = Network::new(8, params(1), vec![honest(0..8)]);
    let peer = network.hub.connect();
    let submit = |cell| {
        let request = Request::Submit(0, Bounded::truncate_from(vec![cell]));
        peer.request(network.names()[0], &request, Box::new(drop));
        network.hub.reports()
    };
    assert_eq!(submit(payment(0, 77, 5, 0)), []);
    assert_eq!(submit(payment(1, 0, 5, 0)), [(peer.local(), "a malformed or forged transaction")]);
}
