//! What a payee waits for: execution from a log item in a finalised block.

use crate::{chain::*, hostile_peers::claim_shard_zero, node::*};
use free2shard_machine::{payments::Account, prove_read};
use free2shard_runtime::Machine;
use free2shard_testing::Signer;
use free2shard_types::*;
use free2shard_workers::{calls::*, Gateway, Peer, Progress, Request, Response, Server};
use std::sync::Arc;

/// A holder, and a node outside the shard.
fn with_a_payment() -> (Network, H256) {
    let network = Network::new(8, params(1), vec![honest(0..8), rotating(0..0)]);
    let id = network.nodes[0].pay(0, 0, 5, 0).unwrap();
    (network, id)
}

/// Each node's step, and whether it has proved it.
fn confirmations(network: &Network, id: H256) -> Vec<Option<(u64, bool)>> {
    let of = |node: &Node| node.gateway.confirmation(0, id).unwrap();
    network.nodes.iter().map(|node| of(node).map(|it| (it.step, it.is_proved))).collect()
}

fn executed_step(network: &Network, id: H256) -> Option<u64> {
    match network.nodes[0].progress(0, id) {
        Progress::Executed(step) => Some(step),
        _ => None,
    }
}

#[test]
fn a_transfer_is_confirmed_once_its_block_is_finalised_and_before_any_root_covers_it() {
    let (mut network, id) = with_a_payment();
    assert_eq!(confirmations(&network, id), [None, None]);
    network.chain.clone().without_finality(|| {
        network.run_until(|it| executed_step(it, id).is_some());
        network.step();
        assert_eq!(confirmations(&network, id), [None, None]);
    });
    network.step();
    let step = executed_step(&network, id).expect("no final root covers it yet");
    assert_eq!(confirmations(&network, id), [Some((step, true)), Some((step, false))]);

    network.run_until_final(0, id);
    assert_eq!(confirmations(&network, id), [Some((step, true)), Some((step, false))]);
    assert_eq!(confirmations(&network, H256::repeat_byte(1)), [None, None]);
}

#[test]
fn a_transfer_of_an_abandoned_fork_is_confirmed_only_once_the_new_fork_applies_it() {
    let (mut network, id) = with_a_payment();
    network.chain.clone().reorg(|| network.run_until(|it| executed_step(it, id).is_some()));
    assert_eq!(confirmations(&network, id), [None, None]);
    network.work();
    network.run_until(|it| {
        let step = executed_step(it, id);
        assert_eq!(confirmations(it, id)[0], step.map(|step| (step, true)));
        step.is_some()
    });
}

#[test]
fn a_confirmation_outlasts_a_restart() {
    let mut network = Network::new(8, params(1), vec![honest(0..8)]);
    let id = network.nodes[0].pay(0, 0, 5, 0).unwrap();
    network.run_until(|it| confirmations(it, id)[0].is_some());
    let (before, folder) = (confirmations(&network, id), network.stop());
    network.start(folder, honest(0..8));
    assert_eq!(confirmations(&network, id), before);
}

/// A holder that signs the true root after all that it has executed, finalised or not.
struct Hasty(Arc<Gateway<Machine>>);

impl Server for Hasty {
    fn serve(&self, request: Request) -> Response {
        self.0.serve(request)
    }

    fn serve_call(&self, from: Peer, call: Call) -> Served {
        let Call::Read(shard, path) = call else { return self.0.serve_call(from, call) };
        let (view, state) = (self.0.view(), self.0.ledger(shard).unwrap().state());
        let (LogHead { steps, digest, .. }, root) = (view.log_head(shard).unwrap(), state.root());
        let word = Word { shard, block: view.block().number, digest, steps, root };
        let proof = prove_read(&state.nodes(), root, |it| it.bytes_at(path)).unwrap();
        Served::Read(Signer::new(0).sign(GENESIS, word), proof)
    }
}

#[test]
fn a_true_word_on_a_log_that_a_reorg_could_undo_is_not_passed_on_as_bonded() {
    let (mut network, id) = with_a_payment();
    // Its only peer is the hasty one.
    let mut outside = Network::on(network.chain.clone(), vec![rotating(0..0)]);
    let hasty: Arc<dyn Server> = Arc::new(Hasty(network.nodes[0].gateway.clone()));
    let endpoint = outside.pose_as(0);
    endpoint.serve(Arc::downgrade(&hasty));
    let mut nonce = || {
        claim_shard_zero(&endpoint, &outside.names());
        outside.work();
        let gateway = &outside.nodes[0].gateway;
        let read = gateway.read_bonded(0, |it| Account::load(it, &user(0).account()));
        read.ok().map(|it| it.value.nonce)
    };
    assert_eq!(nonce(), Some(0));
    network.chain.clone().without_finality(|| {
        network.run_until(|it| executed_step(it, id).is_some());
        assert_eq!(nonce(), None);
    });
    network.step();
    assert_eq!(nonce(), Some(1));
}
