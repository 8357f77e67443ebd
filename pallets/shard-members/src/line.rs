//! The line for a full roster, and the other ways on and off it that `seat-attendance` decides on.

use crate::*;
use alloc::vec::Vec;
use frame_support::ensure;
use free2shard_types::{attendance::Roll, traits::Clock, *};
use sp_core::sr25519::Signature;
use sp_runtime::{DispatchError, DispatchResult};

impl<T: Config> Pallet<T> {
    pub(crate) fn is_in_line(seat: SeatId) -> bool {
        Line::<T>::get().iter().any(|(waiting, _)| *waiting == seat)
    }

    /// Takes a seat out of the line, and says whether it had served, if it was there.
    pub(crate) fn step_out(seat: SeatId) -> Option<bool> {
        let mut line = Line::<T>::get();
        let place = line.iter().position(|(waiting, _)| *waiting == seat)?;
        let (_, has_served) = line.remove(place);
        Line::<T>::put(line);
        Some(has_served)
    }

    pub(crate) fn add_to_line(owner: AccountId, key: HotKey) -> Result<SeatId, DispatchError> {
        let mut line = Line::<T>::get();
        line.try_push((NextSeat::<T>::get(), false)).map_err(|_| Error::<T>::NoFreeSeat)?;
        let epoch = T::Clock::current_epoch().ok_or(DispatchError::Corruption)?;
        let seat = Self::bond(&owner, key, epoch.params.seat_bond, Some(epoch.index))?;
        Line::<T>::put(line);
        Ok(seat)
    }
}

impl<T: Config> Roll for Pallet<T> {
    fn roster() -> Vec<(SeatId, EpochIndex)> {
        Roster::<T>::get().into()
    }

    fn line() -> Vec<SeatId> {
        Line::<T>::get().iter().map(|(seat, _)| *seat).collect()
    }

    fn waiting() -> u32 {
        Line::<T>::decode_len().unwrap_or(0) as u32
    }

    fn enqueue(
        owner: AccountId,
        key: HotKey,
        consent: &Signature,
    ) -> Result<SeatId, DispatchError> {
        Self::check_consent(&owner, &key, consent)?;
        ensure!(!SeatOfKey::<T>::contains_key(key), Error::<T>::KeyInUse);
        Self::add_to_line(owner, key)
    }

    fn requeue(id: SeatId) -> bool {
        let mut line = Line::<T>::get();
        let seat = Seats::<T>::get(id).filter(|seat| seat.last_epoch.is_none());
        let (Some(seat), Ok(())) = (seat, line.try_push((id, true))) else { return false };
        Line::<T>::put(line);
        Self::mark_left(id, seat);
        Self::strike_off(id);
        true
    }

    fn dequeue(owner: &AccountId, id: SeatId) -> DispatchResult {
        let seat = Seats::<T>::get(id).ok_or(Error::<T>::UnknownSeat)?;
        ensure!(seat.owner == *owner, Error::<T>::NotOwner);
        let has_served = Self::step_out(id).ok_or(Error::<T>::AlreadyLeft)?;
        if has_served || seat.liabilities > 0 {
            return Ok(());
        }
        Self::unbond(id, &seat)
    }

    fn admit() -> Option<SeatId> {
        let epoch = T::Clock::current_epoch()?;
        if Roster::<T>::decode_len().unwrap_or(0) >= epoch.params.max_members.into() {
            return None;
        }
        let (id, _) = *Line::<T>::get().first()?;
        let (seat, mut roster) = (Seats::<T>::get(id)?, Roster::<T>::get());
        let first_epoch = Self::first_epoch_of_a_newcomer();
        let place = roster.partition_point(|(listed, _)| *listed < id);
        roster.try_insert(place, (id, first_epoch)).ok()?;
        Roster::<T>::put(roster);
        Self::step_out(id);
        Self::deposit_event(Event::Joined { seat: id, owner: seat.owner.clone(), first_epoch });
        Seats::<T>::insert(id, Seat { last_epoch: None, ..seat });
        Some(id)
    }

    fn dismiss(seats: &[SeatId]) -> Vec<(SeatId, AccountId, HotKey)> {
        if seats.is_empty() {
            return Vec::new();
        }
        let (mut named, mut found) = (seats.to_vec(), Vec::new());
        named.sort_unstable();
        let mut stays = |seat: SeatId| {
            let is_named = named.binary_search(&seat).is_ok();
            found.extend(is_named.then_some(seat));
            !is_named
        };
        Roster::<T>::mutate(|roster| roster.retain(|(seat, _)| stays(*seat)));
        Line::<T>::mutate(|line| line.retain(|(seat, _)| stays(*seat)));

        let dismiss = |id: SeatId| {
            let seat = Seats::<T>::get(id)?;
            let named = (id, seat.owner.clone(), seat.key);
            // One that waited is on record as having left already.
            if seat.last_epoch.is_none() {
                Self::mark_left(id, seat);
            }
            Some(named)
        };
        found.into_iter().filter_map(dismiss).collect()
    }

    fn return_bond(seat: SeatId) -> bool {
        !Seats::<T>::contains_key(seat) || Self::do_withdraw(seat).is_ok()
    }

    #[cfg(feature = "runtime-benchmarks")]
    fn force_line(seats: u32) {
        crate::benchmarking::lengthen_line::<T>(seats);
    }
}
