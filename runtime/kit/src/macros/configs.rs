//! The pallets' configuration, a macro per group. Each goes in the module `configs::GROUP`, which has
//! the runtime's items in scope. A chain that wants one group otherwise writes that module itself.

/// Block limits and accounts.
#[macro_export]
macro_rules! configure_system {
    (ss58_prefix: $prefix:expr) => {
        use frame_support::{
            derive_impl,
            dispatch::DispatchClass,
            parameter_types,
            traits::{ConstU16, ConstU32},
            weights::{
                constants::{ParityDbWeight, WEIGHT_REF_TIME_PER_MILLIS},
                Weight,
            },
        };
        use frame_system::limits::{BlockLength, BlockWeights};
        use sp_runtime::Perbill;

        /// The prefix of this chain's addresses.
        pub const SS58_PREFIX: u16 = $prefix;
        /// Half a slot. No relay chain checks a storage proof, so its size is not limited.
        pub const BLOCK_WEIGHT: Weight =
            Weight::from_parts(super::consensus::SLOT_MILLIS / 2 * WEIGHT_REF_TIME_PER_MILLIS, u64::MAX);
        /// The weight that protocol messages always have, whatever hooks and fee payers took.
        pub const RESERVED_WEIGHT: Perbill = Perbill::from_percent(55);
        /// The longest block.
        pub const BLOCK_BYTES: u32 = $crate::BLOCK_BYTES;
        /// Fee-paying transactions get in only while a block is shorter than this.
        pub const FEE_PAYING_BYTES: u32 = BLOCK_BYTES / 4;

        parameter_types! {
            /// For `frame_system`.
            pub const Version: RuntimeVersion = VERSION;
            /// Protocol messages are operational, and [`GuardReserve`] keeps fee payers out of that class.
            pub Weights: BlockWeights = BlockWeights::builder()
                .for_class(DispatchClass::Normal, |class| {
                    class.max_total = Some((Perbill::one() - RESERVED_WEIGHT) * BLOCK_WEIGHT);
                })
                .for_class(DispatchClass::Operational, |class| {
                    class.max_total = Some(BLOCK_WEIGHT);
                    class.reserved = Some(RESERVED_WEIGHT * BLOCK_WEIGHT);
                })
                .avg_block_initialization(Perbill::from_percent(5))
                .build_or_panic();
            /// The same division of a block's bytes.
            pub Length: BlockLength = BlockLength::builder()
                .max_length(BLOCK_BYTES)
                .modify_max_length_for_class(DispatchClass::Normal, |bytes| *bytes = FEE_PAYING_BYTES)
                .build();
        }

        #[derive_impl(frame_system::config_preludes::SolochainDefaultConfig)]
        impl frame_system::Config for Runtime {
            type BaseCallFilter = KeepsChainRunning;
            type Block = Block;
            type Nonce = Nonce;
            type AccountData = pallet_balances::AccountData<Balance>;
            type BlockWeights = Weights;
            type BlockLength = Length;
            type BlockHashCount = ConstU32<512>;
            type DbWeight = ParityDbWeight;
            type Version = Version;
            type SS58Prefix = ConstU16<SS58_PREFIX>;
            type SystemWeightInfo = weights::frame_system::Measured<Self>;
            type ExtensionsWeightInfo = weights::frame_system_extensions::Measured<Self>;
        }
    };
}

