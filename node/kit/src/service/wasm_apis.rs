//! The runtime APIs that the SDK's part of the node calls.
//!
//! `impl_runtime_apis!` is the only way to get the client's side of them, and it wants the runtime's
//! side too. The node executes only a chain's Wasm, so these bodies never run.

#![allow(dead_code)]

use super::Block;
use free2shard_runtime_kit::{crates::*, Header, Nonce};
use free2shard_types::{AccountId, Balance, BlockNumber, H256};
use pallet_transaction_payment::{FeeDetails, RuntimeDispatchInfo};
use sp_consensus_babe as babe;
use sp_consensus_grandpa as grandpa;
use sp_core::{crypto::KeyTypeId, OpaqueMetadata};
use sp_inherents::{CheckInherentsResult, InherentData};
use sp_runtime::{
    traits::Block as BlockT,
    transaction_validity::{TransactionSource, TransactionValidity},
    ApplyExtrinsicResult, ExtrinsicInclusionMode, OpaqueExtrinsic as Extrinsic, Weight,
};

type LazyBlock = <Block as BlockT>::LazyBlock;

pub struct AnyRuntime;

macro_rules! in_wasm {
    ($(impl $krate:ident::$($api:ident)::+<$($with:ident),*> {
        $(fn $name:ident($($arguments:tt)*) $(-> $result:ty)?;)*
    })*) => {
        sp_api::impl_runtime_apis! {$(
            impl $krate::$($api)::+<$($with),*> for AnyRuntime {$(
                fn $name($($arguments)*) $(-> $result)? {
                    unreachable!("only the Wasm is executed")
                }
            )*}
        )*}
    };
}

in_wasm! {
    impl sp_api::Core<Block> {
        fn version() -> sp_version::RuntimeVersion;
        fn initialize_block(_: &Header) -> ExtrinsicInclusionMode;
        fn execute_block(_: LazyBlock);
    }

    impl sp_api::Metadata<Block> {
        fn metadata() -> OpaqueMetadata;
        fn metadata_versions() -> Vec<u32>;
        fn metadata_at_version(_: u32) -> Option<OpaqueMetadata>;
    }

    impl sp_block_builder::BlockBuilder<Block> {
        fn inherent_extrinsics(_: InherentData) -> Vec<Extrinsic>;
        fn check_inherents(_: LazyBlock, _: InherentData) -> CheckInherentsResult;
        fn apply_extrinsic(_: Extrinsic) -> ApplyExtrinsicResult;
        fn finalize_block() -> Header;
    }

    impl sp_transaction_pool::runtime_api::TaggedTransactionQueue<Block> {
        fn validate_transaction(_: TransactionSource, _: Extrinsic, _: H256) -> TransactionValidity;
    }

    impl sp_offchain::OffchainWorkerApi<Block> {
        fn offchain_worker(_: &Header);
    }

    impl sp_session::SessionKeys<Block> {
        fn generate_session_keys(_: Vec<u8>, _: Option<Vec<u8>>) -> sp_session::OpaqueGeneratedSessionKeys;
        fn decode_session_keys(_: Vec<u8>) -> Option<Vec<(Vec<u8>, KeyTypeId)>>;
    }

    impl sp_consensus_babe::BabeApi<Block> {
        fn configuration() -> babe::BabeConfiguration;
        fn current_epoch_start() -> babe::Slot;
        fn current_epoch() -> babe::Epoch;
        fn next_epoch() -> babe::Epoch;
        fn generate_key_ownership_proof(
            _: babe::Slot, _: babe::AuthorityId
        ) -> Option<babe::OpaqueKeyOwnershipProof>;
        fn submit_report_equivocation_unsigned_extrinsic(
            _: babe::EquivocationProof<Header>, _: babe::OpaqueKeyOwnershipProof
        ) -> Option<()>;
    }

    impl sp_consensus_grandpa::GrandpaApi<Block> {
        fn grandpa_authorities() -> grandpa::AuthorityList;
        fn current_set_id() -> grandpa::SetId;
        fn generate_key_ownership_proof(
            _: grandpa::SetId, _: grandpa::AuthorityId
        ) -> Option<grandpa::OpaqueKeyOwnershipProof>;
        fn submit_report_equivocation_unsigned_extrinsic(
            _: grandpa::EquivocationProof<H256, BlockNumber>, _: grandpa::OpaqueKeyOwnershipProof
        ) -> Option<()>;
    }

    impl frame_system_rpc_runtime_api::AccountNonceApi<Block, AccountId, Nonce> {
        fn account_nonce(_: AccountId) -> Nonce;
    }

    impl pallet_transaction_payment_rpc_runtime_api::TransactionPaymentApi<Block, Balance> {
        fn query_info(_: Extrinsic, _: u32) -> RuntimeDispatchInfo<Balance>;
        fn query_fee_details(_: Extrinsic, _: u32) -> FeeDetails<Balance>;
        fn query_weight_to_fee(_: Weight) -> Balance;
        fn query_length_to_fee(_: u32) -> Balance;
    }
}
