//! An adversary that spends every quota on the largest answers, to keep honest ones out of blocks.
//!
//! Every block takes the hostile answers first, and honest ones only if it is not full then.

use crate::{chain::*, game::*};
use free2shard_machine::{genesis, prove_step, trace::Trace, verify_step, Scope, Stepped};
use free2shard_runtime::{Machine, StateCommitments};
use free2shard_testing::{coded, deepest_state, Signer, WorstCase};
use free2shard_types::*;
use free2shard_workers::{player, Error};
use std::ops::Range;

const CELLS: u64 = 32;
const HOSTILE: Range<SeatId> = 1..6;
const OVERLAP: Overlap =
    Overlap { range_steps: 256, catch_up_blocks: 0, games_per_seat: 8, answers_per_block: 5 };

struct Contested {
    moves: Moves,
    truth: (H256, Trace),
    /// Each of its odd steps is sound, and starts from the deepest state that there can be.
    lie: (H256, Trace),
}

impl Contested {
    /// Opens the true claim once per turn, and then all of the lie that can be answered. Says
    /// whether every hostile seat ran out of quota.
    fn open_all(&self, turn: u8) -> bool {
        let Self { moves, truth: (truth, _), lie: (lie, _) } = self;
        let is_sound = |(parent, child): &(Position, u8)| {
            turn == 1 || (parent.start + u64::from(*child)) % 2 == 1
        };
        let own = moves.openable(*lie, turn).into_iter().filter(is_sound).map(|it| (*lie, it));
        let first = moves.openable(*truth, turn).into_iter().take(1).map(|it| (*truth, it));
        first.chain(own).any(|(claim, target)| {
            HOSTILE.into_iter().all(|seat| {
                matches!(moves.open(seat, claim, target), Err(Error::Refused(Refusal::QuotaUsed)))
            })
        })
    }
}

#[test]
fn blocks_full_of_the_largest_answers_fell_no_true_claim_and_delay_roots_by_a_bounded_time() {
    let params = Params {
        max_members: 16,
        leaders_per_shard: 16,
        winners_per_round: 1,
        max_block_bytes: 192 * CELLS as u32,
        open_blocks: 2,
        answer_blocks: 4,
        epoch_rounds: 5,
        ..params(1)
    };
    let chain = TestChain::edited(16, params.clone(), |genesis| {
        genesis.shard_config.overlap = Some(OVERLAP);
        genesis.state_commitments.shards.clear();
    });
    let (scope, producer) = (Scope { genesis: GENESIS, shard: 0, version: 1 }, Signer::owner(1));
    let (state, cell) = Machine::worst_case(&scope);
    let (input, block) = (
        Stepped { scope, producer: &producer, cell: &cell },
        coded(params.layout(16), &cell.repeat(CELLS as usize)),
    );
    // Its payer has no account in the true state, so there the cell does nothing.
    let states =
        [genesis::<Machine>(&Default::default()).unwrap(), deepest_state::<Machine>(&state, input)];
    let [(empty, small), (deep, large)] =
        states.map(|(root, nodes)| (root, prove_step::<Machine>(&nodes, root, input).unwrap()));
    let after = verify_step::<Machine>(deep, input, &large).unwrap();
    let prove = |step: u64, before| {
        let witness = if before == deep { large.clone() } else { small.clone() };
        Ok(StepProof {
            item: step / CELLS,
            cell: block.cell_proof(step % CELLS, 192).ok(),
            witness,
        })
    };
    let is_full = || {
        let next = chain.now() + 1;
        chain.with(|| {
            StateCommitments::full_blocks_before(next)
                > StateCommitments::full_blocks_before(next - 1)
        })
    };

    let (mut games, mut lag) = (Vec::<Contested>::new(), Lag::default());
    let (mut spent, mut full_in_a_row, mut most_in_a_row, mut halfway) = (0, 0, 0, 0);
    while chain.view().totals().unwrap().claims_final < 20 {
        chain.begin_block();
        mine(&chain, Some(&block));
        games.retain(|it| !it.moves.is_over());
        let running = chain.view().range_contests(0).unwrap();
        if let Some(new) = running.last().filter(|it| it.claims.is_empty()) {
            let (moves, Segment { start, end }) = (Moves::from(&chain, new, empty), new.range);
            let truth = Trace::new(start, empty, (start..end).map(|_| empty));
            let lie =
                Trace::new(start, empty, (start..end).map(|step| [deep, after][step as usize % 2]));
            games.push(Contested {
                truth: (moves.claim(HONEST, &truth), truth),
                lie: (moves.claim(1, &lie), lie),
                moves,
            });
        }
        for (game, contest) in games.iter().zip(&running) {
            game.moves.attack(game.lie.0, &game.truth.1);
            spent += u32::from(
                contest.schedule.opening_turn(chain.now()).is_some_and(|turn| game.open_all(turn)),
            );
        }
        for Contested { moves, lie: (claim, lie), .. } in &games {
            let segments = moves.segments(*claim);
            for (position, opened) in player::unanswered(&segments).take_while(|_| !is_full()) {
                let defence = player::defence(&moves.contest, opened, lie, prove).unwrap();
                let answer = Answer {
                    shard: 0,
                    claim: *claim,
                    position: *position,
                    defence,
                    defender: producer.clone(),
                };
                let _refused_if_unsound = chain.include(Message::Answer(answer));
            }
        }
        full_in_a_row = if is_full() { full_in_a_row + 1 } else { 0 };
        most_in_a_row = most_in_a_row.max(full_in_a_row);
        for Contested { moves, truth: (claim, truth), .. } in
            games.iter().filter(|_| full_in_a_row == 0)
        {
            assert!(moves.defend(HONEST, *claim, truth, prove), "a true claim has fallen");
        }
        lag.note(&chain.view(), 0);
        if chain.view().totals().unwrap().claims_final <= 10 {
            halfway = lag.longest;
        }
        assert!(chain.now() < 1000);
    }
    chain.check_invariants();

    let view = chain.view();
    println!("{} blocks behind at most; {most_in_a_row} full blocks in a row", lag.longest);
    assert!(spent >= 20 && most_in_a_row > params.open_blocks + params.answer_blocks);
    assert_eq!(
        (view.final_root(0).unwrap().unwrap().root, view.totals().unwrap().claims_fallen),
        (empty, 20)
    );
    // The second ten contests trail no further than the first ten.
    assert!(lag.longest <= halfway + params.epoch_blocks() / 2, "{halfway} halfway");
    assert!(
        lag.longest
            <= params.epoch_blocks()
                + params.contest_blocks()
                + OVERLAP.longest_pause(&params).unwrap()
    );
}
