//! The pallets that `benchmark pallet` finds in this runtime.

use crate::*;
use alloc::{string::String, vec::Vec};
use frame_benchmarking::{BenchmarkBatch, BenchmarkConfig, BenchmarkList};
use frame_support::traits::{StorageInfo, StorageInfoTrait, WhitelistedStorageKeys};

frame_benchmarking::define_benchmarks!(
    [pallet_shard_config, ShardConfig]
    [pallet_shard_members, ShardMembers]
    [pallet_shard_blocks, ShardBlocks]
    [pallet_availability, Availability]
    [pallet_state_commitments, StateCommitments]
    [pallet_dsa_oracle, DsaOracle]
);

pub fn list(extra: bool) -> (Vec<BenchmarkList>, Vec<StorageInfo>) {
    let mut found = Vec::<BenchmarkList>::new();
    list_benchmarks!(found, extra);
    (found, AllPalletsWithSystem::storage_info())
}

pub fn run(config: BenchmarkConfig) -> Result<Vec<BenchmarkBatch>, String> {
    let always_read = AllPalletsWithSystem::whitelisted_storage_keys();
    let input = (&config, &always_read);
    let mut results = Vec::<BenchmarkBatch>::new();
    add_benchmarks!(input, results);
    Ok(results)
}
