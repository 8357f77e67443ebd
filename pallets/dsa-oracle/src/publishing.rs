//! One round's step of the policy that is in force.

use crate::*;
use frame_support::weights::Weight;
use free2shard_allocation::{Oracle, Setting, LAG};
use free2shard_types::{
    traits::{Clock, EntryCounts, Members},
    Allocation, Params, Perbill, Policy, RoundIndex,
};

impl<T: Config> Pallet<T> {
    /// The most that this pallet's hooks weigh in one block, under any policy. So a switch of policy
    /// cannot make parameters too heavy that have passed the check.
    pub fn worst_hook_weight(params: &Params) -> Weight {
        T::WeightInfo::begin_block().saturating_add(Self::switch_weight(params.shards.len() as u32))
    }

    /// The round of a switch removes one policy's memory and writes the other's, which is less than
    /// a step of each.
    fn switch_weight(shards: u32) -> Weight {
        T::WeightInfo::publish(shards).saturating_add(T::WeightInfo::publish_crowd(shards))
    }

    pub(crate) fn publish(last_scale: Perbill) -> Weight {
        let round = T::Clock::round();
        let Some(epoch) = T::Clock::epoch(round.epoch) else { return Weight::zero() };
        let setting = Setting::new(&epoch.params, T::Members::count(epoch.index));
        let entries = round.index.checked_sub(LAG).and_then(T::Entries::entry_counts);
        let (allocation, weight) = match T::Clock::crowd() {
            true => Self::advance_crowd(round.index, setting, entries.as_deref()),
            false => Self::advance(round.index, setting, entries.as_deref()),
        };
        if allocation.target_scale != last_scale {
            Self::deposit_event(Event::TargetsScaled { scale: allocation.target_scale });
        }
        Published::<T>::put(allocation);
        weight
    }

    fn advance(
        round: RoundIndex,
        setting: Setting,
        entries: Option<&[u32]>,
    ) -> (Allocation, Weight) {
        let shards = setting.shards.len() as u32;
        let (mut oracle, weight) = match Memory::<T>::try_get() {
            Ok(oracle) => (oracle, T::WeightInfo::publish(shards)),
            Err(()) => {
                let last = CrowdMemory::<T>::take().unwrap_or_default();
                (Oracle::from(last), Self::switch_weight(shards))
            }
        };
        let allocation = oracle.advance(round, &setting, entries);
        Memory::<T>::put(oracle);
        (allocation, weight)
    }

    fn advance_crowd(
        round: RoundIndex,
        setting: Setting,
        entries: Option<&[u32]>,
    ) -> (Allocation, Weight) {
        let shards = setting.shards.len() as u32;
        let (mut oracle, weight) = match CrowdMemory::<T>::get() {
            Some(oracle) => (oracle, T::WeightInfo::publish_crowd(shards)),
            None => (Memory::<T>::take().into(), Self::switch_weight(shards)),
        };
        // The parameters' own policy is not in force, so it must not cap the targets.
        let setting = Setting { policy: Policy::Static, ..setting };
        let allocation = oracle.advance(round, &setting, entries);
        CrowdMemory::<T>::put(oracle);
        (allocation, weight)
    }
}
