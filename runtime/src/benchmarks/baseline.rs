//! A round's cryptography alone, which `scripts/bench round` sets against importing the round.

use alloc::vec::Vec;
use free2shard_lottery::Lot;
use free2shard_runtime_kit::crates::free2shard_types::*;

sp_api::decl_runtime_apis! {
    /// Only in a runtime that is built with its benchmarks.
    pub trait BaselineApi {
        /// Checks each VRF proof and signature, and counts those that pass.
        fn check(
            round: Round,
            entries: Vec<(HotKey, Entry)>,
            votes: Vec<(HotKey, Signed<Vote>)>,
        ) -> u32;
    }
}

pub fn check(
    genesis: H256,
    round: &Round,
    entries: &[(HotKey, Entry)],
    votes: &[(HotKey, Signed<Vote>)],
) -> u32 {
    let lot = Lot::entry(genesis, round);
    let entries =
        entries.iter().map(|(key, it)| lot.verify(key, &it.pointer, &it.ticket, &it.proof));
    let votes = votes.iter().map(|(key, vote)| vote.is_signed_by(genesis, key));
    entries.chain(votes).map(u32::from).sum()
}
