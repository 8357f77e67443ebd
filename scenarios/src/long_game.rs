//! A game over 2^20 logged steps.

use crate::{chain::*, game::*};
use free2shard_machine::trace::Trace;
use free2shard_testing::{coded, Signer};
use free2shard_types::*;

const CELLS: u64 = 1 << 16;

#[test]
fn a_game_over_a_million_steps_ends_in_five_levels() {
    let params = Params {
        max_block_bytes: 192 * CELLS as u32,
        winners_per_round: 16,
        leaders_per_shard: 16,
        levels: 7,
        ..params(1)
    };
    let chain = TestChain::new(16, params);
    let record = chain.view().open_round().unwrap();
    let block = coded(record.layout, &vec![0; 192 * CELLS as usize]);
    for signer in (0..16).map(Signer::new) {
        chain
            .include(Message::Entry(signer.entry(GENESIS, &record.round, block.pointer(0))))
            .unwrap();
    }
    chain.skip_to(record.draw_at);
    let ballot = chain.view().votings().unwrap()[0].ballot;
    for signer in (0..16).map(Signer::new) {
        let vote = Vote { round: 0, ballot: ballot.id, held: (0..16).collect() };
        chain.include(Message::Vote(signer.sign(GENESIS, vote))).unwrap();
    }
    chain.skip_to(ballot.end + 1);

    let moves = Moves::new(&chain);
    let Contest { range, from, schedule, arity, .. } = moves.contest;
    assert_eq!((range.steps(), arity, schedule.turns), (1 << 20, 16, 5));
    let trace = |lie| {
        Trace::new(0, from, (0..range.end).map(|step| if step < lie { from } else { GENESIS }))
    };
    let (truth, lie) = (trace(u64::MAX), trace(777_777));
    let (true_claim, false_claim) = (moves.claim(HONEST, &truth), moves.claim(1, &lie));
    let prove = |step, _| {
        Ok(StepProof {
            item: step / CELLS,
            cell: block.cell_proof(step % CELLS, 192).ok(),
            witness: Witness::new(),
        })
    };

    for turn in 1..=5 {
        chain.skip_to(schedule.openings_end(turn));
        moves.attack(false_claim, &truth);
        moves.open(1, true_claim, moves.openable(true_claim, turn)[9]).unwrap();
        assert!(moves.defend(HONEST, true_claim, &truth, prove));
        assert_eq!(moves.defend(1, false_claim, &lie, prove), turn < 5);
    }
    assert_eq!(moves.segments(false_claim)[5].1.segment, Segment { start: 777_777, end: 777_778 });
    chain.skip_to(schedule.end() + 1);
    assert_eq!(chain.view().final_root(0).unwrap(), Some(FinalRoot { root: from, steps: 1 << 20 }));
    assert_eq!(chain.view().totals().unwrap().claims_fallen, 1);
}
