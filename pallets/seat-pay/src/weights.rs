//! The weights of `pallet_seat_pay`. Written by `benchmarking/weights`; do not edit.
//!
//! Measured in Wasm on AMD EPYC, 2026-12-25, with 10 steps per component.

use core::marker::PhantomData;
use frame_support::{traits::Get, weights::Weight};

/// One weight per benchmark of this pallet.
pub trait WeightInfo {
    /// The worst case, from the benchmark `schedule`.
    fn schedule() -> Weight;
    /// The worst case, from the benchmark `begin_block`.
    fn begin_block() -> Weight;
    /// The worst case, from the benchmark `open_ledger`.
    fn open_ledger() -> Weight;
    /// The worst case, from the benchmark `count_entries`.
    fn count_entries() -> Weight;
    /// The worst case, from the benchmark `count_votes`.
    fn count_votes() -> Weight;
    /// The worst case, from the benchmark `close_ledger`.
    fn close_ledger() -> Weight;
    /// The worst case, from the benchmark `pay_out`, for `n` from 1 to 16.
    fn pay_out(n: u32) -> Weight;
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
    fn schedule() -> Weight {
        Self::of(24_706_000, 1533, 1, 1)
    }

    fn begin_block() -> Weight {
        Self::of(123_562_000, 42447, 9, 0)
    }

    fn open_ledger() -> Weight {
        Self::of(157_185_000, 8788, 5, 4)
    }

    fn count_entries() -> Weight {
        Self::of(50_905_000, 7639, 2, 1)
    }

    fn count_votes() -> Weight {
        Self::of(70_522_000, 7639, 2, 1)
    }

    fn close_ledger() -> Weight {
        Self::of(511_990_000, 42447, 5, 3)
    }

    fn pay_out(n: u32) -> Weight {
        Self::of(285_724_189, 42447, 1, 1)
            .saturating_add(Self::of(43_892_574, 0, 0, 0).saturating_mul(n.into()))
            .saturating_add(Self::of(0, 2603, 0, 0).saturating_mul(n.into()))
            .saturating_add(Self::of(0, 0, 2, 0).saturating_mul(n.into()))
            .saturating_add(Self::of(0, 0, 0, 1).saturating_mul(n.into()))
    }
}
