//! Starting and ending contests.
//!
//! A claim's standing follows from its record and the block number, so the sweep only enacts what
//! the schedule has decided. If it reaches a shard late, no verdict changes.

use crate::*;
use frame_support::weights::Weight;
use free2shard_types::{
    limits::{MAX_CLAIMS, MAX_CONTESTS, MAX_RIVALS},
    traits::{Clock, OnVoid, Roots, ShardLog},
    *,
};

impl<T: Config> Pallet<T> {
    /// A shard's latest final root, if the shard exists.
    pub fn final_root(shard: ShardId) -> Option<FinalRoot> {
        FinalRoots::<T>::get(shard).or_else(|| {
            T::Clock::current_epoch()?.params.shards.get(usize::from(shard))?;
            let (root, _) = free2shard_machine::genesis::<T::Machine>(&Default::default()).ok()?;
            Some(FinalRoot { root, steps: 0 })
        })
    }

    /// The benchmark of `end_contest` has `MAX_CLAIMS` claims.
    fn end_weight(claims: u32) -> Weight {
        let more =
            T::WeightInfo::end_claim().saturating_mul(claims.saturating_sub(MAX_CLAIMS).into());
        T::WeightInfo::end_contest().saturating_add(more)
    }

    /// Where contests run alone. Overlapping ones can have more claims to end.
    pub(crate) fn worst_visit_weight() -> Weight {
        (T::WeightInfo::visit_shard().saturating_add(T::WeightInfo::end_contest()))
            .saturating_add(T::WeightInfo::start_contest())
    }

    /// Visits each shard at most once, from where the last block stopped.
    pub(crate) fn sweep(limit: Weight) -> Weight {
        let mut used = T::WeightInfo::begin_sweep();
        let Some(epoch) = T::Clock::current_epoch() else { return used };
        let count = epoch.params.shard_ids().end;
        let (mut shard, mut worst) = (SweepCursor::<T>::get(), Self::worst_visit_weight());
        let rivals = Self::end_weight(MAX_RIVALS).saturating_sub(T::WeightInfo::end_contest());
        for _ in 0..count {
            if used.saturating_add(worst).any_gt(limit) {
                break;
            }
            used.saturating_accrue(Self::visit(shard, &epoch));
            shard = (shard + 1) % count;
            // Not for the first, or a limit that was set for few claims would stop every shard.
            worst = Self::worst_visit_weight().saturating_add(rivals);
        }
        SweepCursor::<T>::put(shard);
        used
    }

    /// Ends one contest at most, so that each final trace stays a while, and starts one at most.
    pub(crate) fn visit(shard: ShardId, epoch: &Epoch) -> Weight {
        let mut weight = T::WeightInfo::visit_shard();
        let (now, queue) = (T::Clock::now(), Queues::<T>::get(shard));
        let has_lapsed = |it: &Queued| it.unclaimed_until.is_some_and(|last| now > last);
        if let Some(place) = queue.iter().position(has_lapsed) {
            // No later contest can have a claim, since none has a start.
            Self::drop_from(shard, place);
            weight.saturating_accrue(T::WeightInfo::end_contest());
        } else if let Some(Found { contest, .. }) = Self::find(shard, &queue, |_| Some(0)) {
            let from = contest.from.or_else(|| Some(Self::final_root(shard)?.root));
            if let Some(from) = from.filter(|from| contest.is_decided(*from, now)) {
                Self::end_contest(shard, &contest, from);
                weight.saturating_accrue(Self::end_weight(contest.claims.len() as u32));
            }
        }
        if NextContest::<T>::get(shard) <= epoch.index
            && Self::start_contest(shard, epoch, &T::Log::head(shard))
        {
            weight.saturating_accrue(T::WeightInfo::start_contest());
        }
        weight
    }

    /// Starts a contest over the steps that have none, if there are any and it may, and says so.
    pub(crate) fn start_contest(shard: ShardId, epoch: &Epoch, head: &LogHead) -> bool {
        let (queue, overlap) = (Queues::<T>::get(shard), T::Clock::overlap(epoch.index));
        let start = queue.last().map_or(head.final_steps, |it| it.end);
        // When the settings change, the contests of the one kind end before the other kind begins.
        let has_room = match queue.len() as u32 {
            0 => !Contests::<T>::contains_key(shard),
            running => overlap.is_some() && running < MAX_CONTESTS,
        };
        if head.steps <= start || !has_room {
            return false;
        }
        let Some(last) = Self::final_root(shard) else { return false };
        let (params, now) = (&epoch.params, T::Clock::now());
        let longest = overlap.map_or(params.max_claim_steps(), |it| it.longest_range(params));
        let range = Segment { start, end: head.steps.min(start.saturating_add(longest)) };
        let before = queue.last().map_or(last.root, |it| it.id);
        let subject = (T::Clock::genesis(), shard, epoch.index, range, before, head.digest);
        let behind = start.saturating_sub(last.steps);
        let contest = RangeContest {
            id: tagged_hash("contest", (subject, params.arity)),
            epoch: epoch.index,
            range,
            from: queue.is_empty().then_some(last.root),
            arity: params.arity,
            schedule: overlap.unwrap_or_default().schedule(params, now, range, behind),
            extensions: 0,
            stakes: params.stakes(),
            claims: Bounded::new(),
        };
        let pause = overlap.map(|it| Self::begin_pause(params, &it));
        Self::enqueue(shard, contest, pause);
        NextContest::<T>::insert(shard, epoch.index.saturating_add(1));
        Self::deposit_event(Event::ContestStarted { shard, range });
        true
    }