/// Balances and fees. Fees are burnt, against the rewards that the shard pallets mint.
#[macro_export]
macro_rules! configure_money {
    (token: $token:expr) => {
        use frame_support::{
            parameter_types,
            traits::{ConstU128, ConstU32, ConstU8},
            weights::{ConstantMultiplier, IdentityFee},
        };
        use free2shard_types::UNIT;
        use pallet_transaction_payment::{FungibleAdapter, Multiplier, TargetedFeeAdjustment};
        use sp_runtime::{FixedPointNumber, Perquintill};

        /// The token's name in wallets and in amounts, such as `1.5F2S`.
        pub const TOKEN_SYMBOL: &str = $token;
        /// The decimals of a token.
        pub const TOKEN_DECIMALS: u32 = $crate::TOKEN_DECIMALS;
        /// The least that a root-chain account can hold.
        pub const EXISTENTIAL_DEPOSIT: Balance = $crate::EXISTENTIAL_DEPOSIT;

        impl pallet_balances::Config for Runtime {
            type RuntimeEvent = RuntimeEvent;
            type RuntimeHoldReason = RuntimeHoldReason;
            type RuntimeFreezeReason = RuntimeFreezeReason;
            type Balance = Balance;
            type ExistentialDeposit = ConstU128<EXISTENTIAL_DEPOSIT>;
            type AccountStore = System;
            type DustRemoval = ();
            type DoneSlashHandler = ();
            type ReserveIdentifier = ();
            type FreezeIdentifier = RuntimeFreezeReason;
            type MaxLocks = ConstU32<0>;
            type MaxReserves = ConstU32<0>;
            type MaxFreezes = frame_support::traits::VariantCountOf<RuntimeFreezeReason>;
            type WeightInfo = weights::pallet_balances::Measured<Self>;
        }

        parameter_types! {
            /// Fees rise while fee payers fill more than this part of their space.
            pub const TargetFullness: Perquintill = Perquintill::from_percent(25);
            /// How fast they rise and fall per block.
            pub FeeSensitivity: Multiplier = Multiplier::saturating_from_rational(1, 10_000);
            /// The lowest multiple of the base fees.
            pub LeastMultiplier: Multiplier = Multiplier::saturating_from_rational(1, 10);
            /// The highest.
            pub MostMultiplier: Multiplier = Multiplier::saturating_from_integer(1_000_000);
        }

        impl pallet_transaction_payment::Config for Runtime {
            type RuntimeEvent = RuntimeEvent;
            type OnChargeTransaction = FungibleAdapter<Balances, ()>;
            type WeightToFee = IdentityFee<Balance>;
            type LengthToFee = ConstantMultiplier<Balance, ConstU128<{ UNIT / 1_000_000 }>>;
            type FeeMultiplierUpdate = TargetedFeeAdjustment<
                Self,
                TargetFullness,
                FeeSensitivity,
                LeastMultiplier,
                MostMultiplier,
            >;
            type OperationalFeeMultiplier = ConstU8<5>;
            type WeightInfo = weights::pallet_transaction_payment::Measured<Self>;
        }
    };
}

/// The council, and the sudo key of the development presets.
#[macro_export]
macro_rules! configure_governance {
    () => {
        use super::{consensus::MaxAuthorities, system::BLOCK_WEIGHT};
        use frame_support::{
            parameter_types,
            traits::{ConstU32, EitherOfDiverse},
            weights::Weight,
        };
        use frame_system::EnsureRoot;

        /// More than half of the council, or root.
        pub type Governance = EitherOfDiverse<
            pallet_collective::EnsureProportionMoreThan<AccountId, (), 1, 2>,
            EnsureRoot<AccountId>,
        >;

        /// The most members that the council's calls are weighed for.
        pub const MAX_COUNCIL: u32 = $crate::MAX_COUNCIL;

        parameter_types! {
            /// What a motion's call may weigh.
            pub const MaxProposalWeight: Weight = BLOCK_WEIGHT.saturating_div(2);
        }

        impl pallet_collective::Config for Runtime {
            type RuntimeOrigin = RuntimeOrigin;
            type RuntimeEvent = RuntimeEvent;
            type Proposal = RuntimeCall;
            type MotionDuration = ConstU32<100_000>;
            type MaxProposals = ConstU32<32>;
            type MaxMembers = ConstU32<MAX_COUNCIL>;
            // With no prime member, which only governance can name, an abstention is a nay.
            type DefaultVote = pallet_collective::PrimeDefaultVote;
            type MaxProposalWeight = MaxProposalWeight;
            type SetMembersOrigin = Governance;
            type DisapproveOrigin = Governance;
            type KillOrigin = Governance;
            type Consideration = ();
            type WeightInfo = weights::pallet_collective::Measured<Self>;
        }

        impl pallet_chain_admin::Config for Runtime {
            type AdminOrigin = Governance;
            type RootCall = RuntimeCall;
            type MaxAuthorities = MaxAuthorities;
            type WeightInfo = weights::pallet_chain_admin::Measured<Self>;
        }

        impl pallet_sudo::Config for Runtime {
            type RuntimeEvent = RuntimeEvent;
            type RuntimeCall = RuntimeCall;
            type WeightInfo = weights::pallet_sudo::Measured<Self>;
        }
    };
}

