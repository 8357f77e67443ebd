use crate::*;
use frame_support::{ensure, pallet_prelude::DispatchResult, traits::fungible::Inspect};
use free2shard_machine::outbox::FastCredit;
use free2shard_types::{traits::ShardLog, *};

impl<T: Config> Pallet<T> {
    /// Checks this pallet's invariants.
    pub fn do_try_state() -> DispatchResult {
        let (params, mut total) = (Self::params()?, T::Currency::minimum_balance());
        for (shard, held) in Escrows::<T>::iter() {
            ensure!(params.shard_ids().contains(&shard), "an escrow has no shard");
            ensure!(held >= Self::credits_to_come(shard), "an escrow does not cover its credits");
            total = total.checked_add(held).ok_or("the escrows overflow")?;
        }
        // Anyone can pay the account directly, so it may hold more.
        ensure!(T::Currency::balance(&Self::account()) >= total, "the escrows are not backed");
        ensure!(
            Exited::<T>::iter_keys().all(|(shard, _)| !params.is_active(shard)),
            "an account has left a shard that is not retired"
        );
        ensure!(
            Emptied::<T>::iter_keys().all(|shard| Escrows::<T>::get(shard) == 0),
            "the exits of a shard with funds are being pruned"
        );
        ensure!(
            Sealed::<T>::iter().all(
                |(shard, steps)| !params.is_active(shard) && steps <= T::Log::head(shard).steps
            ),
            "a shard is sealed while it is active, or past the end of its log"
        );
        ensure!(
            !Emptied::<T>::iter_keys().any(Drained::<T>::contains_key),
            "the exits of a shard that a fast transfer can reach are being pruned"
        );
        Ok(())
    }

    /// The credits that no final root covers, and that so cannot have left the shard again.
    fn credits_to_come(shard: ShardId) -> Balance {
        let (head, mut sum) = (T::Log::head(shard), Balance::MIN);
        for item in (head.first..head.length).filter_map(|index| T::Log::item(shard, index)) {
            let done = head.final_steps.saturating_sub(item.steps.start);
            for delivered in (done..).map_while(|place| item.content.delivered(place)) {
                sum = sum.saturating_add(match delivered {
                    Delivered::Funds(Delivery::Credit(_, amount)) => amount,
                    Delivered::Letter(it) => FastCredit::in_letter(&it).map_or(0, |it| it.total()),
                    _ => 0,
                });
            }
        }
        sum
    }
}
