//! Who may claim, and which claims are kept.

use crate::*;
use frame_support::ensure;
use free2shard_lottery::{is_under, leader_threshold, Lot};
use free2shard_machine::trace;
use free2shard_types::{
    limits::MAX_RIVALS,
    traits::{Clock, Members},
    *,
};
use sp_runtime::{transaction_validity::ValidTransaction, DispatchResult};

/// A claim that has passed every check but the VRF's.
struct Admitted {
    found: Found,
    epoch: Epoch,
    leader: Member,
    rival: Rival,
    /// The claims that its contest keeps.
    room: usize,
}

impl<T: Config> Pallet<T> {
    /// A claim that names no start is about the oldest contest, from the final root.
    pub(crate) fn from_final_root(claim: NewClaim) -> Result<RangeClaim, Refusal> {
        let last = Self::final_root(claim.shard).ok_or(Refusal::UnknownContest)?;
        Ok(RangeClaim { start: last.steps, from: last.root, claim })
    }

    fn may_start_from(found: &Found, from: H256) -> bool {
        match found.after {
            Some(before) => Overlapping::<T>::get(before)
                .is_some_and(|it| it.contest.claims.iter().any(|it| it.claim.root == from)),
            None => Self::final_root(found.shard).is_some_and(|last| last.root == from),
        }
    }

    fn admit_claim(
        &RangeClaim { start, from, claim: ref new }: &RangeClaim,
    ) -> Result<Admitted, Refusal> {
        let found = Self::contest_over(new.shard, start)?;
        let contest = &found.contest;
        ensure!(contest.id_from(from) == new.contest, Refusal::UnknownContest);
        ensure!(T::Clock::now() <= contest.schedule.claims_end, Refusal::Late);
        ensure!(Self::may_start_from(&found, from), Refusal::UnknownClaim);
        let epoch = T::Clock::epoch(contest.epoch).ok_or(Refusal::Late)?;
        let leader = T::Members::member(epoch.index, new.seat).ok_or(Refusal::NotMember)?;
        let threshold =
            leader_threshold(epoch.params.leaders_per_shard, T::Members::count(epoch.index));
        ensure!(is_under(&new.ticket, threshold), Refusal::Ineligible);
        let root =
            trace::last_root(contest.range, contest.arity, &new.split).ok_or(Refusal::BadSplit)?;

        let (id, rank) = (contest.starting_at(from).claim_id(&new.split), new.ticket);
        let kept = || contest.claims.iter().map(|it| &it.claim);
        let adds_nothing = |kept: &Claim| kept.rank == rank || (kept.id == id && kept.rank < rank);
        ensure!(!kept().any(adds_nothing), Refusal::Duplicate);
        let room =
            found.pause.map_or(epoch.params.claims_per_shard.into(), |_| MAX_RIVALS as usize);
        ensure!(kept().filter(|kept| kept.rank < rank).count() < room, Refusal::Outranked);
        // Asked of a leader that merges too: its claim may be outranked before it is included.
        ensure!(Self::can_bond(&leader.owner, contest.stakes.claim_bond), Refusal::CannotBond);

        let claim = Claim { id, rank, root, turn: 0, openings: 0, unanswered: 0 };
        Ok(Admitted { found, epoch, leader, rival: Rival { from, claim }, room })
    }

    pub(crate) fn check_claim(named: &RangeClaim) -> Result<ValidTransaction, Refusal> {
        let Admitted { found, epoch, leader, rival, .. } = Self::admit_claim(named)?;
        let (new, RangeContest { id, schedule, .. }) = (&named.claim, found.contest);
        let lot = Lot::leader(T::Clock::genesis(), &epoch, new.shard);
        ensure!(lot.verify(&leader.key, &rival.claim.id, &new.ticket, &new.proof), Refusal::Forged);
        Ok(admit(new, ("claim", id, new.seat), T::Clock::now(), schedule.claims_end))
    }

    /// An equal claim keeps its first leader and bond, and takes the better rank. One that differs
    /// only in its trace has a bond of its own, but its reward goes to whoever named that root
    /// first. So copying a claim earns nothing.
    pub(crate) fn record_claim(named: RangeClaim) -> DispatchResult {
        let Admitted { mut found, leader, rival, room, .. } = Self::admit_claim(&named)?;
        if found.contest.claims.is_empty() {
            Self::note_first_claim(&found);
        }
        let (contest, NewClaim { shard, seat, split, .. }) = (&mut found.contest, named.claim);
        let (Claim { id, rank, root, .. }, top) =
            (rival.claim.clone(), Position::top(contest.range));
        let earlier = contest.claims_from(rival.from).find(|it| it.root == root).map(|it| it.id);
        let mut claims = core::mem::take(&mut contest.claims).into_inner();

        if let Some(equal) = claims.iter_mut().find(|kept| kept.claim.id == id) {
            equal.claim.rank = rank;
        } else {
            let first = earlier.and_then(|it| Segments::<T>::get(it, top)?.defender);
            let staked = Staked {
                segment: contest.range,
                before: rival.from,
                claimed: Child { root, digest: id },
                seat,
                staker: leader.owner.clone(),
                bond: contest.stakes.claim_bond,
                defender: first.or(Some(leader.owner)),
                split,
            };
            Self::stake(id, top, staked)?;
            claims.push(rival);
        }
        claims.sort_by_key(|it| it.claim.rank);
        if claims.len() > room {
            if let Some(Rival { claim: Claim { id: claim, .. }, .. }) = claims.pop() {
                Segments::<T>::take(claim, top).iter().for_each(Self::refund);
                Self::deposit_event(Event::Outranked { claim });
            }
        }
        contest.claims = Bounded::truncate_from(claims);
        Self::save(found);
        Self::deposit_event(Event::Claimed { shard, claim: id, seat });
        Ok(())
    }

    /// The contest that has a segment, and one of its claims, if that claim's game is not over.
    pub(crate) fn live_claim(
        shard: ShardId,
        id: H256,
        at: Position,
    ) -> Result<(Found, Claim), Refusal> {
        let found = Self::contest_over(shard, at.start)?;
        let claim = found.contest.claims.iter().map(|it| &it.claim).find(|claim| claim.id == id);
        let claim = claim.cloned().ok_or(Refusal::UnknownClaim)?;
        let standing = claim.standing(&found.contest.schedule, T::Clock::now());
        ensure!(standing == Standing::Live, Refusal::Late);
        Ok((found, claim))
    }

    pub(crate) fn update_claim(mut found: Found, claim: Claim) {
        if let Some(kept) = found.contest.claims.iter_mut().find(|it| it.claim.id == claim.id) {
            kept.claim = claim;
        }
        Self::save(found);
    }
}
