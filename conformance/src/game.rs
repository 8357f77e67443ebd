//! The stock workers against the stock liars, with a machine's own cells in the log.

use crate::{
    chain::{WasmChain, GENESIS},
    rules::{scope, Breach},
    NextCell,
};
use free2shard_machine::ShardMachine;
use free2shard_misbehave::{Kind, Misbehaviour};
use free2shard_runtime_kit::presets::{seat_uri, SEATS};
use free2shard_types::{EndedDispute, Params, Verdict, HOT_KEY_TYPE};
use free2shard_workers::{duties::Follow, Hub, Metrics, Progress, Seats, Shards, Workers};
use rand::rngs::StdRng;
use sp_keystore::{testing::MemoryKeystore, Keystore};
use std::{cell::RefCell, sync::Arc};

const MOST_BLOCKS: u32 = 1000;

pub fn play<M: ShardMachine>(
    chain: Arc<WasmChain>,
    cells: (&mut impl NextCell, &mut StdRng),
) -> Result<(), Breach> {
    let (keystore, folder) = (MemoryKeystore::new(), tempfile::tempdir().expect("a folder"));
    for uri in (0..SEATS).map(seat_uri) {
        keystore.sr25519_generate_new(HOT_KEY_TYPE, Some(&uri)).expect("a valid URI");
    }
    let hostile = [Kind::FalseRoot, Kind::FalseChallenge];
    let plan = hostile.map(|kind| Misbehaviour { kind, seats: Some(1) });
    let duties = free2shard_misbehave::duties(&Seats::new(Arc::new(keystore)), &plan, Follow::All);
    let shards = Shards::<M>::open(folder.path(), GENESIS, 1000).expect("a new store");
    let (hub, duties) = (Hub::default().connect(), duties.expect("there are seats enough"));
    let mut workers = Workers::new(chain.clone(), hub, shards, duties, Metrics::default());
    let (gateway, cells) = (workers.gateway(), RefCell::new(cells));

    let (mut sent, mut has_fallen, mut is_defended) = (Vec::new(), false, false);
    for _ in 0..MOST_BLOCKS {
        chain.author();
        while workers.poll() {}
        let cell = gateway.read_pending(0, |state| {
            let (next_cell, rng) = &mut *cells.borrow_mut();
            Ok(next_cell(&scope::<M>(), state, rng))
        });
        sent.extend(cell.and_then(|cell| gateway.submit(0, &cell)));

        // A false challenge goes for a range's last step, which may be a liar's garbage.
        let ends_in_a_cell = |it: &EndedDispute| {
            let last = Progress::Final(it.range.end - 1);
            sent.iter().any(|id| gateway.progress(0, *id).is_ok_and(|it| it == last))
        };
        let ended = gateway.view().ended_disputes().map_err(|cause| cause.to_string())?;
        let arity = Params::development().arity;
        for dispute in ended.iter().filter(|it| it.claim.turn == it.range.levels(arity)) {
            has_fallen |= dispute.verdict == Verdict::Fallen;
            is_defended =
                is_defended || (dispute.verdict == Verdict::Final && ends_in_a_cell(dispute));
        }
        if has_fallen && is_defended {
            return Ok(());
        }
    }
    Err(format!(
        "its games must be won: after {MOST_BLOCKS} blocks, a lie has fallen: {has_fallen}; a cell \
         was defended: {is_defended}"
    ))
}
