//! Fast transfers, whose credit an underwriter may have paid for already.

use crate::*;
use alloc::vec::Vec;
use free2shard_machine::outbox::FastCredit;
use free2shard_types::{
    traits::{Ballots, ShardLog},
    *,
};

impl<T: Config> Pallet<T> {
    /// Whether a fast transfer to this shard must arrive there. A refund would rob an underwriter,
    /// so only a shard that never had a fill gives one: one that does not exist, or a retired one
    /// that has held nothing since its machine could take fills.
    pub(crate) fn takes_fast(params: &Params, shard: ShardId) -> bool {
        params.is_active(shard) || Escrows::<T>::get(shard) > 0 || Drained::<T>::contains_key(shard)
    }

    /// Logs the credits in `shard`, in their order.
    pub(crate) fn credit_fast(params: &Params, shard: ShardId, all: &[(Export, FastCredit)]) {
        if !params.is_active(shard)
            && !Sealed::<T>::contains_key(shard)
            && Self::takes_no_blocks(shard)
        {
            Sealed::<T>::insert(shard, T::Log::head(shard).steps);
        }
        // No later block is of an earlier round, so the shard's clock never falls.
        let (round, version) = (T::Log::oldest_open(), params.machine_version | MAIL_FLAG);
        Self::hold(shard, all.iter().map(|(_, credit)| credit.total()));
        for item in all.chunks(Incoming::PER_ITEM) {
            let letters: Vec<_> = item.iter().map(|(_, credit)| credit.letter(round)).collect();
            let steps = T::Log::deliver(shard, version, Incoming::pack(&letters));
            for (step, (export, credit)) in (steps.start..steps.end).step_by(LETTER_STEPS).zip(item)
            {
                let (export, arrival) = (export.clone(), Arrival::Credited(step));
                Self::deposit_event(Event::Relayed { shard: credit.source, export, arrival });
            }
        }
    }
}
