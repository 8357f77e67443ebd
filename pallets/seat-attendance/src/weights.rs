//! The weights of `pallet_seat_attendance`. Written by `benchmarking/weights`; do not edit.
//!
//! Measured in Wasm on AMD EPYC, 2026-12-25, with 10 steps per component.

use core::marker::PhantomData;
use frame_support::{traits::Get, weights::Weight};

/// One weight per benchmark of this pallet.
pub trait WeightInfo {
    /// The worst case, from the benchmark `set_rules`.
    fn set_rules() -> Weight;
    /// The worst case, from the benchmark `remove`, for `n` from 1 to 256.
    fn remove(n: u32) -> Weight;
    /// The worst case, from the benchmark `join_line`.
    fn join_line() -> Weight;
    /// The worst case, from the benchmark `leave_line`.
    fn leave_line() -> Weight;
    /// The worst case, from the benchmark `begin_block`.
    fn begin_block() -> Weight;
    /// The worst case, from the benchmark `note_entries`.
    fn note_entries() -> Weight;
    /// The worst case, from the benchmark `note_votes`.
    fn note_votes() -> Weight;
    /// The worst case, from the benchmark `return_bond`.
    fn return_bond() -> Weight;
    /// The worst case, from the benchmark `admit`.
    fn admit() -> Weight;
    /// The worst case, from the benchmark `remove_silent`, for `n` from 1 to 16.
    fn remove_silent(n: u32) -> Weight;
    /// The worst case, from the benchmark `make_room`, for `n` from 1 to 4.
    fn make_room(n: u32) -> Weight;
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
    fn set_rules() -> Weight {
        Self::of(12_654_000, 0, 0, 2)
    }

    fn remove(n: u32) -> Weight {
        Self::of(148_767_713, 9679, 4, 3)
            .saturating_add(Self::of(24_876_085, 0, 0, 0).saturating_mul(n.into()))
            .saturating_add(Self::of(0, 2576, 0, 0).saturating_mul(n.into()))
            .saturating_add(Self::of(0, 0, 1, 0).saturating_mul(n.into()))
            .saturating_add(Self::of(0, 0, 0, 3).saturating_mul(n.into()))
    }

    fn join_line() -> Weight {
        Self::of(430_637_000, 8788, 9, 6)
    }

    fn leave_line() -> Weight {
        Self::of(186_350_000, 6607, 4, 5)
    }

    fn begin_block() -> Weight {
        Self::of(105_818_000, 8788, 8, 0)
    }

    fn note_entries() -> Weight {
        Self::of(129_383_000, 11727, 4, 1)
    }

    fn note_votes() -> Weight {
        Self::of(97_563_000, 11727, 3, 1)
    }

    fn return_bond() -> Weight {
        Self::of(199_385_000, 6607, 8, 6)
    }

    fn admit() -> Weight {
        Self::of(144_912_000, 9679, 5, 3)
    }

    fn remove_silent(n: u32) -> Weight {
        Self::of(198_775_427, 11727, 5, 3)
            .saturating_add(Self::of(26_954_315, 0, 0, 0).saturating_mul(n.into()))
            .saturating_add(Self::of(0, 2576, 0, 0).saturating_mul(n.into()))
            .saturating_add(Self::of(0, 0, 1, 0).saturating_mul(n.into()))
            .saturating_add(Self::of(0, 0, 0, 3).saturating_mul(n.into()))
    }

    fn make_room(n: u32) -> Weight {
        Self::of(122_228_722, 9679, 4, 3)
            .saturating_add(Self::of(65_857_341, 0, 0, 0).saturating_mul(n.into()))
            .saturating_add(Self::of(0, 2576, 0, 0).saturating_mul(n.into()))
            .saturating_add(Self::of(0, 0, 1, 0).saturating_mul(n.into()))
            .saturating_add(Self::of(0, 0, 0, 3).saturating_mul(n.into()))
    }
}
