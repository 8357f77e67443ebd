//! Random deaths, outages, newcomers, leavers, slashes and removals, against a model of who was heard.

use crate::mock::*;
use std::collections::{BTreeMap, BTreeSet};

const OWNERS: SeatId = SEATS + 10;

/// One run. Returns how many seats it removed as silent.
fn run(seed: u32) -> usize {
    let issued = Balances::total_issuance();
    let (mut dead, mut lost) = (BTreeSet::new(), BTreeMap::<AccountId, Balance>::new());
    let (mut entered, mut sizes) = (Vec::<BTreeSet<SeatId>>::new(), Vec::new());
    let mut silent = 0;
    for round in 0..160u32 {
        let roll = |what: &str, sides: u32| {
            tagged_hash("roll", (seed, round, what)).to_low_u64_le() as u32 % sides
        };
        let (all, number) = (ShardMembers::statuses(), roll("owner", OWNERS));
        let SeatStatus { seat, owner: payer, bond, .. } =
            all[roll("seat", all.len() as u32) as usize].clone();
        let (key, signature) = consent(number, 100 + round);
        // Any of these calls may be refused.
        match roll("event", 40) {
            0..=3 => _ = dead.insert(seat),
            4 => _ = dead.pop_first(),
            5..=8 => _ = ShardMembers::join(owner(number), key, signature),
            9..=13 => _ = SeatAttendance::join_line(owner(number), key, signature),
            14 => _ = SeatAttendance::leave_line(RuntimeOrigin::signed(payer), seat),
            15 => _ = ShardMembers::leave(RuntimeOrigin::signed(payer), seat),
            16 => _ = remove(&[seat]),
            17 => {
                ShardMembers::slash(seat, &payer, Perbill::zero());
                *lost.entry(payer).or_default() += bond;
            }
            _ => (),
        }

        let is_outage = roll("outage", 8) == 0;
        let enters = |seat: SeatId| !dead.contains(&seat) && (!is_outage || seat.is_multiple_of(3));
        entered.push(members().into_iter().filter(|seat| enters(*seat)).collect());
        sizes.push(members().len());
        let before = removed().len();
        run_round(enters);

        // The removal came in the block before this round ended, after the draw of the last but two.
        let drawn = entered.len().saturating_sub(2);
        let new = removed().split_off(before);
        let new: Vec<_> = new.iter().filter(|it| it.1 == Cause::Silent).map(|it| it.0).collect();
        for seat in &new {
            let rounds = entered[..drawn].iter().zip(&sizes[..drawn]).rev();
            let unheard = rounds.take_while(|(heard, _)| !heard.contains(seat));
            let counted = unheard.filter(|(heard, size)| heard.len() * 100 > **size * 66).count();
            assert!(counted >= 8, "seed {seed}: seat {seat} was heard {counted} rounds ago");
        }
        assert!(new.len() <= 2 && (new.is_empty() || members().len() >= 4), "seed {seed}");
        silent += new.len();
    }

    assert_eq!(Balances::total_issuance(), issued - lost.values().sum::<Balance>());
    // Every removed seat's bond comes back, and each owner has all that it has not bonded or lost.
    let gone = removed();
    run_for(
        ShardConfig::needed_until(&ShardConfig::current_epoch().unwrap()) + 60
            - System::block_number(),
    );
    let all = ShardMembers::statuses();
    assert!(gone.iter().all(|(seat, _)| all.iter().all(|it| it.seat != *seat)), "seed {seed}");
    for number in 0..OWNERS {
        let account = Signer::owner(number);
        let bonded: Balance = all.iter().filter(|it| it.owner == account).map(|it| it.bond).sum();
        assert_eq!(free(number) + bonded + lost.get(&account).unwrap_or(&0), FUNDS, "seed {seed}");
    }
    silent
}

#[test]
fn no_seat_that_was_heard_is_removed_as_silent_and_funds_are_conserved() {
    let mut silent = 0;
    for seed in 0..12 {
        let rules = Rules { giving_way_per_epoch: seed as u16 % 2, tenure_epochs: 6, ..rules() };
        chain_with(Some(rules), || silent += run(seed));
    }
    assert!(silent >= 12, "only {silent} removals were checked");
}
