//! Columns are independent, so a node works on them with every core.

use alloc::vec::Vec;

/// Calls `work` with each number under `count`, in parallel, and returns the results in order.
#[cfg(feature = "std")]
pub fn each<T: Send>(count: usize, work: impl Fn(usize) -> T + Send + Sync) -> Vec<T> {
    use rayon::prelude::*;
    (0..count).into_par_iter().map(work).collect()
}

#[cfg(not(feature = "std"))]
pub fn each<T>(count: usize, work: impl Fn(usize) -> T) -> Vec<T> {
    (0..count).map(work).collect()
}
