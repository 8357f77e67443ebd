use crate::*;
use alloc::collections::BTreeSet;
use frame_support::{ensure, pallet_prelude::DispatchResult};
use free2shard_types::stake::REPORT_SESSIONS;
use pallet_session::{historical::HistoricalSessions, CurrentIndex, Validators};

impl<T: Config> Pallet<T> {
    /// Checks this pallet's invariants.
    pub fn do_try_state() -> DispatchResult {
        Self::check_draw(Drawing::<T>::get())?;
        let (now, sitting) = (CurrentIndex::<T>::get(), Validators::<T>::get());
        let kept = now.saturating_sub(REPORT_SESSIONS)..=now.saturating_add(1);
        for (session, term) in Terms::<T>::iter() {
            ensure!(kept.contains(&session), "a term escaped pruning");
            ensure!(HistoricalSessions::<T>::contains_key(session), "a term has no root");
            let owners: BTreeSet<_> = term.iter().map(|(owner, _)| owner).collect();
            ensure!(owners.len() == term.len(), "an authority has two places");
        }
        let mut roots = HistoricalSessions::<T>::iter_keys();
        ensure!(roots.all(|session| kept.contains(&session)), "a root escaped pruning");
        let mut reports = pallet_offences::Reports::<T>::iter_keys();
        ensure!(reports.next().is_none(), "a report escaped pruning");

        let keys = SittingKeys::<T>::get();
        ensure!(keys.is_some() == Terms::<T>::contains_key(now), "only a term has sitting keys");
        let are_theirs = keys.is_none_or(|keys| keys.iter().map(|(it, _)| it).eq(&sitting));
        ensure!(are_theirs, "the sitting keys are not the authorities'");
        ensure!(ToDisable::<T>::get().iter().all(|it| sitting.contains(it)), "a stray offender");
        Ok(())
    }
}
