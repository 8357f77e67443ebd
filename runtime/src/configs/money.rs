//! Balances and fees. Fees are burnt, against the rewards that the shard pallets mint.

use crate::*;
use frame_support::{
    parameter_types,
    traits::{ConstU128, ConstU32, ConstU8},
    weights::{ConstantMultiplier, IdentityFee},
};
use free2shard_types::UNIT;
use pallet_transaction_payment::{FungibleAdapter, Multiplier, TargetedFeeAdjustment};
use sp_runtime::{FixedPointNumber, Perquintill};

/// The token's name in wallets and in amounts, such as `1.5F2S`.
pub const TOKEN_SYMBOL: &str = "F2S";
/// The decimals of a token.
pub const TOKEN_DECIMALS: u32 = UNIT.ilog10();
/// The least that a root-chain account can hold.
pub const EXISTENTIAL_DEPOSIT: Balance = UNIT / 1000;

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
