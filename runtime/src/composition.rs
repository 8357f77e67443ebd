//! The pallets that make up the runtime, and its APIs.

// The macros generate public items that cannot be documented.
#![allow(missing_docs)]

use crate::*;

kit::compose! { transfers: ShardTransfers, {} }

// A child, since it needs a trait that the runtime macro keeps private.
pub(crate) mod apis {
    use super::InherentDataExt;
    use crate::*;

    kit::impl_root_apis! { transfers: ShardTransfers, {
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
    }}
}
