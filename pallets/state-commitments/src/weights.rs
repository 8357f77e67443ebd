//! The weights of `pallet_state_commitments`. Written by `benchmarking/weights`; do not edit.
//!
//! Measured in Wasm on AMD EPYC, 2026-12-20, with 10 steps per component.

use core::marker::PhantomData;
use frame_support::{traits::Get, weights::Weight};

/// One weight per benchmark of this pallet.
pub trait WeightInfo {
    /// Of `claim`.
    fn claim() -> Weight;
    /// Of `authorize_claim`.
    fn authorize_claim() -> Weight;
    /// Of `open`.
    fn open() -> Weight;
    /// Of `authorize_open`.
    fn authorize_open() -> Weight;
    /// Of `answer`.
    fn answer() -> Weight;
    /// Of `authorize_split`.
    fn authorize_split() -> Weight;
    /// Of `authorize_step`.
    fn authorize_step() -> Weight;
    /// Of `begin_sweep`.
    fn begin_sweep() -> Weight;
    /// Of `visit_shard`.
    fn visit_shard() -> Weight;
    /// Of `start_contest`.
    fn start_contest() -> Weight;
    /// Of `end_contest`.
    fn end_contest() -> Weight;
    /// Of `settle_lost_bond`.
    fn settle_lost_bond() -> Weight;
    /// Of `settle_won_bond`.
    fn settle_won_bond() -> Weight;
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
    fn claim() -> Weight {
        Self::of(635_703_000, 8788, 9, 7)
    }

    fn authorize_claim() -> Weight {
        Self::of(1_388_264_000, 8788, 7, 0)
    }

    fn open() -> Weight {
        Self::of(370_545_000, 10530, 8, 5)
    }

    fn authorize_open() -> Weight {
        Self::of(300_454_000, 10530, 9, 0)
    }

    fn answer() -> Weight {
        Self::of(170_309_000, 5760, 2, 2)
    }

    fn authorize_split() -> Weight {
        Self::of(116_669_000, 5760, 2, 0)
    }

    fn authorize_step() -> Weight {
        Self::of(2_300_725_000, 5760, 4, 0)
    }

    fn begin_sweep() -> Weight {
        Self::of(45_846_000, 8788, 3, 1)
    }

    fn visit_shard() -> Weight {
        Self::of(67_276_000, 7098, 4, 0)
    }

    fn start_contest() -> Weight {
        Self::of(144_020_000, 8788, 4, 2)
    }

    fn end_contest() -> Weight {
        Self::of(233_257_000, 5582, 4, 12)
    }

    fn settle_lost_bond() -> Weight {
        Self::of(209_703_000, 10530, 8, 5)
    }

    fn settle_won_bond() -> Weight {
        Self::of(210_855_000, 10530, 7, 4)
    }
}
