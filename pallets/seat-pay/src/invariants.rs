use crate::*;
use alloc::collections::BTreeSet;
use frame_support::{ensure, pallet_prelude::DispatchResult};
use free2shard_types::{pay::CARRIED_EPOCHS, traits::Clock};

impl<T: Config> Pallet<T> {
    /// Checks this pallet's invariants.
    pub fn do_try_state() -> DispatchResult {
        ensure!(Self::next_pay().is_none_or(|pay| pay.check().is_ok()), "inconsistent settings");
        let (ledgers, owed) = (Ledgers::<T>::iter_keys().count(), Owed::<T>::get());
        let Some(pay) = Current::<T>::get() else {
            let has_records = Unspent::<T>::exists() || OldestLedger::<T>::exists();
            ensure!(!has_records && ledgers == 0 && owed.is_empty(), "pay without settings");
            return Ok(());
        };

        let epoch = T::Clock::current_epoch().ok_or("no current epoch")?;
        let most = pay.allowance(&epoch.params).saturating_mul(CARRIED_EPOCHS.into());
        let purse = Unspent::<T>::get().ok_or("a cap without a purse")?;
        ensure!(purse.allowance <= most, "the allowance is over what may be carried");

        let open = OldestLedger::<T>::get().ok_or("no oldest ledger")?..=epoch.index;
        ensure!(open.clone().count() == ledgers, "a stray ledger");
        for index in open {
            let Ledger { load, work, .. } =
                Ledgers::<T>::get(index).ok_or("a ledger is missing")?;
            let is_possible = load.ballots <= load.rounds
                && work.iter().all(|it| it.entries <= load.rounds && it.votes <= load.ballots);
            ensure!(is_possible, "more work than rounds");
        }

        let seats: BTreeSet<_> = owed.iter().map(|(seat, _)| seat).collect();
        ensure!(seats.len() == owed.len(), "a seat waits twice");
        Ok(())
    }
}
