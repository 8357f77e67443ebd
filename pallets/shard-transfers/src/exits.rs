//! Leaving a retired shard, which takes no transactions, by a proof of one's balance.

use crate::*;
use frame_support::{
    ensure,
    weights::{Weight, WeightMeter},
};
use free2shard_machine::{outbox::Bridged, verify_read};
use free2shard_types::{
    traits::{Ballots, Clock, Roots, ShardLog},
    *,
};
use sp_runtime::{transaction_validity::ValidTransaction, DispatchResult};

impl<T: Config> Pallet<T> {
    /// Whether a shard is retired, and the last round that could log a block there is done.
    pub(crate) fn takes_no_blocks(shard: ShardId) -> bool {
        T::Clock::epoch(T::Clock::oldest_epoch()).is_some_and(|epoch| {
            epoch.params.shards.get(usize::from(shard)).is_some_and(|it| it.retired)
                && T::Log::oldest_open() >= epoch.first_round
        })
    }

    /// Whether a final root covers every block that the shard will ever have. From then on no
    /// balance in it can fall.
    fn is_closed(shard: ShardId) -> bool {
        let head = T::Log::head(shard);
        head.final_steps >= Sealed::<T>::get(shard).unwrap_or(head.steps)
            && Self::takes_no_blocks(shard)
    }

    /// The account's balance, and the part of it that is not paid out. A refund can raise it after
    /// an exit.
    fn owed(Exit { shard, account, proof }: &Exit) -> Result<(Balance, Balance), Refusal> {
        let last = T::Roots::final_root(*shard).ok_or(Refusal::UnknownShard)?;
        ensure!(Self::is_closed(*shard), Refusal::ShardOpen);
        let balance = verify_read(last.root, proof, |state| T::Machine::balance(state, account))
            .map_err(|_| Refusal::BadStateProof)?;
        Ok((balance, balance.saturating_sub(Exited::<T>::get(shard, account))))
    }

    pub(crate) fn check_exit(exit: &Exit) -> Result<ValidTransaction, Refusal> {
        let ((balance, owed), held) = (Self::owed(exit)?, Escrows::<T>::get(exit.shard));
        // An empty shard's records are pruned, so that everyone may seem to be owed again.
        ensure!(owed > 0 && held > 0, Refusal::NothingToPay);
        ensure!(owed <= held, Refusal::OverEscrow);
        ensure!(Self::can_receive(&exit.account, owed), Refusal::CannotReceive);
        Ok(Self::admit(("exit", exit.shard, &exit.account, balance), u32::MAX.into()))
    }

    pub(crate) fn do_exit(exit: Exit) -> DispatchResult {
        let ((balance, amount), Exit { shard, account, .. }) = (Self::owed(&exit)?, exit);
        Self::debit(shard, amount)?;
        Self::pay_out(&account, amount)?;
        Exited::<T>::insert(shard, &account, balance);
        Self::note_if_empty(&Self::params()?, shard);
        Self::deposit_event(Event::Exited { shard, account, amount });
        Ok(())
    }

    pub(crate) fn has_exits(shard: ShardId) -> bool {
        Exited::<T>::iter_key_prefix(shard).next().is_some()
    }

    /// Nothing enters a retired shard but its own refunds and fast transfers, so without those an
    /// empty one stays empty. The chain cannot tell when the last fast transfer has come.
    pub(crate) fn note_if_empty(params: &Params, shard: ShardId) {
        if Escrows::<T>::get(shard) > 0 || Drained::<T>::contains_key(shard) {
            return;
        }
        if T::Machine::has_fills(params.machine_version) {
            Drained::<T>::insert(shard, ());
        } else if Self::has_exits(shard) {
            Emptied::<T>::insert(shard, ());
        }
    }

    pub(crate) fn prune(limit: Weight) -> Weight {
        let mut meter = WeightMeter::with_limit(limit);
        while meter.try_consume(T::WeightInfo::prune_exit()).is_ok() && Self::prune_exit() {}
        meter.consumed()
    }

    /// Does one step, and says whether there was one to do.
    pub(crate) fn prune_exit() -> bool {
        let Some(shard) = Emptied::<T>::iter_keys().next() else { return false };
        if Exited::<T>::drain_prefix(shard).next().is_none() {
            Emptied::<T>::remove(shard);
        }
        true
    }
}
