use crate as pallet_shard_blocks;

frame_support::construct_runtime!(
    pub enum Test {
        System: frame_system,
        Balances: pallet_balances,
        ShardConfig: pallet_shard_config,
        ShardMembers: pallet_shard_members,
        ShardBlocks: pallet_shard_blocks,
    }
);

free2shard_testing::mock_clock!();
free2shard_testing::mock_members!();
free2shard_testing::mock_blocks!();

fn invariants() -> sp_runtime::DispatchResult {
    ShardBlocks::do_try_state()
}

/// A chain with eight seats.
pub fn chain(test: impl FnOnce()) {
    in_chain(seated(8), params(), test);
}

pub fn pointer(shard: ShardId, cells: u32) -> Pointer {
    Pointer { shard, commitment: H256::repeat_byte(cells as u8), length: cells * 192 }
}

pub fn entry(seat: SeatId, pointer: Pointer) -> Entry {
    Signer::new(seat).entry(GENESIS, &ShardConfig::round(), pointer)
}

pub fn signed_entry(seat: SeatId, pointer: Pointer) -> Entry {
    Signer::new(seat).signed_entry(GENESIS, &ShardConfig::round(), pointer)
}

/// What a seat's owner has gained since genesis, its bond aside.
pub fn earned(seat: SeatId) -> Balance {
    Balances::free_balance(Signer::owner(seat)) + params().seat_bond - FUNDS
}
