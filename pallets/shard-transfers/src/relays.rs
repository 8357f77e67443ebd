//! Bringing a shard's exports to their destinations, in order and once.

use crate::*;
use alloc::{
    collections::{BTreeMap, BTreeSet},
    vec::Vec,
};
use frame_support::{ensure, weights::Weight};
use free2shard_machine::{outbox, outbox::FastCredit, verify_read};
use free2shard_types::{
    traits::{Roots, ShardLog},
    *,
};
use sp_runtime::{transaction_validity::ValidTransaction, DispatchResult, SaturatedConversion};

/// Whom a plain credit pays.
pub(crate) enum Outcome {
    /// The export's payee.
    Arrives,
    /// Its payer, this much.
    Refund(Balance),
}

impl<T: Config> Pallet<T> {
    /// A shard's exports that have reached the root chain.
    pub fn relayed(shard: ShardId) -> OutboxHead {
        Relayed::<T>::get(shard)
    }

    /// Each export, with its payee's shard and its credit if it is a fast transfer.
    fn classify(relay: &Relay) -> impl Iterator<Item = (&Export, Option<(ShardId, FastCredit)>)> {
        relay.exports.iter().zip(0..).map(|(export, place)| {
            let number = relay.first.saturating_add(place);
            (export, FastCredit::of::<T::Machine>(relay.shard, number, export))
        })
    }

    /// All that leaves the shard, and the tolls alone. A fast fee is no toll: it goes on with its
    /// amount.
    fn totals(relay: &Relay) -> Result<(Balance, Balance), Refusal> {
        let sums =
            Self::classify(relay).try_fold((Balance::MIN, Balance::MIN), |sums, (it, fast)| {
                let toll = it.toll.saturating_sub(fast.map_or(0, |(_, credit)| credit.fee));
                Some((
                    sums.0.checked_add(it.amount)?.checked_add(it.toll)?,
                    sums.1.checked_add(toll)?,
                ))
            });
        sums.ok_or(Refusal::OverEscrow)
    }

    /// What a relay weighs, beside its authorisation.
    pub fn relay_weight(relay: &Relay) -> Weight {
        let (mut withdrawals, mut fast, mut shards) = (0, 0, BTreeSet::new());
        for (export, credit) in Self::classify(relay) {
            match export.destination {
                _ if credit.is_some() => fast += 1,
                Destination::Root => withdrawals += 1,
                Destination::Shard(shard) => drop(shards.insert(shard)),
            }
        }
        // The benchmark credits one shard, which here stands for the refunds.
        T::WeightInfo::relay(relay.exports.len() as u32)
            .saturating_add(T::WeightInfo::pay_out().saturating_mul(withdrawals))
            .saturating_add(T::WeightInfo::credit_fast().saturating_mul(fast))
            .saturating_add(T::WeightInfo::credit_shard().saturating_mul(shards.len() as u64))
    }

    fn head_after(relay: &Relay) -> OutboxHead {
        relay.exports.iter().fold(Relayed::<T>::get(relay.shard), OutboxHead::with)
    }

    pub(crate) fn check_relay(relay: &Relay) -> Result<ValidTransaction, Refusal> {
        let Relay { shard, root, first, exports, proof, relayer } = relay;
        ensure!(!exports.is_empty(), Refusal::BadLength);
        let last = T::Roots::final_root(*shard).ok_or(Refusal::UnknownShard)?;
        let relayed = Relayed::<T>::get(shard).length;
        ensure!(*first >= relayed, Refusal::Duplicate);
        ensure!(*first == relayed, Refusal::Early);
        ensure!(*root == last.root, Refusal::NotFinalRoot);

        let head = Self::head_after(relay);
        let posted =
            verify_read(*root, proof, |it| outbox::posted(it, head.length.saturating_sub(1)));
        ensure!(posted.ok().flatten().is_some_and(|it| it.head == head), Refusal::BadStateProof);

        let (all, tolls) = Self::totals(relay)?;
        ensure!(all <= Escrows::<T>::get(shard), Refusal::OverEscrow);
        ensure!(tolls / 2 == 0 || Self::can_receive(relayer, tolls / 2), Refusal::CannotReceive);
        // A longer relay of the same exports takes a shorter one's place in the pool.
        let priority = tolls.saturated_into::<u32>().into();
        let priority = u64::saturating_add(priority, exports.len() as u64);
        Ok(Self::admit(("relay", shard, first), priority))
    }