/// The shard pallets, wired to each other.
#[macro_export]
macro_rules! configure_shards {
    ($(step_weight: $step:ty)?) => {
        use super::{governance::Governance, system::BLOCK_WEIGHT};
        use frame_support::{parameter_types, traits::ConstU32, weights::Weight};
        use free2shard_machine::ShardMachine;
        use free2shard_types::MachineLimits;

        parameter_types! {
            /// For the parameter check.
            pub const Limits: MachineLimits = Machine::LIMITS;
            /// What each block may spend on starting and ending contests.
            pub const SweepWeight: Weight = BLOCK_WEIGHT.saturating_div(25);
        }

        impl pallet_shard_config::Config for Runtime {
            type AdminOrigin = Governance;
            type AuthorRandomness = pallet_babe::ParentBlockRandomness<Self>;
            type Machine = Limits;
            type Capacity = capacity::BlockSpace;
            type WeightInfo = weights::pallet_shard_config::Measured<Self>;
        }

        impl pallet_shard_members::Config for Runtime {
            type Currency = Balances;
            type RuntimeHoldReason = RuntimeHoldReason;
            type Clock = ShardConfig;
            type WeightInfo = weights::pallet_shard_members::Measured<Self>;
        }

        impl pallet_shard_blocks::Config for Runtime {
            type Clock = ShardConfig;
            type Members = pallet_seat_pay::Capped<Self>;
            type CellBytes = ConstU32<{ Machine::CELL_BYTES }>;
            type WeightInfo = weights::pallet_shard_blocks::Measured<Self>;
        }

        impl pallet_availability::Config for Runtime {
            type Clock = ShardConfig;
            type Members = ShardMembers;
            type Pointers = ShardBlocks;
            type OnVoid = StateCommitments;
            type WeightInfo = weights::pallet_availability::Measured<Self>;
        }

        impl pallet_state_commitments::Config for Runtime {
            type Currency = Balances;
            type RuntimeHoldReason = RuntimeHoldReason;
            type Clock = ShardConfig;
            type Members = pallet_seat_pay::Capped<Self>;
            type Log = ShardBlocks;
            type Machine = Machine;
            type SweepWeight = SweepWeight;
            type WeightInfo = $crate::commitment_weights!($($step)?);
        }

        impl pallet_dsa_oracle::Config for Runtime {
            type Clock = ShardConfig;
            type Members = ShardMembers;
            type Entries = ShardBlocks;
            type WeightInfo = weights::pallet_dsa_oracle::Measured<Self>;
        }

        impl pallet_seat_attendance::Config for Runtime {
            type AdminOrigin = Governance;
            type Clock = ShardConfig;
            type Members = ShardMembers;
            type Entrants = ShardBlocks;
            type Voters = Availability;
            type WeightInfo = weights::pallet_seat_attendance::Measured<Self>;
        }

        impl pallet_seat_pay::Config for Runtime {
            type Clock = ShardConfig;
            type Settings = ShardConfig;
            type Members = ShardMembers;
            type Rounds = ShardBlocks;
            type Voters = Availability;
            type WeightInfo = weights::pallet_seat_pay::Measured<Self>;
        }
    };
}

#[doc(hidden)]
#[macro_export]
macro_rules! commitment_weights {
    () => { weights::pallet_state_commitments::Measured<Self> };
    ($step:ty) => { $crate::WithStep<$crate::commitment_weights!(), $step> };
}

/// Funds in the shards, for a machine that is `Bridged`. It goes in `configs::shards`.
#[macro_export]
macro_rules! configure_transfers {
    ($($pallet:ident)?) => {
        frame_support::parameter_types! {
            /// Names the account that holds the shards' funds.
            pub const EscrowId: frame_support::PalletId = frame_support::PalletId(*b"f2s/escr");
        }

        impl pallet_shard_transfers::Config for Runtime {
            type Currency = Balances;
            type PalletId = EscrowId;
            type Clock = ShardConfig;
            type Log = ShardBlocks;
            type Roots = StateCommitments;
            type Machine = Machine;
            type WeightInfo = weights::pallet_shard_transfers::Measured<Self>;
        }

        impl $crate::Funded for Runtime {}
    };
}

/// Letters between the shards. It goes in `configs::shards`.
#[macro_export]
macro_rules! configure_mail {
    ($($pallet:ident)?) => {
        impl pallet_shard_mail::Config for Runtime {
            type Clock = ShardConfig;
            type Log = ShardBlocks;
            type Roots = StateCommitments;
            type WeightInfo = weights::pallet_shard_mail::Measured<Self>;
        }
    };
}
