//! The shard pallets around [`KeyValue`]. It has no funds in its shards, and so leaves out
//! `shard-transfers`.

// The macros generate public items that cannot be documented.
#![allow(missing_docs)]

mod apis;
mod configs;

#[cfg(feature = "std")]
pub use apis::api::dispatch as call_natively;

use crate::machine::KeyValue;
use free2shard_types::{AccountId, BlockNumber};
use sp_runtime::{generic, traits::BlakeTwo256, MultiAddress, MultiSignature};

pub type Header = generic::Header<BlockNumber, BlakeTwo256>;
pub type Block = generic::Block<Header, Extrinsic>;
pub type Extension = (
    frame_system::AuthorizeCall<Runtime>,
    frame_system::CheckGenesis<Runtime>,
    frame_system::CheckNonce<Runtime>,
    frame_system::CheckWeight<Runtime>,
);
pub type Extrinsic = generic::UncheckedExtrinsic<
    MultiAddress<AccountId, ()>,
    RuntimeCall,
    MultiSignature,
    Extension,
>;
pub type Executive = frame_executive::Executive<
    Runtime,
    Block,
    frame_system::ChainContext<Runtime>,
    Runtime,
    AllPalletsWithSystem,
>;

#[frame_support::runtime]
mod composition {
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
    pub type Balances = pallet_balances::Pallet<Runtime>;
    #[runtime::pallet_index(2)]
    pub type Rounds = pallet_shard_config::Pallet<Runtime>;
    #[runtime::pallet_index(3)]
    pub type Seats = pallet_shard_members::Pallet<Runtime>;
    #[runtime::pallet_index(4)]
    pub type Logs = pallet_shard_blocks::Pallet<Runtime>;
    #[runtime::pallet_index(5)]
    pub type Votes = pallet_availability::Pallet<Runtime>;
    #[runtime::pallet_index(6)]
    pub type Games = pallet_state_commitments::Pallet<Runtime>;
    #[runtime::pallet_index(7)]
    pub type Oracle = pallet_dsa_oracle::Pallet<Runtime>;
}
