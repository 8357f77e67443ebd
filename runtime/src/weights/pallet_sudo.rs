//! The weights of `pallet_sudo`. Written by `benchmarking/weights`; do not edit.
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

impl<T: frame_system::Config> pallet_sudo::WeightInfo for Measured<T> {
    fn set_key() -> Weight {
        Self::of(20_660_000, 1517, 1, 1)
    }

    fn sudo() -> Weight {
        Self::of(22_313_000, 1517, 1, 0)
    }

    fn sudo_as() -> Weight {
        Self::of(21_262_000, 1517, 1, 0)
    }

    fn remove_key() -> Weight {
        Self::of(18_778_000, 1517, 1, 1)
    }

    fn check_only_sudo_account() -> Weight {
        Self::of(10_285_000, 1517, 1, 0)
    }
}
