//! The change of session: the draw, and the bonds that it holds and frees.

use crate::*;
use alloc::vec::Vec;
use frame_support::{ensure, traits::Get, weights::Weight, BoundedVec};
use free2shard_types::{
    stake::{ranked, Bonds, Draw, Field, Place, REPORT_SESSIONS},
    traits::{Clock, Members},
    AccountId,
};
use pallet_session::{historical, NextKeys, QueuedKeys, SessionManager, Validators};
use sp_staking::SessionIndex;

impl<T: Config> Pallet<T> {
    /// The most that this pallet's hook weighs in one block.
    pub fn worst_hook_weight() -> Weight {
        <T as Config>::WeightInfo::note_author()
    }

    /// What this pallet adds to a change of session, for which the session pallet charges a block.
    pub fn session_weight() -> Weight {
        <T as Config>::WeightInfo::change_session()
    }

    /// Whether `set_draw` would take this setting.
    pub fn check_draw(draw: Option<Draw>) -> Result<(), Error<T>> {
        let Some(Draw { least, most }) = draw else { return Ok(()) };
        ensure!(least > 0, Error::<T>::LeastIsZero);
        ensure!(least <= most, Error::<T>::LeastAboveMost);
        ensure!(most <= T::MaxAuthorities::get(), Error::<T>::TooManyAuthorities);
        Ok(())
    }

    /// The authorities of the session that has just begun, with their seats.
    fn sitting(session: SessionIndex) -> Vec<Place> {
        let term = Terms::<T>::get(session).unwrap_or_default();
        let place = |account: AccountId| {
            let seat = term.iter().find(|(owner, _)| *owner == account).map(|(_, seat)| *seat);
            (account, seat)
        };
        Validators::<T>::get().into_iter().map(place).collect()
    }

    fn draw(
        session: SessionIndex,
        draw: Draw,
        mut authors: Vec<AccountId>,
    ) -> Option<Vec<AccountId>> {
        // The session pallet would drop one without keys, which could leave nobody.
        let mut old = Self::sitting(session.saturating_sub(1));
        old.retain(|(account, _)| NextKeys::<T>::contains_key(account));
        authors.retain(|account| NextKeys::<T>::contains_key(account));

        let owners = ranked(T::Clock::beacon(), T::Bonds::seated());
        let (candidates, offenders) = Self::sift(owners, &old, &authors);
        let field =
            Field { candidates: &candidates, old: &old, authors: &authors, offenders: &offenders };
        let chosen = field.choose(draw, T::MaxAuthorities::get());
        if chosen.is_empty() {
            return None;
        }

        let backed = chosen.iter().filter_map(|(account, seat)| Some((account.clone(), (*seat)?)));
        let term: PerAuthority<T, _> = BoundedVec::truncate_from(backed.collect());
        term.iter().for_each(|(_, seat)| T::Bonds::retain(*seat));
        Terms::<T>::insert(session, term);
        let (candidates, authorities) = (candidates.len() as u32, chosen.len() as u32);
        Self::deposit_event(Event::Drawn { session, candidates, authorities });
        Some(chosen.into_iter().map(|(account, _)| account).collect())
    }

    /// Forgets the session that can no longer be reported now that `session` has begun.
    fn expire(session: SessionIndex) {
        let Some(expired) = session.checked_sub(REPORT_SESSIONS + 1) else { return };
        historical::Pallet::<T>::prune_up_to(expired.saturating_add(1));
        let Some(term) = Terms::<T>::take(expired) else { return };
        term.iter().for_each(|(_, seat)| T::Bonds::release(*seat));
        if Terms::<T>::iter_keys().next().is_none() {
            Barred::<T>::kill();
        }
    }
}

impl<T: Config> SessionManager<AccountId> for Pallet<T> {
    fn new_session(session: SessionIndex) -> Option<Vec<AccountId>> {
        let (_, authors) = Activity::<T>::take();
        match Drawing::<T>::get() {
            Some(draw) => Self::draw(session, draw, authors.into_inner()),
            None => T::Otherwise::new_session(session),
        }
    }

    /// No seat has a rank yet, since there is no beacon.
    fn new_session_genesis(session: SessionIndex) -> Option<Vec<AccountId>> {
        T::Otherwise::new_session_genesis(session)
    }

    fn start_session(session: SessionIndex) {
        T::Otherwise::start_session(session);
        Self::expire(session);
        if Terms::<T>::contains_key(session) {
            // The queue has not moved on yet.
            SittingKeys::<T>::put(PerAuthority::<T, _>::truncate_from(QueuedKeys::<T>::get()));
            // The session pallet has just enabled everybody.
            Self::queue_sitting_offenders();
        } else {
            SittingKeys::<T>::kill();
            ToDisable::<T>::kill();
        }
    }

    fn end_session(session: SessionIndex) {
        T::Otherwise::end_session(session);
        Self::bar_absentees();
    }
}

/// An authority's seat is in [`Terms`], so the historical roots need hold nothing but its keys.
impl<T: Config> historical::SessionManager<AccountId, ()> for Pallet<T> {
    fn new_session(session: SessionIndex) -> Option<Vec<(AccountId, ())>> {
        <Self as SessionManager<_>>::new_session(session).map(identified)
    }

    fn new_session_genesis(session: SessionIndex) -> Option<Vec<(AccountId, ())>> {
        <Self as SessionManager<_>>::new_session_genesis(session).map(identified)
    }

    fn start_session(session: SessionIndex) {
        <Self as SessionManager<_>>::start_session(session)
    }

    fn end_session(session: SessionIndex) {
        <Self as SessionManager<_>>::end_session(session)
    }
}

fn identified(authorities: Vec<AccountId>) -> Vec<(AccountId, ())> {
    authorities.into_iter().map(|account| (account, ())).collect()
}
