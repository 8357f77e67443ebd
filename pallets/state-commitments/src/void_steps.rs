//! Steps in which the machine panics. The runtime cannot execute those, so nobody could defend a
//! claim over one. Nodes take them for no-ops, and governance can have the game do the same.

use crate::*;
use alloc::vec::Vec;
use frame_support::ensure;
use free2shard_types::{traits::ShardLog, Bounded, ShardId};
use sp_runtime::{DispatchError, DispatchResult};

impl<T: Config> Pallet<T> {
    pub(crate) fn is_void(shard: ShardId, step: u64) -> bool {
        VoidSteps::<T>::get(shard).binary_search(&step).is_ok()
    }

    /// None is taken back before it is final, since honest claims rest on it.
    pub(crate) fn add_void_steps(shard: ShardId, steps: &[u64]) -> DispatchResult {
        let head = T::Log::head(shard);
        ensure!(steps.iter().all(|step| *step < head.steps), DispatchError::Unavailable);
        let mut all: Vec<_> = VoidSteps::<T>::take(shard).into();
        all.extend(steps);
        all.retain(|step| *step >= head.final_steps);
        all.sort_unstable();
        all.dedup();
        let count = all.len() as u32;
        if count > 0 {
            VoidSteps::<T>::insert(
                shard,
                Bounded::try_from(all).or(Err(DispatchError::Exhausted))?,
            );
        }
        Self::deposit_event(Event::StepsVoided { shard, count });
        Ok(())
    }
}
