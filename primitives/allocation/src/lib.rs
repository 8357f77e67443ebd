//! Dynamic self-allocation in fixed point: the estimator, the policies, and a follower's choice.
//!
//! The runtime and the simulator both call `advance` once a round: on a [`CrowdOracle`] under the
//! policy `crowd`, and on an [`Oracle`] under any other. To switch, convert one into the other.

#![cfg_attr(not(feature = "std"), no_std)]

extern crate alloc;

mod crowd;
mod follower;
mod forecast;
mod oracle;
mod pairing;
mod policy;
mod setting;
#[cfg(test)]
mod tests;

pub use crowd::CrowdOracle;
pub use follower::Destinations;
pub use oracle::{estimate, Oracle, LAG};
pub use policy::{fractions, proportions, Ledger};
pub use setting::Setting;

/// The unit of all fixed-point numbers here, which is also that of `Perbill`.
pub const ONE: u64 = 1_000_000_000;

fn parts(fraction: free2shard_types::Perbill) -> u64 {
    fraction.deconstruct().into()
}

/// `value` times `fraction`, rounded down.
fn times(value: u64, fraction: free2shard_types::Perbill) -> u64 {
    value / ONE * parts(fraction) + value % ONE * parts(fraction) / ONE
}

/// `part / whole`, at most one. Anything out of nothing is one.
fn ratio(part: u128, whole: u128) -> free2shard_types::Perbill {
    let parts = part.saturating_mul(ONE.into()).checked_div(whole).unwrap_or(ONE.into());
    free2shard_types::Perbill::from_parts(parts.min(ONE.into()) as u32)
}
