//! The weights of `pallet_shard_transfers`. Written by `benchmarking/weights`; do not edit.
//!
//! Measured in Wasm on Intel(R) Xeon(R) Processor @ 2.00GHz, 2026-12-25, with 10 steps per component.

use core::marker::PhantomData;
use frame_support::{traits::Get, weights::Weight};

/// One weight per benchmark of this pallet.
pub trait WeightInfo {
    /// The worst case, from the benchmark `deposit`.
    fn deposit() -> Weight;
    /// The worst case, from the benchmark `relay`, for `n` from 1 to 256.
    fn relay(n: u32) -> Weight;
    /// The worst case, from the benchmark `authorize_relay`, for `n` from 1 to 256.
    fn authorize_relay(n: u32) -> Weight;
    /// The worst case, from the benchmark `pay_out`.
    fn pay_out() -> Weight;
    /// The worst case, from the benchmark `credit_shard`.
    fn credit_shard() -> Weight;
    /// The worst case, from the benchmark `credit_fast`.
    fn credit_fast() -> Weight {
        Weight::from_parts(103_151_000, 8788).saturating_add(
            frame_support::weights::constants::ParityDbWeight::get().reads_writes(7, 4),
        )
    }
    /// The worst case, from the benchmark `exit`.
    fn exit() -> Weight;
    /// The worst case, from the benchmark `authorize_exit`.
    fn authorize_exit() -> Weight;
    /// The worst case, from the benchmark `prune_exit`.
    fn prune_exit() -> Weight;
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
    fn deposit() -> Weight {
        Self::of(194_902_000, 8788, 6, 5)
    }

    fn relay(n: u32) -> Weight {
        Self::of(399_807_343, 8788, 10, 10)
            .saturating_add(Self::of(6_481_945, 0, 0, 0).saturating_mul(n.into()))
    }

    fn authorize_relay(n: u32) -> Weight {
        Self::of(150_526_534, 3593, 4, 0)
            .saturating_add(Self::of(3_530_560, 0, 0, 0).saturating_mul(n.into()))
    }

    fn pay_out() -> Weight {
        Self::of(118_446_000, 6196, 2, 2)
    }

    fn credit_shard() -> Weight {
        Self::of(46_926_000, 3539, 2, 3)
    }

    fn credit_fast() -> Weight {
        Self::of(103_151_000, 8788, 7, 4)
    }

    fn exit() -> Weight {
        Self::of(558_697_000, 8788, 13, 5)
    }

    fn authorize_exit() -> Weight {
        Self::of(495_203_000, 8788, 9, 0)
    }

    fn prune_exit() -> Weight {
        Self::of(57_403_000, 6088, 3, 1)
    }
}
