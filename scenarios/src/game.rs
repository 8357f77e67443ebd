//! A contest over real transfers, with the moves that tests of the game need.

use crate::{chain::*, node::*};
use free2shard_coding::CodedBlock;
use free2shard_machine::trace::Trace;
use free2shard_runtime::{claim_transaction, Balances};
use free2shard_testing::Signer;
use free2shard_types::*;
use free2shard_workers::{duties, duties::Follow, player, Result, View, Voting};
use std::{collections::VecDeque, sync::Arc};

/// The one honest player.
pub const HONEST: SeatId = 0;

/// The moves of one contest in shard 0, each put straight into the current block.
pub struct Moves {
    pub chain: Arc<TestChain>,
    pub contest: Contest,
}

impl Moves {
    pub fn new(chain: &Arc<TestChain>) -> Self {
        Self { chain: chain.clone(), contest: chain.view().contest(0).unwrap().unwrap() }
    }

    /// In any running contest, among the claims from one start.
    pub fn from(chain: &Arc<TestChain>, contest: &RangeContest, start: H256) -> Self {
        Self { chain: chain.clone(), contest: contest.starting_at(start) }
    }

    fn running(&self) -> Option<Contest> {
        let all = self.chain.view().range_contests(0).unwrap().into_iter();
        all.map(|it| it.starting_at(self.contest.from)).find(|it| it.id == self.contest.id)
    }

    pub fn claim(&self, seat: SeatId, trace: &Trace) -> H256 {
        let contest = &self.contest;
        let split = trace.split(contest.range, contest.arity).unwrap();
        let (id, epoch) =
            (contest.claim_id(&split), self.chain.view().epoch(contest.epoch).unwrap().unwrap());
        let claim = Signer::new(seat).claim(GENESIS, &epoch, 0, contest, split);
        let named = RangeClaim { start: contest.range.start, from: contest.from, claim };
        self.chain.apply(claim_transaction(named, 0)).unwrap();
        id
    }

    pub fn segments(&self, claim: H256) -> Vec<(Position, Staked)> {
        self.chain.view().segments(claim).unwrap()
    }

    /// Every child that can be opened in `turn`.
    pub fn openable(&self, claim: H256, turn: u8) -> Vec<(Position, u8)> {
        let parents =
            self.segments(claim).into_iter().filter(|(position, _)| position.level + 1 == turn);
        parents
            .flat_map(|(position, it)| {
                (0..it.split.len() as u8).map(move |child| (position, child))
            })
            .collect()
    }

    pub fn open(&self, seat: SeatId, claim: H256, (parent, child): (Position, u8)) -> Result<()> {
        self.chain.include(Message::Opening(
            Signer::new(seat).sign(GENESIS, Opening { shard: 0, claim, parent, child }),
        ))
    }

    /// Makes the honest opening against a claim, if one is called for in this block.
    pub fn attack(&self, id: H256, truth: &Trace) {
        let (Some(running), now) = (self.running(), self.chain.now()) else { return };
        let Some(claim) = running.live_claims(now).find(|it| it.id == id) else { return };
        let segments = self.segments(id);
        let target = match Some(claim.root) == truth.root_at(running.range.end) {
            true => player::attack_trace(&running, &segments, truth, now),
            false => player::attack(&running, claim, &segments, truth, now),
        };
        target.into_iter().for_each(|target| self.open(HONEST, id, target).unwrap());
    }

    /// Answers every opening that `trace` can back, and says whether that was all of them.
    pub fn defend(
        &self,
        seat: SeatId,
        claim: H256,
        trace: &Trace,
        prove: impl Fn(u64, H256) -> Result<StepProof>,
    ) -> bool {
        let answer = |(position, opened): &(Position, Staked)| {
            let defence = player::defence(&self.contest, opened, trace, &prove)?;
            let defender = Signer::owner(seat);
            self.chain.include(Message::Answer(Answer {
                shard: 0,
                claim,
                position: *position,
                defence,
                defender,
            }))
        };
        player::unanswered(&self.segments(claim)).filter(|opened| answer(opened).is_err()).count()
            == 0
    }

    pub fn is_over(&self) -> bool {
        self.running().is_none()
    }
}

/// Plays the rounds of a chain without nodes, in the current block: seat 1 enters `block` in shard 0
/// if a round has just opened, and every seat votes for whatever has just been drawn.
pub fn mine(chain: &Arc<TestChain>, block: Option<&CodedBlock>) {
    let view = chain.view();
    let round = view.current_round().unwrap();
    if let Some(block) = block.filter(|_| chain.now() == round.start + 1) {
        let entry = Signer::new(1).signed_entry(GENESIS, &round, block.pointer(0));
        chain.include(Message::Entry(entry)).unwrap();
    }
    for Voting { round, ballot, .. } in view.votings().unwrap() {
        let voted = view.voters(*round).unwrap();
        for member in
            view.members(ballot.epoch).unwrap().iter().filter(|it| !voted.contains(it.index.into()))
        {
            let vote = Vote { round: *round, ballot: ballot.id, held: (0..1).collect() };
            chain.include(Message::Vote(Signer::new(member.seat).sign(GENESIS, vote))).unwrap();
        }
    }
}

