//! The way into a full roster.

use crate::*;
use frame_support::ensure;
use free2shard_types::{
    attendance::{Cause, Roll, Rules},
    AccountId, Epoch, HotKey, SeatId,
};
use sp_core::sr25519::Signature;
use sp_runtime::DispatchResult;

impl<T: Config> Pallet<T> {
    pub(crate) fn do_join_line(
        owner: AccountId,
        key: HotKey,
        consent: &Signature,
    ) -> DispatchResult {
        let (places, ahead) =
            (u32::from(ActiveRules::<T>::get().line_places), T::Members::waiting());
        ensure!(places > 0, Error::<T>::NoLine);
        ensure!(ahead < places, Error::<T>::LineFull);
        let seat = T::Members::enqueue(owner, key, consent)?;
        Self::deposit_event(Event::Queued { seat, ahead });
        Ok(())
    }

    pub(crate) fn do_leave_line(owner: &AccountId, seat: SeatId) -> DispatchResult {
        ensure!(T::Members::line().contains(&seat), Error::<T>::NotInLine);
        T::Members::dequeue(owner, seat)?;
        Self::deposit_event(Event::LeftLine { seat });
        Ok(())
    }

    /// Has the longest serving give way, and returns how many did.
    pub(crate) fn make_room(rules: &Rules, epoch: &Epoch) -> u32 {
        let (roster, waiting) = (T::Members::roster(), T::Members::waiting());
        let old = rules.giving_way(&roster, waiting, epoch.params.max_members, epoch.index);
        for seat in old.iter().copied() {
            if rules.requeues(waiting) && T::Members::requeue(seat) {
                Self::deposit_event(Event::Requeued { seat });
            } else {
                Self::dismiss(&[seat], Cause::GaveWay);
            }
        }
        old.len() as u32
    }
}
