//! The pallets that make up the runtime.

// The macros generate public items that cannot be documented.
#![allow(missing_docs)]

// A child, since it needs a trait that the runtime macro keeps private.
pub(crate) mod apis;

use crate::*;
use alloc::vec::Vec;

sp_runtime::impl_opaque_keys! {
    /// An authority's keys. A seat's hot key is none of them.
    pub struct SessionKeys {
        pub babe: Babe,
        pub grandpa: Grandpa,
    }
}

/// Hooks run in the order of the indices, and each shard pallet reads what those before it did.
#[frame_support::runtime]
mod runtime {
    #[runtime::runtime]
    #[runtime::derive(
        RuntimeCall,
        RuntimeEvent,
        RuntimeError,
        RuntimeOrigin,
        RuntimeHoldReason,
        RuntimeFreezeReason,
        RuntimeTask,
        RuntimeViewFunction
    )]
    pub struct Runtime;

    #[runtime::pallet_index(0)]
    pub type System = frame_system::Pallet<Runtime>;
    #[runtime::pallet_index(1)]
    pub type Babe = pallet_babe::Pallet<Runtime>;
    #[runtime::pallet_index(2)]
    pub type Timestamp = pallet_timestamp::Pallet<Runtime>;
    #[runtime::pallet_index(3)]
    pub type Balances = pallet_balances::Pallet<Runtime>;
    #[runtime::pallet_index(4)]
    pub type TransactionPayment = pallet_transaction_payment::Pallet<Runtime>;
    #[runtime::pallet_index(5)]
    pub type Session = pallet_session::Pallet<Runtime>;
    #[runtime::pallet_index(6)]
    pub type Grandpa = pallet_grandpa::Pallet<Runtime>;
    #[runtime::pallet_index(10)]
    pub type Sudo = pallet_sudo::Pallet<Runtime>;
    #[runtime::pallet_index(11)]
    pub type Council = pallet_collective::Pallet<Runtime>;
    #[runtime::pallet_index(12)]
    pub type ChainAdmin = pallet_chain_admin::Pallet<Runtime>;

    #[runtime::pallet_index(20)]
    pub type ShardConfig = pallet_shard_config::Pallet<Runtime>;
    #[runtime::pallet_index(21)]
    pub type ShardMembers = pallet_shard_members::Pallet<Runtime>;
    #[runtime::pallet_index(22)]
    pub type ShardBlocks = pallet_shard_blocks::Pallet<Runtime>;
    #[runtime::pallet_index(23)]
    pub type Availability = pallet_availability::Pallet<Runtime>;
    #[runtime::pallet_index(24)]
    pub type StateCommitments = pallet_state_commitments::Pallet<Runtime>;
    #[runtime::pallet_index(25)]
    pub type DsaOracle = pallet_dsa_oracle::Pallet<Runtime>;
    #[runtime::pallet_index(26)]
    pub type ShardTransfers = pallet_shard_transfers::Pallet<Runtime>;
}
