//! Where a shard's running contests are kept.
//!
//! One that runs alone is in [`Contests`], and nowhere else. Those that can overlap are in
//! [`Overlapping`], in the order of [`Queues`], and `Contests` then has a copy of the oldest. No
//! other module needs to know which kind it has.

use crate::*;
use alloc::vec::Vec;
use codec::{Decode, Encode, MaxEncodedLen};
use free2shard_types::{limits::MAX_CONTESTS, traits::Clock, *};
use scale_info::TypeInfo;

/// A contest's place in its shard's queue.
#[derive(Clone, Debug, PartialEq, Eq, Encode, Decode, MaxEncodedLen, TypeInfo)]
pub struct Queued {
    /// The contest's key in `Overlapping`.
    pub id: H256,
    /// The end of its range, where the next one's begins.
    pub end: u64,
    /// Its last block for claims, for as long as it has none.
    pub unclaimed_until: Option<BlockNumber>,
}

/// A running contest.
#[derive(Clone, Debug, PartialEq, Eq, Encode, Decode, MaxEncodedLen, TypeInfo)]
pub struct Running {
    /// Its range, claims and deadlines, as of its last move.
    pub contest: RangeContest,
    /// How far blocks full of answers have put it off. A contest that runs alone has none.
    pub pause: Option<Pause>,
}

/// Contests that were taken out of a queue, and whose claims are still to be ended.
#[derive(Clone, Debug, PartialEq, Eq, Encode, Decode, MaxEncodedLen, TypeInfo)]
pub struct Dropped {
    /// The shard whose queue they were in.
    pub shard: ShardId,
    /// The keys in `Overlapping` of those that are left.
    pub contests: Bounded<H256, MAX_CONTESTS>,
    /// The block in which they were dropped. Their claims stand as they stood then.
    pub block: BlockNumber,
    /// How many blocks before that one were full of answers.
    pub full_blocks: u32,
}

/// A running contest with its deadlines as of this block.
pub(crate) struct Found {
    pub shard: ShardId,
    pub contest: RangeContest,
    pub pause: Option<Pause>,
    /// The id of the contest before it. The oldest has none.
    pub after: Option<H256>,
}

impl<T: Config> Pallet<T> {
    /// A shard's running contests, oldest first, with their deadlines as of the next block.
    pub fn range_contests(shard: ShardId) -> Vec<RangeContest> {
        let queue = Queues::<T>::get(shard);
        if queue.is_empty() {
            let alone = Self::find(shard, &queue, |_| None).map(|it| it.contest);
            // `Contest` has no field for its extensions, so they are read off its schedule.
            let counted = |it: RangeContest| {
                let params = T::Clock::epoch(it.epoch).map(|epoch| epoch.params);
                RangeContest {
                    extensions: params.map_or(0, |params| params.extensions(&it.schedule)),
                    ..it
                }
            };
            return alone.map(counted).into_iter().collect();
        }
        let full_blocks = Self::full_blocks_before(T::Clock::now().saturating_add(1));
        let running = queue.iter().filter_map(|it| Overlapping::<T>::get(it.id));
        running.map(|it| it.after(full_blocks).contest).collect()
    }

    /// The same for the oldest, among the claims that start from the final root.
    pub fn oldest_contest(shard: ShardId) -> Option<Contest> {
        let Some(oldest) = Queues::<T>::get(shard).first().map(|it| it.id) else {
            return Contests::<T>::get(shard);
        };
        let full_blocks = Self::full_blocks_before(T::Clock::now().saturating_add(1));
        let contest = Overlapping::<T>::get(oldest)?.after(full_blocks).contest;
        Some(contest.starting_at(Self::final_root(shard)?.root))
    }

