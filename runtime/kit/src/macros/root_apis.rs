//! The SDK's runtime APIs, for a runtime that is composed by [`compose!`](crate::compose).

/// [`impl_shard_apis!`](crate::impl_shard_apis), with the SDK's APIs too.
#[macro_export]
macro_rules! impl_root_apis {
    ($(transfers: $transfers:ident,)? $(mail: $mail:ident,)? { $($others:tt)* }) => {
        use $crate::crates::{
            frame_support::{genesis_builder_helper, weights::Weight},
            pallet_transaction_payment::{FeeDetails, RuntimeDispatchInfo},
            sp_consensus_babe as babe, sp_consensus_grandpa as grandpa,
            sp_core::{crypto::KeyTypeId, OpaqueMetadata},
            sp_inherents::{CheckInherentsResult, InherentData},
            sp_runtime::{
                transaction_validity::{TransactionSource, TransactionValidity},
                ApplyExtrinsicResult, ExtrinsicInclusionMode,
            },
        };

        type LazyBlock = <Block as BlockT>::LazyBlock;

        $crate::impl_shard_apis! { $(transfers: $transfers,)? $(mail: $mail,)? {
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
                    slot: babe::Slot,
                    authority: babe::AuthorityId,
                ) -> Option<babe::OpaqueKeyOwnershipProof> {
                    use frame_support::traits::KeyOwnerProofSystem;
                    // A node asks in the block's parent first. For a session's first block that would
                    // prove the wrong session, and with no answer it asks in its best block.
                    let epoch = Babe::current_epoch();
                    if slot >= epoch.start_slot.saturating_add(epoch.duration) {
                        return None;
                    }
                    let proof = SeatAuthorities::prove((babe::KEY_TYPE, authority))?;
                    Some(babe::OpaqueKeyOwnershipProof::new(codec::Encode::encode(&proof)))
                }

                fn submit_report_equivocation_unsigned_extrinsic(
                    equivocation: babe::EquivocationProof<Header>,
                    owner: babe::OpaqueKeyOwnershipProof,
                ) -> Option<()> {
                    Babe::submit_unsigned_equivocation_report(equivocation, owner.decode()?)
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
                    authority: grandpa::AuthorityId,
                ) -> Option<grandpa::OpaqueKeyOwnershipProof> {
                    use frame_support::traits::KeyOwnerProofSystem;
                    let proof = SeatAuthorities::prove((grandpa::KEY_TYPE, authority))?;
                    Some(grandpa::OpaqueKeyOwnershipProof::new(codec::Encode::encode(&proof)))
                }

                fn submit_report_equivocation_unsigned_extrinsic(
                    equivocation: grandpa::EquivocationProof<H256, BlockNumber>,
                    owner: grandpa::OpaqueKeyOwnershipProof,
                ) -> Option<()> {
                    Grandpa::submit_unsigned_equivocation_report(equivocation, owner.decode()?)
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

            impl free2shard_types::pay::api::PayApi<Block> for Runtime {
                fn pay() -> Option<free2shard_types::pay::Pay> {
                    pallet_seat_pay::Current::<Runtime>::get()
                }

                fn next_pay() -> Option<free2shard_types::pay::Pay> {
                    SeatPay::next_pay()
                }
            }

            impl free2shard_types::attendance::api::AttendanceApi<Block> for Runtime {
                fn register() -> free2shard_types::attendance::Register {
                    SeatAttendance::register()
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
                ) -> Result<Vec<frame_benchmarking::BenchmarkBatch>, $crate::String> {
                    benchmarks::run(config)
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

            $($others)*
        }}
    };
}
