//! Voiding a pointer whose commitment is to no codeword.

use crate::*;
use frame_support::ensure;
use free2shard_coding::{verify_bad_coding, Shape};
use free2shard_types::{
    traits::{Clock, Members, OnVoid, ShardLog},
    *,
};
use sp_runtime::transaction_validity::ValidTransaction;

impl<T: Config> Pallet<T> {
    /// The signature comes first, so that only a member can make a node run the encoder.
    pub(crate) fn check_bad_coding(
        signed: &Signed<BadCoding>,
    ) -> Result<ValidTransaction, Refusal> {
        let report = &signed.payload;
        let (_, block) = Self::voidable(report)?;
        T::Members::signer(T::Clock::genesis(), T::Clock::round().epoch, signed)?;
        Shape::new(block.layout, block.pointer.length)
            .and_then(|shape| verify_bad_coding(shape, block.pointer.commitment, &report.proof))
            .map_err(|_| Refusal::BadCodingProof)?;
        Ok(admit(
            signed,
            ("bad coding", report.shard, report.item),
            T::Clock::now(),
            BlockNumber::MAX,
        ))
    }

    pub(crate) fn void(signed: &Signed<BadCoding>) -> Result<(), Refusal> {
        let BadCoding { shard, item, .. } = signed.payload;
        let (steps, block) = Self::voidable(&signed.payload)?;
        let epoch = T::Clock::current_epoch().ok_or(Refusal::Late)?;
        let prover = T::Members::member(epoch.index, signed.seat).ok_or(Refusal::NotMember)?;
        T::Pointers::void(shard, item);
        T::Members::slash(block.seat, &prover.owner, epoch.params.bounty);
        VoidedCount::<T>::mutate(|count| *count = count.saturating_add(1));
        Self::deposit_event(Event::Voided { shard, item, seat: block.seat });
        T::OnVoid::on_void(shard, steps);
        Ok(())
    }

    fn voidable(report: &BadCoding) -> Result<(Segment, LoggedBlock), Refusal> {
        let head = T::Pointers::head(report.shard);
        ensure!(report.item >= head.first, Refusal::AlreadyFinal);
        let item = T::Pointers::item(report.shard, report.item).ok_or(Refusal::UnknownItem)?;
        ensure!(item.steps.start >= head.final_steps, Refusal::AlreadyFinal);
        match item.content {
            Content::Block(block) => Ok((item.steps, block)),
            Content::Voided => Err(Refusal::Duplicate),
            Content::Delivered { .. } => Err(Refusal::UnknownItem),
        }
    }
}
