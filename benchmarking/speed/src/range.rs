//! What a leader or an auditor that has nothing does for one full range of the production preset,
//! beside the windows that it has for that. Nothing crosses a network.

use crate::{
    case,
    execution::{self, Times, ACCOUNTS},
    medians,
    scale::sync,
    Cases,
};
use free2shard_coding::{CodedBlock, Shape};
use free2shard_machine::ShardMachine;
use free2shard_runtime::{
    configs::consensus::SLOT_MILLIS, presets::PRODUCTION_BLOCK_SLOTS, Machine,
};
use free2shard_types::{Overlap, Params};

pub fn cases() -> Cases {
    let (params, overlap) = (Params::production_overlapping(), Overlap::production());
    let cells = params.max_block_bytes / Machine::CELL_BYTES;
    let blocks = overlap.range_steps / cells;
    let (synced, _) = sync::sync(sync::large_state());

    // A fetched block is checked against its pointer by coding it.
    let body = vec![7; (cells * Machine::CELL_BYTES) as usize];
    let shape =
        Shape::new(params.layout(params.max_members), body.len() as u32).expect("a full block");
    let [coded, _] = medians(3, || drop(CodedBlock::encode(shape, &body)), || ());
    let Times { execution, trace, .. } =
        execution::run(ACCOUNTS, (blocks.into(), cells as usize), true);
    let executed = f64::from(blocks) * coded + execution;

    let window =
        |blocks: u16| f64::from(blocks) * (SLOT_MILLIS * PRODUCTION_BLOCK_SLOTS) as f64 / 1e3;
    let shortest = params.claim_blocks.min(params.first_open_blocks);
    let mut whole = case(window(shortest), synced + executed + trace, "seconds allowed and taken");
    for (name, value) in [("sync", synced), ("execution", executed), ("trace", trace)] {
        whole[name] = value.into();
    }
    whole["peak_mib"] = crate::peak_mib(std::process::id()).into();
    let earlier = case(window(overlap.catch_up_blocks), executed, "seconds allowed and taken");
    [("its own range".into(), whole), ("each range before it".into(), earlier)]
        .into_iter()
        .collect()
}
