//! The weights of `pallet_shard_config`. Written by `benchmarking/weights`; do not edit.
//!
//! Measured in Wasm on Intel(R) Xeon(R) Processor @ 2.00GHz, 2026-12-25, with 10 steps per component.

use core::marker::PhantomData;
use frame_support::{traits::Get, weights::Weight};

/// One weight per benchmark of this pallet.
pub trait WeightInfo {
    /// The worst case, from the benchmark `change_parameters`.
    fn change_parameters() -> Weight;
    /// The worst case, from the benchmark `change_roles`.
    fn change_roles() -> Weight {
        Weight::from_parts(125_607_000, 8788).saturating_add(
            frame_support::weights::constants::ParityDbWeight::get().reads_writes(5, 3),
        )
    }
    /// The worst case, from the benchmark `change_overlap`.
    fn change_overlap() -> Weight {
        Weight::from_parts(101_055_000, 8788).saturating_add(
            frame_support::weights::constants::ParityDbWeight::get().reads_writes(3, 4),
        )
    }
    /// The worst case, from the benchmark `change_crowd`.
    fn change_crowd() -> Weight {
        Weight::from_parts(121_744_000, 8788).saturating_add(
            frame_support::weights::constants::ParityDbWeight::get().reads_writes(3, 4),
        )
    }
    /// The worst case, from the benchmark `begin_block`.
    fn begin_block() -> Weight;
    /// The worst case, from the benchmark `begin_epoch`.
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
        Self::of(102_790_000, 8788, 5, 2)
    }

    fn change_roles() -> Weight {
        Self::of(125_607_000, 8788, 5, 3)
    }

    fn change_overlap() -> Weight {
        Self::of(101_055_000, 8788, 3, 4)
    }

    fn change_crowd() -> Weight {
        Self::of(121_744_000, 8788, 3, 4)
    }

    fn begin_block() -> Weight {
        Self::of(76_876_000, 8788, 6, 5)
    }

    fn begin_epoch() -> Weight {
        Self::of(104_536_000, 8788, 8, 8)
    }
}
