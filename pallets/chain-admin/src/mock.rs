use crate as pallet_chain_admin;
use frame_support::{derive_impl, ord_parameter_types};
use sp_core::{ConstU32, ConstU64};
use sp_runtime::{testing::UintAuthorityId, traits::ConvertInto, BuildStorage};

frame_support::construct_runtime!(
    pub enum Test {
        System: frame_system,
        Balances: pallet_balances,
        Session: pallet_session,
        ChainAdmin: pallet_chain_admin,
    }
);

#[derive_impl(frame_system::config_preludes::TestDefaultConfig)]
impl frame_system::Config for Test {
    type Block = frame_system::mocking::MockBlock<Test>;
    type AccountData = pallet_balances::AccountData<u64>;
}

#[derive_impl(pallet_balances::config_preludes::TestDefaultConfig)]
impl pallet_balances::Config for Test {
    type AccountStore = System;
}

type Sessions = pallet_session::PeriodicSessions<ConstU64<10>, ConstU64<0>>;

impl pallet_session::Config for Test {
    type RuntimeEvent = RuntimeEvent;
    type ValidatorId = u64;
    type ValidatorIdOf = ConvertInto;
    type ShouldEndSession = Sessions;
    type NextSessionRotation = Sessions;
    type SessionManager = ChainAdmin;
    type SessionHandler = pallet_session::TestSessionHandler;
    type Keys = UintAuthorityId;
    type DisablingStrategy = ();
    type Currency = Balances;
    type KeyDeposit = ConstU64<0>;
    type WeightInfo = ();
}

ord_parameter_types! {
    pub const Admin: u64 = 9;
}

impl pallet_chain_admin::Config for Test {
    type AdminOrigin = frame_system::EnsureSignedBy<Admin, u64>;
    type RootCall = RuntimeCall;
    type MaxAuthorities = ConstU32<4>;
    type WeightInfo = crate::weights::Measured<Test>;
}

/// A chain whose authorities are 1, 2 and 3.
pub fn chain(test: impl FnOnce()) {
    let mut genesis = RuntimeGenesisConfig::default();
    genesis.balances.balances = (1..=3).map(|it| (it, 100)).collect();
    genesis.session.keys = (1..=3).map(|it| (it, it, UintAuthorityId(it))).collect();
    sp_io::TestExternalities::new(genesis.build_storage().unwrap()).execute_with(|| {
        test();
        ChainAdmin::do_try_state().unwrap();
    });
}
