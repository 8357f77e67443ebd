//! The authorities that governance chooses, on their way to the session pallet.

use crate::*;
use alloc::vec::Vec;
use frame_support::{ensure, pallet_prelude::DispatchResult};
use pallet_session::{NextKeys, SessionManager};

impl<T: Config> Pallet<T> {
    fn check_list(authorities: &[T::ValidatorId]) -> DispatchResult {
        ensure!(!authorities.is_empty(), Error::<T>::NoAuthority);
        let is_repeat = |(at, it)| authorities.iter().take(at).any(|earlier| earlier == it);
        ensure!(!authorities.iter().enumerate().any(is_repeat), Error::<T>::RepeatedAuthority);
        Ok(())
    }

    pub(crate) fn schedule(authorities: Authorities<T>) -> DispatchResult {
        Self::check_list(&authorities)?;
        ensure!(authorities.iter().all(NextKeys::<T>::contains_key), Error::<T>::NoSessionKeys);
        NextAuthorities::<T>::put(authorities);
        Self::deposit_event(Event::AuthoritiesScheduled);
        Ok(())
    }

    /// Checks this pallet's invariants.
    #[cfg(any(feature = "std", feature = "try-runtime"))]
    pub fn do_try_state() -> DispatchResult {
        ensure!(SessionSlots::<T>::get() > 0, "a session has no slots");
        NextAuthorities::<T>::get().map_or(Ok(()), |next| Self::check_list(&next))
    }
}

/// The session pallet charges a whole block for a change of session, which covers this.
impl<T: Config> SessionManager<T::ValidatorId> for Pallet<T> {
    /// An authority may have purged its keys since it was chosen. If all have, the old ones stay.
    fn new_session(_: u32) -> Option<Vec<T::ValidatorId>> {
        let mut next = NextAuthorities::<T>::take()?.into_inner();
        next.retain(|authority| NextKeys::<T>::contains_key(authority));
        (!next.is_empty()).then_some(next)
    }

    fn start_session(_: u32) {}

    fn end_session(_: u32) {}
}
