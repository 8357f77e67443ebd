//! A whole runtime from the other macros.

/// Defines a chain's root runtime, at the top of its crate: BABE and GRANDPA, balances and fees, a
/// council, the shard pallets, their APIs, benchmarks and presets.
///
/// ```text
/// root_runtime! {
///     name: "my-chain",            // the runtime's `spec_name`
///     spec_version: 1,
///     token: "MINE",
///     ss58_prefix: 42,
///     machine: MyMachine,
///     test_genesis: …,             // each shard's state in the dev and local chains
///     step_weight: step_weight::Measured<Runtime>,
///     // The rest is optional, in this order.
///     weights: my_weights,         // a module like `weights`, in place of the stock ones
///     transfers: ShardTransfers,   // funds in the shards, for a `Bridged` machine
///     mail: ShardMail,             // letters between the shards
///     pallets: { #[runtime::pallet_index(30)] pub type Mine = pallet_mine::Pallet<Runtime>; },
///     benchmarks: { [pallet_mine, Mine] },
///     apis: { impl my_api::MyApi<Block> for Runtime { … } },
/// }
/// ```
///
/// The crate needs the features `std`, `runtime-benchmarks` and `try-runtime`, each passed on to this
/// one, and a build script like the examples'.
#[macro_export]
macro_rules! root_runtime {
    (@weights) => { use $crate::weights; };
    (@weights $own:ident) => { use $own as weights; };
    (
        name: $name:tt,
        spec_version: $version:tt,
        token: $token:expr,
        ss58_prefix: $prefix:expr,
        machine: $machine:ty,
        test_genesis: $genesis:expr,
        step_weight: $step:ty,
        $(weights: $weights:ident,)?
        $(transfers: $transfers:ident,)?
        $(mail: $mail:ident,)?
        $(pallets: { $($pallets:tt)* },)?
        $(benchmarks: { $([$benchmarked:ident, $alias:ident])* },)?
        $(apis: { $($apis:tt)* },)?
    ) => {
        #[cfg(feature = "std")]
        pub use composition::{apis::api::dispatch as call_natively, wasm::WASM_BINARY};
        pub use composition::*;
        use $crate::crates::{
            free2shard_types::{AccountId, Balance, BlockNumber},
            sp_version::RuntimeVersion,
            *,
        };
        $crate::root_runtime!(@weights $($weights)?);

        /// What every shard runs.
        pub type Machine = $machine;
        type GuardReserve = $crate::GuardReserve<Runtime>;
        type KeepsChainRunning = $crate::safeguards::KeepsChainRunning<Runtime>;

        /// This runtime's name and version.
        #[sp_version::runtime_version]
        pub const VERSION: RuntimeVersion = RuntimeVersion {
            spec_name: alloc::borrow::Cow::Borrowed($name),
            impl_name: alloc::borrow::Cow::Borrowed($name),
            authoring_version: 1,
            spec_version: $version,
            impl_version: 1,
            apis: composition::apis::RUNTIME_API_VERSIONS,
            transaction_version: 1,
            system_version: 1,
        };

        $crate::define_transactions!($(transfers: $transfers,)?);

        #[allow(missing_docs)]
        mod composition {
            use super::*;

            $crate::compose! { $(transfers: $transfers,)? $(mail: $mail,)? { $($($pallets)*)? } }

            pub(crate) mod apis {
                use super::{super::*, InherentDataExt};

                $crate::impl_root_apis! {
                    $(transfers: $transfers,)? $(mail: $mail,)? { $($($apis)*)? }
                }
            }

            #[cfg(feature = "std")]
            #[allow(dead_code)]
            pub(crate) mod wasm {
                include!(concat!(env!("OUT_DIR"), "/wasm_binary.rs"));
            }
        }

        /// The pallets' configuration.
        #[allow(missing_docs)]
        pub mod configs {
            pub mod system {
                use super::super::*;
                $crate::configure_system!(ss58_prefix: $prefix);
            }
            pub mod consensus {
                use super::super::*;
                $crate::configure_consensus!();
            }
            pub mod money {
                use super::super::*;
                $crate::configure_money!(token: $token);
            }
            pub mod governance {
                use super::super::*;
                $crate::configure_governance!();
            }
            pub mod shards {
                use super::super::*;
                $crate::configure_shards!(step_weight: $step);
                $($crate::configure_transfers!($transfers);)?
                $($crate::configure_mail!($mail);)?
            }
        }

        mod capacity {
            pub type BlockSpace = $crate::capacity::BlockSpace<super::Runtime>;
        }

        mod presets {
            use super::*;
            pub use $crate::presets::names;

            pub fn get(name: &sp_genesis_builder::PresetId) -> Option<$crate::Vec<u8>> {
                $crate::presets::get::<Machine>(name, $genesis)
            }
        }

        #[cfg(feature = "runtime-benchmarks")]
        #[allow(missing_docs)]
        mod benchmarks {
            use super::*;

            $crate::define_root_benchmarks! {
                $([pallet_shard_transfers, $transfers])?
                $([pallet_shard_mail, $mail])?
                $($([$benchmarked, $alias])*)?
            }
        }
    };
}
