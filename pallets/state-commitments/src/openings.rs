//! Disputing a segment, and the quota that bounds how many answers can be due at once.

use crate::*;
use alloc::vec::Vec;
use codec::{Decode, Encode, MaxEncodedLen};
use frame_support::ensure;
use free2shard_types::{
    limits::MAX_CLAIMS,
    traits::{Clock, Members},
    *,
};
use scale_info::TypeInfo;
use sp_runtime::{transaction_validity::ValidTransaction, DispatchResult};

/// The turn in which a seat last opened.
#[derive(Clone, Debug, PartialEq, Eq, Encode, Decode, MaxEncodedLen, TypeInfo)]
pub struct Playing {
    /// The shard.
    pub shard: ShardId,
    /// The contest's id.
    pub contest: H256,
    /// The turn's last block for answers. Until then the seat opens in no other shard.
    pub until: BlockNumber,
    /// The claims that it has opened in the turn.
    pub claims: Bounded<H256, MAX_CLAIMS>,
}

/// An opening that has passed every check but the signature's.
struct Admitted {
    contest: Contest,
    claim: Claim,
    position: Position,
    staked: Staked,
    playing: Playing,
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
        let (contest, claim) = Self::live_claim(opening.shard, opening.claim)?;
        let parent = Segments::<T>::get(claim.id, opening.parent).ok_or(Refusal::UnknownSegment)?;
        let child = parent.children(contest.arity).nth(opening.child.into());
        let (segment, before, claimed) = child.ok_or(Refusal::UnknownSegment)?;

        let level = opening.parent.level.saturating_add(1);
        ensure!(now > contest.schedule.answers_end(opening.parent.level), Refusal::Early);
        ensure!(contest.schedule.opening_turn(now) == Some(level), Refusal::Late);
        let position = Position { level, start: segment.start };
        ensure!(!Segments::<T>::contains_key(claim.id, position), Refusal::Duplicate);

        let opener = T::Members::member(contest.epoch, signed.seat).ok_or(Refusal::NotMember)?;
        let playing = Self::use_quota(signed, &contest, level)?;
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
        Ok(Admitted { contest, claim, position, staked, playing, key: opener.key })
    }

    /// One shard at a time, and one opening per claim per turn. The turns of different shards need
    /// not line up, so a seat is bound to a shard until its turn's answers are due.
    fn use_quota(
        signed: &Signed<Opening>,
        contest: &Contest,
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

    /// A seat has one place in the pool per claim of a contest, whatever the shard, since it can
    /// play in only one. The tag does not name the segment, or an opening that is about to lose its
    /// quota could keep an honest one out of the pool.
    pub(crate) fn check_opening(signed: &Signed<Opening>) -> Result<ValidTransaction, Refusal> {
        let Admitted { contest, claim, position, key, .. } = Self::admit_opening(signed)?;
        ensure!(signed.is_signed_by(T::Clock::genesis(), &key), Refusal::Forged);
        let place = contest.claims.iter().take_while(|kept| kept.id != claim.id).count() as u8;
        let deadline = contest.schedule.openings_end(position.level);
        Ok(admit_renewable(("opening", signed.seat, place), T::Clock::now(), deadline))
    }

    pub(crate) fn record_opening(signed: &Signed<Opening>) -> DispatchResult {
        let Admitted { contest, mut claim, position, staked, playing, .. } =
            Self::admit_opening(signed)?;
        Self::stake(claim.id, position, staked)?;
        Players::<T>::insert(signed.seat, playing);
        Self::deposit_event(Event::Opened { claim: claim.id, position });
        claim.turn = position.level;
        claim.openings = claim.openings.saturating_add(1);
        claim.unanswered = claim.unanswered.saturating_add(1);
        Self::update_claim(signed.payload.shard, contest, claim);
        Ok(())
    }
}
