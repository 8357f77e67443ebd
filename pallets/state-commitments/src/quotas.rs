//! How many openings a seat may make, which bounds the answers that can be owed.

use crate::*;
use codec::{Decode, Encode, MaxEncodedLen};
use frame_support::ensure;
use free2shard_types::{limits::MAX_CLAIMS, traits::Clock, *};
use scale_info::TypeInfo;

/// The turn in which a seat last opened, in a contest that runs alone.
#[derive(Clone, Debug, PartialEq, Eq, Encode, Decode, MaxEncodedLen, TypeInfo)]
pub struct Playing {
    /// The one shard in which the seat may open until `until`.
    pub shard: ShardId,
    /// The id of the contest in which it opened.
    pub contest: H256,
    /// The turn's last block for answers. Until then the seat opens in no other shard.
    pub until: BlockNumber,
    /// The claims that it has opened in the turn.
    pub claims: Bounded<H256, MAX_CLAIMS>,
}

/// A seat's record as an opening would leave it.
pub(crate) enum Charge {
    Alone(Playing),
    Overlapping(Quota),
}

impl<T: Config> Pallet<T> {
    pub(crate) fn charge_for(
        signed: &Signed<Opening>,
        found: &Found,
        (turn, segment): (u8, Segment),
    ) -> Result<Charge, Refusal> {
        if found.pause.is_none() {
            return Self::take_turn(signed, &found.contest, turn).map(Charge::Alone);
        }
        let epoch = T::Clock::epoch(found.contest.epoch).ok_or(Refusal::Late)?;
        let overlap = T::Clock::overlap(epoch.index).ok_or(Refusal::Late)?;
        let quota = Quotas::<T>::get(signed.seat).unwrap_or_default();
        let left = quota.spend(
            (&epoch.params, &overlap),
            T::Clock::now(),
            [1, (segment.steps() == 1).into()],
        );
        left.map(Charge::Overlapping).ok_or(Refusal::QuotaUsed)
    }

    /// One shard at a time, and one opening per claim per turn. The turns of different shards need
    /// not line up, so a seat is bound to a shard until its turn's answers are due.
    fn take_turn(
        signed: &Signed<Opening>,
        contest: &RangeContest,
        turn: u8,
    ) -> Result<Playing, Refusal> {
        let Opening { shard, claim, .. } = signed.payload;
        let until = contest.schedule.answers_end(turn);
        let mut playing = Playing { shard, contest: contest.id, until, claims: Bounded::new() };
        if let Some(last) = Players::<T>::get(signed.seat).filter(|it| T::Clock::now() <= it.until)
        {
            ensure!(last.shard == shard && !last.claims.contains(&claim), Refusal::QuotaUsed);
            if last.contest == contest.id {
                playing.claims = last.claims;
            }
        }
        playing.claims.try_push(claim).map_err(|_| Refusal::QuotaUsed)?;
        Ok(playing)
    }

    pub(crate) fn charge(seat: SeatId, charge: Charge) {
        match charge {
            Charge::Alone(playing) => Players::<T>::insert(seat, playing),
            Charge::Overlapping(quota) => Quotas::<T>::insert(seat, quota),
        }
    }

    /// Looks at one seat's quota, each in turn, and forgets it if it is whole again.
    pub(crate) fn prune_quota() {
        let next = match QuotaCursor::<T>::take() {
            Some(last) => Quotas::<T>::iter_from(Quotas::<T>::hashed_key_for(last)).next(),
            None => Quotas::<T>::iter().next(),
        };
        if let Some((seat, quota)) = next {
            QuotaCursor::<T>::put(seat);
            if quota.is_whole(T::Clock::now()) {
                Quotas::<T>::remove(seat);
            }
        }
    }
}
