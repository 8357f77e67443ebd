//! Each kind of misbehaviour, against honest workers on another node.

use crate::{chain::*, game::Moves, node::*};
use free2shard_machine::trace::Trace;
use free2shard_misbehave::{duties, Kind, Misbehaviour};
use free2shard_testing::Signer;
use free2shard_types::*;
use free2shard_workers::{duties::Follow, View};

/// Runs until the fault shows and a transfer is final, and returns the totals.
fn outlast(kind: Kind, shows: impl Fn(&View) -> bool) -> Totals {
    let hostile =
        duties(&seats(11..16), &[Misbehaviour { kind, seats: Some(4) }], Follow::default())
            .unwrap();
    let mut network = Network::new(16, params(2), vec![rotating(0..6), rotating(6..11), hostile]);
    let id = network.nodes[0].pay(0, 0, 5, 0).unwrap();
    network.run_until(|it| shows(&it.chain.view()));
    network.run_until_final(0, id);

    assert_eq!(network.nodes[0].balances(0, 1), [FUNDS + 5; 2]);
    for owner in (0..11).map(Signer::owner) {
        let total = network.chain.with(|| free2shard_runtime::System::account(owner).data);
        assert!(total.free + total.reserved >= FUNDS, "an honest seat lost money");
    }
    network.chain.view().totals().unwrap()
}

fn a_challenged_claim_is_final(view: &View) -> bool {
    view.ended_disputes()
        .unwrap()
        .iter()
        .any(|it| it.verdict == Verdict::Final && it.claim.openings > 0)
}

#[test]
fn a_false_root_falls() {
    outlast(Kind::FalseRoot, |view| view.totals().unwrap().claims_fallen > 0);
}

#[test]
fn a_decoy_in_one_shard_does_not_tie_up_the_watchers_of_another() {
    let params = Params { leaders_per_shard: 8, first_open_blocks: 8, ..params(2) };
    let hostile = duties(
        &seats(2..8),
        &[Misbehaviour { kind: Kind::FalseRoot, seats: Some(5) }],
        Follow::All,
    )
    .unwrap();
    // Two watchers of one seat each. The third node keeps its two hostile duties, and votes.
    let passive = free2shard_workers::duties::all(&seats(2..8), &seats(0..0), Follow::All);
    let liars = hostile.into_iter().take(2).chain(passive).collect();
    let mut network = Network::new(8, params, vec![honest(0..1), honest(1..2), liars]);
    for _ in 0..200 {
        network.step();
        for dispute in network.chain.view().ended_disputes().unwrap() {
            assert_ne!(dispute.verdict, Verdict::Survived, "a false claim was not opened");
        }
    }
    assert!(network.chain.view().totals().unwrap().claims_fallen >= 10);
}

#[test]
fn a_false_challenge_fells_nothing() {
    assert_eq!(outlast(Kind::FalseChallenge, a_challenged_claim_is_final).claims_fallen, 0);
}

#[test]
fn an_abandoned_claim_stands_if_true_and_falls_if_false() {
    outlast(Kind::AbandonClaim, |view| {
        a_challenged_claim_is_final(view) && view.totals().unwrap().claims_fallen > 0
    });
}

#[test]
fn bad_coding_is_voided_and_slashed() {
    let totals = outlast(Kind::BadCoding, |view| view.totals().unwrap().pointers_voided > 0);
    assert!((1..=4).contains(&totals.seats_slashed));
}

#[test]
fn a_claim_over_a_badly_coded_block_is_cancelled_before_it_can_be_final() {
    let params = Params { leaders_per_shard: 8, winners_per_round: 8, ..params(1) };
    let hostile = duties(
        &seats(6..8),
        &[Misbehaviour { kind: Kind::BadCoding, seats: Some(1) }],
        Follow::default(),
    )
    .unwrap();
    let mut network = Network::new(8, params, vec![honest(0..6), hostile]);
    network.run_until(|it| it.chain.view().contest(0).unwrap().is_some());

    // Nobody can execute the range, so nobody can open this claim.
    let moves = Moves::new(&network.chain);
    let Contest { from, range, .. } = moves.contest;
    moves.claim(6, &Trace::new(0, from, (0..range.end).map(|_| GENESIS)));
    network.run_until(|it| it.chain.view().final_root(0).unwrap().unwrap().steps >= range.end);

    let view = network.chain.view();
    assert_eq!(view.ended_disputes().unwrap()[0].verdict, Verdict::Cancelled);
    assert_eq!(view.final_root(0).unwrap().unwrap().root, from);
}

#[test]
fn withheld_blocks_expire() {
    assert_eq!(
        outlast(Kind::WithholdChunks, |view| view.totals().unwrap().pointers_expired > 0)
            .seats_slashed,
        0
    );
}

#[test]
fn garbage_is_executed_as_no_ops() {
    let totals = outlast(Kind::GarbageBlock, |view| view.log_head(1).unwrap().final_steps > 0);
    assert_eq!((totals.claims_fallen, totals.pointers_voided), (0, 0));
}

#[test]
fn equivocation_is_slashed() {
    assert_eq!(
        outlast(Kind::Equivocate, |view| view.totals().unwrap().seats_slashed == 4).seats_slashed,
        4
    );
}

#[test]
fn a_crowded_shard_draws_followers() {
    outlast(Kind::CrowdShard, |view| {
        view.allocation().unwrap().shards[0].fraction > Perbill::from_percent(65)
    });
}

#[test]
fn a_reorg_back_into_the_last_round_makes_no_hostile_seat_equivocate() {
    let garbage = [Misbehaviour { kind: Kind::GarbageBlock, seats: Some(2) }];
    let hostile = duties(&seats(6..8), &garbage, Follow::All).unwrap();
    let mut network = Network::new(8, params(1), vec![honest(0..6), hostile]);
    let round = |it: &Network| it.chain.view().current_round().unwrap().index;
    network.run_until(|it| round(it) == 2);
    network.chain.clone().fork(|| network.run_until(|it| round(it) == 3));
    network.work();
    network.run_until(|it| round(it) == 6);
    assert_eq!(network.chain.view().totals().unwrap().seats_slashed, 0);
}
