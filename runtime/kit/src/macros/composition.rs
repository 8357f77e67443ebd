//! The pallets that make up a root runtime, and its transactions.

/// Declares `Runtime` with the standard pallets, those that are named, and any others from index 30.
#[macro_export]
macro_rules! compose {
    ($(transfers: $transfers:ident,)? $(mail: $mail:ident,)? { $($pallets:tt)* }) => {
        use $crate::Vec;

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
            #[runtime::pallet_index(7)]
            pub type Authorship = pallet_authorship::Pallet<Runtime>;
            #[runtime::pallet_index(8)]
            pub type Historical = pallet_session_historical::Pallet<Runtime>;
            #[runtime::pallet_index(9)]
            pub type Offences = pallet_offences::Pallet<Runtime>;
            #[runtime::pallet_index(10)]
            pub type Sudo = pallet_sudo::Pallet<Runtime>;
            #[runtime::pallet_index(11)]
            pub type Council = pallet_collective::Pallet<Runtime>;
            #[runtime::pallet_index(12)]
            pub type ChainAdmin = pallet_chain_admin::Pallet<Runtime>;
            #[runtime::pallet_index(13)]
            pub type SeatAuthorities = pallet_seat_authorities::Pallet<Runtime>;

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
            $(
                #[runtime::pallet_index(26)]
                pub type $transfers = pallet_shard_transfers::Pallet<Runtime>;
            )?
            $(
                #[runtime::pallet_index(27)]
                pub type $mail = pallet_shard_mail::Pallet<Runtime>;
            )?
            #[runtime::pallet_index(28)]
            pub type SeatAttendance = pallet_seat_attendance::Pallet<Runtime>;
            #[runtime::pallet_index(29)]
            pub type SeatPay = pallet_seat_pay::Pallet<Runtime>;

            $($pallets)*
        }
    };
}

/// Defines the block and transaction types of that runtime, and implements
/// [`RootRuntime`](crate::RootRuntime) for it. It needs `GuardReserve` and `VERSION` in scope.
#[macro_export]
macro_rules! define_transactions {
    ($(transfers: $transfers:ident,)?) => {
        use $crate::crates::sp_runtime::{generic, traits::BlakeTwo256, MultiAddress, MultiSignature};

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

        /// The extension of an immortal transaction without a tip. An authorised call ignores the nonce.
        pub fn extension(nonce: Nonce) -> Extension {
            (
                frame_system::AuthorizeCall::new(),
                frame_system::CheckNonZeroSender::new(),
                frame_system::CheckSpecVersion::new(),
                frame_system::CheckTxVersion::new(),
                frame_system::CheckGenesis::new(),
                frame_system::CheckMortality::from(generic::Era::Immortal),
                frame_system::CheckNonce::from(nonce),
                Default::default(),
                frame_system::CheckWeight::new(),
                pallet_transaction_payment::ChargeTransactionPayment::from(0),
                frame_metadata_hash_extension::CheckMetadataHash::new(false),
                frame_system::WeightReclaim::new(),
            )
        }

        impl $crate::Sharded for Runtime {
            fn unsigned(call: RuntimeCall, salt: u32) -> Extrinsic {
                Extrinsic::new_transaction(call, extension(salt))
            }

            fn unsigned_overhead() -> sp_runtime::Weight {
                use sp_runtime::traits::TransactionExtension;
                let plain = RuntimeCall::from(frame_system::Call::remark { remark: Default::default() });
                // With no signer, the checks of the nonce and the fee give their weight back.
                let all @ (.., nonce, _, _, fee, _, _) = &extension(0);
                all.weight(&plain).saturating_sub(nonce.weight(&plain).saturating_add(fee.weight(&plain)))
            }

            fn may_use_reserve(signer: &AccountId) -> bool {
                $crate::safeguards::governs::<Self>(signer)
            }

            fn refuses(signer: &AccountId, call: &RuntimeCall) -> bool {
                $crate::safeguards::refuses::<Self>(signer, call)
            }

            fn guard_reads(call: &RuntimeCall) -> u64 {
                $crate::safeguards::reads::<Self>(call)
            }

            fn other_hooks() -> sp_runtime::Weight {
                SeatAuthorities::worst_hook_weight()
                    .saturating_add(SeatAttendance::worst_hook_weight())
                    .saturating_add(SeatPay::worst_hook_weight())
            }

            $(fn funds_call(message: free2shard_types::Message) -> Option<RuntimeCall> {
                $crate::messages::funds_call(message).map(RuntimeCall::$transfers)
            })?
        }

        impl $crate::RootRuntime for Runtime {
            const TOKEN_SYMBOL: &'static str = configs::money::TOKEN_SYMBOL;

            fn signed(
                call: RuntimeCall,
                (from, nonce): (AccountId, Nonce),
                $crate::Birth { genesis, spec_version, block: (born, number), life }: $crate::Birth,
                sign: &dyn Fn(&[u8]) -> MultiSignature,
            ) -> $crate::Vec<u8> {
                use codec::Encode;
                let (mut extension, version) = (extension(nonce), VERSION.transaction_version);
                extension.5 = frame_system::CheckMortality::from(generic::Era::mortal(life, number.into()));
                let implicit = ((), (), spec_version, version, genesis, born, (), (), (), (), None, ());
                let payload = generic::SignedPayload::from_raw(call.clone(), extension.clone(), implicit);
                Extrinsic::new_signed(call, from.into(), payload.using_encoded(sign), extension).encode()
            }

            fn error_name(error: sp_runtime::DispatchError) -> Option<$crate::String> {
                RuntimeError::from_dispatch_error(error).map(|known| $crate::format!("{known:?}"))
            }
        }
    };
}
