//! Three overlapping contests, searched in full: every pairing of the adversary's plays in them, with
//! a badly coded block in any of the three or in none, which is voided early or at the last moment.

use crate::{chain::*, game::*};
use free2shard_coding::CodedBlock;
use free2shard_machine::trace::Trace;
use free2shard_testing::{bad_coding_proof, badly_coded, coded, Signer};
use free2shard_types::*;
use std::sync::Arc;

/// In a block, and so in each of the three ranges.
const CELLS: u64 = 4;
const LIAR: SeatId = 2;
const FALSE: H256 = H256::repeat_byte(1);

/// What happens in the first contest over a range. Any later one has only the honest leader.
#[derive(Clone, Copy, Debug, PartialEq)]
enum Play {
    /// The true claim is opened in every turn.
    Challenge,
    /// A false root, from the true start.
    Lie,
    /// A claim that could not be faulted, from a false start if the range before has named one.
    Build,
    /// A false root, and no honest leader.
    LieAlone,
    /// The true root by a false trace, and no honest leader.
    DetourAlone,
    /// No leader at all.
    Nobody,
}

use Play::*;

const PLAYS: [Play; 6] = [Challenge, Lie, Build, LieAlone, DetourAlone, Nobody];

#[derive(Clone, Copy, Debug)]
struct Line {
    plays: [Play; 3],
    /// The block that is badly coded, and whether its proof waits for the last moment.
    void: Option<(u64, bool)>,
}

struct Run<'a> {
    chain: &'a Arc<TestChain>,
    line: Line,
    /// A good block and a bad one. No cell of either changes the state, whose root is `root`.
    blocks: &'a [CodedBlock; 2],
    root: H256,
    /// The adversary's claims, with their starts and traces.
    lies: Vec<(H256, H256, Trace)>,
    /// The first contest over each of the three ranges.
    first: [Option<H256>; 3],
}

fn trace(range: Segment, from: H256, root: impl Fn(u64) -> H256) -> Trace {
    Trace::new(range.start, from, (1..=range.steps()).map(root))
}

