use crate::*;
use frame_support::{ensure, pallet_prelude::DispatchResult};
use free2shard_types::traits::{Ballots, Members};

impl<T: Config> Pallet<T> {
    /// Checks this pallet's invariants.
    pub fn do_try_state() -> DispatchResult {
        for (round, Tally { voters, votes }) in Tallies::<T>::iter() {
            let ballot = T::Pointers::ballot(round).ok_or("a tally has no ballot")?;
            let members = T::Members::count(ballot.epoch) as usize;
            let cast = voters.iter().count();
            ensure!(voters.iter().all(|voter| voter < members), "a voter is no member");
            ensure!(votes.len() == usize::from(ballot.pointers), "a tally has the wrong length");
            ensure!(
                votes.iter().all(|votes| usize::from(*votes) <= cast),
                "more votes than voters"
            );
        }
        Ok(())
    }
}
