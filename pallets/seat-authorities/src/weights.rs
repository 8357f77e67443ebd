//! PROVISIONAL

use core::marker::PhantomData;
use frame_support::{traits::Get, weights::Weight};

/// One weight per benchmark of this pallet.
pub trait WeightInfo {
    /// The worst case, from the benchmark `set_draw`.
    fn set_draw() -> Weight;
    /// The worst case, from the benchmark `shift_set_id`.
    fn shift_set_id() -> Weight;
    /// The worst case, from the benchmark `note_author`.
    fn note_author() -> Weight;
    /// The worst case, from the benchmark `change_session`.
    fn change_session() -> Weight;
    /// The worst case, from the benchmark `check_owner`.
    fn check_owner() -> Weight;
    /// The worst case, from the benchmark `punish`.
    fn punish() -> Weight;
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
    fn set_draw() -> Weight {
        Self::of(15_000_000, 0, 0, 1)
    }

    fn shift_set_id() -> Weight {
        Self::of(100_000_000, 0, 9, 17)
    }

    fn note_author() -> Weight {
        Self::of(100_000_000, 0, 6, 4)
    }

    fn change_session() -> Weight {
        Self::of(30_000_000_000, 0, 2060, 210)
    }

    fn check_owner() -> Weight {
        Self::of(100_000_000, 0, 4, 0)
    }

    fn punish() -> Weight {
        Self::of(1_000_000_000, 0, 12, 12)
    }
}
