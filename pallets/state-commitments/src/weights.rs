//! The weights of `pallet_state_commitments`. Written by `benchmarking/weights`; do not edit.
//!
//! Measured in Wasm on AMD EPYC, 2026-12-24, with 10 steps per component.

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
    /// Of `ask_for_time`.
    fn ask_for_time() -> Weight {
        Weight::from_parts(92_524_000, 8788).saturating_add(
            frame_support::weights::constants::ParityDbWeight::get().reads_writes(2, 1),
        )
    }
    /// Of `authorize_ask_for_time`.
    fn authorize_ask_for_time() -> Weight {
        Weight::from_parts(557_696_000, 8788).saturating_add(
            frame_support::weights::constants::ParityDbWeight::get().reads_writes(6, 0),
        )
    }
    /// Of `disprove_word`.
    fn disprove_word() -> Weight {
        Weight::from_parts(280_075_000, 9679).saturating_add(
            frame_support::weights::constants::ParityDbWeight::get().reads_writes(10, 7),
        )
    }
    /// Of `authorize_disprove_word`.
    fn authorize_disprove_word() -> Weight {
        Weight::from_parts(718_218_000, 7575).saturating_add(
            frame_support::weights::constants::ParityDbWeight::get().reads_writes(6, 0),
        )
    }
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
        Self::of(388_549_000, 10530, 10, 7)
    }

    fn authorize_claim() -> Weight {
        Self::of(604_624_000, 8788, 7, 0)
    }

    fn open() -> Weight {
        Self::of(255_109_000, 10530, 8, 5)
    }

    fn authorize_open() -> Weight {
        Self::of(209_002_000, 10530, 9, 0)
    }

    fn answer() -> Weight {
        Self::of(111_660_000, 5760, 2, 2)
    }

    fn authorize_split(s: u32) -> Weight {
        Self::of(50_738_413, 5760, 2, 0)
            .saturating_add(Self::of(1_037_175, 0, 0, 0).saturating_mul(s.into()))
    }

    fn authorize_step(w: u32) -> Weight {
        Self::of(304_658_395, 15801, 4, 0)
            .saturating_add(Self::of(9_797_294, 0, 0, 0).saturating_mul(w.into()))
    }

    fn ask_for_time() -> Weight {
        Self::of(92_524_000, 8788, 2, 1)
    }

    fn authorize_ask_for_time() -> Weight {
        Self::of(557_696_000, 8788, 6, 0)
    }

    fn disprove_word() -> Weight {
        Self::of(280_075_000, 9679, 10, 7)
    }

    fn authorize_disprove_word() -> Weight {
        Self::of(718_218_000, 7575, 6, 0)
    }

    fn begin_sweep() -> Weight {
        Self::of(43_521_000, 8788, 3, 1)
    }

    fn visit_shard() -> Weight {
        Self::of(40_305_000, 7098, 4, 0)
    }

    fn start_contest() -> Weight {
        Self::of(98_555_000, 8788, 4, 2)
    }

    fn end_contest() -> Weight {
        Self::of(203_742_000, 5582, 4, 13)
    }

    fn settle_lost_bond() -> Weight {
        Self::of(182_482_000, 10530, 8, 5)
    }

    fn settle_won_bond() -> Weight {
        Self::of(188_864_000, 10530, 7, 4)
    }
}
