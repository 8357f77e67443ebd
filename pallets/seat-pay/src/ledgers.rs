//! An epoch's ledger: opened when the epoch begins, filled round by round, and closed after its
//! last ballot.

use crate::*;
use alloc::{collections::BTreeMap, vec};
use codec::{Decode, Encode, MaxEncodedLen};
use frame_support::{traits::Get, weights::Weight};
use free2shard_types::{
    limits::MAX_MEMBERS,
    pay::{Rates, Work, Workload},
    traits::{Ballots, Clock, Entrants, Members, Turnout, Voters},
    *,
};
use scale_info::TypeInfo;

/// The work of one epoch, and the rates that it was begun under.
#[derive(Clone, Debug, PartialEq, Eq, Encode, Decode, MaxEncodedLen, TypeInfo)]
pub struct Ledger {
    /// What each piece of work earns.
    pub rates: Rates,
    /// The epoch's rounds, its ballots so far, and the most roots that it pays for.
    pub load: Workload,
    /// The first round of the next epoch.
    pub end: RoundIndex,
    /// The most members that may be faulty.
    pub faulty: u16,
    /// Each member's work, by place in the epoch's set.
    pub work: Bounded<Work, MAX_MEMBERS>,
}

impl Ledger {
    fn credit(&mut self, members: &Bits, count: impl Fn(&mut Work) -> &mut u16) {
        for place in members.iter() {
            if let Some(count) = self.work.get_mut(place).map(&count) {
                *count = count.saturating_add(1);
            }
        }
    }
}

impl<T: Config> Pallet<T> {
    /// The most that this pallet's hook weighs in one block.
    pub fn worst_hook_weight() -> Weight {
        (Self::least_hook_weight().saturating_add(T::WeightInfo::open_ledger()))
            .saturating_add(T::WeightInfo::count_entries())
            .saturating_add(T::WeightInfo::count_votes())
            .saturating_add(T::WeightInfo::close_ledger())
            .saturating_add(T::WeightInfo::pay_out(PAYMENTS_PER_BLOCK))
    }

    /// No benchmark counts the access to [`Unspent`].
    fn least_hook_weight() -> Weight {
        T::WeightInfo::begin_block().saturating_add(T::DbWeight::get().reads_writes(1, 1))
    }

    pub(crate) fn tick() -> Weight {
        let mut weight = Self::least_hook_weight();
        if Self::next_pay().is_none() {
            return weight;
        }
        if T::Clock::round().start == T::Clock::now() {
            Self::open_ledger();
            weight.saturating_accrue(T::WeightInfo::open_ledger());
        }
        if Self::count_entries() {
            weight.saturating_accrue(T::WeightInfo::count_entries());
        }
        if Self::count_votes() {
            weight.saturating_accrue(T::WeightInfo::count_votes());
        }
        if Self::close_ledger() {
            weight.saturating_accrue(T::WeightInfo::close_ledger());
        }
        weight.saturating_add(Self::pay_out(PAYMENTS_PER_BLOCK))
    }

    /// If the latest round is its epoch's first, puts any pending settings in force, and sets that
    /// epoch's budget aside.
    pub(crate) fn open_ledger() {
        let round = T::Clock::round();
        let epoch = T::Clock::epoch(round.epoch).filter(|it| it.first_round == round.index);
        let (Some(Epoch { index, params, .. }), Some(pay)) = (epoch, Self::next_pay()) else {
            return;
        };
        Pending::<T>::kill();
        Current::<T>::put(pay);
        Unspent::<T>::put(Unspent::<T>::get().unwrap_or_default().refill(&pay, &params));

        let members = T::Members::count(index) as u16;
        let ledger = Ledger {
            rates: pay.rates(&params),
            load: Workload { ballots: 0, ..Workload::full(&params) },
            end: round.index.saturating_add(params.epoch_rounds.into()),
            // The honest voters of any quorum are as many as the data stripes.
            faulty: params.quorum_of(members).saturating_sub(params.layout(members).data_stripes),
            work: Bounded::truncate_from(vec![Work::default(); members.into()]),
        };
        Ledgers::<T>::insert(index, ledger);
        OldestLedger::<T>::mutate(|oldest| *oldest = oldest.or(Some(index)));
    }

    /// An epoch that began before the chain had a cap has no ledger.
    fn update(epoch: EpochIndex, change: impl FnOnce(&mut Ledger)) {
        if let Some(mut ledger) = Ledgers::<T>::get(epoch) {
            change(&mut ledger);
            Ledgers::<T>::insert(epoch, ledger);
        }
    }

    /// Counts the entries of the round that this block drew, and says whether there was one.
    pub(crate) fn count_entries() -> bool {
        let Some(Turnout { epoch, members, .. }) = T::Rounds::just_drawn() else { return false };
        Self::update(epoch, |ledger| ledger.credit(&members, |work| &mut work.entries));
        true
    }

    /// The same for the votes of a ballot.
    ///
    /// If every winner is withheld, an honest member has no vote to cast. So a ballot whose voters
    /// could all be faulty counts as an idle round: voting blindly gains nothing, and a withholder
    /// costs the others nothing.
    pub(crate) fn count_votes() -> bool {
        let Some(Turnout { epoch, members, .. }) = T::Voters::just_counted() else { return false };
        Self::update(epoch, |ledger| {
            if members.iter().count() > ledger.faulty.into() {
                ledger.load.ballots = ledger.load.ballots.saturating_add(1);
                ledger.credit(&members, |work| &mut work.votes);
            }
        });
        true
    }

    /// Turns the oldest ledger into debts if its rounds are done, and says whether they were. An
    /// epoch lasts two blocks or more, so one a block keeps up.
    pub(crate) fn close_ledger() -> bool {
        let Some(epoch) = OldestLedger::<T>::get() else { return false };
        let ledger = Ledgers::<T>::get(epoch).filter(|it| it.end <= T::Rounds::oldest_open());
        let Some(Ledger { rates, load, work, .. }) = ledger else { return false };
        Ledgers::<T>::remove(epoch);
        OldestLedger::<T>::put(epoch.saturating_add(1));

        let purse = Unspent::<T>::get().unwrap_or_default();
        let load = Workload { roots: purse.roots.min(load.roots), ..load };
        Unspent::<T>::put(Purse { roots: purse.roots - load.roots, ..purse });

        let debts: BTreeMap<_, _> = (T::Members::set(epoch).into_iter().zip(work))
            .map(|(seat, work)| (seat, rates.earned(work, load)))
            .filter(|(_, amount)| *amount > 0)
            .collect();
        let earned = debts.values().fold(0, |sum: Balance, it| sum.saturating_add(*it));
        Self::owe(debts);
        Self::deposit_event(Event::LedgerClosed { epoch, earned });
        true
    }
}