    /// Unlike the protocol's other messages these have no deadline, so they compete with fee
    /// payers and leave the reserve alone.
    pub(crate) fn admit(tag: impl codec::Encode, priority: u64) -> ValidTransaction {
        ValidTransaction { priority, ..admit(&(), tag, 0, 64) }
    }

    pub(crate) fn do_relay(relay: Relay) -> DispatchResult {
        let (params, source) = (Self::params()?, relay.shard);
        let (all, tolls) = Self::totals(&relay)?;
        Relayed::<T>::insert(source, Self::head_after(&relay));
        let clearings =
            Deliveries::Clearings { first: relay.first, count: relay.exports.len() as u32 };
        T::Log::deliver(source, params.machine_version, clearings);
        // Half is burnt, or relaying one's own exports would fill blocks for nothing.
        Self::burn(tolls - tolls / 2)?;
        if tolls / 2 > 0 {
            Self::pay_out(&relay.relayer, tolls / 2)?;
        }

        let mut credits = BTreeMap::<ShardId, Vec<(Export, Outcome)>>::new();
        let mut fast_credits = BTreeMap::<ShardId, Vec<(Export, FastCredit)>>::new();
        for (export, fast) in Self::classify(&relay) {
            let export = export.clone();
            match (export.destination, fast) {
                (_, Some((shard, credit))) if Self::takes_fast(&params, shard) => {
                    fast_credits.entry(shard).or_default().push((export, credit));
                }
                (Destination::Root, _) if Self::withdraw(&export) => {
                    let arrival = Arrival::Paid;
                    Self::deposit_event(Event::Relayed { shard: source, export, arrival });
                }
                (Destination::Shard(shard), _) if params.is_active(shard) => {
                    credits.entry(shard).or_default().push((export, Outcome::Arrives));
                }
                // Also into a retired shard: its log goes on for deliveries, and the payer can
                // exit.
                (_, fast) => {
                    let amount = fast.map_or(export.amount, |(_, credit)| credit.total());
                    credits.entry(source).or_default().push((export, Outcome::Refund(amount)));
                }
            }
        }
        // Only now, so that a fast transfer to its own shard does not find that shard empty.
        Self::debit(source, all)?;
        for (shard, exports) in credits {
            Self::credit_exports(&params, source, shard, exports);
        }
        for (shard, exports) in fast_credits {
            Self::credit_fast(&params, shard, &exports);
        }
        Self::note_if_empty(&params, source);
        Ok(())
    }

    pub(crate) fn withdraw(export: &Export) -> bool {
        Self::can_receive(&export.to, export.amount)
            && Self::pay_out(&export.to, export.amount).is_ok()
    }

    /// Credits in `shard` the payee of each export that arrives, and the payer of each other.
    pub(crate) fn credit_exports(
        params: &Params,
        source: ShardId,
        shard: ShardId,
        exports: Vec<(Export, Outcome)>,
    ) {
        let credit = |(it, outcome): &(Export, Outcome)| match outcome {
            Outcome::Arrives => (it.to.clone(), it.amount),
            Outcome::Refund(amount) => (it.from.clone(), *amount),
        };
        let first = Self::credit(params, shard, exports.iter().map(credit).collect());
        for (place, (export, outcome)) in (0..).zip(exports) {
            let arrival = match outcome {
                Outcome::Arrives => Arrival::Credited(first.saturating_add(place)),
                Outcome::Refund(_) => Arrival::Refunded(first.saturating_add(place)),
            };
            Self::deposit_event(Event::Relayed { shard: source, export, arrival });
        }
    }
}
