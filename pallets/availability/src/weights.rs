//! The weights of `pallet_availability`. Written by `benchmarking/weights`; do not edit.
//!
//! Measured in Wasm on AMD EPYC, 2026-12-25, with 10 steps per component.

use core::marker::PhantomData;
use frame_support::{traits::Get, weights::Weight};

/// One weight per benchmark of this pallet.
pub trait WeightInfo {
    /// The worst case, from the benchmark `vote`.
    fn vote() -> Weight;
    /// The worst case, from the benchmark `authorize_vote`.
    fn authorize_vote() -> Weight;
    /// The worst case, from the benchmark `count_votes`.
    fn count_votes() -> Weight;
    /// The worst case, from the benchmark `prove_bad_coding`.
    fn prove_bad_coding() -> Weight;
    /// The worst case, from the benchmark `authorize_prove_bad_coding`, for `k` from 1 to 1023.
    fn authorize_prove_bad_coding(k: u32) -> Weight;
    /// The worst case, from the benchmark `build_coding_tables`.
    fn build_coding_tables() -> Weight;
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
    fn vote() -> Weight {
        Self::of(123_502_000, 8734, 4, 1)
    }

    fn authorize_vote() -> Weight {
        Self::of(198_672_000, 8734, 6, 0)
    }

    fn count_votes() -> Weight {
        Self::of(74_549_000, 8734, 3, 2)
    }

    fn prove_bad_coding() -> Weight {
        Self::of(393_277_000, 15801, 15, 10)
    }

    fn authorize_prove_bad_coding(k: u32) -> Weight {
        Self::of(16_470_939_598, 15801, 6, 0)
            .saturating_add(Self::of(7_603_304, 0, 0, 0).saturating_mul(k.into()))
    }

    fn build_coding_tables() -> Weight {
        Self::of(591_349_000, 0, 0, 0)
    }
}
