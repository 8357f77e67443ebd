use crate as pallet_availability;

frame_support::construct_runtime!(
    pub enum Test {
        System: frame_system,
        Balances: pallet_balances,
        ShardConfig: pallet_shard_config,
        ShardMembers: pallet_shard_members,
        ShardBlocks: pallet_shard_blocks,
        Availability: pallet_availability,
    }
);

free2shard_testing::mock_clock!();
free2shard_testing::mock_members!();
free2shard_testing::mock_blocks!();

frame_support::parameter_types! {
    pub static Voids: Vec<(ShardId, Segment)> = Vec::new();
}

impl OnVoid for Voids {
    fn on_void(shard: ShardId, steps: Segment) {
        Self::mutate(|voids| voids.push((shard, steps)));
    }

    fn on_void_weight() -> sp_runtime::Weight {
        Default::default()
    }
}

impl pallet_availability::Config for Test {
    type Clock = ShardConfig;
    type Members = ShardMembers;
    type Pointers = ShardBlocks;
    type OnVoid = Voids;
    type WeightInfo = crate::weights::Measured<Test>;
}

fn invariants() -> sp_runtime::DispatchResult {
    ShardBlocks::do_try_state()?;
    Availability::do_try_state()
}

/// A chain with seven seats, of which five are a quorum.
pub fn chain(test: impl FnOnce()) {
    in_chain(seated(7), params(), test);
}

pub fn signed_vote(seat: SeatId, round: RoundIndex, held: &[usize]) -> Signed<Vote> {
    let ballot = ShardBlocks::ballot(round).map_or(H256::zero(), |ballot| ballot.id);
    Signer::new(seat).sign(GENESIS, Vote { round, ballot, held: held.iter().copied().collect() })
}

pub fn send(vote: Signed<Vote>) -> Result<(), Refusal> {
    submit(crate::Call::vote { vote })
}

pub fn vote(seat: SeatId, round: RoundIndex, held: &[usize]) -> Result<(), Refusal> {
    send(signed_vote(seat, round, held))
}
