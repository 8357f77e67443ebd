//! The weights of `pallet_seat_authorities`. Written by `benchmarking/weights`; do not edit.
//!
//! Measured in Wasm on AMD EPYC, 2026-12-25, with 10 steps per component.

use core::marker::PhantomData;
use frame_support::{traits::Get, weights::Weight};

/// One weight per benchmark of this pallet.
pub trait WeightInfo {
    /// The worst case, from the benchmark `set_draw`.
    fn set_draw() -> Weight;
    /// The worst case, from the benchmark `shift_set_id`.
    fn shift_set_id() -> Weight;
    /// The worst case, from the benchmark `note_author`.
    fn note_author() -> Weight;
    /// The worst case, from the benchmark `change_session`.
    fn change_session() -> Weight;
    /// The worst case, from the benchmark `check_owner`.
    fn check_owner() -> Weight;
    /// The worst case, from the benchmark `punish`.
    fn punish() -> Weight;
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
    fn set_draw() -> Weight {
        Self::of(11_582_000, 0, 0, 1)
    }

    fn shift_set_id() -> Weight {
        Self::of(65_994_000, 20950, 9, 17)
    }

    fn note_author() -> Weight {
        Self::of(95_790_000, 11292, 5, 3)
    }

    fn change_session() -> Weight {
        Self::of(24_224_955_000, 2915930, 2062, 113)
    }

    fn check_owner() -> Weight {
        Self::of(136_246_000, 7079, 3, 0)
    }

    fn punish() -> Weight {
        Self::of(1_216_330_000, 201167, 11, 9)
    }
}
