//! One bitfield per member per round, and the quorum.

use crate::*;
use codec::{Decode, Encode, MaxEncodedLen};
use frame_support::ensure;
use free2shard_types::{
    limits::MAX_MEMBERS,
    traits::{Ballots, Clock, Members, Turnout, Voters},
    *,
};
use scale_info::TypeInfo;
use sp_runtime::transaction_validity::ValidTransaction;

/// The votes so far in one round.
#[derive(Clone, Debug, Default, PartialEq, Eq, Encode, Decode, MaxEncodedLen, TypeInfo)]
pub struct Tally {
    /// Who has voted, by place in the set of the round's epoch.
    pub voters: Bits,
    /// How many members have voted for each winner, in the winners' order.
    pub votes: Bounded<u16, MAX_MEMBERS>,
}

impl<T: Config> Pallet<T> {
    pub(crate) fn check_vote(signed: &Signed<Vote>) -> Result<ValidTransaction, Refusal> {
        let (vote, now) = (&signed.payload, T::Clock::now());
        ensure!(vote.round >= T::Pointers::oldest_open(), Refusal::Late);
        let ballot = T::Pointers::ballot(vote.round).ok_or(Refusal::Early)?;
        ensure!(now <= ballot.end, Refusal::Late);
        ensure!(vote.ballot == ballot.id, Refusal::WrongBallot);
        let last = vote.held.iter().last();
        ensure!(last.is_some_and(|last| last < ballot.pointers.into()), Refusal::BadBitfield);

        let member = T::Members::signer(T::Clock::genesis(), ballot.epoch, signed)?;
        let voted = Tallies::<T>::get(vote.round).voters.contains(member.index.into());
        ensure!(!voted, Refusal::Duplicate);
        Ok(admit(signed, ("vote", vote.round, ballot.id, signed.seat), now, ballot.end))
    }

    pub(crate) fn record_vote(signed: &Signed<Vote>) -> Result<(), Refusal> {
        let vote = &signed.payload;
        let ballot = T::Pointers::ballot(vote.round).ok_or(Refusal::Early)?;
        let member = T::Members::member(ballot.epoch, signed.seat).ok_or(Refusal::NotMember)?;
        Tallies::<T>::mutate(vote.round, |tally| {
            tally.voters.insert(member.index.into());
            tally.votes.bounded_resize(ballot.pointers.into(), 0);
            for (place, votes) in tally.votes.iter_mut().enumerate() {
                *votes = votes.saturating_add(vote.held.contains(place).into());
            }
        });
        Ok(())
    }

    /// If the oldest open round's ballot has ended, takes its tally and says what is available.
    pub(crate) fn count_votes() -> Option<Bits> {
        JustCounted::<T>::kill();
        let round = T::Pointers::oldest_open();
        let ballot = T::Pointers::ballot(round).filter(|ballot| T::Clock::now() > ballot.end)?;
        let Tally { voters, votes } = Tallies::<T>::take(round);
        if ballot.pointers > 0 {
            JustCounted::<T>::put(Turnout { round, epoch: ballot.epoch, members: voters });
        }
        let votes = votes.into_iter().enumerate();
        Some(votes.filter(|(_, votes)| *votes >= ballot.quorum).map(|(place, _)| place).collect())
    }
}

impl<T: Config> Voters for Pallet<T> {
    fn just_counted() -> Option<Turnout> {
        JustCounted::<T>::get()
    }

    #[cfg(feature = "runtime-benchmarks")]
    fn force_counted(turnout: Turnout) {
        JustCounted::<T>::put(turnout);
    }
}
