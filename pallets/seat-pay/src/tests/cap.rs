use crate::{mock::*, Current, Owed};

#[test]
fn the_two_rewards_share_the_allowance_and_stop_when_it_is_spent() {
    paid_chain(7, Params { producer_reward: ALLOWANCE / 2 - 5, ..small() }, Some(PAY), || {
        assert_eq!(Capped::grant_for_claim(3), 3);
        (0..4).for_each(|seat| enter(seat, seat as ShardId, 0).unwrap());
        run_to(11);
        let wins = ALLOWANCE / 2 - 5;
        assert_eq!((0..4).map(earned).collect::<Vec<_>>(), [wins, wins, 7, 0]);
        assert_eq!(Capped::grant_for_claim(3), 0);
        run_to(12);
        assert_eq!(Capped::grant_for_claim(3), 3);
    });
}

#[test]
fn an_unspent_allowance_is_carried_for_some_epochs() {
    chain(|| {
        run_to(12 * (CARRIED_EPOCHS + 3));
        let carried = ALLOWANCE * Balance::from(CARRIED_EPOCHS);
        assert_eq!(Capped::grant_for_claim(Balance::MAX), carried);
    });
}

#[test]
fn a_cap_of_zero_ends_what_was_carried() {
    chain(|| {
        change_pay(Pay { cap_per_block: 0, ..PAY }, &[]).unwrap();
        run_to(12);
        assert_eq!(Capped::grant_for_claim(1), 0);
    });
}

/// A seeded source of numbers.
struct Dice(H256);

impl Dice {
    fn below(&mut self, end: u32) -> u32 {
        self.0 = tagged_hash("dice", self.0);
        (self.0.to_low_u64_le() % u64::from(end)) as u32
    }

    fn pay(&mut self) -> Pay {
        let mut cuts = [(); 3].map(|()| self.below(1_000_000_001));
        cuts.sort();
        let [entries, votes, roots] =
            [cuts[0], cuts[1] - cuts[0], cuts[2] - cuts[1]].map(Perbill::from_parts);
        Pay { cap_per_block: self.below(1_000_000).into(), entries, votes, roots }
    }

    fn changes(&mut self) -> [Change; 6] {
        [
            Change::RoundBlocks(2 + self.below(3) as u16),
            Change::EpochRounds(1 + self.below(4) as u16),
            Change::VoteBlocks(2 + self.below(12) as u16),
            Change::MaxMembers(3 + self.below(3) as u16),
            Change::ProducerReward(self.below(2_000_000).into()),
            Change::WinnersPerRound(1 + self.below(3) as u8),
        ]
    }
}

/// Seats do nearly all that pays, roots become final far too often, and governance never rests.
#[test]
fn minting_never_passes_the_sum_of_the_budgets() {
    for seed in 0..6u8 {
        let mut dice = Dice(H256::repeat_byte(seed));
        let params = Params { max_members: 4, producer_reward: UNIT, ..small() };
        paid_chain(4, params, Some(dice.pay()), || {
            let before = Balances::total_issuance();
            let (mut budgets, mut for_claims, mut minted) = (0, 0, 0);
            let (mut last_epoch, mut last_round) = (None, None);
            for _ in 0..150 {
                let (epoch, round) = (ShardConfig::current_epoch().unwrap(), ShardConfig::round());
                if last_epoch.replace(epoch.index) != Some(epoch.index) {
                    let cap = Current::<Test>::get().unwrap().cap_per_block;
                    budgets += cap * Balance::from(epoch.params.epoch_blocks());
                }
                if last_round.replace(round.index) != Some(round.index) {
                    for seat in ShardMembers::set(epoch.index) {
                        if dice.below(20) > 0 {
                            enter(seat, dice.below(4) as ShardId, dice.below(2)).unwrap();
                        }
                    }
                }
                vote(0..4);
                for _ in 0..dice.below(4) {
                    for_claims += Capped::grant_for_claim(dice.below(2_000_000).into());
                }
                if dice.below(8) == 0 {
                    change_pay(dice.pay(), &dice.changes()).unwrap();
                }

                let owed: Balance = Owed::<Test>::get().iter().map(|(_, amount)| amount).sum();
                minted = Balances::total_issuance() - before + for_claims + owed;
                assert!(minted <= budgets, "seed {seed}: {minted} of {budgets}");
                run_for(1);
            }
            assert!(2 * minted > budgets, "seed {seed} is far from the cap: {minted} of {budgets}");
        });
    }
}
