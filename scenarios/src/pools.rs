//! Pools of several blocks: their size, and their handover.

use crate::{chain::*, node::*};
use free2shard_harness::load::CELL_BYTES;
use free2shard_machine::payments::Account;
use free2shard_runtime::Machine;
use free2shard_types::*;
use free2shard_workers::{Gateway, Hub, Metrics, Shards, Workers, LIST_BYTES, POOL_BLOCKS};
use std::ops::Range;

/// Submits one payer's transfers, and counts those that are pooled.
fn pay(gateway: &Gateway<Machine>, from: u32, nonces: Range<u64>) -> usize {
    let cells: Vec<_> = nonces.map(|nonce| payment(0, from, 1, nonce)).collect();
    let outcomes = cells.chunks(4096).flat_map(|cells| gateway.submit_all(0, cells).unwrap());
    outcomes.filter(Result::is_ok).count()
}

fn with_blocks_of(cells: u32) -> Params {
    Params { max_block_bytes: cells * CELL_BYTES, ..params(1) }
}

#[test]
fn a_pool_that_is_fitted_to_the_blocks_grows_when_governance_makes_them_larger() {
    let (chain, folder) = (TestChain::new(8, with_blocks_of(10)), tempfile::tempdir().unwrap());
    let shards = Shards::<Machine>::open(folder.path(), GENESIS, 1).unwrap().fitted_to_blocks();
    let (transport, metrics) = (Hub::default().connect(), Metrics::default());
    let mut workers = Workers::new(chain.clone(), transport, shards, honest(0..0), metrics);
    while workers.poll() {}
    assert_eq!(pay(&workers.gateway(), 0, 0..200), POOL_BLOCKS * 10);

    chain.change(&[Change::MaxBlockBytes(25 * CELL_BYTES)]).unwrap();
    while chain.view().current_epoch().unwrap().params.max_block_bytes == 10 * CELL_BYTES {
        chain.author(|| ());
    }
    while workers.poll() {}
    assert_eq!(pay(&workers.gateway(), 2, 0..200), POOL_BLOCKS * (25 - 10));
}

#[test]
fn a_new_holder_gets_a_pool_that_is_longer_than_one_response() {
    let count = (LIST_BYTES / CELL_BYTES as usize + 100) as u64;
    let mut network = Network::new(8, params(1), vec![]);
    network.pool_limit = 2 * count as usize;
    network.start(tempfile::tempdir().unwrap(), honest(0..0));
    assert_eq!(pay(&network.nodes[0].gateway, 0, 0..count), count as usize);

    network.start(tempfile::tempdir().unwrap(), honest(0..0));
    let (new, payer) = (&network.nodes[1].gateway, user(0).account());
    let pending = new.read_pending(0, |state| Ok(Account::load(state, &payer)?)).unwrap();
    assert!(new.follows(0));
    assert_eq!(pending.nonce, count);
}
