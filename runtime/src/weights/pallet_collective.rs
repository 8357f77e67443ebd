//! The weights of `pallet_collective`. Written by `benchmarking/weights`; do not edit.
//!
//! Measured in Wasm on AMD EPYC, 2026-12-21, with 10 steps per component.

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
        Self::of(16_916_000, 12650, 2, 2)
            .saturating_add(Self::of(3_946_666, 0, 0, 0).saturating_mul(m.into()))
            .saturating_add(Self::of(7_147_021, 0, 0, 0).saturating_mul(p.into()))
            .saturating_add(Self::of(0, 652, 0, 0).saturating_mul(m.into()))
            .saturating_add(Self::of(0, 2918, 0, 0).saturating_mul(p.into()))
            .saturating_add(Self::of(0, 0, 1, 0).saturating_mul(p.into()))
            .saturating_add(Self::of(0, 0, 0, 1).saturating_mul(p.into()))
    }

    fn execute(b: u32, m: u32) -> Weight {
        Self::of(34_858_437, 1518, 1, 0)
            .saturating_add(Self::of(1_705, 0, 0, 0).saturating_mul(b.into()))
            .saturating_add(Self::of(13_867, 0, 0, 0).saturating_mul(m.into()))
            .saturating_add(Self::of(0, 32, 0, 0).saturating_mul(m.into()))
    }

    fn propose_execute(_b: u32, m: u32) -> Weight {
        Self::of(47_867_308, 3498, 2, 0)
            .saturating_add(Self::of(0, 32, 0, 0).saturating_mul(m.into()))
    }

    fn propose_proposed(b: u32, m: u32, p: u32) -> Weight {
        Self::of(55_323_887, 3537, 4, 4)
            .saturating_add(Self::of(6_040, 0, 0, 0).saturating_mul(b.into()))
            .saturating_add(Self::of(386_466, 0, 0, 0).saturating_mul(p.into()))
            .saturating_add(Self::of(0, 33, 0, 0).saturating_mul(m.into()))
            .saturating_add(Self::of(0, 47, 0, 0).saturating_mul(p.into()))
    }

    fn vote(m: u32) -> Weight {
        Self::of(47_724_211, 4065, 2, 1)
            .saturating_add(Self::of(0, 64, 0, 0).saturating_mul(m.into()))
    }

    fn close_early_disapproved(m: u32, p: u32) -> Weight {
        Self::of(51_340_895, 3611, 3, 3)
            .saturating_add(Self::of(4_038, 0, 0, 0).saturating_mul(m.into()))
            .saturating_add(Self::of(369_026, 0, 0, 0).saturating_mul(p.into()))
            .saturating_add(Self::of(0, 66, 0, 0).saturating_mul(m.into()))
            .saturating_add(Self::of(0, 46, 0, 0).saturating_mul(p.into()))
    }

    fn close_early_approved(b: u32, m: u32, p: u32) -> Weight {
        Self::of(51_577_701, 3659, 4, 3)
            .saturating_add(Self::of(12_013, 0, 0, 0).saturating_mul(b.into()))
            .saturating_add(Self::of(306_633, 0, 0, 0).saturating_mul(m.into()))
            .saturating_add(Self::of(721_877, 0, 0, 0).saturating_mul(p.into()))
            .saturating_add(Self::of(0, 1, 0, 0).saturating_mul(b.into()))
            .saturating_add(Self::of(0, 66, 0, 0).saturating_mul(m.into()))
            .saturating_add(Self::of(0, 59, 0, 0).saturating_mul(p.into()))
    }

    fn close_disapproved(m: u32, p: u32) -> Weight {
        Self::of(52_796_080, 3631, 4, 3)
            .saturating_add(Self::of(27_129, 0, 0, 0).saturating_mul(m.into()))
            .saturating_add(Self::of(595_307, 0, 0, 0).saturating_mul(p.into()))
            .saturating_add(Self::of(0, 66, 0, 0).saturating_mul(m.into()))
            .saturating_add(Self::of(0, 46, 0, 0).saturating_mul(p.into()))
    }

    fn close_approved(b: u32, m: u32, p: u32) -> Weight {
        Self::of(46_734_285, 3679, 5, 3)
            .saturating_add(Self::of(3_963, 0, 0, 0).saturating_mul(b.into()))
            .saturating_add(Self::of(1_422_939, 0, 0, 0).saturating_mul(p.into()))
            .saturating_add(Self::of(0, 1, 0, 0).saturating_mul(b.into()))
            .saturating_add(Self::of(0, 66, 0, 0).saturating_mul(m.into()))
            .saturating_add(Self::of(0, 59, 0, 0).saturating_mul(p.into()))
    }

    fn disapprove_proposal(p: u32) -> Weight {
        Self::of(29_561_648, 1674, 1, 3)
            .saturating_add(Self::of(230_062, 0, 0, 0).saturating_mul(p.into()))
            .saturating_add(Self::of(0, 32, 0, 0).saturating_mul(p.into()))
    }

    fn kill(d: u32, p: u32) -> Weight {
        Self::of(39_955_720, 4739, 3, 3)
            .saturating_add(Self::of(594_216, 0, 0, 0).saturating_mul(p.into()))
            .saturating_add(Self::of(0, 36, 0, 0).saturating_mul(d.into()))
            .saturating_add(Self::of(0, 46, 0, 0).saturating_mul(p.into()))
    }

    fn release_proposal_cost() -> Weight {
        Self::of(29_443_000, 4169, 2, 0)
    }
}
