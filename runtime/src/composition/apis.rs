//! The runtime APIs. Each hands over to a pallet.

use super::InherentDataExt;
use crate::*;
use alloc::vec::Vec;
use frame_support::{genesis_builder_helper, weights::Weight};
use free2shard_types::{
    traits::{Clock, ShardLog},
    *,
};
use pallet_transaction_payment::{FeeDetails, RuntimeDispatchInfo};
use sp_consensus_babe as babe;
use sp_consensus_grandpa as grandpa;
use sp_core::{crypto::KeyTypeId, OpaqueMetadata};
use sp_inherents::{CheckInherentsResult, InherentData};
use sp_runtime::{
    traits::Block as BlockT,
    transaction_validity::{TransactionSource, TransactionValidity},
    ApplyExtrinsicResult, ExtrinsicInclusionMode,
};

type LazyBlock = <Block as BlockT>::LazyBlock;

sp_api::impl_runtime_apis! {
    impl free2shard_types::api::RoundsApi<Block> for Runtime {
        fn current_round() -> Round {
            ShardConfig::round()
        }

        fn epoch(index: EpochIndex) -> Option<Epoch> {
            ShardConfig::epoch(index)
        }

        fn members(epoch: EpochIndex) -> Vec<Member> {
            ShardMembers::members(epoch)
        }

        fn round(index: RoundIndex) -> Option<RoundRecord> {
            ShardBlocks::round(index)
        }

        fn oldest_open_round() -> RoundIndex {
            pallet_shard_blocks::OldestOpen::<Runtime>::get()
        }

        fn winners(round: RoundIndex) -> Winners {
            pallet_shard_blocks::Drawn::<Runtime>::get(round)
        }

        fn voters(round: RoundIndex) -> Bits {
            pallet_availability::Tallies::<Runtime>::get(round).voters
        }
    }

    impl free2shard_types::api::EntriesApi<Block> for Runtime {
        fn takes_signed_entries() -> bool {
            ShardBlocks::takes_signed_entries()
        }
    }

    impl free2shard_types::api::LogsApi<Block> for Runtime {
        fn log_head(shard: ShardId) -> LogHead {
            ShardBlocks::head(shard)
        }

        fn log_items(shard: ShardId, from: u64) -> Vec<LogItem> {
            ShardBlocks::items(shard, from)
        }
    }

    impl free2shard_types::api::RootsApi<Block> for Runtime {
        fn final_root(shard: ShardId) -> Option<FinalRoot> {
            StateCommitments::final_root(shard)
        }

        fn genesis_state(shard: ShardId) -> Option<Vec<u8>> {
            pallet_state_commitments::GenesisStates::<Runtime>::get(shard).map(Into::into)
        }

        fn contest(shard: ShardId) -> Option<Contest> {
            StateCommitments::oldest_contest(shard)
        }

        fn segments(claim: H256) -> Vec<(Position, Staked)> {
            StateCommitments::segments(claim)
        }

        fn ended_disputes() -> Vec<EndedDispute> {
            pallet_state_commitments::EndedDisputes::<Runtime>::get().into()
        }

        fn totals() -> Totals {
            Totals {
                claims_fallen: pallet_state_commitments::FallenCount::<Runtime>::get(),
                claims_final: pallet_state_commitments::FinalCount::<Runtime>::get(),
                pointers_voided: pallet_availability::VoidedCount::<Runtime>::get(),
                pointers_expired: pallet_shard_blocks::ExpiredCount::<Runtime>::get(),
                seats_slashed: pallet_shard_members::SlashedCount::<Runtime>::get(),
            }
        }
    }

    impl free2shard_types::api::OracleApi<Block> for Runtime {
        fn allocation() -> Allocation {
            pallet_dsa_oracle::Published::<Runtime>::get()
        }
    }

    impl free2shard_types::api::SeatsApi<Block> for Runtime {
        fn seats() -> Vec<SeatStatus> {
            ShardMembers::statuses()
        }
    }

    impl free2shard_types::api::ParamsApi<Block> for Runtime {
        fn pending() -> Option<Params> {
            pallet_shard_config::Pending::<Runtime>::get()
        }

        fn check(params: Params) -> Result<BlockUse, ParamError> {
            Ok(capacity::checked_use(&params, &ShardConfig::next_overlap())?)
        }
    }

    impl free2shard_types::api::OverlapApi<Block> for Runtime {
        fn overlap(epoch: EpochIndex) -> Overlap {
            pallet_shard_config::OverlapOf::<Runtime>::get(epoch).unwrap_or_default()
        }

        fn next_overlap() -> Overlap {
            ShardConfig::next_overlap()
        }

        fn check_overlap(params: Params, overlap: Overlap) -> Result<BlockUse, OverlapError> {
            capacity::checked_use(&params, &overlap)
        }

        fn range_contests(shard: ShardId) -> Vec<RangeContest> {
            StateCommitments::range_contests(shard)
        }

        fn quota(seat: SeatId) -> Quota {
            pallet_state_commitments::Quotas::<Runtime>::get(seat).unwrap_or_default()
        }

        fn claim_transaction(claim: RangeClaim, salt: u32) -> Extrinsic {
            crate::claim_transaction(claim, salt)
        }
    }

    impl free2shard_types::api::RolesApi<Block> for Runtime {
        fn roles(epoch: EpochIndex) -> Option<EpochRoles> {
            ShardConfig::roles(epoch)
        }

        fn pending_roles() -> Option<Roles> {
            pallet_shard_config::PendingRoles::<Runtime>::get()
        }

        fn role_transaction(message: RoleMessage, salt: u32) -> Extrinsic {
            crate::role_transaction(message, salt)
        }
    }

    impl free2shard_types::api::TransfersApi<Block> for Runtime {
        fn relayed(shard: ShardId) -> OutboxHead {
            pallet_shard_transfers::Relayed::<Runtime>::get(shard)
        }

        fn escrow(shard: ShardId) -> Balance {
            pallet_shard_transfers::Escrows::<Runtime>::get(shard)
        }
    }

    impl free2shard_types::api::MessagesApi<Block> for Runtime {
        fn transaction(message: Message, salt: u32) -> Extrinsic {
            crate::transaction(message, salt)
        }
    }

    impl sp_api::Core<Block> for Runtime {
        fn version() -> RuntimeVersion {
            VERSION
        }

        fn initialize_block(header: &Header) -> ExtrinsicInclusionMode {
            Executive::initialize_block(header)
        }

        fn execute_block(block: LazyBlock) {
            Executive::execute_block(block)
        }
    }

    impl sp_api::Metadata<Block> for Runtime {
        fn metadata() -> OpaqueMetadata {
            OpaqueMetadata::new(Runtime::metadata().into())
        }

        fn metadata_versions() -> Vec<u32> {
            Runtime::metadata_versions()
        }

        fn metadata_at_version(version: u32) -> Option<OpaqueMetadata> {
            Runtime::metadata_at_version(version)
        }
    }

    impl sp_block_builder::BlockBuilder<Block> for Runtime {
        fn inherent_extrinsics(data: InherentData) -> Vec<Extrinsic> {
            data.create_extrinsics()
        }

        fn check_inherents(block: LazyBlock, data: InherentData) -> CheckInherentsResult {
            data.check_extrinsics(&block)
        }

        fn apply_extrinsic(extrinsic: Extrinsic) -> ApplyExtrinsicResult {
            Executive::apply_extrinsic(extrinsic)
        }

        fn finalize_block() -> Header {
            Executive::finalize_block()
        }
    }

    impl sp_transaction_pool::runtime_api::TaggedTransactionQueue<Block> for Runtime {
        fn validate_transaction(
            source: TransactionSource,
            tx: Extrinsic,
            at: H256,
        ) -> TransactionValidity {
            Executive::validate_transaction(source, tx, at)
        }
    }

    impl sp_offchain::OffchainWorkerApi<Block> for Runtime {
        fn offchain_worker(header: &Header) {
            Executive::offchain_worker(header)
        }
    }

    impl sp_session::SessionKeys<Block> for Runtime {
        fn generate_session_keys(
            owner: Vec<u8>,
            seed: Option<Vec<u8>>,
        ) -> sp_session::OpaqueGeneratedSessionKeys {
            SessionKeys::generate(&owner, seed).into()
        }

        fn decode_session_keys(keys: Vec<u8>) -> Option<Vec<(Vec<u8>, KeyTypeId)>> {
            SessionKeys::decode_into_raw_public_keys(&keys)
        }
    }

    impl sp_consensus_babe::BabeApi<Block> for Runtime {
        fn configuration() -> babe::BabeConfiguration {
            let epoch = Babe::current_epoch();
            babe::BabeConfiguration {
                slot_duration: Babe::slot_duration(),
                epoch_length: epoch.duration,
                c: epoch.config.c,
                authorities: epoch.authorities,
                randomness: epoch.randomness,
                allowed_slots: epoch.config.allowed_slots,
            }
        }

        fn current_epoch_start() -> babe::Slot {
            Babe::current_epoch_start()
        }

        fn current_epoch() -> babe::Epoch {
            Babe::current_epoch()
        }

        fn next_epoch() -> babe::Epoch {
            Babe::next_epoch()
        }

        fn generate_key_ownership_proof(
            _slot: babe::Slot,
            _authority: babe::AuthorityId,
        ) -> Option<babe::OpaqueKeyOwnershipProof> {
            None
        }

        fn submit_report_equivocation_unsigned_extrinsic(
            _equivocation: babe::EquivocationProof<Header>,
            _owner: babe::OpaqueKeyOwnershipProof,
        ) -> Option<()> {
            None
        }
    }

    impl sp_consensus_grandpa::GrandpaApi<Block> for Runtime {
        fn grandpa_authorities() -> grandpa::AuthorityList {
            Grandpa::grandpa_authorities()
        }

        fn current_set_id() -> grandpa::SetId {
            Grandpa::current_set_id()
        }

        fn generate_key_ownership_proof(
            _set: grandpa::SetId,
            _authority: grandpa::AuthorityId,
        ) -> Option<grandpa::OpaqueKeyOwnershipProof> {
            None
        }

        fn submit_report_equivocation_unsigned_extrinsic(
            _equivocation: grandpa::EquivocationProof<H256, BlockNumber>,
            _owner: grandpa::OpaqueKeyOwnershipProof,
        ) -> Option<()> {
            None
        }
    }

    impl frame_system_rpc_runtime_api::AccountNonceApi<Block, AccountId, Nonce> for Runtime {
        fn account_nonce(account: AccountId) -> Nonce {
            System::account_nonce(account)
        }
    }

    impl pallet_transaction_payment_rpc_runtime_api::TransactionPaymentApi<Block, Balance>
        for Runtime
    {
        fn query_info(extrinsic: Extrinsic, length: u32) -> RuntimeDispatchInfo<Balance> {
            TransactionPayment::query_info(extrinsic, length)
        }

        fn query_fee_details(extrinsic: Extrinsic, length: u32) -> FeeDetails<Balance> {
            TransactionPayment::query_fee_details(extrinsic, length)
        }

        fn query_weight_to_fee(weight: Weight) -> Balance {
            TransactionPayment::weight_to_fee(weight)
        }

        fn query_length_to_fee(length: u32) -> Balance {
            TransactionPayment::length_to_fee(length)
        }
    }

    impl pallet_transaction_payment_rpc_runtime_api::TransactionPaymentCallApi<
        Block,
        Balance,
        RuntimeCall,
    > for Runtime {
        fn query_call_info(call: RuntimeCall, length: u32) -> RuntimeDispatchInfo<Balance> {
            TransactionPayment::query_call_info(call, length)
        }

        fn query_call_fee_details(call: RuntimeCall, length: u32) -> FeeDetails<Balance> {
            TransactionPayment::query_call_fee_details(call, length)
        }

        fn query_weight_to_fee(weight: Weight) -> Balance {
            TransactionPayment::weight_to_fee(weight)
        }

        fn query_length_to_fee(length: u32) -> Balance {
            TransactionPayment::length_to_fee(length)
        }
    }

    impl sp_genesis_builder::GenesisBuilder<Block> for Runtime {
        fn preset_names() -> Vec<sp_genesis_builder::PresetId> {
            presets::names()
        }

        fn get_preset(name: &Option<sp_genesis_builder::PresetId>) -> Option<Vec<u8>> {
            genesis_builder_helper::get_preset::<RuntimeGenesisConfig>(name, presets::get)
        }

        fn build_state(json: Vec<u8>) -> sp_genesis_builder::Result {
            // Or a genesis could not hold addresses as this chain's tools print them.
            sp_core::crypto::set_default_ss58_version(configs::system::SS58_PREFIX.into());
            genesis_builder_helper::build_state::<RuntimeGenesisConfig>(json)
        }
    }

    #[cfg(feature = "runtime-benchmarks")]
    impl frame_benchmarking::Benchmark<Block> for Runtime {
        fn benchmark_metadata(
            extra: bool,
        ) -> (Vec<frame_benchmarking::BenchmarkList>, Vec<frame_support::traits::StorageInfo>) {
            benchmarks::list(extra)
        }

        fn dispatch_benchmark(
            config: frame_benchmarking::BenchmarkConfig,
        ) -> Result<Vec<frame_benchmarking::BenchmarkBatch>, alloc::string::String> {
            benchmarks::run(config)
        }
    }

    #[cfg(feature = "runtime-benchmarks")]
    impl crate::benchmarks::baseline::BaselineApi<Block> for Runtime {
        fn check(
            round: Round,
            entries: Vec<(HotKey, Entry)>,
            votes: Vec<(HotKey, Signed<Vote>)>,
        ) -> u32 {
            benchmarks::baseline::check(ShardConfig::genesis(), &round, &entries, &votes)
        }
    }

    // A panic is how these calls tell the try-runtime tool that a check failed.
    #[cfg(feature = "try-runtime")]
    impl frame_try_runtime::TryRuntime<Block> for Runtime {
        fn on_runtime_upgrade(checks: frame_try_runtime::UpgradeCheckSelect) -> (Weight, Weight) {
            let used = Executive::try_runtime_upgrade(checks).expect("the checks pass");
            (used, configs::system::BLOCK_WEIGHT)
        }

        fn execute_block(
            block: LazyBlock,
            check_root: bool,
            check_signatures: bool,
            pallets: frame_try_runtime::TryStateSelect,
        ) -> Weight {
            Executive::try_execute_block(block, check_root, check_signatures, pallets)
                .expect("the checks pass")
        }
    }
}
