use super::*;
use frame_support::{
    derive_impl, parameter_types,
    traits::{ConstU32, Randomness},
    weights::Weight,
};
use free2shard_machine::ShardMachine;
use free2shard_types::{Balance, MachineLimits, H256};

#[derive_impl(frame_system::config_preludes::SolochainDefaultConfig)]
impl frame_system::Config for Runtime {
    type Block = Block;
    type AccountData = pallet_balances::AccountData<Balance>;
}

#[derive_impl(pallet_balances::config_preludes::TestDefaultConfig)]
impl pallet_balances::Config for Runtime {
    type Balance = Balance;
    type AccountStore = System;
}

/// Stands in for BABE's VRF. An author can grind it, so no real chain may use it.
pub struct ParentHash;

impl Randomness<Option<H256>, BlockNumber> for ParentHash {
    fn random(_: &[u8]) -> (Option<H256>, BlockNumber) {
        (Some(System::parent_hash()), System::block_number())
    }
}

parameter_types! {
    pub const Limits: MachineLimits = KeyValue::LIMITS;
    pub const SweepWeight: Weight = Weight::from_parts(20_000_000_000, u64::MAX);
}

// These weights are the stock runtime's. A real chain measures its own machine's slowest step.

impl pallet_shard_config::Config for Runtime {
    type AdminOrigin = frame_system::EnsureRoot<AccountId>;
    type AuthorRandomness = ParentHash;
    type Machine = Limits;
    type Capacity = ();
    type WeightInfo = pallet_shard_config::weights::Measured<Self>;
}

impl pallet_shard_members::Config for Runtime {
    type Currency = Balances;
    type RuntimeHoldReason = RuntimeHoldReason;
    type Clock = Rounds;
    type WeightInfo = pallet_shard_members::weights::Measured<Self>;
}

impl pallet_shard_blocks::Config for Runtime {
    type Clock = Rounds;
    type Members = Seats;
    type CellBytes = ConstU32<{ KeyValue::CELL_BYTES }>;
    type WeightInfo = pallet_shard_blocks::weights::Measured<Self>;
}

impl pallet_availability::Config for Runtime {
    type Clock = Rounds;
    type Members = Seats;
    type Pointers = Logs;
    type OnVoid = Games;
    type WeightInfo = pallet_availability::weights::Measured<Self>;
}

impl pallet_state_commitments::Config for Runtime {
    type Currency = Balances;
    type RuntimeHoldReason = RuntimeHoldReason;
    type Clock = Rounds;
    type Members = Seats;
    type Log = Logs;
    type Machine = KeyValue;
    type SweepWeight = SweepWeight;
    type WeightInfo = pallet_state_commitments::weights::Measured<Self>;
}

impl pallet_dsa_oracle::Config for Runtime {
    type Clock = Rounds;
    type Members = Seats;
    type Entries = Logs;
    type WeightInfo = pallet_dsa_oracle::weights::Measured<Self>;
}
