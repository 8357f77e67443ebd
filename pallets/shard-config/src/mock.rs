use crate as pallet_shard_config;

frame_support::construct_runtime!(
    pub enum Test {
        System: frame_system,
        Balances: pallet_balances,
        ShardConfig: pallet_shard_config,
    }
);

free2shard_testing::mock_clock!();

fn invariants() -> sp_runtime::DispatchResult {
    ShardConfig::do_try_state()
}

pub fn chain(test: impl FnOnce()) {
    in_chain(Default::default(), params(), test);
}

pub fn change(changes: &[Change]) -> sp_runtime::DispatchResult {
    ShardConfig::change_parameters(RuntimeOrigin::root(), Bounded::truncate_from(changes.to_vec()))
}
