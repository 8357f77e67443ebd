use crate as pallet_dsa_oracle;

frame_support::construct_runtime!(
    pub enum Test {
        System: frame_system,
        Balances: pallet_balances,
        ShardConfig: pallet_shard_config,
        ShardMembers: pallet_shard_members,
        ShardBlocks: pallet_shard_blocks,
        DsaOracle: pallet_dsa_oracle,
    }
);

free2shard_testing::mock_clock!();
free2shard_testing::mock_members!();
free2shard_testing::mock_blocks!();

impl pallet_dsa_oracle::Config for Test {
    type Clock = ShardConfig;
    type Members = ShardMembers;
    type Entries = ShardBlocks;
    type WeightInfo = crate::weights::Measured<Test>;
}

fn invariants() -> sp_runtime::DispatchResult {
    DsaOracle::do_try_state()
}

/// A chain with sixteen seats.
pub fn chain(test: impl FnOnce()) {
    in_chain(seated(16), params(), test);
}

/// The same under the policy `crowd`, with `params`.
pub fn crowd_chain(params: Params, test: impl FnOnce()) {
    let mut genesis = seated(16);
    genesis.shard_config.crowd = true;
    in_chain(genesis, params, test);
}

/// Schedules changes, and runs until they are in force.
pub fn enact(changes: &[Change]) {
    let changes = Bounded::truncate_from(changes.to_vec());
    ShardConfig::change_parameters(RuntimeOrigin::root(), changes).unwrap();
    let epoch = ShardConfig::current_epoch().unwrap();
    run_to(epoch.start + epoch.params.epoch_blocks());
}

/// Enters this many seats in each shard, and runs until the next round begins.
pub fn play_round(entries: [usize; 4]) {
    let shards = (0..).zip(entries).flat_map(|(shard, count)| vec![shard; count]);
    for (seat, shard) in (0..).zip(shards) {
        enter(seat, Pointer { shard, commitment: H256::zero(), length: 0 }).unwrap();
    }
    run_to(ShardConfig::round().end);
}

/// The published fractions, in percent.
pub fn fractions() -> Vec<u32> {
    crate::Published::<Test>::get().shards.iter().map(|shard| shard.fraction * 100).collect()
}
