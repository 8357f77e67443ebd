//! The weights of `pallet_dsa_oracle`. Written by `benchmarking/weights`; do not edit.
//!
//! Measured in Wasm on Intel(R) Xeon(R) Processor @ 2.00GHz, 2026-12-25, with 10 steps per component.

use core::marker::PhantomData;
use frame_support::{traits::Get, weights::Weight};

/// One weight per benchmark of this pallet.
pub trait WeightInfo {
    /// The worst case, from the benchmark `begin_block`.
    fn begin_block() -> Weight;
    /// The worst case, from the benchmark `publish`, for `k` from 1 to 1024.
    fn publish(k: u32) -> Weight;
    /// The worst case, from the benchmark `publish_crowd`, for `k` from 1 to 1024.
    fn publish_crowd(k: u32) -> Weight {
        Weight::from_parts(206_791_543, 297445)
            .saturating_add(
                frame_support::weights::constants::ParityDbWeight::get().reads_writes(6, 2),
            )
            .saturating_add(Weight::from_parts(3_999_424, 0).saturating_mul(k.into()))
    }
}

/// The measured times, with database access at the runtime's own rates.
pub struct Measured<T>(PhantomData<T>);

impl<T: frame_system::Config> Measured<T> {
    /// Picoseconds, bytes of storage proof, reads and writes.
    fn of(time: u64, proof: u64, reads: u64, writes: u64) -> Weight {
        Weight::from_parts(time, proof)
            .saturating_add(T::DbWeight::get().reads_writes(reads, writes))
    }
}

impl<T: frame_system::Config> WeightInfo for Measured<T> {
    fn begin_block() -> Weight {
        Self::of(97_345_000, 21975, 2, 0)
    }

    fn publish(k: u32) -> Weight {
        Self::of(155_522_814, 22001, 6, 2)
            .saturating_add(Self::of(367_243, 0, 0, 0).saturating_mul(k.into()))
    }

    fn publish_crowd(k: u32) -> Weight {
        Self::of(206_791_543, 297445, 6, 2)
            .saturating_add(Self::of(3_999_424, 0, 0, 0).saturating_mul(k.into()))
    }
}
