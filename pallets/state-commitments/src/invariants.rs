use crate::*;
use alloc::{
    collections::{BTreeMap, BTreeSet},
    vec::Vec,
};
use frame_support::{ensure, pallet_prelude::DispatchResult, traits::fungible::InspectHold};
use free2shard_types::{
    traits::{Clock, ShardLog},
    *,
};
use sp_runtime::DispatchError;

impl<T: Config> Pallet<T> {
    /// Checks this pallet's invariants.
    pub fn do_try_state() -> DispatchResult {
        let mut claims: BTreeSet<_> = Settlements::<T>::iter_keys().collect();
        let mut contests: BTreeSet<_> =
            Settlements::<T>::iter_values().map(|it| it.contest).collect();
        let mut running = Vec::new();
        for shard in
            T::Clock::current_epoch().ok_or("there is no current epoch")?.params.shard_ids()
        {
            let last = Self::final_root(shard).ok_or("a shard has no final root")?;
            let head = T::Log::head(shard);
            ensure!(last.steps == head.final_steps, "the log and the final root disagree");
            let is_latest = |trace: FinalTrace| trace.range.end == last.steps;
            ensure!(FinalTraces::<T>::get(shard).is_none_or(is_latest), "a stale final trace");
            let void = VoidSteps::<T>::get(shard);
            let are_logged = void.last().is_none_or(|last| *last < head.steps);
            ensure!(void.is_sorted_by(|a, b| a < b) && are_logged, "stray void steps");
            running.extend(Self::check_queue(shard, last, head.steps)?);
        }
        let dropped = DroppedContests::<T>::iter_values().flat_map(|it| it.contests);
        let queued = Queues::<T>::iter_values().flatten().map(|it| it.id);
        let (mut listed, mut stored): (Vec<_>, Vec<_>) =
            (dropped.chain(queued).collect(), Overlapping::<T>::iter_keys().collect());
        listed.sort();
        stored.sort();
        ensure!(listed == stored, "a contest is in no queue, or in two");
        for contest in
            running.into_iter().chain(Overlapping::<T>::iter_values().map(|it| it.contest))
        {
            Self::check_claims(&contest)?;
            claims.extend(contest.claims.iter().map(|it| it.claim.id));
            contests.insert(contest.id);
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

    /// Gives the shard's contest if that runs alone.
    fn check_queue(
        shard: ShardId,
        last: FinalRoot,
        logged: u64,
    ) -> Result<Option<RangeContest>, DispatchError> {
        let (contests, queue) = (Self::range_contests(shard), Queues::<T>::get(shard));
        let mut next = last.steps;
        for contest in &contests {
            let Segment { start, end } = contest.range;
            let is_based = contest.from.is_none_or(|from| (from, start) == (last.root, last.steps));
            ensure!(is_based && start == next && end <= logged, "a contest has the wrong range");
            next = end;
        }
        let is_listed = |(it, own): (&Queued, &RangeContest)| {
            let until = own.claims.is_empty().then_some(own.schedule.claims_end);
            (it.end, it.unclaimed_until) == (own.range.end, until)
        };
        ensure!(queue.iter().zip(&contests).all(is_listed), "a queue misstates a contest");
        let moves = |it: Contest| (it.id, it.claims);
        let oldest = contests.first().map(|it| it.starting_at(last.root));
        ensure!(
            Contests::<T>::get(shard).map(moves) == oldest.map(moves),
            "a stale oldest contest"
        );
        Ok(contests.into_iter().next().filter(|_| queue.is_empty()))
    }

    fn check_claims(contest: &RangeContest) -> DispatchResult {
        let claims = || contest.claims.iter().map(|it| &it.claim);
        ensure!(claims().is_sorted_by(|a, b| a.rank < b.rank), "claims are out of order");
        for claim in claims() {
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
