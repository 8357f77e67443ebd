//! Who may enter, and what happens to a seat that enters twice.

use crate::*;
use frame_support::{ensure, traits::Get, weights::Weight};
use free2shard_lottery::{is_genuine, is_signed, is_under, takes_signed};
use free2shard_types::{
    traits::{Clock, Members},
    *,
};
use sp_runtime::transaction_validity::ValidTransaction;

impl<T: Config> Pallet<T> {
    /// Whether the latest round takes entries that have a signature in place of a VRF proof.
    pub fn takes_signed_entries() -> bool {
        T::Clock::current_epoch().is_some_and(|epoch| takes_signed(epoch.params.eligibility))
    }

    pub(crate) fn check_entry_weight(entry: &Entry) -> Weight {
        match is_signed(entry) {
            true => T::WeightInfo::authorize_enter_signed(),
            false => T::WeightInfo::authorize_enter(),
        }
    }

    /// The cheap checks come before the VRF's.
    pub(crate) fn check_entry(entry: &Entry) -> Result<ValidTransaction, Refusal> {
        let (round, params) = Self::round_of(entry)?;
        let (now, Pointer { shard, length, .. }) = (T::Clock::now(), entry.pointer);
        ensure!(now <= round.end, Refusal::Late);
        ensure!(!Entries::<T>::contains_key(round.index, entry.seat), Refusal::Duplicate);
        ensure!(params.is_active(shard), Refusal::UnknownShard);
        let whole_cells = length.is_multiple_of(T::CellBytes::get());
        ensure!(whole_cells && length <= params.max_block_bytes, Refusal::BadLength);
        ensure!(is_under(&entry.ticket, params.eligibility), Refusal::Ineligible);
        // A public ticket would show who may enter, before they do.
        ensure!(!is_signed(entry) || takes_signed(params.eligibility), Refusal::Ineligible);
        Self::check_signer(&round, entry)?;
        Ok(admit(entry, ("entry", round.index, round.randomness, entry.seat), now, round.end))
    }

    pub(crate) fn store_entry(entry: Entry) {
        Entries::<T>::insert(entry.round, entry.seat, (entry.ticket, entry.pointer));
        Rounds::<T>::mutate(entry.round, |record| {
            if let Some(record) = record {
                Self::tally(record, entry.pointer.shard, |it| {
                    it.entries = it.entries.saturating_add(1)
                });
            }
        });
    }

    pub(crate) fn check_equivocation(
        report: &Signed<Equivocation>,
    ) -> Result<ValidTransaction, Refusal> {
        let Equivocation { first, second } = &report.payload;
        let is_one_seats_round = (first.round, first.seat) == (second.round, second.seat);
        // Proofs are randomised, so two of them for one pointer are no offence.
        ensure!(is_one_seats_round && first.pointer != second.pointer, Refusal::NoEquivocation);
        let (round, params) = Self::round_of(first)?;
        T::Members::signer(T::Clock::genesis(), T::Clock::round().epoch, report)?;
        Self::check_signer(&round, first)?;
        Self::check_signer(&round, second)?;
        let deadline = round.end.saturating_add(params.lifetime());
        Ok(admit(report, ("equivocation", first.seat), T::Clock::now(), deadline))
    }

    pub(crate) fn punish_equivocation(report: &Signed<Equivocation>) -> Result<(), Refusal> {
        let offence = &report.payload.first;
        let (_, params) = Self::round_of(offence)?;
        let reporter = T::Members::member(T::Clock::round().epoch, report.seat);
        T::Members::slash(offence.seat, &reporter.ok_or(Refusal::NotMember)?.owner, params.bounty);
        Self::deposit_event(Event::Equivocated { seat: offence.seat, round: offence.round });
        Ok(())
    }

    fn round_of(entry: &Entry) -> Result<(Round, Params), Refusal> {
        ensure!(entry.round <= T::Clock::round().index, Refusal::Early);
        let round = Rounds::<T>::get(entry.round).ok_or(Refusal::Late)?.round;
        Ok((round, T::Clock::epoch(round.epoch).ok_or(Refusal::Late)?.params))
    }

    fn check_signer(round: &Round, entry: &Entry) -> Result<(), Refusal> {
        let member = T::Members::member(round.epoch, entry.seat).ok_or(Refusal::NotMember)?;
        ensure!(is_genuine(T::Clock::genesis(), round, &member.key, entry), Refusal::Forged);
        Ok(())
    }
}
