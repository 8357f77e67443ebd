//! The largest chains that pass the parameter check with the production windows. Nothing is run:
//! this follows from the benchmarked weights.

use crate::Cases;
use free2shard_machine::ShardMachine;
use free2shard_runtime::{
    configs::consensus::SLOT_MILLIS, presets::PRODUCTION_BLOCK_SLOTS, Machine, ShardConfig,
};
use free2shard_types::{limits::*, Overlap, Params};
use serde_json::json;

fn sized(members: u32, shards: u32) -> Params {
    let mut params = Params { max_members: members as u16, ..Params::production_overlapping() };
    let shard = params.shards[0];
    params.shards.bounded_resize(shards as usize, shard);
    params
}

fn describe(members: u32, shards: u32) -> serde_json::Value {
    let params = sized(members, shards);
    let winners = members.min(shards * u32::from(params.winners_per_round));
    let seconds =
        f64::from(params.round_blocks) * (SLOT_MILLIS * PRODUCTION_BLOCK_SLOTS) as f64 / 1000.0;
    let per_second =
        f64::from(winners) * f64::from(params.max_block_bytes / Machine::CELL_BYTES) / seconds;
    json!({
        "members": members, "shards": shards, "seconds_per_round": seconds,
        "projected_cells_per_second": per_second,
    })
}

pub fn cases() -> Cases {
    sp_io::TestExternalities::default().execute_with(|| {
        let fits = |members, shards| {
            ShardConfig::check_with(&sized(members, shards), &Overlap::production()).is_ok()
        };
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
