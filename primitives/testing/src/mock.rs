//! The parts that the pallets' mocks share. They are macros so that this crate need not depend on
//! the pallets that it helps to test. Each expects a runtime named `Test`.

/// Configures `frame_system`, `pallet_balances` and `pallet_shard_config`, and defines `run_to`,
/// `run_for`, `params`, `GENESIS` and `in_chain`. The argument is the existential deposit.
#[macro_export]
macro_rules! mock_clock {
    () => {
        $crate::mock_clock!(1);
    };
    ($least:literal) => {
        use frame_support::{
            derive_impl,
            traits::{OnIdle as _, OnInitialize as _},
        };
        pub use free2shard_types::{traits::*, *};
        use sp_runtime::BuildStorage as _;

        pub const GENESIS: H256 = H256::repeat_byte(0x6e);

        #[derive_impl(frame_system::config_preludes::TestDefaultConfig)]
        impl frame_system::Config for Test {
            type Block = frame_system::mocking::MockBlockU32<Test>;
            type AccountId = AccountId;
            type Lookup = sp_runtime::traits::IdentityLookup<AccountId>;
            type AccountData = pallet_balances::AccountData<Balance>;
        }

        #[derive_impl(pallet_balances::config_preludes::TestDefaultConfig)]
        impl pallet_balances::Config for Test {
            type Balance = Balance;
            type AccountStore = System;
            type ExistentialDeposit = frame_support::traits::ConstU128<$least>;
        }

        frame_support::parameter_types! {
            pub const Machine: MachineLimits = MachineLimits { cell_bytes: 192, version: 1 };
            pub static AuthorSalt: u32 = 0;
            pub static OverCapacity: Option<ParamError> = None;
        }

        pub struct Authors;

        impl frame_support::traits::Randomness<Option<H256>, u32> for Authors {
            fn random(_: &[u8]) -> (Option<H256>, u32) {
                let now = System::block_number();
                (Some(tagged_hash("author", (now, AuthorSalt::get()))), now)
            }
        }

        impl Capacity for OverCapacity {
            fn check(_: &Params) -> Result<(), ParamError> {
                Self::get().map_or(Ok(()), Err)
            }
        }

        impl pallet_shard_config::Config for Test {
            type AdminOrigin = frame_system::EnsureRoot<AccountId>;
            type AuthorRandomness = Authors;
            type Machine = Machine;
            type Capacity = OverCapacity;
            type WeightInfo = pallet_shard_config::weights::Measured<Test>;
        }

        pub fn params() -> Params {
            Params::development()
        }

        /// Ends the current block, and begins each one up to `block`.
        pub fn run_to(block: BlockNumber) {
            for next in System::block_number() + 1..=block {
                AllPalletsWithSystem::on_idle(next - 1, sp_runtime::Weight::MAX);
                System::set_block_number(next);
                AllPalletsWithSystem::on_initialize(next);
                invariants().unwrap();
            }
        }

        #[allow(dead_code)]
        pub fn run_for(blocks: u32) {
            run_to(System::block_number() + blocks);
        }

        /// Runs `test` in block 1, and checks the mock's `invariants` after every block.
        pub fn in_chain(mut genesis: RuntimeGenesisConfig, params: Params, test: impl FnOnce()) {
            genesis.shard_config.params = Some(params);
            sp_io::TestExternalities::new(genesis.build_storage().unwrap()).execute_with(|| {
                frame_system::BlockHash::<Test>::insert(0, GENESIS);
                run_to(1);
                test();
                invariants().unwrap();
            });
        }
    };
}

/// Configures `pallet_shard_members`, and defines `seated`, `FUNDS` and `submit`.
#[macro_export]
macro_rules! mock_members {
    () => {
        pub use $crate::Signer;

        /// What each owner starts with, before its seat's bond.
        pub const FUNDS: Balance = 10_000 * UNIT;

        impl pallet_shard_members::Config for Test {
            type Currency = Balances;
            type RuntimeHoldReason = RuntimeHoldReason;
            type Clock = ShardConfig;
            type WeightInfo = pallet_shard_members::weights::Measured<Test>;
        }

        /// A genesis with this many seats, and ten more funded owners.
        pub fn seated(seats: u32) -> RuntimeGenesisConfig {
            let mut genesis = RuntimeGenesisConfig::default();
            genesis.balances.balances =
                (0..seats + 10).map(|n| (Signer::owner(n), FUNDS)).collect();
            genesis.shard_members.seats =
                (0..).map(Signer::owner).zip(Signer::keys(seats)).collect();
            genesis
        }

        /// Authorises and dispatches a message. The pool and a block must give the same verdict.
        #[allow(dead_code)]
        pub fn submit(call: impl Into<RuntimeCall>) -> Result<(), Refusal> {
            use frame_support::traits::Authorize;
            use sp_runtime::{traits::Dispatchable, transaction_validity::*};

            let call = call.into();
            let verdict = call.authorize(TransactionSource::InBlock).unwrap();
            assert_eq!(call.authorize(TransactionSource::External).unwrap(), verdict);
            if let Err(TransactionValidityError::Invalid(error)) = verdict {
                return Err(Refusal::from_invalid(error).unwrap());
            }
            let unchecked = RuntimeOrigin::signed(Signer::owner(0));
            assert!(call.clone().dispatch(unchecked).is_err(), "only authorisation may dispatch");
            call.dispatch(frame_system::RawOrigin::Authorized.into()).unwrap();
            Ok(())
        }
    };
}

/// Configures `pallet_shard_blocks`, and defines `enter` and `run_to_ballot`.
#[macro_export]
macro_rules! mock_blocks {
    () => {
        impl pallet_shard_blocks::Config for Test {
            type Clock = ShardConfig;
            type Members = ShardMembers;
            type CellBytes = sp_core::ConstU32<192>;
            type WeightInfo = pallet_shard_blocks::weights::Measured<Test>;
        }

        /// Enters a seat in the latest round.
        pub fn enter(seat: SeatId, pointer: Pointer) -> Result<(), Refusal> {
            let entry = Signer::new(seat).entry(GENESIS, &ShardConfig::round(), pointer);
            submit(pallet_shard_blocks::Call::enter { entry })
        }

        /// Runs until `round` is drawn.
        #[allow(dead_code)]
        pub fn run_to_ballot(round: RoundIndex) -> Ballot {
            run_to(ShardBlocks::round(round).unwrap().draw_at);
            ShardBlocks::ballot(round).unwrap()
        }
    };
}
