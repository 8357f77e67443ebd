//! The weights of `pallet_shard_members`. Written by `benchmarking/weights`; do not edit.
//!
//! Measured in Wasm on AMD EPYC, 2026-12-25, with 10 steps per component.

use core::marker::PhantomData;
use frame_support::{traits::Get, weights::Weight};

/// One weight per benchmark of this pallet.
pub trait WeightInfo {
    /// The worst case, from the benchmark `join`.
    fn join() -> Weight;
    /// The worst case, from the benchmark `leave`.
    fn leave() -> Weight;
    /// The worst case, from the benchmark `withdraw`.
    fn withdraw() -> Weight;
    /// The worst case, from the benchmark `begin_block`.
    fn begin_block() -> Weight;
    /// The worst case, from the benchmark `fix_set`.
    fn fix_set() -> Weight;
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
    fn join() -> Weight {
        Self::of(342_713_000, 9679, 9, 6)
    }

    fn leave() -> Weight {
        Self::of(111_238_000, 9679, 3, 2)
    }

    fn withdraw() -> Weight {
        Self::of(185_287_000, 6607, 5, 4)
    }

    fn begin_block() -> Weight {
        Self::of(55_654_000, 7575, 4, 2)
    }

    fn fix_set() -> Weight {
        Self::of(90_830_000, 9679, 3, 1)
    }
}
