use crate::*;
use frame_support::{ensure, pallet_prelude::DispatchResult};
use free2shard_types::traits::Clock;

impl<T: Config> Pallet<T> {
    /// Checks this pallet's invariants.
    pub fn do_try_state() -> DispatchResult {
        let allocation = Published::<T>::get();
        let shards = T::Clock::current_epoch().ok_or("there is no current epoch")?.params.shards;
        ensure!(allocation.round == T::Clock::round().index, "the allocation is stale");
        ensure!(allocation.shards.len() == shards.len(), "a shard has no allocation");
        let crowd = T::Clock::crowd();
        ensure!(CrowdMemory::<T>::exists() == crowd, "the memory of `crowd` is missing or stale");
        ensure!(Memory::<T>::exists() != crowd, "the other policies' memory is missing or stale");

        let mut sum = 0;
        for (published, shard) in allocation.shards.iter().zip(&shards) {
            ensure!(published.target <= shard.target, "a target was scaled up");
            ensure!(
                !shard.retired || published.fraction.is_zero(),
                "a retired shard gets followers"
            );
            sum += u64::from(published.fraction.deconstruct());
        }
        ensure!(sum == free2shard_allocation::ONE, "the fractions do not sum to one");
        Ok(())
    }
}
