//! The weights of `pallet_collective`. Written by `benchmarking/weights`; do not edit.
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

impl<T: frame_system::Config> pallet_collective::WeightInfo for Measured<T> {
    fn set_members(m: u32, _n: u32, p: u32) -> Weight {
        Self::of(16_872_000, 12650, 2, 2)
            .saturating_add(Self::of(1_889_683, 0, 0, 0).saturating_mul(m.into()))
            .saturating_add(Self::of(6_108_975, 0, 0, 0).saturating_mul(p.into()))
            .saturating_add(Self::of(0, 652, 0, 0).saturating_mul(m.into()))
            .saturating_add(Self::of(0, 2918, 0, 0).saturating_mul(p.into()))
            .saturating_add(Self::of(0, 0, 1, 0).saturating_mul(p.into()))
            .saturating_add(Self::of(0, 0, 0, 1).saturating_mul(p.into()))
    }

    fn execute(b: u32, m: u32) -> Weight {
        Self::of(23_201_660, 1518, 1, 0)
            .saturating_add(Self::of(1_300, 0, 0, 0).saturating_mul(b.into()))
            .saturating_add(Self::of(41_305, 0, 0, 0).saturating_mul(m.into()))
            .saturating_add(Self::of(0, 32, 0, 0).saturating_mul(m.into()))
    }

    fn propose_execute(b: u32, m: u32) -> Weight {
        Self::of(26_424_792, 3498, 2, 0)
            .saturating_add(Self::of(3_466, 0, 0, 0).saturating_mul(b.into()))
            .saturating_add(Self::of(57_430, 0, 0, 0).saturating_mul(m.into()))
            .saturating_add(Self::of(0, 32, 0, 0).saturating_mul(m.into()))
    }

    fn propose_proposed(b: u32, m: u32, p: u32) -> Weight {
        Self::of(31_766_788, 3537, 4, 4)
            .saturating_add(Self::of(4_519, 0, 0, 0).saturating_mul(b.into()))
            .saturating_add(Self::of(72_869, 0, 0, 0).saturating_mul(m.into()))
            .saturating_add(Self::of(423_570, 0, 0, 0).saturating_mul(p.into()))
            .saturating_add(Self::of(0, 33, 0, 0).saturating_mul(m.into()))
            .saturating_add(Self::of(0, 47, 0, 0).saturating_mul(p.into()))
    }

    fn vote(m: u32) -> Weight {
        Self::of(33_119_347, 4065, 2, 1)
            .saturating_add(Self::of(33_898, 0, 0, 0).saturating_mul(m.into()))
            .saturating_add(Self::of(0, 64, 0, 0).saturating_mul(m.into()))
    }

    fn close_early_disapproved(m: u32, p: u32) -> Weight {
        Self::of(38_042_861, 3611, 3, 3)
            .saturating_add(Self::of(16_581, 0, 0, 0).saturating_mul(m.into()))
            .saturating_add(Self::of(350_282, 0, 0, 0).saturating_mul(p.into()))
            .saturating_add(Self::of(0, 66, 0, 0).saturating_mul(m.into()))
            .saturating_add(Self::of(0, 46, 0, 0).saturating_mul(p.into()))
    }

    fn close_early_approved(b: u32, m: u32, p: u32) -> Weight {
        Self::of(52_097_385, 3659, 4, 3)
            .saturating_add(Self::of(2_050, 0, 0, 0).saturating_mul(b.into()))
            .saturating_add(Self::of(77_123, 0, 0, 0).saturating_mul(m.into()))
            .saturating_add(Self::of(372_990, 0, 0, 0).saturating_mul(p.into()))
            .saturating_add(Self::of(0, 1, 0, 0).saturating_mul(b.into()))
            .saturating_add(Self::of(0, 66, 0, 0).saturating_mul(m.into()))
            .saturating_add(Self::of(0, 59, 0, 0).saturating_mul(p.into()))
    }

    fn close_disapproved(m: u32, p: u32) -> Weight {
        Self::of(38_105_511, 3631, 4, 3)
            .saturating_add(Self::of(110_358, 0, 0, 0).saturating_mul(m.into()))
            .saturating_add(Self::of(365_831, 0, 0, 0).saturating_mul(p.into()))
            .saturating_add(Self::of(0, 66, 0, 0).saturating_mul(m.into()))
            .saturating_add(Self::of(0, 46, 0, 0).saturating_mul(p.into()))
    }

    fn close_approved(b: u32, m: u32, p: u32) -> Weight {
        Self::of(56_309_333, 3679, 5, 3)
            .saturating_add(Self::of(64_200, 0, 0, 0).saturating_mul(m.into()))
            .saturating_add(Self::of(473_155, 0, 0, 0).saturating_mul(p.into()))
            .saturating_add(Self::of(0, 1, 0, 0).saturating_mul(b.into()))
            .saturating_add(Self::of(0, 66, 0, 0).saturating_mul(m.into()))
            .saturating_add(Self::of(0, 59, 0, 0).saturating_mul(p.into()))
    }

    fn disapprove_proposal(p: u32) -> Weight {
        Self::of(24_353_747, 1674, 1, 3)
            .saturating_add(Self::of(251_708, 0, 0, 0).saturating_mul(p.into()))
            .saturating_add(Self::of(0, 32, 0, 0).saturating_mul(p.into()))
    }

    fn kill(d: u32, p: u32) -> Weight {
        Self::of(34_618_356, 4739, 3, 3)
            .saturating_add(Self::of(382_872, 0, 0, 0).saturating_mul(d.into()))
            .saturating_add(Self::of(313_937, 0, 0, 0).saturating_mul(p.into()))
            .saturating_add(Self::of(0, 36, 0, 0).saturating_mul(d.into()))
            .saturating_add(Self::of(0, 46, 0, 0).saturating_mul(p.into()))
    }

    fn release_proposal_cost() -> Weight {
        Self::of(21_971_000, 4169, 2, 0)
    }
}
