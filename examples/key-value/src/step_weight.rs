//! The weights of `pallet_state_commitments`. Written by `benchmarking/weights`; do not edit.
//!
//! Measured in Wasm on AMD EPYC, 2026-12-25, with 10 steps per component.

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

impl<T: frame_system::Config> free2shard_runtime_kit::StepWeight for Measured<T> {
    fn authorize_step(w: u32) -> Weight {
        Self::of(494_438_008, 15801, 6, 0)
            .saturating_add(Self::of(10_894_975, 0, 0, 0).saturating_mul(w.into()))
    }
}
