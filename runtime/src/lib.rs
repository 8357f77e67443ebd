//! The Free2Shard root chain: BABE and GRANDPA, balances and fees, a council, and the shard
//! pallets.

#![cfg_attr(not(feature = "std"), no_std)]
#![recursion_limit = "256"]

extern crate alloc;

#[cfg(feature = "runtime-benchmarks")]
mod benchmarks;
pub mod capacity;
mod composition;
pub mod configs;
mod messages;
pub mod presets;
mod reserve;
mod safeguards;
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
pub use messages::{claim_transaction, extension, role_transaction, transaction};
pub use reserve::GuardReserve;
pub use safeguards::{KeepsChainRunning, Votes};
#[cfg(feature = "std")]
pub use wasm::*;

use sp_runtime::{generic, traits::BlakeTwo256, MultiAddress, MultiSignature};
use sp_version::RuntimeVersion;

/// What every shard runs. The node's workers take it from here.
pub type Machine = free2shard_machine::payments::Payments;
/// The count of an account's root-chain transactions.
pub type Nonce = u32;
/// A root-chain header.
pub type Header = generic::Header<BlockNumber, BlakeTwo256>;
/// A root-chain block.
pub type Block = generic::Block<Header, Extrinsic>;
/// A block as the node stores it, which stays readable across runtime upgrades.
pub type OpaqueBlock = generic::Block<Header, sp_runtime::OpaqueExtrinsic>;
/// A root-chain transaction or inherent.
pub type Extrinsic = generic::UncheckedExtrinsic<
    MultiAddress<AccountId, ()>,
    RuntimeCall,
    MultiSignature,
    Extension,
>;

/// What every transaction passes through.
pub type Extension = (
    frame_system::AuthorizeCall<Runtime>,
    frame_system::CheckNonZeroSender<Runtime>,
    frame_system::CheckSpecVersion<Runtime>,
    frame_system::CheckTxVersion<Runtime>,
    frame_system::CheckGenesis<Runtime>,
    frame_system::CheckMortality<Runtime>,
    frame_system::CheckNonce<Runtime>,
    GuardReserve,
    frame_system::CheckWeight<Runtime>,
    pallet_transaction_payment::ChargeTransactionPayment<Runtime>,
    frame_metadata_hash_extension::CheckMetadataHash<Runtime>,
    frame_system::WeightReclaim<Runtime>,
);

/// Runs hooks and transactions.
pub type Executive = frame_executive::Executive<
    Runtime,
    Block,
    frame_system::ChainContext<Runtime>,
    Runtime,
    AllPalletsWithSystem,
>;

/// This runtime's name and version.
#[sp_version::runtime_version]
pub const VERSION: RuntimeVersion = RuntimeVersion {
    spec_name: alloc::borrow::Cow::Borrowed("free2shard"),
    impl_name: alloc::borrow::Cow::Borrowed("free2shard"),
    authoring_version: 1,
    spec_version: 5,
    impl_version: 1,
    apis: apis::RUNTIME_API_VERSIONS,
    transaction_version: 1,
    system_version: 1,
};
