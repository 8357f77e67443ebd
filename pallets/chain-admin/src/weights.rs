//! The weights of `pallet_chain_admin`. Written by `benchmarking/weights`; do not edit.
//!
//! Measured in Wasm on AMD EPYC, 2026-12-21, with 10 steps per component.

use core::marker::PhantomData;
use frame_support::{traits::Get, weights::Weight};

/// One weight per benchmark of this pallet.
pub trait WeightInfo {
    /// The worst case, from the benchmark `dispatch_as_root`.
    fn dispatch_as_root() -> Weight;
    /// The worst case, from the benchmark `set_authorities`, for `a` from 1 to 100.
    fn set_authorities(a: u32) -> Weight;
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
    fn dispatch_as_root() -> Weight {
        Self::of(12_698_000, 0, 0, 0)
    }

    fn set_authorities(a: u32) -> Weight {
        Self::of(27_534_429, 1166, 0, 1)
            .saturating_add(Self::of(5_325_400, 0, 0, 0).saturating_mul(a.into()))
            .saturating_add(Self::of(0, 2552, 0, 0).saturating_mul(a.into()))
            .saturating_add(Self::of(0, 0, 1, 0).saturating_mul(a.into()))
    }
}
