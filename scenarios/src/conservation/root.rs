//! Accounting for every change of the root chain's issuance.

use super::SEATS;
use crate::{books::deposit, chain::*};
use frame_support::traits::OnIdle;
use free2shard_machine::payments::Payments;
use free2shard_runtime::{
    AllPalletsWithSystem, Balances, Runtime, RuntimeEvent, ShardMembers, System,
};
use free2shard_types::{pay::Pay, traits::Members, *};
use sp_runtime::Weight;
use std::sync::Arc;

/// What has been minted and burnt so far, by cause. The chain must have no `producer_reward`, and
/// few enough seats that a ledger is paid in the block that closes it.
pub struct Issuance {
    chain: Arc<TestChain>,
    first: Balance,
    paid: Balance,
    /// The ledgers that no seat forfeited its part of, and whose sum is so known exactly.
    whole_ledgers: u32,
    final_claims: u64,
    rewards: Balance,
    fees: Balance,
    /// The bonds that the games' losers lost, less what the winners got.
    games: Balance,
}

impl Issuance {
    pub fn new(chain: &Arc<TestChain>) -> Self {
        let (chain, first) = (chain.clone(), chain.with(Balances::total_issuance));
        let (paid, whole_ledgers, final_claims, rewards, fees, games) = Default::default();
        Self { chain, first, paid, whole_ledgers, final_claims, rewards, fees, games }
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
            self.note_pay(self.now().checked_sub(before).expect("no hook burns"));
            first(self);
        });
        self.note_rewards();
        self.note_games();
        // The next block would settle these before it begins, where they would pass for pay.
        let number = chain.now();
        chain.with(|| AllPalletsWithSystem::on_idle(number, Weight::MAX));

        let burnt = self.fees + self.tolls() + self.slashes() + self.games;
        assert_eq!(self.now() + burnt, self.first + self.paid + self.rewards, "in block {number}");
    }

    /// The hooks mint what a ledger that they closed has earned, but for slashed seats' parts.
    fn note_pay(&mut self, minted: Balance) {
        let closed = self.chain.with(System::events).into_iter().find_map(|it| match it.event {
            RuntimeEvent::SeatPay(pallet_seat_pay::Event::LedgerClosed { epoch, earned }) => {
                Some((epoch, earned))
            }
            _ => None,
        });
        let Some((epoch, earned)) = closed else { return assert_eq!(minted, 0) };
        let gone = self.chain.with(|| {
            let seats = <ShardMembers as Members>::set(epoch).into_iter();
            seats.filter(|seat| <ShardMembers as Members>::member(epoch, *seat).is_none()).count()
        });
        let params = self.chain.view().current_epoch().unwrap().params;
        let most_each = Pay::development().budget(&params) / Balance::from(params.max_members);
        let forfeited = earned.checked_sub(minted).expect("no more is paid than was earned");
        assert!(forfeited <= gone as Balance * most_each, "{forfeited} of epoch {epoch} is unpaid");
        assert!(earned <= Balance::from(SEATS) * most_each, "epoch {epoch} is over the cap");
        self.whole_ledgers += u32::from(gone == 0 && earned > 0);
        self.paid += minted;
    }

    /// Each claim that has become final earns `leader_reward`, as far as the allowance goes.
    fn note_rewards(&mut self) {
        let view = self.chain.view();
        let Epoch { index, params, .. } = view.current_epoch().unwrap();
        let final_claims = view.totals().unwrap().claims_final;
        let due = Balance::from(final_claims - self.final_claims) * params.leader_reward;
        let purse = self.chain.with(pallet_seat_pay::Unspent::<Runtime>::get).unwrap();
        self.final_claims = final_claims;
        self.rewards += due.min(purse.allowance);
        let allowed = Pay::development().allowance(&params) * Balance::from(index + 1);
        assert!(self.rewards <= allowed, "the rewards are over the cap");
    }

    /// What the rules take for the verdicts of this block.
    fn note_games(&mut self) {
        let view = self.chain.view();
        let Params { claim_bond, opening_bond, bounty, .. } = view.current_epoch().unwrap().params;
        for ended in view.ended_disputes().unwrap().iter().filter(|it| it.block == self.chain.now())
        {
            let openings = Balance::from(ended.claim.openings);
            self.games += match ended.verdict {
                Verdict::Fallen => claim_bond - bounty * claim_bond / openings.max(1) * openings,
                Verdict::Final | Verdict::Survived => {
                    openings * (opening_bond - bounty * opening_bond)
                }
                Verdict::Cancelled => 0,
            };
        }
    }

    pub fn assert_everything(&self) {
        let minted = [self.paid, self.whole_ledgers.into(), self.rewards];
        let burnt = [self.fees, self.tolls(), self.slashes(), self.games];
        assert!(minted.iter().chain(&burnt).all(|it| *it > 0), "{minted:?} and {burnt:?}");
    }
}
