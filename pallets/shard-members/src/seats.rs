//! A seat's life, from its bond to its withdrawal or slashing.

use crate::*;
use alloc::vec::Vec;
use codec::{Decode, Encode, MaxEncodedLen};
use frame_support::{
    ensure,
    traits::{
        fungible::{Mutate, MutateHold},
        tokens::{Fortitude, Precision},
    },
};
use free2shard_types::{traits::Clock, *};
use scale_info::TypeInfo;
use sp_core::sr25519::Signature;
use sp_runtime::{DispatchError, DispatchResult};

/// One bond and one unit of power.
#[derive(Clone, Debug, PartialEq, Eq, Encode, Decode, MaxEncodedLen, TypeInfo)]
pub struct Seat {
    /// The account that the bond is held from.
    pub owner: AccountId,
    /// The key that signs for it.
    pub key: HotKey,
    /// The amount held from the owner: `seat_bond` as it was when the seat joined.
    pub bond: Balance,
    /// The epoch in which it left or began to wait in the line, unless it is on the roster.
    pub last_epoch: Option<EpochIndex>,
    /// How many of its winning pointers could still be voided. The bond stays while any can.
    pub liabilities: u32,
}

impl<T: Config> Pallet<T> {
    /// Every seat whose bond is held, by id. It reads them all, so it is for runtime APIs only.
    pub fn statuses() -> Vec<SeatStatus> {
        let (roster, line) = (Roster::<T>::get(), Line::<T>::get());
        let describe = |(id, seat): (SeatId, Seat)| SeatStatus {
            seat: id,
            first_epoch: roster.iter().find(|(listed, _)| *listed == id).map(|(_, first)| *first),
            withdrawable: Self::is_clear(&seat) && line.iter().all(|(waiting, _)| *waiting != id),
            owner: seat.owner,
            key: seat.key,
            bond: seat.bond,
            last_epoch: seat.last_epoch,
        };
        let mut statuses: Vec<_> = Seats::<T>::iter().map(describe).collect();
        statuses.sort_by_key(|status| status.seat);
        statuses
    }

    fn is_clear(seat: &Seat) -> bool {
        seat.last_epoch.is_some_and(|last| last < T::Clock::oldest_epoch()) && seat.liabilities == 0
    }

    pub(crate) fn check_consent(
        owner: &AccountId,
        key: &HotKey,
        consent: &Signature,
    ) -> DispatchResult {
        let hash = consent_hash(T::Clock::genesis(), owner);
        ensure!(sp_io::crypto::sr25519_verify(consent, &hash.0, key), Error::<T>::NoConsent);
        Ok(())
    }

    /// The last author of this epoch knows the next one's randomness, and could grind a key.
    pub(crate) fn first_epoch_of_a_newcomer() -> EpochIndex {
        T::Clock::round().epoch.saturating_add(2)
    }

    pub(crate) fn do_join(owner: AccountId, key: HotKey, consent: &Signature) -> DispatchResult {
        Self::check_consent(&owner, &key, consent)?;
        Self::add_seat(owner, key, Self::first_epoch_of_a_newcomer())
    }

    pub(crate) fn add_seat(
        owner: AccountId,
        key: HotKey,
        first_epoch: EpochIndex,
    ) -> DispatchResult {
        let params = T::Clock::current_epoch().ok_or(DispatchError::Corruption)?.params;
        ensure!(!SeatOfKey::<T>::contains_key(key), Error::<T>::KeyInUse);

        let mut roster = Roster::<T>::get();
        ensure!(roster.len() < params.max_members.into(), Error::<T>::NoFreeSeat);
        ensure!(Line::<T>::decode_len().unwrap_or(0) == 0, Error::<T>::NoFreeSeat);
        roster.try_push((NextSeat::<T>::get(), first_epoch)).map_err(|_| Error::<T>::NoFreeSeat)?;

        let seat = Self::bond(&owner, key, params.seat_bond, None)?;
        Roster::<T>::put(roster);
        Self::deposit_event(Event::Joined { seat, owner, first_epoch });
        Ok(())
    }

    /// Makes a seat with the next number. The caller puts it on the roster or in the line.
    pub(crate) fn bond(
        owner: &AccountId,
        key: HotKey,
        bond: Balance,
        last_epoch: Option<EpochIndex>,
    ) -> Result<SeatId, DispatchError> {
        let id = NextSeat::<T>::get();
        let next = id.checked_add(1).ok_or(Error::<T>::NoFreeSeat)?;
        T::Currency::hold(&HoldReason::Seat.into(), owner, bond)
            .map_err(|_| Error::<T>::CannotBond)?;
        NextSeat::<T>::put(next);
        SeatOfKey::<T>::insert(key, id);
        Seats::<T>::insert(
            id,
            Seat { owner: owner.clone(), key, bond, last_epoch, liabilities: 0 },
        );
        Ok(id)
    }

    pub(crate) fn do_leave(caller: &AccountId, id: SeatId) -> DispatchResult {
        let seat = Seats::<T>::get(id).ok_or(Error::<T>::UnknownSeat)?;
        ensure!(seat.owner == *caller, Error::<T>::NotOwner);
        ensure!(seat.last_epoch.is_none(), Error::<T>::AlreadyLeft);
        Self::mark_left(id, seat);
        Self::strike_off(id);
        Ok(())
    }

    /// The caller takes it off the roster.
    pub(crate) fn mark_left(id: SeatId, seat: Seat) {
        Seats::<T>::insert(id, Seat { last_epoch: Some(T::Clock::round().epoch), ..seat });
        Self::deposit_event(Event::Left { seat: id });
    }

    pub(crate) fn do_withdraw(id: SeatId) -> DispatchResult {
        let seat = Seats::<T>::get(id).ok_or(Error::<T>::UnknownSeat)?;
        ensure!(seat.last_epoch.is_some() && !Self::is_in_line(id), Error::<T>::StillMember);
        ensure!(Self::is_clear(&seat), Error::<T>::StillSlashable);
        Self::unbond(id, &seat)
    }

    pub(crate) fn unbond(id: SeatId, seat: &Seat) -> DispatchResult {
        T::Currency::release(
            &HoldReason::Seat.into(),
            &seat.owner,
            seat.bond,
            Precision::BestEffort,
        )?;
        Seats::<T>::remove(id);
        SeatOfKey::<T>::remove(seat.key);
        Self::deposit_event(Event::Withdrawn { seat: id });
        Ok(())
    }

    pub(crate) fn do_slash(id: SeatId, prover: &AccountId, bounty: Perbill) {
        let Some(seat) = Seats::<T>::take(id) else { return };
        SeatOfKey::<T>::remove(seat.key);
        // One list or the other, so that slashing weighs no more for a seat that waits.
        match seat.last_epoch {
            None => Self::strike_off(id),
            Some(_) => _ = Self::step_out(id),
        }
        let (reason, owner) = (HoldReason::Seat.into(), &seat.owner);
        let amount = T::Currency::burn_held(
            &reason,
            owner,
            seat.bond,
            Precision::BestEffort,
            Fortitude::Force,
        )
        .unwrap_or(0);
        // A bounty too small to open the prover's account stays burnt.
        let _ = T::Currency::mint_into(prover, bounty.mul_floor(amount));
        SlashedCount::<T>::mutate(|count| *count = count.saturating_add(1));
        Self::deposit_event(Event::Slashed { seat: id, amount, prover: prover.clone() });
    }

    pub(crate) fn strike_off(id: SeatId) {
        Roster::<T>::mutate(|roster| roster.retain(|(seat, _)| *seat != id));
    }
}
