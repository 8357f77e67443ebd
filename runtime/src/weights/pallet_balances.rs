//! The weights of `pallet_balances`. Written by `benchmarking/weights`; do not edit.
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

impl<T: frame_system::Config> pallet_balances::WeightInfo for Measured<T> {
    fn transfer_allow_death() -> Weight {
        Self::of(119_818_000, 3593, 1, 1)
    }

    fn transfer_keep_alive() -> Weight {
        Self::of(100_339_000, 3593, 1, 1)
    }

    fn force_set_balance_creating() -> Weight {
        Self::of(57_735_000, 3593, 1, 1)
    }

    fn force_set_balance_killing() -> Weight {
        Self::of(57_395_000, 3593, 1, 1)
    }

    fn force_transfer() -> Weight {
        Self::of(132_347_000, 6196, 2, 2)
    }

    fn transfer_all() -> Weight {
        Self::of(120_128_000, 3593, 1, 1)
    }

    fn force_unreserve() -> Weight {
        Self::of(50_135_000, 3593, 1, 1)
    }

    fn upgrade_accounts(u: u32) -> Weight {
        Self::of(86_768_051, 990, 0, 0)
            .saturating_add(Self::of(29_265_076, 0, 0, 0).saturating_mul(u.into()))
            .saturating_add(Self::of(0, 2603, 0, 0).saturating_mul(u.into()))
            .saturating_add(Self::of(0, 0, 1, 0).saturating_mul(u.into()))
            .saturating_add(Self::of(0, 0, 0, 1).saturating_mul(u.into()))
    }

    fn force_adjust_total_issuance() -> Weight {
        Self::of(16_935_000, 0, 0, 0)
    }

    fn burn_allow_death() -> Weight {
        Self::of(69_633_000, 0, 0, 0)
    }

    fn burn_keep_alive() -> Weight {
        Self::of(47_330_000, 0, 0, 0)
    }
}
