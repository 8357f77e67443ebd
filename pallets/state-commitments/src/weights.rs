//! The weights of `pallet_state_commitments`. Written by `benchmarking/weights`; do not edit.
//!
//! Measured in Wasm on AMD EPYC, 2026-12-21, with 10 steps per component.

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
    /// Of `authorize_split`, for `s` from 2 to 32.
    fn authorize_split(s: u32) -> Weight;
    /// Of `authorize_step`, for `w` from 0 to 172.
    fn authorize_step(w: u32) -> Weight;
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
        Self::of(691_677_000, 10530, 10, 7)
    }

    fn authorize_claim() -> Weight {
        Self::of(919_015_000, 8788, 7, 0)
    }

    fn open() -> Weight {
        Self::of(345_092_000, 10530, 8, 5)
    }

    fn authorize_open() -> Weight {
        Self::of(278_063_000, 10530, 9, 0)
    }

    fn answer() -> Weight {
        Self::of(183_593_000, 5760, 2, 2)
    }

    fn authorize_split(s: u32) -> Weight {
        Self::of(63_961_429, 5760, 2, 0)
            .saturating_add(Self::of(1_336_227, 0, 0, 0).saturating_mul(s.into()))
    }

    fn authorize_step(w: u32) -> Weight {
        Self::of(438_756_397, 15801, 4, 0)
            .saturating_add(Self::of(11_164_569, 0, 0, 0).saturating_mul(w.into()))
    }

    fn begin_sweep() -> Weight {
        Self::of(17_536_000, 8788, 3, 1)
    }

    fn visit_shard() -> Weight {
        Self::of(55_272_000, 7098, 4, 0)
    }

    fn start_contest() -> Weight {
        Self::of(132_727_000, 8788, 4, 2)
    }

    fn end_contest() -> Weight {
        Self::of(232_084_000, 5582, 4, 12)
    }

    fn settle_lost_bond() -> Weight {
        Self::of(230_132_000, 10530, 8, 5)
    }

    fn settle_won_bond() -> Weight {
        Self::of(239_956_000, 10530, 7, 4)
    }
}
