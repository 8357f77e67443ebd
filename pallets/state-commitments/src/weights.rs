//! The weights of `pallet_state_commitments`. Written by `benchmarking/weights`; do not edit.
//!
//! Measured in Wasm on AMD EPYC, 2026-12-24, with 10 steps per component.

use core::marker::PhantomData;
use frame_support::{traits::Get, weights::Weight};

/// One weight per benchmark of this pallet.
pub trait WeightInfo {
    /// The worst case, from the benchmark `claim`.
    fn claim() -> Weight;
    /// The worst case, from the benchmark `authorize_claim`.
    fn authorize_claim() -> Weight;
    /// The worst case, from the benchmark `open`.
    fn open() -> Weight;
    /// The worst case, from the benchmark `authorize_open`.
    fn authorize_open() -> Weight;
    /// The worst case, from the benchmark `answer`.
    fn answer() -> Weight;
    /// The worst case, from the benchmark `authorize_split`, for `s` from 2 to 32.
    fn authorize_split(s: u32) -> Weight;
    /// The worst case, from the benchmark `authorize_step`, for `w` from 0 to 172.
    fn authorize_step(w: u32) -> Weight;
    /// The worst case, from the benchmark `ask_for_time`.
    fn ask_for_time() -> Weight {
        Weight::from_parts(181_070_000, 8788).saturating_add(
            frame_support::weights::constants::ParityDbWeight::get().reads_writes(5, 2),
        )
    }
    /// The worst case, from the benchmark `authorize_ask_for_time`.
    fn authorize_ask_for_time() -> Weight {
        Weight::from_parts(635_367_000, 8788).saturating_add(
            frame_support::weights::constants::ParityDbWeight::get().reads_writes(8, 0),
        )
    }
    /// The worst case, from the benchmark `disprove_word`.
    fn disprove_word() -> Weight {
        Weight::from_parts(319_797_000, 9679).saturating_add(
            frame_support::weights::constants::ParityDbWeight::get().reads_writes(10, 7),
        )
    }
    /// The worst case, from the benchmark `authorize_disprove_word`.
    fn authorize_disprove_word() -> Weight {
        Weight::from_parts(967_472_000, 7575).saturating_add(
            frame_support::weights::constants::ParityDbWeight::get().reads_writes(7, 0),
        )
    }
    /// The worst case, from the benchmark `void_steps`.
    fn void_steps() -> Weight {
        Weight::from_parts(55_953_000, 5525).saturating_add(
            frame_support::weights::constants::ParityDbWeight::get().reads_writes(2, 1),
        )
    }
    /// The worst case, from the benchmark `begin_sweep`.
    fn begin_sweep() -> Weight;
    /// The worst case, from the benchmark `visit_shard`.
    fn visit_shard() -> Weight;
    /// The worst case, from the benchmark `start_contest`.
    fn start_contest() -> Weight;
    /// The worst case, from the benchmark `end_contest`.
    fn end_contest() -> Weight;
    /// The worst case, from the benchmark `end_claim`.
    fn end_claim() -> Weight {
        Weight::from_parts(104_846_000, 5582).saturating_add(
            frame_support::weights::constants::ParityDbWeight::get().reads_writes(2, 3),
        )
    }
    /// The worst case, from the benchmark `prune_quota`.
    fn prune_quota() -> Weight {
        Weight::from_parts(29_223_000, 5996).saturating_add(
            frame_support::weights::constants::ParityDbWeight::get().reads_writes(4, 2),
        )
    }
    /// The worst case, from the benchmark `settle_lost_bond`.
    fn settle_lost_bond() -> Weight;
    /// The worst case, from the benchmark `settle_won_bond`.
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
        Self::of(484_361_000, 10530, 13, 8)
    }

    fn authorize_claim() -> Weight {
        Self::of(696_518_000, 15092, 11, 0)
    }

    fn open() -> Weight {
        Self::of(383_391_000, 10530, 13, 6)
    }

    fn authorize_open() -> Weight {
        Self::of(293_217_000, 10530, 13, 0)
    }

    fn answer() -> Weight {
        Self::of(198_025_000, 8041, 5, 4)
    }

    fn authorize_split(s: u32) -> Weight {
        Self::of(88_397_362, 8041, 4, 0)
            .saturating_add(Self::of(1_301_403, 0, 0, 0).saturating_mul(s.into()))
    }

    fn authorize_step(w: u32) -> Weight {
        Self::of(321_972_605, 15801, 6, 0)
            .saturating_add(Self::of(10_237_106, 0, 0, 0).saturating_mul(w.into()))
    }

    fn ask_for_time() -> Weight {
        Self::of(181_070_000, 8788, 5, 2)
    }

    fn authorize_ask_for_time() -> Weight {
        Self::of(635_367_000, 8788, 8, 0)
    }

    fn disprove_word() -> Weight {
        Self::of(319_797_000, 9679, 10, 7)
    }

    fn authorize_disprove_word() -> Weight {
        Self::of(967_472_000, 7575, 7, 0)
    }

    fn void_steps() -> Weight {
        Self::of(55_953_000, 5525, 2, 1)
    }

    fn begin_sweep() -> Weight {
        Self::of(34_011_000, 8788, 3, 1)
    }

    fn visit_shard() -> Weight {
        Self::of(142_683_000, 11724, 10, 0)
    }

    fn start_contest() -> Weight {
        Self::of(265_856_000, 11724, 10, 8)
    }

    fn end_contest() -> Weight {
        Self::of(463_150_000, 8041, 8, 16)
    }

    fn end_claim() -> Weight {
        Self::of(104_846_000, 5582, 2, 3)
    }

    fn prune_quota() -> Weight {
        Self::of(29_223_000, 5996, 4, 2)
    }

    fn settle_lost_bond() -> Weight {
        Self::of(209_251_000, 10530, 8, 4)
    }

    fn settle_won_bond() -> Weight {
        Self::of(214_309_000, 10530, 7, 3)
    }
}
