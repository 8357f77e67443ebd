//! FRAME pallets inside a shard. [`Frame`] makes a second runtime a
//! [`ShardMachine`](free2shard_machine::ShardMachine), whose cells are ordinary signed extrinsics.
//!
//! A node runs that runtime natively, behind externalities over the step's state. The root runtime
//! runs the same code for one disputed step, with its storage host functions swapped for the
//! witness. `docs/frame.md` says what a pallet may not do there.

#![cfg_attr(not(feature = "std"), no_std)]

extern crate alloc;

mod cell;
mod externalities;
mod host;
mod machine;
pub mod shard;
#[cfg(substrate_runtime)]
mod swap;
#[cfg(test)]
mod tests;

pub use cell::{sign, signing_domain, Signed};
pub use free2shard_machine::Bid;
pub use machine::{Frame, Rejection};

use alloc::{string::String, vec::Vec};
use codec::{Decode, Encode};
use frame_support::dispatch::{DispatchInfo, GetDispatchInfo, PostDispatchInfo};
use free2shard_types::{AccountId, Incoming, H256};
use serde::{de::DeserializeOwned, Serialize};
use sp_runtime::{
    generic,
    traits::{
        AsTransactionAuthorizedOrigin, BlakeTwo256, Block as BlockT, Dispatchable,
        TransactionExtension,
    },
    DispatchError, DispatchResult, MultiAddress, MultiSignature,
};

/// What a cell holds, before the zeros that fill it.
pub type Extrinsic<Call, Extension> =
    generic::UncheckedExtrinsic<MultiAddress<AccountId, ()>, Call, MultiSignature, Extension>;
/// For `frame_system::Config`. A shard never builds one, but the metadata describes its extrinsic.
pub type Block<Call, Extension> = generic::Block<Header, Extrinsic<Call, Extension>>;

type Header = generic::Header<u32, BlakeTwo256>;
/// A runtime's call.
pub type CallOf<R> = <R as frame_system::Config>::RuntimeCall;

/// A FRAME runtime that shards can run.
pub trait ShardRuntime:
    frame_system::Config<
        AccountId = AccountId,
        Hash = H256,
        Nonce = u32,
        Block: BlockT<Header = Header>,
        RuntimeCall: GetDispatchInfo
                         + Dispatchable<Info = DispatchInfo, PostInfo = PostDispatchInfo>,
        RuntimeOrigin: AsTransactionAuthorizedOrigin,
    > + Send
    + Sync
{
    /// The machine's version. Raise it with any change to what a cell does.
    const VERSION: u16 = 1;
    /// The longest extrinsic. It must divide `stripe_bytes`, which is 960 in the presets.
    const CELL_BYTES: u32 = 320;
    /// The most keys that one extrinsic or letter reads or writes.
    const MAX_KEYS: u32 = 32;

    /// It must have `CheckGenesis`, which here names one shard of one chain, and `CheckNonce`.
    type Extension: TransactionExtension<CallOf<Self>>;
    /// One shard's initial state, as a chain spec gives it.
    type Genesis: Clone + Encode + Decode + Serialize + DeserializeOwned;

    /// The extension of a transaction without a tip.
    fn extension(nonce: u32) -> Self::Extension;

    /// The tip and the nonce in an extension. Without them, pools serve in the order of arrival.
    fn bid(_: &Self::Extension) -> Option<Bid> {
        None
    }

    /// Writes the initial state.
    fn genesis(genesis: &Self::Genesis);

    /// The most keys that a call uses, its fee's included, or none if a shard may not run it under
    /// this machine version.
    fn keys(call: &CallOf<Self>, version: u16) -> Option<u32>;

    /// A state and the call of `sender` that takes longest on it, from which a step is weighed. See
    /// [`WorstCase`](free2shard_testing::WorstCase).
    fn slowest_call(sender: AccountId) -> (Self::Genesis, CallOf<Self>);

    /// Executes a letter from another shard's [`shard::send`].
    fn receive(_: &Incoming) -> DispatchResult {
        Ok(())
    }

    /// A pallet's error by its names, for the commands to show.
    fn error_name(_: DispatchError) -> Option<String> {
        None
    }

    /// The runtime's encoded metadata.
    fn encoded_metadata() -> Vec<u8>;
}
