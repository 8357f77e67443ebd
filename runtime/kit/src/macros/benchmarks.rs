//! The pallets that `benchmark pallet` finds in a runtime.

/// Those that every chain has, and the ones given. It goes in the module `benchmarks`.
#[macro_export]
macro_rules! define_root_benchmarks {
    ($([$name:ident, $pallet:ident])*) => {
        use $crate::{String, Vec};
        use frame_benchmarking::{BenchmarkBatch, BenchmarkConfig, BenchmarkList};
        use frame_support::traits::{StorageInfo, StorageInfoTrait, WhitelistedStorageKeys};

        type SystemCalls = frame_system_benchmarking::Pallet<Runtime>;
        type SystemExtensions = frame_system_benchmarking::extensions::Pallet<Runtime>;
        type SessionCalls = $crate::session_benchmarks::Pallet<Runtime>;

        impl frame_system_benchmarking::Config for Runtime {}
        impl pallet_transaction_payment::BenchmarkConfig for Runtime {}

        impl $crate::session_benchmarks::Config for Runtime {
            fn generate_keys(owner: &[u8]) -> (SessionKeys, Vec<u8>) {
                let generated = SessionKeys::generate(owner, None);
                (generated.keys, codec::Encode::encode(&generated.proof))
            }
        }

        frame_benchmarking::define_benchmarks!(
            [frame_system, SystemCalls]
            [frame_system_extensions, SystemExtensions]
            [pallet_timestamp, Timestamp]
            [pallet_balances, Balances]
            [pallet_transaction_payment, TransactionPayment]
            [pallet_session, SessionCalls]
            [pallet_sudo, Sudo]
            [pallet_collective, Council]
            [pallet_chain_admin, ChainAdmin]
            [pallet_seat_authorities, SeatAuthorities]
            [pallet_shard_config, ShardConfig]
            [pallet_shard_members, ShardMembers]
            [pallet_shard_blocks, ShardBlocks]
            [pallet_availability, Availability]
            [pallet_state_commitments, StateCommitments]
            [pallet_dsa_oracle, DsaOracle]
            [pallet_seat_attendance, SeatAttendance]
            [pallet_seat_pay, SeatPay]
            $([$name, $pallet])*
        );

        pub fn list(extra: bool) -> (Vec<BenchmarkList>, Vec<StorageInfo>) {
            let mut found = Vec::<BenchmarkList>::new();
            list_benchmarks!(found, extra);
            (found, AllPalletsWithSystem::storage_info())
        }

        pub fn run(config: BenchmarkConfig) -> Result<Vec<BenchmarkBatch>, String> {
            let always_read = AllPalletsWithSystem::whitelisted_storage_keys();
            let input = (&config, &always_read);
            let mut results = Vec::<BenchmarkBatch>::new();
            add_benchmarks!(input, results);
            Ok(results)
        }
    };
}