/// How long the steps of one shard have waited for a final root.
#[derive(Default)]
pub struct Lag {
    /// The log's lengths that are not final, each with the block in which it was first seen.
    waiting: VecDeque<(u64, BlockNumber)>,
    /// The longest wait so far, in blocks.
    pub longest: BlockNumber,
}

impl Lag {
    /// To be called in every block.
    pub fn note(&mut self, view: &View, shard: ShardId) {
        let (head, now) = (view.log_head(shard).unwrap(), view.block().number);
        self.waiting.push_back((head.steps, now));
        self.waiting.retain(|(steps, _)| *steps > head.final_steps);
        self.longest = self.longest.max(self.waiting.front().map_or(0, |(_, since)| now - since));
    }
}

/// A node with one honest player, at the start of a contest over its transfers.
pub struct Game {
    pub network: Network,
    pub moves: Moves,
    pub truth: Trace,
    issued: Balance,
    honest_funds: Balance,
}

impl Game {
    /// Every seat votes honestly and is a leader. Epochs are long, so there is one contest.
    pub fn new(members: u16, arity: u8, steps: u64) -> Self {
        let params = Params {
            arity,
            levels: 12,
            epoch_rounds: 60,
            max_members: members,
            leaders_per_shard: members,
            winners_per_round: 1,
            max_block_bytes: 192 * steps as u32,
            first_open_blocks: 3,
            open_blocks: 2,
            answer_blocks: (members / 4).max(2),
            producer_reward: 0,
            ..params(1)
        };
        let all = seats(0..members.into());
        let mut network = Network::new(
            members.into(),
            params,
            vec![duties::all(&all, &seats(HONEST..HONEST + 1), Follow::All)],
        );
        (0..steps).for_each(|nonce| assert!(network.nodes[0].pay(0, 0, 5, nonce).is_ok()));
        network.run_until(|it| it.chain.view().contest(0).unwrap().is_some());

        let (moves, ledger) =
            (Moves::new(&network.chain), network.nodes[0].gateway.ledger(0).unwrap());
        assert_eq!(moves.contest.range, Segment { start: 0, end: steps });
        let truth = Trace::new(
            0,
            moves.contest.from,
            (1..=steps).map(|at| ledger.root_at(at).unwrap().unwrap()),
        );
        let issued = network.chain.with(Balances::total_issuance);
        let honest_funds = network.chain.free_balance(&Signer::owner(HONEST));
        Self { network, moves, truth, issued, honest_funds }
    }

    pub fn prove(&self, step: u64, before: H256) -> Result<StepProof> {
        self.network.nodes[0].gateway.ledger(0)?.step_proof(step, before)
    }

    /// The truth up to step `at`. From there on, the state of one step earlier: a real state, so
    /// the liar has a witness for every step.
    pub fn lie(&self, at: u64) -> Trace {
        let root = |step: u64| self.truth.root_at(if step < at { step + 1 } else { at }).unwrap();
        Trace::new(0, self.moves.contest.from, (0..self.moves.contest.range.end).map(root))
    }

    /// Checks what must hold after any game. `fees` is what fee payers have burnt meanwhile.
    pub fn assert_sound_end(&self, false_claims: &[H256], fees: Balance) {
        let (chain, Contest { range, schedule, stakes, .. }) =
            (&self.network.chain, &self.moves.contest);
        assert!(
            self.moves.is_over() && chain.now() <= schedule.end() + 1,
            "the game ran past its block"
        );
        chain.begin_block();
        chain.check_invariants();

        let view = chain.view();
        let root = self.truth.root_at(range.end).unwrap();
        assert_eq!(view.final_root(0).unwrap(), Some(FinalRoot { root, steps: range.end }));
        assert!(
            chain.free_balance(&Signer::owner(HONEST)) >= self.honest_funds,
            "the honest player lost money"
        );

        let (mut fallen, mut burnt) = (0, fees);
        for EndedDispute { claim, verdict, .. } in view.ended_disputes().unwrap() {
            let openings = Balance::from(claim.openings);
            if false_claims.contains(&claim.id) {
                assert_eq!(verdict, Verdict::Fallen);
                fallen += 1;
                burnt +=
                    stakes.claim_bond - stakes.bounty * stakes.claim_bond / openings * openings;
            } else {
                assert_eq!(verdict, Verdict::Final);
                burnt += openings * (stakes.opening_bond - stakes.bounty * stakes.opening_bond);
            }
        }
        assert_eq!(fallen, false_claims.len());
        assert_eq!(
            chain.with(Balances::total_issuance),
            self.issued + stakes.leader_reward - burnt
        );
    }
}
