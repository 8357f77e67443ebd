//! Accounting for every change of the root chain's issuance.

use crate::{books::deposit, chain::*};
use frame_support::traits::OnIdle;
use free2shard_machine::payments::Payments;
use free2shard_runtime::{AllPalletsWithSystem, Balances, Runtime, RuntimeEvent, System};
use free2shard_types::{pay::Pay, *};
use sp_runtime::Weight;
use std::sync::Arc;

/// What has been minted and burnt so far, by cause. The chain must have no rewards beside its pay.
pub struct Issuance {
    chain: Arc<TestChain>,
    first: Balance,
    /// What the closed ledgers say that the seats have earned.
    earned: Balance,
    paid: Balance,
    fees: Balance,
    /// The bonds that the games' losers lost, less what the winners got.
    games: Balance,
}

impl Issuance {
    pub fn new(chain: &Arc<TestChain>) -> Self {
        let first = chain.with(Balances::total_issuance);
        Self { chain: chain.clone(), first, earned: 0, paid: 0, fees: 0, games: 0 }
    }

    fn now(&self) -> Balance {
        self.chain.with(Balances::total_issuance)
    }

    /// The halves of the tolls that no relayer got.
    fn tolls(&self) -> Balance {
        let view = self.chain.view();
        let shards = view.current_epoch().unwrap().params.shard_ids();
        let relayed: u64 = shards.map(|shard| view.relayed(shard).unwrap().length).sum();
        Balance::from(relayed) * Payments::TOLL / 2
    }

    /// The seats' bonds that were lost, less the bounties.
    fn slashes(&self) -> Balance {
        let view = self.chain.view();
        let Params { seat_bond, bounty, .. } = view.current_epoch().unwrap().params;
        Balance::from(view.totals().unwrap().seats_slashed) * (seat_bond - bounty * seat_bond)
    }

    pub fn deposit(&mut self, from: u32, shard: ShardId, to: AccountId, amount: Balance) {
        let before = self.chain.free_balance(&user(from).account());
        deposit(&self.chain, from, shard, to, amount);
        self.fees += before - amount - self.chain.free_balance(&user(from).account());
    }

    /// Makes a block in which `first` acts, and checks that the causes explain its issuance.
    pub fn author(&mut self, first: impl FnOnce(&mut Self)) {
        let (chain, before) = (self.chain.clone(), self.now());
        chain.author(|| {
            self.paid += self.now().checked_sub(before).expect("no hook burns");
            first(self);
        });
        // The next block would do this before it begins, where it could not be told from the pay.
        let (before, number) = (self.now(), chain.now());
        chain.with(|| AllPalletsWithSystem::on_idle(number, Weight::MAX));
        self.games += before.checked_sub(self.now()).expect("no game mints more than it burns");

        let burnt = self.fees + self.tolls() + self.slashes() + self.games;
        assert_eq!(self.now() + burnt, self.first + self.paid, "in block {number}");
        self.check_pay();
    }

    /// A slashed seat's pay is never minted, so less may be paid than was earned.
    fn check_pay(&mut self) {
        for record in self.chain.with(System::events) {
            if let RuntimeEvent::SeatPay(pallet_seat_pay::Event::LedgerClosed { earned, .. }) =
                record.event
            {
                self.earned += earned;
            }
        }
        let owed = self.chain.with(pallet_seat_pay::Owed::<Runtime>::get);
        let owed: Balance = owed.iter().map(|(_, amount)| amount).sum();
        assert!(self.paid + owed <= self.earned, "more is paid than was earned");
        assert!(self.earned <= Pay::development().cap_per_block * Balance::from(self.chain.now()));
    }

    pub fn assert_everything(&self) {
        let causes = [self.paid, self.fees, self.tolls(), self.slashes(), self.games];
        assert!(causes.iter().all(|amount| *amount > 0), "{causes:?}");
    }
}
