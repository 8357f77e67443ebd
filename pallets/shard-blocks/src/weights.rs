//! The weights of `pallet_shard_blocks`. Written by `benchmarking/weights`; do not edit.
//!
//! Measured in Wasm on AMD EPYC, 2026-12-25, with 10 steps per component.

use core::marker::PhantomData;
use frame_support::{traits::Get, weights::Weight};

/// One weight per benchmark of this pallet.
pub trait WeightInfo {
    /// The worst case, from the benchmark `enter`.
    fn enter() -> Weight;
    /// The worst case, from the benchmark `authorize_enter`.
    fn authorize_enter() -> Weight;
    /// The worst case, from the benchmark `authorize_enter_signed`.
    fn authorize_enter_signed() -> Weight {
        Weight::from_parts(195_947_000, 8788).saturating_add(
            frame_support::weights::constants::ParityDbWeight::get().reads_writes(7, 0),
        )
    }
    /// The worst case, from the benchmark `report_equivocation`.
    fn report_equivocation() -> Weight;
    /// The worst case, from the benchmark `authorize_report_equivocation`.
    fn authorize_report_equivocation() -> Weight;
    /// The worst case, from the benchmark `begin_block`.
    fn begin_block() -> Weight;
    /// The worst case, from the benchmark `open_round`.
    fn open_round() -> Weight;
    /// The worst case, from the benchmark `rank_entries`, for `n` from 0 to 1024.
    fn rank_entries(n: u32) -> Weight;
    /// The worst case, from the benchmark `accept_winner`.
    fn accept_winner() -> Weight;
    /// The worst case, from the benchmark `reward_empty_winner`.
    fn reward_empty_winner() -> Weight;
    /// The worst case, from the benchmark `open_ballot`, for `w` from 0 to 1024.
    fn open_ballot(w: u32) -> Weight;
    /// The worst case, from the benchmark `close_ballot`, for `w` from 0 to 1024.
    fn close_ballot(w: u32) -> Weight;
    /// The worst case, from the benchmark `log_winner`.
    fn log_winner() -> Weight;
    /// The worst case, from the benchmark `expire_winner`.
    fn expire_winner() -> Weight;
    /// The worst case, from the benchmark `prune_round`.
    fn prune_round() -> Weight;
    /// The worst case, from the benchmark `prune_deliveries`.
    fn prune_deliveries() -> Weight;
    /// The worst case, from the benchmark `prune_item`.
    fn prune_item() -> Weight;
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
    fn enter() -> Weight {
        Self::of(75_592_000, 8734, 1, 2)
    }

    fn authorize_enter() -> Weight {
        Self::of(592_131_000, 8788, 7, 0)
    }

    fn authorize_enter_signed() -> Weight {
        Self::of(195_947_000, 8788, 7, 0)
    }

    fn report_equivocation() -> Weight {
        Self::of(321_553_000, 9679, 11, 7)
    }

    fn authorize_report_equivocation() -> Weight {
        Self::of(1_200_050_000, 8788, 7, 0)
    }

    fn begin_block() -> Weight {
        Self::of(93_565_000, 8734, 3, 1)
    }

    fn open_round() -> Weight {
        Self::of(139_110_000, 8788, 3, 1)
    }

    fn rank_entries(n: u32) -> Weight {
        Self::of(57_829_000, 7575, 2, 1)
            .saturating_add(Self::of(9_335_603, 0, 0, 0).saturating_mul(n.into()))
            .saturating_add(Self::of(0, 2569, 0, 0).saturating_mul(n.into()))
            .saturating_add(Self::of(0, 0, 1, 0).saturating_mul(n.into()))
            .saturating_add(Self::of(0, 0, 0, 1).saturating_mul(n.into()))
    }

    fn accept_winner() -> Weight {
        Self::of(63_660_000, 7575, 2, 1)
    }

    fn reward_empty_winner() -> Weight {
        Self::of(127_889_000, 7575, 3, 1)
    }

    fn open_ballot(w: u32) -> Weight {
        Self::of(46_663_766, 8788, 3, 3)
            .saturating_add(Self::of(494_150, 0, 0, 0).saturating_mul(w.into()))
    }

    fn close_ballot(w: u32) -> Weight {
        Self::of(53_524_070, 79255, 4, 3)
            .saturating_add(Self::of(121_826, 0, 0, 0).saturating_mul(w.into()))
    }

    fn log_winner() -> Weight {
        Self::of(133_991_000, 3593, 3, 3)
    }

    fn expire_winner() -> Weight {
        Self::of(66_214_000, 3566, 2, 2)
    }

    fn prune_round() -> Weight {
        Self::of(35_276_000, 8734, 3, 2)
    }

    fn prune_deliveries() -> Weight {
        Self::of(44_654_000, 15801, 3, 2)
    }

    fn prune_item() -> Weight {
        Self::of(125_495_000, 15801, 4, 3)
    }
}
