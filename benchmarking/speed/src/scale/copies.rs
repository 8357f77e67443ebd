//! How many steps are logged for each transfer that applies, by the size of a full pool.

use super::{on_all_cores, CELLS, WARM_EPOCHS};
use free2shard_harness::{cluster::member, load};
use free2shard_types::Params;
use free2shard_workers::POOL_BLOCKS;
use serde_json::{json, Value};

const SHARDS: u16 = 5;

/// The pools are topped up to `pool` transfers in every round.
fn steps_per_transfer(pool: u32) -> f64 {
    let sized = load::sized(10 * SHARDS, SHARDS.into(), CELLS);
    // As at the production preset, offers can wait for the last round's draw.
    let params = Params { round_blocks: 9, ..sized };
    let (mut cluster, mut load) = on_all_cores(params, 24 * CELLS, member);
    load.most_open = pool as usize;
    load.run(&mut cluster, WARM_EPOCHS);

    let [.., before] = super::steps(&cluster);
    let applied = load.run(&mut cluster, 5).useful;
    let [.., after] = super::steps(&cluster);
    (after - before) as f64 / applied as f64
}

/// The node's default pool, beside one that is to a block as 16,384 transfers are to 4 MiB.
pub fn case() -> Value {
    let [ours, small] = [POOL_BLOCKS as u32 * CELLS, 3 * CELLS / 4].map(steps_per_transfer);
    json!({"shards": SHARDS, "steps_per_transfer": ours, "with_a_small_pool": small})
}
