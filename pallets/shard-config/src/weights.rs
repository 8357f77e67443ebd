//! The weights of `pallet_shard_config`. Written by `benchmarking/weights`; do not edit.
//!
//! Measured in Wasm on AMD EPYC, 2026-12-24, with 10 steps per component.

use core::marker::PhantomData;
use frame_support::{traits::Get, weights::Weight};

/// One weight per benchmark of this pallet.
pub trait WeightInfo {
    /// Of `change_parameters`.
    fn change_parameters() -> Weight;
    /// Of `change_roles`.
    fn change_roles() -> Weight {
        Weight::from_parts(50_334_000, 8788).saturating_add(
            frame_support::weights::constants::ParityDbWeight::get().reads_writes(3, 2),
        )
    }
    /// Of `begin_block`.
    fn begin_block() -> Weight;
    /// Of `begin_epoch`.
    fn begin_epoch() -> Weight;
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
    fn change_parameters() -> Weight {
        Self::of(48_050_000, 8788, 3, 1)
    }

    fn change_roles() -> Weight {
        Self::of(50_334_000, 8788, 3, 2)
    }

    fn begin_block() -> Weight {
        Self::of(36_238_000, 8788, 5, 4)
    }

    fn begin_epoch() -> Weight {
        Self::of(54_743_000, 8788, 5, 5)
    }
}
