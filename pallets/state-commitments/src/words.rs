//! Holding a seat to its bonded word on a shard's state.

use crate::*;
use frame_support::ensure;
use free2shard_machine::trace::root_on_path;
use free2shard_types::{
    traits::{Clock, Members},
    *,
};
use sp_runtime::transaction_validity::ValidTransaction;

impl<T: Config> Pallet<T> {
    /// Keeps the trace of a claim that has become final, if it can be trusted to slash by. It
    /// cannot if another trace survived beside it, or if its watchers were judging only last roots.
    pub(crate) fn keep_trace(shard: ShardId, contest: &Contest, claim: H256, survivors: usize) {
        let &Contest { id, range, from, arity, .. } = contest;
        let overlaps = Queues::<T>::contains_key(shard);
        let is_sound = survivors == 1 && (overlaps || T::Clock::roles(contest.epoch).is_some());
        let trace = FinalTrace { contest: id, claim, range, from, arity };
        // Contests that waited behind a long one end in a burst, too fast for a report to get in.
        if let Some(last) = FinalTraces::<T>::get(shard).filter(|_| overlaps) {
            EarlierTraces::<T>::mutate(shard, |earlier| {
                if earlier.is_full() {
                    earlier.remove(0);
                }
                earlier.force_push(last);
            });
        }
        FinalTraces::<T>::set(shard, is_sound.then_some(trace));
    }

    pub(crate) fn check_false_word(
        report: &Signed<FalseWord>,
    ) -> Result<ValidTransaction, Refusal> {
        let (FalseWord { word, epoch, path }, genesis) = (&report.payload, T::Clock::genesis());
        let Word { shard, steps, root, .. } = word.payload;
        let mut traces =
            EarlierTraces::<T>::get(shard).into_iter().chain(FinalTraces::<T>::get(shard));
        let trace = traces.find(|it| it.range.start < steps && steps <= it.range.end);
        let trace = trace.ok_or(Refusal::NotFinalRoot)?;
        T::Members::signer(genesis, T::Clock::round().epoch, report)?;
        T::Members::signer(genesis, *epoch, word)?;
        let true_root = root_on_path(&trace, steps, path).ok_or(Refusal::BadSplit)?;
        ensure!(true_root != root, Refusal::NoEquivocation);
        Ok(admit(report, ("false word", word.seat), T::Clock::now(), BlockNumber::MAX))
    }

    pub(crate) fn punish_false_word(report: &Signed<FalseWord>) -> Result<(), Refusal> {
        let epoch = T::Clock::current_epoch().ok_or(Refusal::Late)?;
        let reporter = T::Members::member(epoch.index, report.seat).ok_or(Refusal::NotMember)?;
        let Signed { seat, payload: Word { shard, .. }, .. } = report.payload.word;
        T::Members::slash(seat, &reporter.owner, epoch.params.bounty);
        Self::deposit_event(Event::WordDisproved { shard, seat });
        Ok(())
    }
}
