use crate as pallet_shard_members;

frame_support::construct_runtime!(
    pub enum Test {
        System: frame_system,
        Balances: pallet_balances,
        ShardConfig: pallet_shard_config,
        ShardMembers: pallet_shard_members,
    }
);

free2shard_testing::mock_clock!();
free2shard_testing::mock_members!();

fn invariants() -> sp_runtime::DispatchResult {
    ShardMembers::do_try_state()
}

/// A chain with seats 0 to 2, and room for one more.
pub fn chain(test: impl FnOnce()) {
    in_chain(seated(3), Params { max_members: 4, ..params() }, test);
}

pub fn owner(number: SeatId) -> RuntimeOrigin {
    RuntimeOrigin::signed(Signer::owner(number))
}

pub fn join(owner: AccountId, key: SeatId) -> sp_runtime::DispatchResult {
    let signer = Signer::new(key);
    let consent = signer.sign_hash(consent_hash(GENESIS, &owner));
    ShardMembers::join(RuntimeOrigin::signed(owner), signer.key(), consent)
}

pub fn seats(epoch: EpochIndex) -> Vec<SeatId> {
    ShardMembers::members(epoch).iter().map(|member| member.seat).collect()
}

pub fn free(number: SeatId) -> Balance {
    Balances::free_balance(Signer::owner(number))
}
