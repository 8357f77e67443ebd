//! The weights of `frame_system_extensions`. Written by `benchmarking/weights`; do not edit.
//!
//! Measured in Wasm on AMD EPYC, 2026-12-21, with 10 steps per component.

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
        Self::of(4_537_000, 0, 0, 0)
    }

    fn check_mortality_mortal_transaction() -> Weight {
        Self::of(8_923_000, 0, 0, 0)
    }

    fn check_mortality_immortal_transaction() -> Weight {
        Self::of(8_232_000, 0, 0, 0)
    }

    fn check_non_zero_sender() -> Weight {
        Self::of(1_282_000, 0, 0, 0)
    }

    fn check_nonce() -> Weight {
        Self::of(18_838_000, 3593, 1, 1)
    }

    fn check_spec_version() -> Weight {
        Self::of(1_002_000, 0, 0, 0)
    }

    fn check_tx_version() -> Weight {
        Self::of(861_000, 0, 0, 0)
    }

    fn check_weight() -> Weight {
        Self::of(10_376_000, 0, 0, 0)
    }

    fn weight_reclaim() -> Weight {
        Self::of(5_318_000, 0, 0, 0)
    }
}
