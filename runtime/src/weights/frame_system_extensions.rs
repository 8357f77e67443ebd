//! The weights of `frame_system_extensions`. Written by `benchmarking/weights`; do not edit.
//!
//! Measured in Wasm on AMD EPYC, 2026-12-20, with 10 steps per component.

use core::marker::PhantomData;
use frame_support::{traits::Get, weights::Weight};

/// The measured times, with database access at the runtime's own rates.
pub struct Measured<T>(PhantomData<T>);

impl<T: frame_system::Config> Measured<T> {
    /// Picoseconds, bytes of storage proof, reads and writes.
    fn of(time: u64, proof: u64, reads: u64, writes: u64) -> Weight {
        Weight::from_parts(time, proof)
            .saturating_add(T::DbWeight::get().reads_writes(reads, writes))
    }
}

impl<T: frame_system::Config> frame_system::ExtensionsWeightInfo for Measured<T> {
    fn check_genesis() -> Weight {
        Self::of(3_777_000, 0, 0, 0)
    }

    fn check_mortality_mortal_transaction() -> Weight {
        Self::of(6_903_000, 0, 0, 0)
    }

    fn check_mortality_immortal_transaction() -> Weight {
        Self::of(7_183_000, 0, 0, 0)
    }

    fn check_non_zero_sender() -> Weight {
        Self::of(932_000, 0, 0, 0)
    }

    fn check_nonce() -> Weight {
        Self::of(14_447_000, 3593, 1, 1)
    }

    fn check_spec_version() -> Weight {
        Self::of(781_000, 0, 0, 0)
    }

    fn check_tx_version() -> Weight {
        Self::of(731_000, 0, 0, 0)
    }

    fn check_weight() -> Weight {
        Self::of(7_264_000, 0, 0, 0)
    }

    fn weight_reclaim() -> Weight {
        Self::of(4_368_000, 0, 0, 0)
    }
}
