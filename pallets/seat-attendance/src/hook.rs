//! What each block does: note who was heard, return a bond, fill a place, and end an epoch.

use crate::*;
use frame_support::weights::Weight;
use free2shard_types::{
    attendance::{Cause, Roll, Rules, MAX_GIVING_WAY, MAX_REMOVALS},
    traits::{Clock, Entrants, Members, Voters},
    Bounded, Epoch,
};

impl<T: Config> Pallet<T> {
    /// The most that this pallet's hook weighs in one block, under any rules.
    pub fn worst_hook_weight() -> Weight {
        T::WeightInfo::begin_block()
            .saturating_add(T::WeightInfo::note_entries())
            .saturating_add(T::WeightInfo::note_votes())
            .saturating_add(T::WeightInfo::return_bond())
            .saturating_add(T::WeightInfo::admit())
            .saturating_add(T::WeightInfo::remove_silent(MAX_REMOVALS.into()))
            .saturating_add(T::WeightInfo::make_room(MAX_GIVING_WAY.into()))
    }

    pub(crate) fn tick() -> Weight {
        let (rules, mut weight) = (ActiveRules::<T>::get(), T::WeightInfo::begin_block());
        let (removes, is_awaited) = (rules.removals_per_epoch > 0, T::Members::waiting() > 0);
        if removes && Self::note_entries(&rules) {
            weight.saturating_accrue(T::WeightInfo::note_entries());
        }
        if removes && Self::note_votes(&rules) {
            weight.saturating_accrue(T::WeightInfo::note_votes());
        }
        if Self::return_bond() {
            weight.saturating_accrue(T::WeightInfo::return_bond());
        }
        if is_awaited {
            T::Members::admit();
            weight.saturating_accrue(T::WeightInfo::admit());
        }

        let Some(epoch) = Self::ending_epoch() else { return weight };
        if removes {
            let removed = Self::remove_silent(&rules, &epoch);
            weight.saturating_accrue(T::WeightInfo::remove_silent(removed));
        }
        if is_awaited && rules.giving_way_per_epoch > 0 {
            weight.saturating_accrue(T::WeightInfo::make_room(Self::make_room(&rules, &epoch)));
        }
        weight
    }

    /// The epoch whose last block this is. A removal has no effect before the next set is fixed, so
    /// waiting until now gives a seat the longest time to come back.
    fn ending_epoch() -> Option<Epoch> {
        let next = T::Clock::now().saturating_add(1);
        T::Clock::current_epoch()
            .filter(|it| next == it.start.saturating_add(it.params.epoch_blocks()))
    }

    /// Says whether a round was drawn in this block.
    pub(crate) fn note_entries(rules: &Rules) -> bool {
        let Some(drawn) = T::Entrants::just_drawn() else { return false };
        if let Some(Epoch { params, .. }) = T::Clock::epoch(drawn.epoch) {
            let (old, set) = (Records::<T>::get(), T::Members::set(drawn.epoch));
            let new = rules.note_entries(&old, &set, &drawn.members, params.eligibility);
            Records::<T>::put(Bounded::truncate_from(new));
        }
        true
    }

    /// Says whether a ballot was counted in this block.
    pub(crate) fn note_votes(rules: &Rules) -> bool {
        let Some(counted) = T::Voters::just_counted() else { return false };
        let mut records = Records::<T>::get().into_inner();
        rules.note_votes(&mut records, &T::Members::set(counted.epoch), &counted.members);
        Records::<T>::put(Bounded::truncate_from(records));
        true
    }

    /// Returns how many it removed.
    pub(crate) fn remove_silent(rules: &Rules, epoch: &Epoch) -> u32 {
        let silent = rules.silent(&Records::<T>::get(), &T::Members::roster(), epoch.index);
        Self::dismiss(&silent, Cause::Silent)
    }
}
