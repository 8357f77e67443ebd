//! The weights of `pallet_shard_mail`. Written by `benchmarking/weights`; do not edit.
//!
//! Measured in Wasm on AMD EPYC, 2026-12-25, with 10 steps per component.

use core::marker::PhantomData;
use frame_support::{traits::Get, weights::Weight};

/// One weight per benchmark of this pallet.
pub trait WeightInfo {
    /// The worst case, from the benchmark `relay`, for `n` from 1 to 64.
    fn relay(n: u32) -> Weight;
    /// The worst case, from the benchmark `authorize_relay`, for `n` from 1 to 64.
    fn authorize_relay(n: u32) -> Weight;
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
    fn relay(n: u32) -> Weight {
        Self::of(175_007_205, 8788, 5, 3)
            .saturating_add(Self::of(12_953_743, 0, 0, 0).saturating_mul(n.into()))
            .saturating_add(Self::of(0, 2549, 0, 0).saturating_mul(n.into()))
            .saturating_add(Self::of(0, 0, 1, 0).saturating_mul(n.into()))
            .saturating_add(Self::of(0, 0, 0, 2).saturating_mul(n.into()))
    }

    fn authorize_relay(n: u32) -> Weight {
        Self::of(161_620_492, 3523, 3, 0)
            .saturating_add(Self::of(1_076_422, 0, 0, 0).saturating_mul(n.into()))
    }
}
