//! The Free2Shard root chain: BABE and GRANDPA, balances and fees, a council, and the shard
//! pallets. It is made of the parts that `free2shard_runtime_kit::root_runtime!` puts together.

#![cfg_attr(not(feature = "std"), no_std)]
#![recursion_limit = "256"]

extern crate alloc;

#[cfg(feature = "runtime-benchmarks")]
mod benchmarks;
pub mod capacity;
mod composition;
pub mod configs;
mod guards;
pub mod presets;
pub mod weights;

#[cfg(feature = "std")]
#[allow(missing_docs)]
mod wasm {
    include!(concat!(env!("OUT_DIR"), "/wasm_binary.rs"));
}

#[cfg(feature = "std")]
pub use composition::apis::{api::dispatch as call_natively, RuntimeApi};
pub use composition::*;
pub use free2shard_types::{AccountId, Balance, BlockNumber};
pub use guards::{GuardReserve, KeepsChainRunning, Votes};
#[cfg(feature = "std")]
pub use wasm::*;

use free2shard_runtime_kit::{
    self as kit,
    crates::{self, *},
    Sharded,
};
use free2shard_types::{Message, RangeClaim, RoleMessage};
use sp_version::RuntimeVersion;

/// What every shard runs. The node's workers take it from here.
pub type Machine = free2shard_machine::payments::Payments;

kit::define_transactions!(transfers: ShardTransfers,);

/// This runtime's name and version.
#[sp_version::runtime_version]
pub const VERSION: RuntimeVersion = RuntimeVersion {
    spec_name: alloc::borrow::Cow::Borrowed("free2shard"),
    impl_name: alloc::borrow::Cow::Borrowed("free2shard"),
    authoring_version: 1,
    spec_version: 8,
    impl_version: 1,
    apis: apis::RUNTIME_API_VERSIONS,
    transaction_version: 1,
    system_version: 1,
};

/// The general transaction that carries a message, with `salt` in place of the nonce.
pub fn transaction(message: Message, salt: u32) -> Extrinsic {
    Runtime::unsigned(kit::messages::call::<Runtime>(message), salt)
}

/// The same for a holder's or an auditor's message.
pub fn role_transaction(message: RoleMessage, salt: u32) -> Extrinsic {
    Runtime::unsigned(kit::messages::role_call::<Runtime>(message), salt)
}

/// The same for a claim that names its start.
pub fn claim_transaction(claim: RangeClaim, salt: u32) -> Extrinsic {
    Runtime::unsigned(pallet_state_commitments::Call::claim_range { claim }.into(), salt)
}
