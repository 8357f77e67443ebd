//! What every Free2Shard root-chain runtime is made of.
//!
//! A new chain calls [`root_runtime!`] once. A runtime that exists already implements [`Sharded`], and
//! takes the [`capacity`] check, [`GuardReserve`] and [`impl_shard_apis!`]. `docs/forking.md` has both.

#![cfg_attr(not(feature = "std"), no_std)]

extern crate alloc;

pub mod capacity;
mod macros;
pub mod messages;
pub mod presets;
mod reserve;
pub mod safeguards;
#[cfg(feature = "runtime-benchmarks")]
pub mod session_benchmarks;
mod step_weight;
mod traits;
// The stock runtime's, which every chain has until it measures its own.
#[path = "../../src/weights/mod.rs"]
pub mod weights;

#[doc(hidden)]
pub use alloc::{format, string::String, vec::Vec};
pub use reserve::GuardReserve;
pub use step_weight::{StepWeight, WithStep};
pub use traits::{Birth, CallOf, EventOf, ExtrinsicOf, Funded, MachineOf, RootRuntime, Sharded};

use free2shard_types::{Balance, BlockNumber, UNIT};
use sp_runtime::{generic, traits::BlakeTwo256};

/// A root-chain header.
pub type Header = generic::Header<BlockNumber, BlakeTwo256>;
/// A block as the node stores it, which stays readable across runtime upgrades.
pub type OpaqueBlock = generic::Block<Header, sp_runtime::OpaqueExtrinsic>;
/// The count of an account's root-chain transactions.
pub type Nonce = u32;

/// A slot's length. With primary slots only, the chain spec's `c` sets the mean block time.
pub const SLOT_MILLIS: u64 = 1000;
/// The longest block.
pub const BLOCK_BYTES: u32 = 5 << 20;
/// The most members that the council's calls are weighed for.
pub const MAX_COUNCIL: u32 = 32;
/// The decimals of a token.
pub const TOKEN_DECIMALS: u32 = UNIT.ilog10();
/// The least that a root-chain account can hold.
pub const EXISTENTIAL_DEPOSIT: Balance = UNIT / 1000;

/// The crates that the macros name, so that a chain's manifest need not list them all.
pub mod crates {
    pub use codec;
    #[cfg(feature = "runtime-benchmarks")]
    pub use frame_benchmarking;
    pub use frame_executive;
    pub use frame_metadata_hash_extension;
    pub use frame_support;
    pub use frame_system;
    #[cfg(feature = "runtime-benchmarks")]
    pub use frame_system_benchmarking;
    pub use frame_system_rpc_runtime_api;
    #[cfg(feature = "try-runtime")]
    pub use frame_try_runtime;
    pub use free2shard_machine;
    pub use free2shard_types;
    pub use pallet_authorship;
    pub use pallet_availability;
    pub use pallet_babe;
    pub use pallet_balances;
    pub use pallet_chain_admin;
    pub use pallet_collective;
    pub use pallet_dsa_oracle;
    pub use pallet_grandpa;
    pub use pallet_offences;
    pub use pallet_seat_attendance;
    pub use pallet_seat_authorities;
    pub use pallet_seat_pay;
    pub use pallet_session;
    pub use pallet_session::historical as pallet_session_historical;
    pub use pallet_shard_blocks;
    pub use pallet_shard_config;
    pub use pallet_shard_mail;
    pub use pallet_shard_members;
    pub use pallet_shard_transfers;
    pub use pallet_state_commitments;
    pub use pallet_sudo;
    pub use pallet_timestamp;
    pub use pallet_transaction_payment;
    pub use pallet_transaction_payment_rpc_runtime_api;
    pub use scale_info;
    pub use serde_json;
    pub use sp_api;
    pub use sp_block_builder;
    pub use sp_consensus_babe;
    pub use sp_consensus_grandpa;
    pub use sp_core;
    pub use sp_genesis_builder;
    pub use sp_inherents;
    pub use sp_io;
    pub use sp_keyring;
    pub use sp_offchain;
    pub use sp_runtime;
    pub use sp_session;
    pub use sp_staking;
    pub use sp_transaction_pool;
    pub use sp_version;
}
