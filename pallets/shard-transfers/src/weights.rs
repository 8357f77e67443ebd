//! The weights of `pallet_shard_transfers`. Written by `benchmarking/weights`; do not edit.
//!
//! Measured in Wasm on AMD EPYC, 2026-12-21, with 10 steps per component.

use core::marker::PhantomData;
use frame_support::{traits::Get, weights::Weight};

/// One weight per benchmark of this pallet.
pub trait WeightInfo {
    /// Of `deposit`.
    fn deposit() -> Weight;
    /// Of `relay`, for `n` from 1 to 256.
    fn relay(n: u32) -> Weight;
    /// Of `authorize_relay`, for `n` from 1 to 256.
    fn authorize_relay(n: u32) -> Weight;
    /// Of `pay_out`.
    fn pay_out() -> Weight;
    /// Of `credit_shard`.
    fn credit_shard() -> Weight;
    /// Of `credit_fast`.
    fn credit_fast() -> Weight {
        Self::credit_shard()
    }
    /// Of `exit`.
    fn exit() -> Weight;
    /// Of `authorize_exit`.
    fn authorize_exit() -> Weight;
    /// Of `prune_exit`.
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
        Self::of(120_559_000, 8788, 6, 5)
    }

    fn relay(n: u32) -> Weight {
        Self::of(218_058_092, 8788, 9, 9)
            .saturating_add(Self::of(6_082_689, 0, 0, 0).saturating_mul(n.into()))
    }

    fn authorize_relay(n: u32) -> Weight {
        Self::of(164_486_403, 3593, 4, 0)
            .saturating_add(Self::of(1_216_022, 0, 0, 0).saturating_mul(n.into()))
    }

    fn pay_out() -> Weight {
        Self::of(97_996_000, 6196, 2, 2)
    }

    fn credit_shard() -> Weight {
        Self::of(24_336_000, 3539, 2, 3)
    }

    fn exit() -> Weight {
        Self::of(431_860_000, 8788, 10, 5)
    }

    fn authorize_exit() -> Weight {
        Self::of(262_399_000, 8788, 8, 0)
    }

    fn prune_exit() -> Weight {
        Self::of(26_780_000, 6088, 3, 1)
    }
}
