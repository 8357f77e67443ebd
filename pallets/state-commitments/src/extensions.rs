//! More time for an auditor that is refused the state, so that withholding only delays a root.

use crate::*;
use frame_support::ensure;
use free2shard_lottery::{is_under, leader_threshold, Lot};
use free2shard_types::{
    limits::MAX_EXTENSIONS,
    traits::{Clock, Members},
    *,
};
use sp_runtime::transaction_validity::ValidTransaction;

impl<T: Config> Pallet<T> {
    /// The contest as the request would leave it. Every later deadline follows from the first
    /// turn's length, so they all move with it.
    fn extended(request: &TimeRequest) -> Result<Found, Refusal> {
        let choose = |queue: &[Queued]| queue.iter().position(|it| it.id == request.contest);
        let found = Self::find(request.shard, &Queues::<T>::get(request.shard), choose);
        let found = found.filter(|it| it.contest.id == request.contest);
        let (mut found, now) = (found.ok_or(Refusal::UnknownContest)?, T::Clock::now());
        let contest = &mut found.contest;
        ensure!(now > contest.schedule.claims_end, Refusal::Early);
        let is_open = now <= contest.schedule.openings_end(1) && !contest.claims.is_empty();
        ensure!(is_open, Refusal::Late);

        let params = T::Clock::epoch(contest.epoch).ok_or(Refusal::Late)?.params;
        let extensions =
            found.pause.map_or(params.extensions(&contest.schedule), |_| contest.extensions);
        ensure!(request.extensions <= extensions, Refusal::Early);
        ensure!(request.extensions == extensions, Refusal::Duplicate);
        let longer = contest.schedule.first_open_blocks.checked_add(params.first_open_blocks);
        contest.schedule.first_open_blocks =
            longer.filter(|_| extensions < MAX_EXTENSIONS).ok_or(Refusal::QuotaUsed)?;
        contest.extensions = extensions + 1;
        Ok(found)
    }

    pub(crate) fn check_time_request(request: &TimeRequest) -> Result<ValidTransaction, Refusal> {
        let RangeContest { id, epoch, schedule, .. } = Self::extended(request)?.contest;
        let auditor = T::Members::member(epoch, request.seat).ok_or(Refusal::NotMember)?;
        let roles = T::Clock::roles(epoch).map(|it| it.roles).unwrap_or_default();
        let threshold = leader_threshold(roles.auditors_per_shard, T::Members::count(epoch));
        ensure!(is_under(&request.ticket, threshold), Refusal::Ineligible);
        let lot = Lot::auditor(T::Clock::genesis(), id, 1);
        ensure!(
            lot.verify(&auditor.key, &request.extensions, &request.ticket, &request.proof),
            Refusal::Forged
        );
        let tag = ("time", id, request.extensions);
        Ok(admit(request, tag, T::Clock::now(), schedule.openings_end(1)))
    }

    pub(crate) fn extend_first_turn(request: &TimeRequest) -> Result<(), Refusal> {
        let found = Self::extended(request)?;
        let (shard, openings_end) = (request.shard, found.contest.schedule.openings_end(1));
        Self::save(found);
        Self::deposit_event(Event::TurnExtended { shard, openings_end });
        Ok(())
    }
}
