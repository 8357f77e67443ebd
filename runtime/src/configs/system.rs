//! Block limits and accounts.

use crate::*;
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
pub const SS58_PREFIX: u16 = 42;
/// Half a slot. No relay chain checks a storage proof, so its size is not limited.
pub const BLOCK_WEIGHT: Weight =
    Weight::from_parts(super::consensus::SLOT_MILLIS / 2 * WEIGHT_REF_TIME_PER_MILLIS, u64::MAX);
/// The weight that protocol messages always have, whatever hooks and fee payers took.
pub const RESERVED_WEIGHT: Perbill = Perbill::from_percent(55);
/// The longest block.
pub const BLOCK_BYTES: u32 = 5 << 20;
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
