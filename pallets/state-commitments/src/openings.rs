//! Disputing a segment.

use crate::{quotas::Charge, *};
use alloc::vec::Vec;
use frame_support::ensure;
use free2shard_types::{
    traits::{Clock, Members},
    *,
};
use sp_runtime::{transaction_validity::ValidTransaction, DispatchResult};

/// An opening that has passed every check but the signature's.
struct Admitted {
    found: Found,
    claim: Claim,
    position: Position,
    staked: Staked,
    charge: Charge,
    key: HotKey,
}

impl<T: Config> Pallet<T> {
    /// A claim's whole range and its opened segments.
    pub fn segments(claim: H256) -> Vec<(Position, Staked)> {
        let mut segments: Vec<_> = Segments::<T>::iter_prefix(claim).collect();
        segments.sort_by_key(|(position, _)| *position);
        segments
    }

    fn admit_opening(signed: &Signed<Opening>) -> Result<Admitted, Refusal> {
        let (opening, now) = (&signed.payload, T::Clock::now());
        let (found, claim) = Self::live_claim(opening.shard, opening.claim, opening.parent)?;
        let contest = &found.contest;
        let parent = Segments::<T>::get(claim.id, opening.parent).ok_or(Refusal::UnknownSegment)?;
        let child = parent.children(contest.arity).nth(opening.child.into());
        let (segment, before, claimed) = child.ok_or(Refusal::UnknownSegment)?;

        let level = opening.parent.level.saturating_add(1);
        ensure!(now > contest.schedule.answers_end(opening.parent.level), Refusal::Early);
        ensure!(contest.schedule.opening_turn(now) == Some(level), Refusal::Late);
        let position = Position { level, start: segment.start };
        ensure!(!Segments::<T>::contains_key(claim.id, position), Refusal::Duplicate);

        let opener = T::Members::member(contest.epoch, signed.seat).ok_or(Refusal::NotMember)?;
        let charge = Self::charge_for(signed, &found, (level, segment))?;
        let bond = contest.stakes.opening_bond;
        ensure!(Self::can_bond(&opener.owner, bond), Refusal::CannotBond);
        let staked = Staked {
            segment,
            before,
            claimed,
            seat: opener.seat,
            staker: opener.owner,
            bond,
            defender: None,
            split: Split::new(),
        };
        Ok(Admitted { found, claim, position, staked, charge, key: opener.key })
    }

    /// A seat has a fixed number of places in the pool, whatever the shards. The tag does not name
    /// the segment, or an opening that is about to lose its quota could keep an honest one out.
    pub(crate) fn check_opening(signed: &Signed<Opening>) -> Result<ValidTransaction, Refusal> {
        let Admitted { found, claim, position, key, .. } = Self::admit_opening(signed)?;
        ensure!(signed.is_signed_by(T::Clock::genesis(), &key), Refusal::Forged);
        let contest = found.contest;
        let place = match T::Clock::overlap(contest.epoch) {
            // Twice its games, so that two of them seldom want the same place.
            Some(it) => u16::from(claim.id.0[0]) % (2 * u16::from(it.games_per_seat)).max(1),
            None => contest.claims.iter().take_while(|it| it.claim.id != claim.id).count() as u16,
        };
        let deadline = contest.schedule.openings_end(position.level);
        Ok(admit_renewable(("opening", signed.seat, place), T::Clock::now(), deadline))
    }

    pub(crate) fn record_opening(signed: &Signed<Opening>) -> DispatchResult {
        let Admitted { found, mut claim, position, staked, charge, .. } =
            Self::admit_opening(signed)?;
        Self::stake(claim.id, position, staked)?;
        Self::charge(signed.seat, charge);
        Self::deposit_event(Event::Opened { claim: claim.id, position });
        claim.turn = position.level;
        claim.openings = claim.openings.saturating_add(1);
        claim.unanswered = claim.unanswered.saturating_add(1);
        Self::update_claim(found, claim);
        Ok(())
    }
}
