//! PROVISIONAL

use core::marker::PhantomData;
use frame_support::{traits::Get, weights::Weight};

/// One weight per benchmark of this pallet.
pub trait WeightInfo {
    /// The worst case, from the benchmark `schedule`.
    fn schedule() -> Weight;
    /// The worst case, from the benchmark `begin_block`.
    fn begin_block() -> Weight;
    /// The worst case, from the benchmark `open_ledger`.
    fn open_ledger() -> Weight;
    /// The worst case, from the benchmark `count_entries`.
    fn count_entries() -> Weight;
    /// The worst case, from the benchmark `count_votes`.
    fn count_votes() -> Weight;
    /// The worst case, from the benchmark `close_ledger`.
    fn close_ledger() -> Weight;
    /// The worst case, from the benchmark `pay_out`, for `n` from 1 to 16.
    fn pay_out(n: u32) -> Weight;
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
    fn schedule() -> Weight {
        Self::of(10_000_000, 0, 2, 1)
    }

    fn begin_block() -> Weight {
        Self::of(60_000_000, 0, 8, 0)
    }

    fn open_ledger() -> Weight {
        Self::of(120_000_000, 0, 5, 4)
    }

    fn count_entries() -> Weight {
        Self::of(80_000_000, 0, 2, 1)
    }

    fn count_votes() -> Weight {
        Self::of(80_000_000, 0, 2, 1)
    }

    fn close_ledger() -> Weight {
        Self::of(1_500_000_000, 0, 5, 3)
    }

    fn pay_out(n: u32) -> Weight {
        Self::of(300_000_000, 0, 1, 1)
            .saturating_add(Self::of(50_000_000, 0, 2, 1).saturating_mul(n.into()))
    }
}
