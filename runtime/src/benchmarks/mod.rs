//! The pallets that `benchmark pallet` finds in this runtime.

pub mod baseline;

use crate::*;

kit::define_root_benchmarks!([pallet_shard_transfers, ShardTransfers]);
