//! Who may claim, and which claims are kept.

use crate::*;
use frame_support::ensure;
use free2shard_lottery::{is_under, leader_threshold, Lot};
use free2shard_machine::trace;
use free2shard_types::{
    traits::{Clock, Members},
    *,
};
use sp_runtime::{transaction_validity::ValidTransaction, DispatchResult};

/// A claim that has passed every check but the VRF's.
struct Admitted {
    contest: Contest,
    epoch: Epoch,
    leader: Member,
    claim: Claim,
}

impl<T: Config> Pallet<T> {
    fn admit_claim(new: &NewClaim) -> Result<Admitted, Refusal> {
        let contest = Contests::<T>::get(new.shard).filter(|contest| contest.id == new.contest);
        let contest = contest.ok_or(Refusal::UnknownContest)?;
        ensure!(T::Clock::now() <= contest.schedule.claims_end, Refusal::Late);
        let epoch = T::Clock::epoch(contest.epoch).ok_or(Refusal::Late)?;
        let leader = T::Members::member(epoch.index, new.seat).ok_or(Refusal::NotMember)?;
        let threshold =
            leader_threshold(epoch.params.leaders_per_shard, T::Members::count(epoch.index));
        ensure!(is_under(&new.ticket, threshold), Refusal::Ineligible);
        let root =
            trace::last_root(contest.range, contest.arity, &new.split).ok_or(Refusal::BadSplit)?;

        let (id, rank) = (contest.claim_id(&new.split), new.ticket);
        let adds_nothing = |kept: &Claim| kept.rank == rank || (kept.id == id && kept.rank < rank);
        ensure!(!contest.claims.iter().any(adds_nothing), Refusal::Duplicate);
        let better = contest.claims.iter().filter(|kept| kept.rank < rank).count();
        ensure!(better < epoch.params.claims_per_shard.into(), Refusal::Outranked);
        // Asked of a leader that merges too: its claim may be outranked before it is included.
        ensure!(Self::can_bond(&leader.owner, contest.stakes.claim_bond), Refusal::CannotBond);

        let claim = Claim { id, rank, root, turn: 0, openings: 0, unanswered: 0 };
        Ok(Admitted { contest, epoch, leader, claim })
    }

    pub(crate) fn check_claim(new: &NewClaim) -> Result<ValidTransaction, Refusal> {
        let Admitted { contest, epoch, leader, claim } = Self::admit_claim(new)?;
        let lot = Lot::leader(T::Clock::genesis(), &epoch, new.shard);
        ensure!(lot.verify(&leader.key, &claim.id, &new.ticket, &new.proof), Refusal::Forged);
        Ok(admit(
            new,
            ("claim", contest.id, new.seat),
            T::Clock::now(),
            contest.schedule.claims_end,
        ))
    }

    /// An equal claim keeps its first leader and bond, and takes the better rank. One that differs
    /// only in its trace has a bond of its own, but its reward goes to whoever named that root
    /// first. So copying a claim earns nothing.
    pub(crate) fn record_claim(new: NewClaim) -> DispatchResult {
        let Admitted { mut contest, epoch, leader, claim } = Self::admit_claim(&new)?;
        let (id, top) = (claim.id, Position::top(contest.range));
        let mut claims = core::mem::take(&mut contest.claims).into_inner();

        if let Some(equal) = claims.iter_mut().find(|kept| kept.id == id) {
            equal.rank = claim.rank;
        } else {
            let earlier = claims.iter().find(|kept| kept.root == claim.root);
            let first = earlier.and_then(|it| Segments::<T>::get(it.id, top)?.defender);
            let staked = Staked {
                segment: contest.range,
                before: contest.from,
                claimed: Child { root: claim.root, digest: id },
                seat: leader.seat,
                staker: leader.owner.clone(),
                bond: contest.stakes.claim_bond,
                defender: first.or(Some(leader.owner)),
                split: new.split,
            };
            Self::stake(id, top, staked)?;
            claims.push(claim);
        }
        claims.sort_by_key(|claim| claim.rank);
        if claims.len() > epoch.params.claims_per_shard.into() {
            if let Some(Claim { id: claim, .. }) = claims.pop() {
                Segments::<T>::take(claim, top).iter().for_each(Self::refund);
                Self::deposit_event(Event::Outranked { claim });
            }
        }
        contest.claims = Bounded::truncate_from(claims);
        Contests::<T>::insert(new.shard, contest);
        Self::deposit_event(Event::Claimed { shard: new.shard, claim: id, seat: new.seat });
        Ok(())
    }

    /// A shard's contest and one of its claims, if that claim's game is not over.
    pub(crate) fn live_claim(shard: ShardId, id: H256) -> Result<(Contest, Claim), Refusal> {
        let contest = Contests::<T>::get(shard).ok_or(Refusal::UnknownContest)?;
        let claim = contest.claims.iter().find(|claim| claim.id == id).cloned();
        let claim = claim.ok_or(Refusal::UnknownClaim)?;
        ensure!(
            claim.standing(&contest.schedule, T::Clock::now()) == Standing::Live,
            Refusal::Late
        );
        Ok((contest, claim))
    }

    pub(crate) fn update_claim(shard: ShardId, mut contest: Contest, claim: Claim) {
        if let Some(kept) = contest.claims.iter_mut().find(|kept| kept.id == claim.id) {
            *kept = claim;
        }
        Contests::<T>::insert(shard, contest);
    }
}
