use crate as pallet_state_commitments;
use crate::{Call, Contests};
use free2shard_machine::{payments::Payments, trace::Trace, trie::empty_root};
use free2shard_testing::coded;
use sp_runtime::Weight;

frame_support::construct_runtime!(
    pub enum Test {
        System: frame_system,
        Balances: pallet_balances,
        ShardConfig: pallet_shard_config,
        ShardMembers: pallet_shard_members,
        ShardBlocks: pallet_shard_blocks,
        StateCommitments: pallet_state_commitments,
    }
);

free2shard_testing::mock_clock!();
free2shard_testing::mock_members!();
free2shard_testing::mock_blocks!();

frame_support::parameter_types! {
    pub static SweepWeight: Weight = Weight::MAX;
}

impl pallet_state_commitments::Config for Test {
    type Currency = Balances;
    type RuntimeHoldReason = RuntimeHoldReason;
    type Clock = ShardConfig;
    type Members = ShardMembers;
    type Log = ShardBlocks;
    type Machine = Payments;
    type SweepWeight = SweepWeight;
    type WeightInfo = crate::weights::Measured<Test>;
}

fn invariants() -> sp_runtime::DispatchResult {
    ShardBlocks::do_try_state()?;
    StateCommitments::do_try_state()
}

/// Eight seats that are all leaders, two claims per contest, three children per segment, and no
/// reward for producers, so that only games move money.
pub fn game_params() -> Params {
    let small = Params { arity: 3, levels: 6, max_block_bytes: 9 * 192, ..params() };
    Params { claims_per_shard: 2, producer_reward: 0, ..small }
}

pub fn chain(test: impl FnOnce()) {
    in_chain(seated(8), game_params(), test);
}

/// Logs `body` in each of `shards`, and runs one more block, in which contests can start.
pub fn log(shards: &[ShardId], body: &[u8]) {
    let block = coded(params().layout(8), body);
    for shard in shards {
        enter((*shard).into(), block.pointer(*shard)).unwrap();
    }
    let round = ShardConfig::round().index;
    run_to_ballot(round);
    while ShardBlocks::oldest_open() <= round {
        ShardBlocks::conclude(&(0..shards.len()).collect());
    }
    run_for(1);
}

/// Nine steps that do nothing.
pub const NO_OPS: [u8; 9 * 192] = [0; 9 * 192];

pub fn contest(shard: ShardId) -> Contest {
    Contests::<Test>::get(shard).unwrap()
}

/// A trace of nine no-ops on the empty state, whose roots are wrong from step `lie` on.
pub fn trace(lie: u64) -> Trace {
    let root = |step| if step >= lie { H256::from_low_u64_be(lie) } else { empty_root() };
    Trace::new(0, empty_root(), (0..9).map(root))
}

pub fn true_trace() -> Trace {
    trace(u64::MAX)
}

pub fn new_claim(seat: SeatId, shard: ShardId, trace: &Trace) -> NewClaim {
    let contest = contest(shard);
    let split = trace.split(contest.range, contest.arity).unwrap();
    let epoch = ShardConfig::epoch(contest.epoch).unwrap();
    Signer::new(seat).claim(GENESIS, &epoch, shard, &contest, split)
}

/// Claims, and returns the claim's id.
pub fn claim(seat: SeatId, shard: ShardId, trace: &Trace) -> Result<H256, Refusal> {
    let claim = new_claim(seat, shard, trace);
    let id = contest(shard).claim_id(&claim.split);
    submit(Call::claim { claim }).map(|()| id)
}

pub const TOP: Position = Position { level: 0, start: 0 };

pub fn open(
    seat: SeatId,
    shard: ShardId,
    claim: H256,
    parent: Position,
    child: u8,
) -> Result<(), Refusal> {
    let opening = Signer::new(seat).sign(GENESIS, Opening { shard, claim, parent, child });
    submit(Call::open { opening })
}

/// Answers in shard 0, for the owner numbered 9, who has no seat.
pub fn answer(claim: H256, position: Position, defence: Defence) -> Result<(), Refusal> {
    let answer = Answer { shard: 0, claim, position, defence, defender: Signer::owner(9) };
    submit(Call::answer { answer })
}

/// The split of the three steps from `start`.
pub fn split(trace: &Trace, start: u64) -> Defence {
    Defence::Split(trace.split(Segment { start, end: start + 3 }, 3).unwrap())
}

pub fn run_to_turn(turn: u8) {
    run_to(contest(0).schedule.answers_end(turn - 1) + 1);
}

/// What an owner has won or lost since genesis, its seat's bond aside.
pub fn gain(owner: SeatId) -> i128 {
    let seat = if owner < 8 { params().seat_bond } else { 0 };
    (Balances::free_balance(Signer::owner(owner)) + seat) as i128 - FUNDS as i128
}

pub fn final_steps(shard: ShardId) -> u64 {
    StateCommitments::final_root(shard).unwrap().steps
}

pub fn verdicts() -> Vec<Verdict> {
    crate::EndedDisputes::<Test>::get().iter().map(|ended| ended.verdict).collect()
}

/// The first turn outlasts two epochs, so a shard that logs in each has several contests.
pub fn overlapping(overlap: Overlap, test: impl FnOnce()) {
    let mut genesis = seated(8);
    genesis.shard_config.overlap = Some(overlap);
    in_chain(genesis, Params { first_open_blocks: 30, ..game_params() }, test);
}

pub fn contests(shard: ShardId) -> Vec<RangeContest> {
    StateCommitments::range_contests(shard)
}

/// Logs nine no-ops in shard 0, and runs until a contest over them starts.
pub fn next_contest() -> RangeContest {
    log(&[0], &NO_OPS);
    let end = ShardBlocks::head(0).steps;
    loop {
        match contests(0).pop().filter(|it| it.range.end == end) {
            Some(contest) => return contest,
            None => run_for(1),
        }
    }
}

/// A trace of a range that stays at `from` until its last step, which leads to `to`.
pub fn leap(contest: &RangeContest, from: H256, to: H256) -> Trace {
    let Segment { start, end } = contest.range;
    Trace::new(start, from, (start + 1..=end).map(|at| if at == end { to } else { from }))
}

pub fn range_claim(seat: SeatId, contest: &RangeContest, from: H256, to: H256) -> RangeClaim {
    let split = leap(contest, from, to).split(contest.range, contest.arity).unwrap();
    let epoch = ShardConfig::epoch(contest.epoch).unwrap();
    let claim = Signer::new(seat).claim(GENESIS, &epoch, 0, &contest.starting_at(from), split);
    RangeClaim { start: contest.range.start, from, claim }
}

/// Claims a [`leap`] in shard 0, and returns the claim's id.
pub fn claim_leap(
    seat: SeatId,
    contest: &RangeContest,
    from: H256,
    to: H256,
) -> Result<H256, Refusal> {
    let claim = range_claim(seat, contest, from, to);
    let id = contest.starting_at(from).claim_id(&claim.claim.split);
    submit(Call::claim_range { claim }).map(|()| id)
}
