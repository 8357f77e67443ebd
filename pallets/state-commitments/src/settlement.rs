//! Bonds: holding them, and settling them one at a time with the weight that a block leaves over.
//!
//! Whoever loses a bond loses all of it, and the winners get at most half. So a player who takes
//! both sides always loses money.

use crate::*;
use codec::{Decode, Encode, MaxEncodedLen};
use frame_support::{
    traits::{
        fungible::{InspectHold, Mutate, MutateHold},
        tokens::{Fortitude, Precision},
    },
    weights::{Weight, WeightMeter},
};
use free2shard_types::{
    traits::{Clock, Members},
    *,
};
use scale_info::TypeInfo;
use sp_runtime::DispatchResult;

/// What is needed to settle the bonds of an ended claim.
#[derive(Clone, Debug, PartialEq, Eq, Encode, Decode, MaxEncodedLen, TypeInfo)]
pub struct Settlement {
    /// The id of the contest that had the claim.
    pub contest: H256,
    /// How the claim ended, which decides who loses a bond and who is paid.
    pub verdict: Verdict,
    /// Its contest's bonds and rewards.
    pub stakes: Stakes,
    /// The openings that share the bounty if it fell.
    pub openings: u32,
}

impl<T: Config> Pallet<T> {
    pub(crate) fn can_bond(who: &AccountId, amount: Balance) -> bool {
        T::Currency::can_hold(&HoldReason::Game.into(), who, amount)
    }

    pub(crate) fn stake(claim: H256, position: Position, staked: Staked) -> DispatchResult {
        T::Currency::hold(&HoldReason::Game.into(), &staked.staker, staked.bond)?;
        Segments::<T>::insert(claim, position, staked);
        Ok(())
    }

    // At best effort, releasing and burning cannot fail. A payment too small to open an account
    // is not minted.

    pub(crate) fn refund(staked: &Staked) {
        let reason = HoldReason::Game.into();
        let _ = T::Currency::release(&reason, &staked.staker, staked.bond, Precision::BestEffort);
    }

    fn burn(Staked { staker, bond, .. }: &Staked) {
        let reason = HoldReason::Game.into();
        let _ =
            T::Currency::burn_held(&reason, staker, *bond, Precision::BestEffort, Fortitude::Force);
    }

    fn pay(who: &AccountId, amount: Balance) {
        let _ = T::Currency::mint_into(who, amount);
    }

    pub(crate) fn end_claim(
        shard: ShardId,
        contest: &RangeContest,
        claim: &Claim,
        verdict: Verdict,
    ) {
        let Claim { id, openings, .. } = *claim;
        let settlement =
            Settlement { contest: contest.id, verdict, stakes: contest.stakes, openings };
        Settlements::<T>::insert(id, settlement);
        match verdict {
            Verdict::Final => FinalCount::<T>::mutate(|count| *count = count.saturating_add(1)),
            Verdict::Fallen => FallenCount::<T>::mutate(|count| *count = count.saturating_add(1)),
            Verdict::Survived | Verdict::Cancelled => (),
        }
        if openings > 0 || verdict != Verdict::Final {
            let (range, claim, block) = (contest.range, claim.clone(), T::Clock::now());
            EndedDisputes::<T>::mutate(|ended| {
                if ended.is_full() {
                    ended.remove(0);
                }
                ended.force_push(EndedDispute { shard, range, claim, verdict, block });
            });
        }
        Self::deposit_event(Event::ClaimEnded { claim: id, verdict });
    }

    pub(crate) fn settle(limit: Weight) -> Weight {
        let mut meter = WeightMeter::with_limit(limit);
        if meter.try_consume(T::WeightInfo::prune_quota()).is_ok() {
            Self::prune_quota();
            while meter.can_consume(Self::cancel_weight()) && Self::cancel_one() {
                meter.consume(Self::cancel_weight());
            }
        }
        let each = T::WeightInfo::settle_lost_bond().max(T::WeightInfo::settle_won_bond());
        while meter.try_consume(each).is_ok() && Self::settle_one() {}
        meter.consumed()
    }

    /// Does one step, and says whether there was one to do.
    pub(crate) fn settle_one() -> bool {
        let Some((claim, settlement)) = Settlements::<T>::iter().next() else { return false };
        match Segments::<T>::drain_prefix(claim).next() {
            Some((Position { level: 0, .. }, staked)) => Self::settle_leader(&settlement, &staked),
            Some((_, staked)) => Self::settle_opener(&settlement, &staked),
            None => Settlements::<T>::remove(claim),
        }
        true
    }

    fn settle_leader(settlement: &Settlement, staked: &Staked) {
        match settlement.verdict {
            Verdict::Final => {
                Self::refund(staked);
                let first = staked.defender.as_ref().unwrap_or(&staked.staker);
                Self::pay(first, T::Members::grant_for_claim(settlement.stakes.leader_reward));
            }
            Verdict::Survived | Verdict::Cancelled => Self::refund(staked),
            Verdict::Fallen => Self::burn(staked),
        }
    }

    fn settle_opener(settlement: &Settlement, staked: &Staked) {
        let Stakes { claim_bond, bounty, .. } = settlement.stakes;
        match settlement.verdict {
            Verdict::Final | Verdict::Survived => {
                Self::burn(staked);
                staked
                    .defender
                    .iter()
                    .for_each(|who| Self::pay(who, bounty.mul_floor(staked.bond)));
            }
            Verdict::Fallen => {
                Self::refund(staked);
                let share =
                    bounty.mul_floor(claim_bond) / Balance::from(settlement.openings.max(1));
                Self::pay(&staked.staker, share);
            }
            Verdict::Cancelled => Self::refund(staked),
        }
        if Players::<T>::get(staked.seat).is_some_and(|it| it.contest == settlement.contest) {
            Players::<T>::remove(staked.seat);
        }
    }
}
