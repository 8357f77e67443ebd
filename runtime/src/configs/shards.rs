//! The shard pallets, wired to each other.

use super::{governance::Governance, system::BLOCK_WEIGHT};
use crate::*;
use frame_support::{parameter_types, traits::ConstU32, weights::Weight, PalletId};
use free2shard_machine::ShardMachine;
use free2shard_types::MachineLimits;

parameter_types! {
    /// For the parameter check.
    pub const Limits: MachineLimits = Machine::LIMITS;
    /// What each block may spend on starting and ending contests.
    pub const SweepWeight: Weight = BLOCK_WEIGHT.saturating_div(25);
    /// Names the account that holds the shards' funds.
    pub const EscrowId: PalletId = PalletId(*b"f2s/escr");
}

impl pallet_shard_config::Config for Runtime {
    type AdminOrigin = Governance;
    type AuthorRandomness = pallet_babe::ParentBlockRandomness<Self>;
    type Machine = Limits;
    type Capacity = capacity::BlockSpace;
    type WeightInfo = pallet_shard_config::weights::Measured<Self>;
}

impl pallet_shard_members::Config for Runtime {
    type Currency = Balances;
    type RuntimeHoldReason = RuntimeHoldReason;
    type Clock = ShardConfig;
    type WeightInfo = pallet_shard_members::weights::Measured<Self>;
}

impl pallet_shard_blocks::Config for Runtime {
    type Clock = ShardConfig;
    type Members = ShardMembers;
    type CellBytes = ConstU32<{ Machine::CELL_BYTES }>;
    type WeightInfo = pallet_shard_blocks::weights::Measured<Self>;
}

impl pallet_availability::Config for Runtime {
    type Clock = ShardConfig;
    type Members = ShardMembers;
    type Pointers = ShardBlocks;
    type OnVoid = StateCommitments;
    type WeightInfo = pallet_availability::weights::Measured<Self>;
}

impl pallet_state_commitments::Config for Runtime {
    type Currency = Balances;
    type RuntimeHoldReason = RuntimeHoldReason;
    type Clock = ShardConfig;
    type Members = ShardMembers;
    type Log = ShardBlocks;
    type Machine = Machine;
    type SweepWeight = SweepWeight;
    type WeightInfo = pallet_state_commitments::weights::Measured<Self>;
}

impl pallet_dsa_oracle::Config for Runtime {
    type Clock = ShardConfig;
    type Members = ShardMembers;
    type Entries = ShardBlocks;
    type WeightInfo = pallet_dsa_oracle::weights::Measured<Self>;
}

impl pallet_shard_transfers::Config for Runtime {
    type Currency = Balances;
    type PalletId = EscrowId;
    type Clock = ShardConfig;
    type Log = ShardBlocks;
    type Roots = StateCommitments;
    type Machine = Machine;
    type WeightInfo = pallet_shard_transfers::weights::Measured<Self>;
}
