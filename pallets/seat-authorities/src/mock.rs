use crate::{self as pallet_seat_authorities, NoExposure, Offender};
use frame_support::traits::{ConstU128, ConstU32, ConstU64};
use free2shard_types::stake::Draw;
use pallet_session::{historical::NoteHistoricalRoot, PeriodicSessions, SessionManager};
use sp_runtime::{testing::UintAuthorityId, traits::ConvertInto};

frame_support::construct_runtime!(
    pub enum Test {
        System: frame_system,
        Balances: pallet_balances,
        Session: pallet_session,
        Historical: pallet_session::historical,
        Offences: pallet_offences,
        Grandpa: pallet_grandpa,
        SeatAuthorities: pallet_seat_authorities,
        ShardConfig: pallet_shard_config,
        ShardMembers: pallet_shard_members,
    }
);

free2shard_testing::mock_clock!();
free2shard_testing::mock_members!();

frame_support::parameter_types! {
    pub static BlockAuthor: Option<AccountId> = None;
    pub static CouncilList: Option<Vec<AccountId>> = None;
}

impl SessionManager<AccountId> for CouncilList {
    fn new_session(_: u32) -> Option<Vec<AccountId>> {
        Self::take()
    }

    fn start_session(_: u32) {}

    fn end_session(_: u32) {}
}

impl pallet_session::Config for Test {
    type RuntimeEvent = RuntimeEvent;
    type ValidatorId = AccountId;
    type ValidatorIdOf = ConvertInto;
    // The tests end each session themselves.
    type ShouldEndSession = PeriodicSessions<ConstU32<{ u32::MAX }>, ConstU32<0>>;
    type NextSessionRotation = ();
    type SessionManager = NoteHistoricalRoot<Test, SeatAuthorities>;
    type SessionHandler = pallet_session::TestSessionHandler;
    type Keys = UintAuthorityId;
    type DisablingStrategy = pallet_session::disabling::UpToLimitDisablingStrategy;
    type Currency = Balances;
    type KeyDeposit = ConstU128<0>;
    type WeightInfo = ();
}

impl pallet_session::historical::Config for Test {
    type RuntimeEvent = RuntimeEvent;
    type FullIdentification = ();
    type FullIdentificationOf = NoExposure;
}

impl pallet_offences::Config for Test {
    type RuntimeEvent = RuntimeEvent;
    type IdentificationTuple = Offender;
    type OnOffenceHandler = SeatAuthorities;
}

impl pallet_grandpa::Config for Test {
    type RuntimeEvent = RuntimeEvent;
    type MaxAuthorities = ConstU32<8>;
    type MaxNominators = ConstU32<0>;
    type MaxSetIdSessionEntries = ConstU64<4>;
    type KeyOwnerProof = sp_core::Void;
    type EquivocationReportSystem = ();
    type WeightInfo = ();
}

impl pallet_seat_authorities::Config for Test {
    type AdminOrigin = frame_system::EnsureRoot<AccountId>;
    type Clock = ShardConfig;
    type Bonds = ShardMembers;
    type BlockAuthor = BlockAuthor;
    type Otherwise = CouncilList;
    type Grandpa = Self;
    type MaxAuthorities = ConstU32<8>;
    type WeightInfo = crate::weights::Measured<Test>;
}

fn invariants() -> sp_runtime::DispatchResult {
    ShardMembers::do_try_state()?;
    SeatAuthorities::do_try_state()
}

/// The first authority, which has no seat.
pub const FOUNDER: u32 = 12;

/// Owners 0 to 7 have the seat of their number, and owner 0 has seat 8 too. The first `keyed` have
/// set the session key of their number.
pub fn chain(keyed: u32, draw: Option<Draw>, test: impl FnOnce()) {
    let mut genesis = seated(9);
    genesis.shard_members.seats[8].0 = Signer::owner(0);
    let keys = |it| (Signer::owner(it), Signer::owner(it), UintAuthorityId(u64::from(it)));
    genesis.session.keys = vec![keys(FOUNDER)];
    genesis.session.non_authority_keys = (0..keyed).map(keys).collect();
    genesis.seat_authorities.draw = draw;
    in_chain(genesis, params(), test);
}

#[cfg(feature = "runtime-benchmarks")]
pub fn benchmark_chain() -> sp_io::TestExternalities {
    let mut genesis = seated(0);
    genesis.shard_config.params = Some(params());
    genesis.build_storage().unwrap().into()
}

pub fn up_to(most: u32) -> Option<Draw> {
    Some(Draw { least: 2, most })
}

pub fn signed(owner: u32) -> RuntimeOrigin {
    RuntimeOrigin::signed(Signer::owner(owner))
}

pub fn set_key(owner: u32, key: u64) {
    Session::set_keys(signed(owner), UintAuthorityId(key), Vec::new()).unwrap();
}

fn numbers(accounts: Vec<AccountId>) -> Vec<u32> {
    (0..=FOUNDER).filter(|it| accounts.contains(&Signer::owner(*it))).collect()
}

pub fn sitting() -> Vec<u32> {
    numbers(Session::validators())
}

pub fn queued() -> Vec<u32> {
    numbers(Session::queued_keys().into_iter().map(|(account, _)| account).collect())
}

pub fn disabled() -> Vec<u32> {
    let all = Session::validators();
    numbers(Session::disabled_validators().iter().map(|at| all[*at as usize].clone()).collect())
}

/// A block by each of these.
pub fn author(authors: impl IntoIterator<Item = u32>) {
    for author in authors {
        BlockAuthor::set(Some(Signer::owner(author)));
        run_for(1);
    }
    BlockAuthor::set(None);
}

/// Ends this many sessions, each after a block by every authority that is not disabled.
pub fn pass_sessions(count: u32) {
    for _ in 0..count {
        author(sitting().into_iter().filter(|it| !disabled().contains(it)));
        Session::rotate_session();
    }
}
