//! The weights of `pallet_balances`. Written by `benchmarking/weights`; do not edit.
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

impl<T: frame_system::Config> pallet_balances::WeightInfo for Measured<T> {
    fn transfer_allow_death() -> Weight {
        Self::of(84_498_000, 3593, 1, 1)
    }

    fn transfer_keep_alive() -> Weight {
        Self::of(66_836_000, 3593, 1, 1)
    }

    fn force_set_balance_creating() -> Weight {
        Self::of(39_103_000, 3593, 1, 1)
    }

    fn force_set_balance_killing() -> Weight {
        Self::of(39_594_000, 3593, 1, 1)
    }

    fn force_transfer() -> Weight {
        Self::of(90_520_000, 6196, 2, 2)
    }

    fn transfer_all() -> Weight {
        Self::of(82_234_000, 3593, 1, 1)
    }

    fn force_unreserve() -> Weight {
        Self::of(32_261_000, 3593, 1, 1)
    }

    fn upgrade_accounts(u: u32) -> Weight {
        Self::of(29_686_000, 990, 0, 0)
            .saturating_add(Self::of(21_769_769, 0, 0, 0).saturating_mul(u.into()))
            .saturating_add(Self::of(0, 2603, 0, 0).saturating_mul(u.into()))
            .saturating_add(Self::of(0, 0, 1, 0).saturating_mul(u.into()))
            .saturating_add(Self::of(0, 0, 0, 1).saturating_mul(u.into()))
    }

    fn force_adjust_total_issuance() -> Weight {
        Self::of(12_213_000, 0, 0, 0)
    }

    fn burn_allow_death() -> Weight {
        Self::of(52_198_000, 0, 0, 0)
    }

    fn burn_keep_alive() -> Weight {
        Self::of(35_848_000, 0, 0, 0)
    }
}
