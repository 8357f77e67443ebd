//! The weights of `pallet_availability`. Written by `benchmarking/weights`; do not edit.
//!
//! Measured in Wasm on AMD EPYC, 2026-12-21, with 10 steps per component.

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
        Self::of(133_618_000, 8734, 4, 1)
    }

    fn authorize_vote() -> Weight {
        Self::of(248_719_000, 8734, 6, 0)
    }

    fn count_votes() -> Weight {
        Self::of(86_909_000, 8734, 3, 1)
    }

    fn prove_bad_coding() -> Weight {
        Self::of(451_029_000, 15801, 14, 10)
    }

    fn authorize_prove_bad_coding(k: u32) -> Weight {
        Self::of(18_943_321_799, 15801, 6, 0)
            .saturating_add(Self::of(10_150_843, 0, 0, 0).saturating_mul(k.into()))
    }

    fn build_coding_tables() -> Weight {
        Self::of(730_165_000, 0, 0, 0)
    }
}
