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
        Weight::from_parts(45_918_000, 8788).saturating_add(
            frame_support::weights::constants::ParityDbWeight::get().reads_writes(5, 2),
        )
    }
    /// Of `change_overlap`.
    fn change_overlap() -> Weight {
        Weight::from_parts(42_714_000, 8788).saturating_add(
            frame_support::weights::constants::ParityDbWeight::get().reads_writes(3, 3),
        )
    }
    /// Of `change_crowd`.
    fn change_crowd() -> Weight {
        Self::change_overlap()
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
        Self::of(45_387_000, 8788, 5, 1)
    }

    fn change_roles() -> Weight {
        Self::of(45_918_000, 8788, 5, 2)
    }

    fn change_overlap() -> Weight {
        Self::of(42_714_000, 8788, 3, 3)
    }

    fn begin_block() -> Weight {
        Self::of(32_969_000, 8788, 6, 5)
    }

    fn begin_epoch() -> Weight {
        Self::of(42_454_000, 8788, 7, 6)
    }
}