    /// Ends the oldest contest, once its claims from the final root `from` are decided.
    pub(crate) fn end_contest(shard: ShardId, contest: &RangeContest, from: H256) {
        let now = T::Clock::now();
        let survived =
            |claim: &&Claim| claim.standing(&contest.schedule, now) == Standing::Survived;
        let survivors = || contest.claims_from(from).filter(survived);
        let mut winner = survivors().next();
        if winner.is_some_and(|best| survivors().any(|other| other.root != best.root)) {
            Self::deposit_event(Event::RootsConflict { shard });
            winner = None;
        }
        if let Some(claim) = winner {
            let root = FinalRoot { root: claim.root, steps: contest.range.end };
            FinalRoots::<T>::insert(shard, root);
            Self::keep_trace(shard, &contest.starting_at(from), claim.id, survivors().count());
            GenesisStates::<T>::remove(shard);
            T::Log::finalise(shard, root.steps);
            Self::deposit_event(Event::Finalised { shard, root });
        } else {
            // Their starts are not proved false, since no other root is final. They are refunded.
            Self::drop_from(shard, 1);
        }
        Self::dequeue(shard);
        Self::end_claims(shard, contest, now, |rival| match rival.from == from {
            true if winner == Some(&rival.claim) => Verdict::Final,
            true => Verdict::Survived,
            false => Verdict::Fallen,
        });
    }

    /// Queues each claim's settlement. One that had fallen by block `at` stays fallen.
    fn end_claims(
        shard: ShardId,
        contest: &RangeContest,
        at: BlockNumber,
        unless_fallen: impl Fn(&Rival) -> Verdict,
    ) {
        for rival in &contest.claims {
            let verdict = match rival.claim.standing(&contest.schedule, at) {
                Standing::Fallen => Verdict::Fallen,
                Standing::Live | Standing::Survived => unless_fallen(rival),
            };
            Self::end_claim(shard, contest, &rival.claim, verdict);
        }
    }

    pub(crate) fn cancel_weight() -> Weight {
        T::WeightInfo::visit_shard().saturating_add(Self::end_weight(MAX_RIVALS))
    }

    /// Cancels the claims of one dropped contest, and says whether there was one.
    pub(crate) fn cancel_one() -> bool {
        let Some((first, mut dropped)) = DroppedContests::<T>::iter().next() else { return false };
        if let Some(running) = dropped.contests.pop().and_then(Overlapping::<T>::take) {
            let contest = running.after(dropped.full_blocks).contest;
            Self::end_claims(dropped.shard, &contest, dropped.block, |_| Verdict::Cancelled);
        }
        DroppedContests::<T>::set(first, Some(dropped).filter(|it| !it.contests.is_empty()));
        true
    }
}

impl<T: Config> Roots for Pallet<T> {
    fn final_root(shard: ShardId) -> Option<FinalRoot> {
        Self::final_root(shard)
    }

    fn genesis_state(shard: ShardId) -> Option<alloc::vec::Vec<u8>> {
        GenesisStates::<T>::get(shard).map(Into::into)
    }

    #[cfg(feature = "runtime-benchmarks")]
    fn force_root(shard: ShardId, root: FinalRoot) {
        FinalRoots::<T>::insert(shard, root);
    }
}

impl<T: Config> OnVoid for Pallet<T> {
    fn on_void(shard: ShardId, steps: Segment) {
        let queue = Queues::<T>::get(shard);
        if let Some(place) = queue.iter().position(|it| steps.start < it.end) {
            Self::drop_from(shard, place);
            // This epoch's leaders have the state by now, so they need not wait for the next.
            NextContest::<T>::remove(shard);
        } else if let Some(Found { contest, .. }) =
            Self::find(shard, &queue, |_| None).filter(|it| steps.start < it.contest.range.end)
        {
            Self::dequeue(shard);
            Self::end_claims(shard, &contest, T::Clock::now(), |_| Verdict::Cancelled);
        }
    }

    /// Cancelling is ending without the final root.
    fn on_void_weight() -> Weight {
        T::WeightInfo::visit_shard().saturating_add(T::WeightInfo::end_contest())
    }
}
