//! The weights of `frame_system`. Written by `benchmarking/weights`; do not edit.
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

impl<T: frame_system::Config> frame_system::WeightInfo for Measured<T> {
    fn remark(b: u32) -> Weight {
        Self::of(46_299_751, 0, 0, 0)
            .saturating_add(Self::of(529, 0, 0, 0).saturating_mul(b.into()))
    }

    fn remark_with_event(b: u32) -> Weight {
        Self::of(13_820_000, 0, 0, 0)
            .saturating_add(Self::of(1_688, 0, 0, 0).saturating_mul(b.into()))
    }

    fn set_heap_pages() -> Weight {
        Self::of(12_799_000, 0, 0, 1)
    }

    fn set_code() -> Weight {
        Self::of(169_882_254_000, 0, 0, 1)
    }

    fn set_storage(i: u32) -> Weight {
        Self::of(5_448_000, 0, 0, 0)
            .saturating_add(Self::of(1_337_529, 0, 0, 0).saturating_mul(i.into()))
            .saturating_add(Self::of(0, 0, 0, 1).saturating_mul(i.into()))
    }

    fn kill_storage(i: u32) -> Weight {
        Self::of(3_575_000, 0, 0, 0)
            .saturating_add(Self::of(1_097_380, 0, 0, 0).saturating_mul(i.into()))
            .saturating_add(Self::of(0, 0, 0, 1).saturating_mul(i.into()))
    }

    fn kill_prefix(p: u32) -> Weight {
        Self::of(11_747_000, 90, 0, 0)
            .saturating_add(Self::of(2_242_461, 0, 0, 0).saturating_mul(p.into()))
            .saturating_add(Self::of(0, 70, 0, 0).saturating_mul(p.into()))
            .saturating_add(Self::of(0, 0, 1, 0).saturating_mul(p.into()))
            .saturating_add(Self::of(0, 0, 0, 1).saturating_mul(p.into()))
    }

    fn authorize_upgrade() -> Weight {
        Self::of(46_048_000, 0, 0, 1)
    }

    fn apply_authorized_upgrade() -> Weight {
        Self::of(179_383_328_000, 1518, 1, 2)
    }
}
