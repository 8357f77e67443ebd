//! The weights of `frame_system`. Written by `benchmarking/weights`; do not edit.
//!
//! Measured in Wasm on AMD EPYC, 2026-12-20, with 10 steps per component.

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
        Self::of(4_488_591, 0, 0, 0).saturating_add(Self::of(403, 0, 0, 0).saturating_mul(b.into()))
    }

    fn remark_with_event(b: u32) -> Weight {
        Self::of(7_582_260, 0, 0, 0)
            .saturating_add(Self::of(1_492, 0, 0, 0).saturating_mul(b.into()))
    }

    fn set_heap_pages() -> Weight {
        Self::of(8_706_000, 0, 0, 1)
    }

    fn set_code() -> Weight {
        Self::of(137_607_292_000, 0, 0, 1)
    }

    fn set_storage(i: u32) -> Weight {
        Self::of(4_779_000, 0, 0, 0)
            .saturating_add(Self::of(1_102_760, 0, 0, 0).saturating_mul(i.into()))
            .saturating_add(Self::of(0, 0, 0, 1).saturating_mul(i.into()))
    }

    fn kill_storage(i: u32) -> Weight {
        Self::of(4_809_000, 0, 0, 0)
            .saturating_add(Self::of(835_867, 0, 0, 0).saturating_mul(i.into()))
            .saturating_add(Self::of(0, 0, 0, 1).saturating_mul(i.into()))
    }

    fn kill_prefix(p: u32) -> Weight {
        Self::of(9_547_000, 90, 0, 0)
            .saturating_add(Self::of(1_675_090, 0, 0, 0).saturating_mul(p.into()))
            .saturating_add(Self::of(0, 70, 0, 0).saturating_mul(p.into()))
            .saturating_add(Self::of(0, 0, 1, 0).saturating_mul(p.into()))
            .saturating_add(Self::of(0, 0, 0, 1).saturating_mul(p.into()))
    }

    fn authorize_upgrade() -> Weight {
        Self::of(25_187_000, 0, 0, 1)
    }

    fn apply_authorized_upgrade() -> Weight {
        Self::of(140_602_040_000, 1518, 1, 2)
    }
}
