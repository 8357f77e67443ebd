//! The largest chains that pass the parameter check with the production windows. Nothing is run:
//! this follows from the benchmarked weights.

use crate::Cases;
use free2shard_machine::ShardMachine;
use free2shard_runtime::{configs::consensus::SLOT_MILLIS, Machine, ShardConfig};
use free2shard_types::{limits::*, Params};
use serde_json::json;

/// The part of the slots that have a block, in the production template.
const BLOCKS_PER_SLOT: f64 = 0.25;

fn sized(members: u32, shards: u32) -> Params {
    let mut params = Params { max_members: members as u16, ..Params::production() };
    let shard = params.shards[0];
    params.shards.bounded_resize(shards as usize, shard);
    params
}

fn describe(members: u32, shards: u32) -> serde_json::Value {
    let params = sized(members, shards);
    let winners = members.min(shards * u32::from(params.winners_per_round));
    let seconds = f64::from(params.round_blocks) * SLOT_MILLIS as f64 / 1000.0 / BLOCKS_PER_SLOT;
    let per_second =
        f64::from(winners) * f64::from(params.max_block_bytes / Machine::CELL_BYTES) / seconds;
    json!({
        "members": members, "shards": shards, "seconds_per_round": seconds,
        "projected_cells_per_second": per_second,
    })
}

pub fn cases() -> Cases {
    sp_io::TestExternalities::default().execute_with(|| {
        let fits = |members, shards| ShardConfig::check(&sized(members, shards)).is_ok();
        let members =
            (1..=MAX_MEMBERS).rfind(|members| fits(*members, 100)).expect("the preset fits");
        let shards =
            (1..=MAX_SHARDS).rfind(|shards| fits(members, *shards)).expect("the preset fits");
        let cases = [
            ("the production preset", describe(1000, 100)),
            ("the largest", describe(members, shards)),
        ];
        cases.into_iter().map(|(name, case)| (name.into(), case)).collect()
    })
}
