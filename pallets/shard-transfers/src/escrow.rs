//! What the root chain holds for each shard. Each is counted apart, so that a shard with a false
//! root can lose no more than it holds.

use crate::*;
use alloc::{vec, vec::Vec};
use codec::DecodeAll;
use frame_support::{
    ensure,
    traits::{
        fungible::{Inspect, Mutate},
        tokens::{DepositConsequence, Fortitude, Precision, Preservation, Provenance},
        Get,
    },
};
use free2shard_machine::outbox::Bridged;
use free2shard_types::{
    traits::{Clock, Roots, ShardLog},
    *,
};
use sp_runtime::{traits::AccountIdConversion, DispatchError, DispatchResult};

impl<T: Config> Pallet<T> {
    /// The account that holds every escrow.
    pub fn account() -> AccountId {
        T::PalletId::get().into_account_truncating()
    }

    pub(crate) fn params() -> Result<Params, DispatchError> {
        Ok(T::Clock::current_epoch().ok_or(DispatchError::Corruption)?.params)
    }

    /// The account also gets an existential deposit of its own, so that every escrow can be paid
    /// out in full.
    pub(crate) fn back_genesis_states() -> DispatchResult {
        T::Currency::mint_into(&Self::account(), T::Currency::minimum_balance())?;
        for shard in Self::params()?.shard_ids() {
            let Some(state) = T::Roots::genesis_state(shard) else { continue };
            let state = DecodeAll::decode_all(&mut &state[..]);
            let supply = T::Machine::supply(&state.map_err(|_| DispatchError::Corruption)?);
            T::Currency::mint_into(&Self::account(), supply)?;
            Escrows::<T>::insert(shard, supply);
        }
        Ok(())
    }

    pub(crate) fn do_deposit(
        from: AccountId,
        shard: ShardId,
        to: AccountId,
        amount: Balance,
    ) -> DispatchResult {
        let params = Self::params()?;
        ensure!(params.is_active(shard), Error::<T>::UnknownShard);
        ensure!(amount >= T::Currency::minimum_balance(), Error::<T>::BelowMinimum);
        T::Currency::transfer(&from, &Self::account(), amount, Preservation::Preserve)
            .map_err(|_| Error::<T>::CannotPay)?;
        let step = Self::credit(&params, shard, vec![(to.clone(), amount)]);
        Self::deposit_event(Event::Deposited { shard, from, to, amount, step });
        Ok(())
    }

    /// Logs at most [`limits::MAX_RELAYED`] credits whose funds the account holds, and returns the
    /// first one's step.
    pub(crate) fn credit(
        params: &Params,
        shard: ShardId,
        credits: Vec<(AccountId, Balance)>,
    ) -> u64 {
        Self::hold(shard, credits.iter().map(|(_, amount)| *amount));
        let credits = Deliveries::Credits(Bounded::truncate_from(credits));
        T::Log::deliver(shard, params.machine_version, credits).start
    }

    /// Counts funds that the account holds as a shard's.
    pub(crate) fn hold(shard: ShardId, amounts: impl Iterator<Item = Balance>) {
        Escrows::<T>::mutate(shard, |held| *held = amounts.fold(*held, Balance::saturating_add));
    }

    pub(crate) fn debit(shard: ShardId, amount: Balance) -> Result<(), Refusal> {
        let left = Escrows::<T>::get(shard).checked_sub(amount).ok_or(Refusal::OverEscrow)?;
        Escrows::<T>::insert(shard, left);
        Ok(())
    }

    pub(crate) fn can_receive(account: &AccountId, amount: Balance) -> bool {
        *account != Self::account()
            && T::Currency::can_deposit(account, amount, Provenance::Extant)
                == DepositConsequence::Success
    }

    pub(crate) fn burn(amount: Balance) -> DispatchResult {
        let (keep, exact) = (Preservation::Preserve, Precision::Exact);
        T::Currency::burn_from(&Self::account(), amount, keep, exact, Fortitude::Polite).map(drop)
    }

    pub(crate) fn pay_out(to: &AccountId, amount: Balance) -> DispatchResult {
        T::Currency::transfer(&Self::account(), to, amount, Preservation::Preserve).map(drop)
    }
}