impl Run<'_> {
    /// The badly coded block, until it is voided.
    fn bad_item(&self) -> Option<u64> {
        self.line
            .void
            .map(|(item, _)| item)
            .filter(|_| self.chain.view().totals().unwrap().pointers_voided == 0)
    }

    fn prove(&self, step: u64) -> StepProof {
        let item = step / CELLS;
        let is_void = self.line.void.is_some_and(|(bad, _)| bad == item);
        let cell = self.blocks[0].cell_proof(step % CELLS, 192).ok().filter(|_| !is_void);
        StepProof { item, cell, witness: Witness::new() }
    }

    fn lie(&mut self, play: Play, contest: &RangeContest, is_named: impl Fn(H256) -> bool) {
        let (root, last) = (self.root, contest.range.steps());
        let (from, lie) = match play {
            Lie | LieAlone => {
                (root, trace(contest.range, root, |at| if at < last { root } else { FALSE }))
            }
            DetourAlone => {
                (root, trace(contest.range, root, |at| if at == 1 { FALSE } else { root }))
            }
            Build => (FALSE, trace(contest.range, FALSE, |_| FALSE)),
            Challenge | Nobody => return,
        };
        if is_named(from) {
            self.lies.push((Moves::from(self.chain, contest, from).claim(LIAR, &lie), from, lie));
        }
    }

    fn play(&mut self, before: Option<&RangeContest>, contest: &RangeContest) {
        let (chain, root, now) = (self.chain, self.root, self.chain.now());
        let is_named = |from| {
            before.map_or(from == root, |it| it.claims.iter().any(|it| it.claim.root == from))
        };
        let place = (contest.range.start / CELLS) as usize;
        let is_new = self.first[place].is_none();
        let play = (*self.first[place].get_or_insert(contest.id) == contest.id)
            .then_some(self.line.plays[place]);
        play.into_iter().filter(|_| is_new).for_each(|play| self.lie(play, contest, is_named));
        for (claim, from, lie) in &self.lies {
            if contest.claims.iter().any(|it| it.claim.id == *claim) {
                Moves::from(chain, contest, *from)
                    .defend(LIAR, *claim, lie, |step, _| Ok(self.prove(step)));
            }
        }

        // Nobody can execute a badly coded block, or anything after it.
        if let Some(item) = self.bad_item().filter(|item| contest.range.end > item * CELLS) {
            let schedule = contest.schedule;
            let due = match self.line.void {
                Some((_, true)) if !contest.claims.is_empty() => schedule.openings_end(1),
                _ => schedule.claims_end,
            };
            if now >= due {
                let report = BadCoding { shard: 0, item, proof: bad_coding_proof(&self.blocks[1]) };
                chain
                    .include(Message::BadCoding(Signer::new(HONEST).sign(GENESIS, report)))
                    .unwrap();
            }
            return;
        }
        let (moves, truth) =
            (Moves::from(chain, contest, root), trace(contest.range, root, |_| root));
        let id = moves.contest.claim_id(&truth.split(contest.range, 2).unwrap());
        let leads = !matches!(play, Some(LieAlone | DetourAlone | Nobody));
        if leads
            && is_named(root)
            && now <= contest.schedule.claims_end
            && moves.segments(id).is_empty()
        {
            moves.claim(HONEST, &truth);
        }
        let turn = contest.schedule.opening_turn(now).filter(|_| play == Some(Challenge));
        if let Some(target) = turn.and_then(|turn| moves.openable(id, turn).pop()) {
            let _refused_if_open = moves.open(LIAR, id, target);
        }
        contest
            .claims_from(root)
            .filter(|it| it.id != id)
            .for_each(|lie| moves.attack(lie.id, &truth));
        assert!(moves.defend(HONEST, id, &truth, |step, _| Ok(self.prove(step))));
    }

    /// Gives the most contests that ran at once.
    fn finish(mut self) -> usize {
        let (chain, line) = (self.chain, self.line);
        let funds = |seat| chain.free_balance(&Signer::owner(seat));
        let (before, mut most) = ([HONEST, LIAR].map(funds), 0);
        loop {
            // One block in each of the first three epochs.
            let round = u64::from(chain.view().current_round().unwrap().index);
            let is_bad = line.void.is_some_and(|(item, _)| round == 2 * item);
            mine(chain, (round < 6 && round % 2 == 0).then_some(&self.blocks[usize::from(is_bad)]));
            let running = chain.view().range_contests(0).unwrap();
            most = most.max(running.len());
            for place in 0..running.len() {
                // A move may have changed them.
                let running = chain.view().range_contests(0).unwrap();
                let before = place.checked_sub(1).and_then(|it| running.get(it));
                running.get(place).into_iter().for_each(|contest| self.play(before, contest));
            }
            chain.begin_block();
            let last = chain.view().final_root(0).unwrap().unwrap();
            assert!(last.root == self.root && chain.now() < 100, "{line:?}");
            assert!(self.bad_item().is_none_or(|item| last.steps <= item * CELLS), "{line:?}");
            if last.steps == 3 * CELLS {
                break;
            }
        }
        chain.begin_block();
        chain.check_invariants();
        let ended = chain.view().ended_disputes().unwrap();
        for EndedDispute { claim, verdict, .. } in &ended {
            let is_lie = self.lies.iter().any(|(id, ..)| *id == claim.id);
            assert!(
                *verdict == Verdict::Cancelled || is_lie == (*verdict == Verdict::Fallen),
                "{line:?}"
            );
        }
        assert!(
            self.lies.iter().all(|(id, ..)| ended.iter().any(|it| it.claim.id == *id)),
            "{line:?}"
        );
        assert!(funds(HONEST) > before[0] && funds(LIAR) <= before[1], "{line:?}");
        most
    }
}

fn search(voids: &[Option<(u64, bool)>]) {
    let params = Params {
        round_blocks: 2,
        epoch_rounds: 2,
        seed_blocks: 1,
        vote_blocks: 2,
        max_members: 4,
        winners_per_round: 1,
        max_block_bytes: 192 * CELLS as u32,
        stripe_bytes: 192,
        arity: 2,
        levels: 7,
        claim_blocks: 2,
        first_open_blocks: 8,
        open_blocks: 2,
        answer_blocks: 2,
        producer_reward: 0,
        ..params(1)
    };
    let (layout, body) = (params.layout(4), [0; 192 * CELLS as usize]);
    let (chain, blocks) =
        (&TestChain::new(4, params), &[coded(layout, &body), badly_coded(layout, &body)]);
    let root = chain.view().final_root(0).unwrap().unwrap().root;
    let plays = (0..6 * 6 * 6).map(|it| [it % 6, it / 6 % 6, it / 36].map(|it| PLAYS[it]));
    let lines = plays.flat_map(|plays| voids.iter().map(move |void| Line { plays, void: *void }));
    let run = |line| {
        chain
            .fork(|| Run { chain, line, blocks, root, lies: Vec::new(), first: [None; 3] }.finish())
    };
    assert_eq!(lines.map(run).max(), Some(3));
}

#[test]
fn the_honest_player_wins_every_chain_of_three_contests() {
    search(&[None]);
}

#[test]
fn the_honest_player_wins_every_chain_of_three_contests_with_a_void() {
    search(&[0, 1, 2].map(|item| [false, true].map(|is_late| Some((item, is_late)))).concat());
}
