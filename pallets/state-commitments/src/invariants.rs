use crate::*;
use alloc::collections::{BTreeMap, BTreeSet};
use frame_support::{ensure, pallet_prelude::DispatchResult, traits::fungible::InspectHold};
use free2shard_types::{
    traits::{Clock, ShardLog},
    *,
};

impl<T: Config> Pallet<T> {
    /// Checks this pallet's invariants.
    pub fn do_try_state() -> DispatchResult {
        let mut claims: BTreeSet<_> = Settlements::<T>::iter_keys().collect();
        let mut contests: BTreeSet<_> =
            Settlements::<T>::iter_values().map(|it| it.contest).collect();
        for shard in
            T::Clock::current_epoch().ok_or("there is no current epoch")?.params.shard_ids()
        {
            let last = Self::final_root(shard).ok_or("a shard has no final root")?;
            let head = T::Log::head(shard);
            ensure!(last.steps == head.final_steps, "the log and the final root disagree");
            let is_latest = |trace: FinalTrace| trace.range.end == last.steps;
            ensure!(FinalTraces::<T>::get(shard).is_none_or(is_latest), "a stale final trace");
            if let Some(contest) = Contests::<T>::get(shard) {
                let follows = (contest.from, contest.range.start) == (last.root, last.steps);
                ensure!(
                    follows && contest.range.end <= head.steps,
                    "a contest has the wrong range"
                );
                Self::check_claims(&contest)?;
                claims.extend(contest.claims.iter().map(|claim| claim.id));
                contests.insert(contest.id);
            }
        }
        ensure!(
            Players::<T>::iter_values().all(|it| contests.contains(&it.contest)),
            "a stray quota"
        );

        let mut bonds = BTreeMap::<_, Balance>::new();
        for (claim, _, staked) in Segments::<T>::iter() {
            ensure!(claims.contains(&claim), "a bond will never be settled");
            *bonds.entry(staked.staker).or_default() += staked.bond;
        }
        for (staker, bond) in bonds {
            let held = T::Currency::balance_on_hold(&HoldReason::Game.into(), &staker);
            ensure!(held == bond, "the funds held are not the staker's bonds");
        }
        Ok(())
    }

    fn check_claims(contest: &Contest) -> DispatchResult {
        ensure!(contest.claims.is_sorted_by(|a, b| a.rank < b.rank), "claims are out of order");
        for claim in &contest.claims {
            let segments = Self::segments(claim.id);
            let waiting = segments.iter().filter(|(_, staked)| staked.defender.is_none()).count();
            let deepest = segments.last().map(|(position, _)| position.level);
            let counted =
                (claim.openings as usize + 1, claim.unanswered as usize, Some(claim.turn));
            ensure!(
                (segments.len(), waiting, deepest) == counted,
                "a claim miscounts its openings"
            );
        }
        Ok(())
    }
}
