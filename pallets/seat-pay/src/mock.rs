use crate as pallet_seat_pay;
pub use free2shard_types::pay::*;

frame_support::construct_runtime!(
    pub enum Test {
        System: frame_system,
        Balances: pallet_balances,
        ShardConfig: pallet_shard_config,
        ShardMembers: pallet_shard_members,
        ShardBlocks: pallet_shard_blocks,
        Availability: pallet_availability,
        SeatPay: pallet_seat_pay,
    }
);

free2shard_testing::mock_clock!();
free2shard_testing::mock_members!();

pub type Capped = crate::Capped<Test>;

impl pallet_shard_blocks::Config for Test {
    type Clock = ShardConfig;
    type Members = Capped;
    type CellBytes = sp_core::ConstU32<192>;
    type WeightInfo = pallet_shard_blocks::weights::Measured<Test>;
}

impl pallet_availability::Config for Test {
    type Clock = ShardConfig;
    type Members = ShardMembers;
    type Pointers = ShardBlocks;
    type OnVoid = ();
    type WeightInfo = pallet_availability::weights::Measured<Test>;
}

impl pallet_seat_pay::Config for Test {
    type Clock = ShardConfig;
    type Settings = ShardConfig;
    type Members = ShardMembers;
    type Rounds = ShardBlocks;
    type Voters = Availability;
    type WeightInfo = crate::weights::Measured<Test>;
}

fn invariants() -> sp_runtime::DispatchResult {
    SeatPay::do_try_state()
}

#[cfg(feature = "runtime-benchmarks")]
pub fn bare_state() -> sp_io::TestExternalities {
    seated(0).build_storage().unwrap().into()
}

/// With [`small`], an epoch has a budget of 120,000, which makes the rates and the allowance below.
pub const PAY: Pay = Pay {
    cap_per_block: 10_000,
    entries: Perbill::from_percent(40),
    votes: Perbill::from_percent(20),
    roots: Perbill::from_percent(4),
};
pub const ENTRY: Balance = 1_200;
pub const VOTE: Balance = 600;
pub const ROOT: Balance = 120;
pub const ALLOWANCE: Balance = 43_200;

/// Four shards, epochs of four rounds and ten places, and no reward for a win.
pub fn small() -> Params {
    Params { max_members: 10, producer_reward: 0, ..params() }
}

pub fn paid_chain(seats: u32, params: Params, pay: Option<Pay>, test: impl FnOnce()) {
    let mut genesis = seated(seats);
    genesis.seat_pay.pay = pay;
    in_chain(genesis, params, test);
}

/// Seven seats, of which five are a quorum and two may be faulty.
pub fn chain(test: impl FnOnce()) {
    paid_chain(7, small(), Some(PAY), test);
}

pub fn change_pay(pay: Pay, changes: &[Change]) -> sp_runtime::DispatchResult {
    let changes = Bounded::truncate_from(changes.to_vec());
    let call =
        crate::Call::<Test>::change_pay { pay, crowd: None, overlap: None, roles: None, changes };
    let result =
        sp_runtime::traits::Dispatchable::dispatch(RuntimeCall::from(call), RuntimeOrigin::root());
    result.map(drop).map_err(|it| it.error)
}

/// Enters a seat in the latest round.
pub fn enter(seat: SeatId, shard: ShardId, cells: u32) -> Result<(), Refusal> {
    let pointer = Pointer { shard, commitment: H256::zero(), length: cells * 192 };
    let entry = Signer::new(seat).signed_entry(GENESIS, &ShardConfig::round(), pointer);
    submit(pallet_shard_blocks::Call::enter { entry })
}

/// Has these seats vote for every pointer of each ballot that they have not voted on.
pub fn vote(seats: impl Iterator<Item = SeatId> + Clone) {
    for round in ShardBlocks::oldest_open()..=ShardConfig::round().index {
        let Some(ballot) = ShardBlocks::ballot(round).filter(|it| it.pointers > 0) else {
            continue;
        };
        let voted = pallet_availability::Tallies::<Test>::get(round).voters;
        let members = seats.clone().filter_map(|seat| ShardMembers::member(ballot.epoch, seat));
        for member in members.filter(|it| !voted.contains(it.index.into())) {
            let vote =
                Vote { round, ballot: ballot.id, held: (0..ballot.pointers.into()).collect() };
            let vote = Signer::new(member.seat).sign(GENESIS, vote);
            // A ballot that waits behind a slower one has ended, and is not yet counted.
            assert!(matches!(
                submit(pallet_availability::Call::vote { vote }),
                Ok(()) | Err(Refusal::Late)
            ));
        }
    }
}

/// Plays the rest of the epoch, and runs until it is paid. `entries` is called once in each round.
pub fn play_epoch(voters: std::ops::Range<SeatId>, entries: impl Fn()) {
    let epoch = ShardConfig::round().epoch;
    let mut entered = None;
    while crate::OldestLedger::<Test>::get().is_some_and(|oldest| oldest <= epoch) {
        let round = ShardConfig::round();
        if round.epoch == epoch && entered.replace(round.index) != Some(round.index) {
            entries();
        }
        vote(voters.clone());
        run_for(1);
    }
}

/// What a seat's owner has gained since genesis, its bond aside.
pub fn earned(seat: SeatId) -> Balance {
    Balances::free_balance(Signer::owner(seat)) + params().seat_bond - FUNDS
}
