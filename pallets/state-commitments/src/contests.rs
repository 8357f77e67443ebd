//! Starting and ending contests.
//!
//! A claim's standing follows from its record and the block number, so the sweep only enacts what
//! the schedule has decided. If it reaches a shard late, no verdict changes.

use crate::*;
use frame_support::weights::{Weight, WeightMeter};
use free2shard_types::{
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

    pub(crate) fn worst_visit_weight() -> Weight {
        (T::WeightInfo::visit_shard().saturating_add(T::WeightInfo::end_contest()))
            .saturating_add(T::WeightInfo::start_contest())
    }

    /// Visits each shard at most once, from where the last block stopped.
    pub(crate) fn sweep(limit: Weight) -> Weight {
        let mut meter = WeightMeter::with_limit(limit);
        let base = T::WeightInfo::begin_sweep();
        let Some(epoch) = T::Clock::current_epoch() else { return base };
        let count = epoch.params.shard_ids().end;
        let mut shard = SweepCursor::<T>::get();
        for _ in 0..count {
            if !meter.can_consume(base.saturating_add(Self::worst_visit_weight())) {
                break;
            }
            meter.consume(Self::visit(shard, &epoch));
            shard = (shard + 1) % count;
        }
        SweepCursor::<T>::put(shard);
        base.saturating_add(meter.consumed())
    }

    pub(crate) fn visit(shard: ShardId, epoch: &Epoch) -> Weight {
        let mut weight = T::WeightInfo::visit_shard();
        if let Some(contest) = Contests::<T>::get(shard) {
            if !contest.is_decided(T::Clock::now()) {
                return weight;
            }
            Self::end_contest(shard, &contest);
            weight.saturating_accrue(T::WeightInfo::end_contest());
        }
        let head = T::Log::head(shard);
        if NextContest::<T>::get(shard) <= epoch.index && head.steps > head.final_steps {
            Self::start_contest(shard, epoch, &head);
            weight.saturating_accrue(T::WeightInfo::start_contest());
        }
        weight
    }

    pub(crate) fn start_contest(shard: ShardId, epoch: &Epoch, head: &LogHead) {
        let Some(FinalRoot { root: from, steps: start }) = Self::final_root(shard) else { return };
        let params = &epoch.params;
        let range =
            Segment { start, end: head.steps.min(start.saturating_add(params.max_claim_steps())) };
        let subject = (T::Clock::genesis(), shard, epoch.index, range, from, head.digest);
        let contest = Contest {
            id: tagged_hash("contest", (subject, params.arity)),
            epoch: epoch.index,
            range,
            from,
            arity: params.arity,
            schedule: params.schedule(T::Clock::now(), range),
            stakes: params.stakes(),
            claims: Bounded::new(),
        };
        Contests::<T>::insert(shard, contest);
        NextContest::<T>::insert(shard, epoch.index.saturating_add(1));
        Self::deposit_event(Event::ContestStarted { shard, range });
    }

    pub(crate) fn end_contest(shard: ShardId, contest: &Contest) {
        let now = T::Clock::now();
        let survived =
            |claim: &&Claim| claim.standing(&contest.schedule, now) == Standing::Survived;
        let mut survivors = contest.claims.iter().filter(survived);
        let mut winner = survivors.next();
        if winner.is_some_and(|best| survivors.any(|other| other.root != best.root)) {
            Self::deposit_event(Event::RootsConflict { shard });
            winner = None;
        }
        if let Some(claim) = winner {
            let root = FinalRoot { root: claim.root, steps: contest.range.end };
            FinalRoots::<T>::insert(shard, root);
            Self::keep_trace(
                shard,
                contest,
                claim.id,
                contest.claims.iter().filter(survived).count(),
            );
            GenesisStates::<T>::remove(shard);
            T::Log::finalise(shard, root.steps);
            Self::deposit_event(Event::Finalised { shard, root });
        }
        let verdict =
            |claim: &Claim| if winner == Some(claim) { Verdict::Final } else { Verdict::Survived };
        Self::close(shard, contest, verdict);
    }

    /// Removes a contest, and queues each claim's settlement. One that has fallen stays fallen.
    fn close(shard: ShardId, contest: &Contest, unless_fallen: impl Fn(&Claim) -> Verdict) {
        Contests::<T>::remove(shard);
        for claim in &contest.claims {
            let verdict = match claim.standing(&contest.schedule, T::Clock::now()) {
                Standing::Fallen => Verdict::Fallen,
                Standing::Live | Standing::Survived => unless_fallen(claim),
            };
            Self::end_claim(shard, contest, claim, verdict);
        }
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
        if let Some(contest) = Contests::<T>::get(shard).filter(|it| steps.start < it.range.end) {
            Self::close(shard, &contest, |_| Verdict::Cancelled);
        }
    }

    /// Cancelling is ending without the final root.
    fn on_void_weight() -> Weight {
        T::WeightInfo::visit_shard().saturating_add(T::WeightInfo::end_contest())
    }
}
