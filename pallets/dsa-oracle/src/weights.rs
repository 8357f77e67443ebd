//! The weights of `pallet_dsa_oracle`. Written by `benchmarking/weights`; do not edit.
//!
//! Measured in Wasm on AMD EPYC, 2026-12-21, with 10 steps per component.

use core::marker::PhantomData;
use frame_support::{traits::Get, weights::Weight};

/// One weight per benchmark of this pallet.
pub trait WeightInfo {
    /// Of `begin_block`.
    fn begin_block() -> Weight;
    /// Of `publish`, for `k` from 1 to 1024.
    fn publish(k: u32) -> Weight;
    /// Of `publish_crowd`, for `k` from 1 to 1024.
    fn publish_crowd(k: u32) -> Weight {
        Self::publish(k)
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
        Self::of(70_414_000, 21975, 2, 0)
    }

    fn publish(k: u32) -> Weight {
        Self::of(126_815_086, 22001, 5, 2)
            .saturating_add(Self::of(246_660, 0, 0, 0).saturating_mul(k.into()))
    }
}
