use crate::*;
use frame_support::{ensure, pallet_prelude::DispatchResult};
use free2shard_types::{traits::Clock, Stage};

impl<T: Config> Pallet<T> {
    /// Checks this pallet's invariants.
    pub fn do_try_state() -> DispatchResult {
        Self::check_rounds()?;
        Self::check_logs()
    }

    fn check_rounds() -> DispatchResult {
        let (open, undrawn) = (OldestOpen::<T>::get(), NextDraw::<T>::get());
        let kept = OldestRound::<T>::get()..=T::Clock::round().index;
        ensure!(Rounds::<T>::iter_keys().all(|round| kept.contains(&round)), "a stray round");
        ensure!(Drawn::<T>::iter_keys().all(|at| (open..undrawn).contains(&at)), "stray winners");
        ensure!(Entries::<T>::iter_keys().all(|(round, _)| round >= undrawn), "a stray entry");

        for round in kept {
            let record = Rounds::<T>::get(round).ok_or("a round is missing")?;
            let sound = match record.stage {
                Stage::Entering => {
                    let counted = record.shards.iter().map(|shard| usize::from(shard.entries));
                    round >= undrawn
                        && Entries::<T>::iter_prefix(round).count() == counted.sum::<usize>()
                }
                Stage::Voting(ballot) => {
                    let winners = Drawn::<T>::get(round).len();
                    (open..undrawn).contains(&round) && winners == usize::from(ballot.pointers)
                }
                Stage::Done => round < open,
            };
            ensure!(sound, "a round's stage disagrees with its entries or winners");
        }
        Ok(())
    }

    fn check_logs() -> DispatchResult {
        for (shard, head) in Heads::<T>::iter() {
            let mut next = head.steps;
            for index in (head.first..head.length).rev() {
                let steps = Items::<T>::get(shard, index).ok_or("a log item is missing")?.steps;
                ensure!(steps.end == next && steps.steps() > 0, "a log's steps do not join up");
                next = steps.start;
            }
            ensure!((next..=head.steps).contains(&head.final_steps), "an open step is pruned");
            let stored = Items::<T>::iter_prefix(shard).count() as u64;
            ensure!(stored == head.length - head.first, "a stray log item");
        }
        Ok(())
    }
}
