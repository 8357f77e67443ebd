use crate as pallet_seat_attendance;
pub use free2shard_types::attendance::{Cause, Roll, Rules};

frame_support::construct_runtime!(
    pub enum Test {
        System: frame_system,
        Balances: pallet_balances,
        ShardConfig: pallet_shard_config,
        ShardMembers: pallet_shard_members,
        ShardBlocks: pallet_shard_blocks,
        SeatAttendance: pallet_seat_attendance,
    }
);

free2shard_testing::mock_clock!();
free2shard_testing::mock_members!();
free2shard_testing::mock_blocks!();

frame_support::parameter_types! {
    /// The ballot that the next block counts.
    pub static Counted: Option<Turnout> = None;
}

impl Voters for Counted {
    fn just_counted() -> Option<Turnout> {
        Self::take()
    }

    #[cfg(feature = "runtime-benchmarks")]
    fn force_counted(turnout: Turnout) {
        Self::set(Some(turnout));
    }
}

impl pallet_seat_attendance::Config for Test {
    type AdminOrigin = frame_system::EnsureRoot<AccountId>;
    type Clock = ShardConfig;
    type Members = ShardMembers;
    type Entrants = ShardBlocks;
    type Voters = Counted;
    type WeightInfo = crate::weights::Measured<Test>;
}

fn invariants() -> sp_runtime::DispatchResult {
    ShardMembers::do_try_state()?;
    SeatAttendance::do_try_state()
}

/// The seats that a chain begins with, and that it has places for.
pub const SEATS: SeatId = 10;
pub const EMPTY: Pointer = Pointer { shard: 0, commitment: H256::zero(), length: 0 };

/// Two epochs of silence remove a seat, and nobody gives way.
pub fn rules() -> Rules {
    Rules { removals_per_epoch: 2, silent_rounds: 8, line_places: 4, ..Rules::development() }
}

/// A chain with a full roster, that mints nothing.
pub fn chain_with(rules: Option<Rules>, test: impl FnOnce()) {
    let mut genesis = seated(SEATS);
    genesis.seat_attendance.rules = rules;
    in_chain(genesis, Params { max_members: SEATS as u16, producer_reward: 0, ..params() }, test);
}

pub fn chain(test: impl FnOnce()) {
    chain_with(Some(rules()), test);
}

#[cfg(feature = "runtime-benchmarks")]
pub fn externalities() -> sp_io::TestExternalities {
    let mut genesis = seated(0);
    genesis.shard_config.params = Some(params());
    genesis.build_storage().unwrap().into()
}

pub fn epoch() -> EpochIndex {
    ShardConfig::round().epoch
}

pub fn members() -> Vec<SeatId> {
    ShardMembers::set(epoch())
}

/// Runs to the next round. The members that `enter` do so, without the cost of a proof.
pub fn run_round(enter: impl Fn(SeatId) -> bool) {
    let round = ShardConfig::round();
    for seat in members().into_iter().filter(|seat| enter(*seat)) {
        let entry = (Ticket::from(Signer::seed(seat)), EMPTY);
        pallet_shard_blocks::Entries::<Test>::insert(round.index, seat, entry);
    }
    run_to(round.end);
}

/// Runs until `last` has begun. All members enter but the `silent`.
pub fn run_to_epoch(last: EpochIndex, silent: &[SeatId]) {
    while epoch() < last {
        run_round(|seat| !silent.contains(&seat));
    }
}

/// Has the next block count a ballot of the current set, in which the members that `vote` did.
pub fn count_ballot(vote: impl Fn(SeatId) -> bool) {
    let places = members().into_iter().enumerate().filter(|(_, seat)| vote(*seat));
    let members = places.map(|(place, _)| place).collect();
    Counted::set(Some(Turnout { round: ShardConfig::round().index, epoch: epoch(), members }));
}

pub fn owner(number: SeatId) -> RuntimeOrigin {
    RuntimeOrigin::signed(Signer::owner(number))
}

pub fn consent(owner: SeatId, key: SeatId) -> (HotKey, sp_core::sr25519::Signature) {
    let signer = Signer::new(key);
    (signer.key(), signer.sign_hash(consent_hash(GENESIS, &Signer::owner(owner))))
}

/// With the owner and the key of this number.
pub fn join(number: SeatId) -> sp_runtime::DispatchResult {
    let (key, consent) = consent(number, number);
    ShardMembers::join(owner(number), key, consent)
}

pub fn join_line(number: SeatId) -> sp_runtime::DispatchResult {
    let (key, consent) = consent(number, number);
    SeatAttendance::join_line(owner(number), key, consent)
}

/// Through dispatch, which rolls a failed call back.
pub fn remove(seats: &[SeatId]) -> sp_runtime::DispatchResult {
    use sp_runtime::traits::Dispatchable;
    let call = crate::Call::<Test>::remove { seats: Bounded::truncate_from(seats.into()) };
    RuntimeCall::from(call).dispatch(RuntimeOrigin::root()).map(drop).map_err(|it| it.error)
}

pub fn removed() -> Vec<(SeatId, Cause)> {
    SeatAttendance::register().removals.iter().map(|it| (it.seat, it.cause)).collect()
}

pub fn free(number: SeatId) -> Balance {
    Balances::free_balance(Signer::owner(number))
}