    /// The contest at the place that `choose` picks in the shard's queue, or else the one that runs
    /// alone.
    pub(crate) fn find(
        shard: ShardId,
        queue: &[Queued],
        choose: impl FnOnce(&[Queued]) -> Option<usize>,
    ) -> Option<Found> {
        if queue.is_empty() {
            let contest = RangeContest::alone(Contests::<T>::get(shard)?, 0);
            return Some(Found { shard, contest, pause: None, after: None });
        }
        let place = choose(queue)?;
        let running = Overlapping::<T>::get(queue.get(place)?.id)?;
        let Running { contest, pause } = running.after(Self::full_blocks_before(T::Clock::now()));
        let after = place.checked_sub(1).and_then(|it| queue.get(it)).map(|it| it.id);
        Some(Found { shard, contest, pause, after })
    }

    /// The first contest that ends after this step.
    pub(crate) fn contest_over(shard: ShardId, step: u64) -> Result<Found, Refusal> {
        let choose = |queue: &[Queued]| queue.iter().position(|it| step < it.end);
        Self::find(shard, &Queues::<T>::get(shard), choose).ok_or(Refusal::UnknownContest)
    }

    pub(crate) fn save(Found { shard, contest, pause, after }: Found) {
        if after.is_none() {
            Self::show_oldest(shard, Some(&contest));
        }
        if pause.is_some() {
            Overlapping::<T>::insert(contest.id, Running { contest, pause });
        }
    }

    fn show_oldest(shard: ShardId, contest: Option<&RangeContest>) {
        let shown = |it: &RangeContest| {
            Some(it.starting_at(it.from.or_else(|| Some(Self::final_root(shard)?.root))?))
        };
        Contests::<T>::set(shard, contest.and_then(shown));
    }

    fn put_queue(shard: ShardId, queue: &Bounded<Queued, MAX_CONTESTS>) {
        match queue.is_empty() {
            true => Queues::<T>::remove(shard),
            false => Queues::<T>::insert(shard, queue),
        }
    }

    /// Adds a contest at the end of the queue, which must have room.
    pub(crate) fn enqueue(shard: ShardId, contest: RangeContest, pause: Option<Pause>) {
        let mut queue = Queues::<T>::get(shard);
        let after = queue.last().map(|it| it.id);
        if pause.is_some() {
            let unclaimed_until = Some(contest.schedule.claims_end);
            queue.force_push(Queued { id: contest.id, end: contest.range.end, unclaimed_until });
            Queues::<T>::insert(shard, queue);
        }
        Self::save(Found { shard, contest, pause, after });
    }

    pub(crate) fn note_first_claim(found: &Found) {
        Queues::<T>::mutate_exists(found.shard, |queue| {
            let own = queue.iter_mut().flat_map(|it| it.iter_mut());
            own.filter(|it| it.id == found.contest.id).for_each(|it| it.unclaimed_until = None);
        });
    }

    /// Removes the oldest contest. The final root must already be the one that the next starts from.
    pub(crate) fn dequeue(shard: ShardId) {
        let mut queue = Queues::<T>::get(shard);
        if !queue.is_empty() {
            Overlapping::<T>::remove(queue.remove(0).id);
            Self::put_queue(shard, &queue);
        }
        let next = queue.first().and_then(|it| Overlapping::<T>::get(it.id));
        Self::show_oldest(shard, next.as_ref().map(|it| &it.contest));
    }

    /// Takes out the queued contests from `place` on. Spare weight ends their claims later, so this
    /// costs the same however many there are.
    pub(crate) fn drop_from(shard: ShardId, place: usize) {
        let mut queue = Queues::<T>::get(shard);
        let contests: Vec<_> = queue.iter().skip(place).map(|it| it.id).collect();
        let Some(first) = contests.first().copied() else { return };
        let (contests, block) = (Bounded::truncate_from(contests), T::Clock::now());
        let full_blocks = Self::full_blocks_before(block);
        DroppedContests::<T>::insert(first, Dropped { shard, contests, block, full_blocks });
        queue.truncate(place);
        Self::put_queue(shard, &queue);
        if queue.is_empty() {
            Self::show_oldest(shard, None);
        }
    }
}
