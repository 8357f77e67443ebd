use crate::*;
use alloc::{boxed::Box, vec, vec::Vec};
use frame_benchmarking::v2::*;
use frame_system::RawOrigin;
use free2shard_machine::{
    prove_step,
    trace::{digest, Trace},
    verify_step, witness_nodes, Scope, ShardMachine, Stepped,
};
use free2shard_testing::{
    coded, deep_state, fitting_depth, force_largest_epoch, keys_of, logged, Signer, WorstCase,
};
use free2shard_types::{limits::*, traits::*, *};

const SHARD: ShardId = 0;
const ARITY: u8 = MAX_ARITY as u8;

fn go_to<T: Config>(block: BlockNumber) {
    frame_system::Pallet::<T>::set_block_number(block.into());
}

/// The oldest contest, with its best claims.
fn running<T: Config>() -> Contest {
    Contests::<T>::get(SHARD).expect("a contest was started")
}

fn oldest<T: Config>() -> Found {
    Pallet::<T>::contest_over(SHARD, 0).expect("a contest was started")
}

/// Contests overlap in it, which makes every record larger and every move costlier.
fn largest_epoch<T: Config>() -> Epoch {
    force_largest_epoch::<T::Clock>(|_| ());
    T::Clock::force_overlap(Overlap { range_steps: u32::MAX, ..Overlap::default() });
    T::Members::force_members(Signer::crowd(MAX_MEMBERS));
    T::Clock::current_epoch().expect("just begun")
}

/// Lengthens the queue with places that have no contest behind them.
fn pad_queue<T: Config>(length: u32) {
    let spare = Queued { id: H256::zero(), end: 1 << 40, unclaimed_until: Some(BlockNumber::MAX) };
    Queues::<T>::mutate(SHARD, |queue| queue.bounded_resize(length as usize, spare));
}

/// Puts a copy of the oldest contest in the queue, under another id.
fn queue_copy<T: Config>(place: usize, end: u64, edit: impl FnOnce(&mut RangeContest)) {
    let (Found { mut contest, pause, .. }, id) = (oldest::<T>(), H256::repeat_byte(1));
    edit(&mut contest);
    Overlapping::<T>::insert(id, Running { contest, pause });
    Queues::<T>::mutate(SHARD, |queue| queue[place] = Queued { id, end, unclaimed_until: None });
}

/// Fills the record of ended disputes, and returns a claim that would be added to it.
fn disputed<T: Config>() -> Claim {
    let Contest { range, claims, .. } = running::<T>();
    let claim = Claim { openings: 1, ..claims[0].clone() };
    let ended = EndedDispute {
        shard: SHARD,
        range,
        claim: claim.clone(),
        verdict: Verdict::Fallen,
        block: 0,
    };
    EndedDisputes::<T>::put(Bounded::truncate_from(vec![ended; MAX_ENDED_DISPUTES as usize]));
    claim
}

/// A contest over two full levels, or over whatever the log holds if it is not empty.
fn start<T: Config>() -> Epoch {
    start_with::<T>(MAX_ARITY)
}

/// The same, with this many steps in each child of the range.
fn start_with<T: Config>(steps: u32) -> Epoch {
    let epoch = largest_epoch::<T>();
    let mut head = T::Log::head(SHARD);
    if head.steps == 0 {
        head.steps = u64::from(MAX_ARITY * steps);
    }
    Pallet::<T>::start_contest(SHARD, &epoch, &head);
    pad_queue::<T>(MAX_CONTESTS);
    // As if it had begun behind another.
    let found = oldest::<T>();
    Pallet::<T>::save(Found { contest: RangeContest { from: None, ..found.contest }, ..found });
    epoch
}

/// Traces with different marks differ on the way, and end in the same root.
fn marked_trace<T: Config>(mark: u8) -> Trace {
    let Contest { from, range, .. } = running::<T>();
    let root = |step| H256::repeat_byte(if step == range.end { 0 } else { mark });
    Trace::new(0, from, (1..=range.end).map(root))
}

fn new_claim<T: Config>(epoch: &Epoch, trace: &Trace) -> RangeClaim {
    let contest = running::<T>();
    let split = trace.split(contest.range, ARITY).expect("the trace covers the range");
    let claim = Signer::new(0).claim(T::Clock::genesis(), epoch, SHARD, &contest, split);
    RangeClaim { start: 0, from: contest.from, claim }
}

/// Fills the contest with claims of the worst ranks, each from another owner, and returns the best.
fn fill<T: Config>(epoch: &Epoch) -> H256 {
    for mark in (1..=MAX_RIVALS as u8).rev() {
        let mut named = new_claim::<T>(epoch, &marked_trace::<T>(mark));
        named.claim.ticket = Ticket::repeat_byte(u8::MAX);
        (named.claim.ticket.0[31], named.claim.seat) = (mark, SeatId::from(mark) + 1);
        Pallet::<T>::record_claim(named).expect("a free place");
    }
    running::<T>().claims[0].id
}

fn first_opening<T: Config>(claim: H256) -> Signed<Opening> {
    let contest = running::<T>();
    go_to::<T>(contest.schedule.claims_end + 1);
    let opening = Opening { shard: SHARD, claim, parent: Position::top(contest.range), child: 0 };
    Signer::new(1).sign(T::Clock::genesis(), opening)
}

/// Opens the first child of a claim, and returns its answer.
fn due<T: Config>(claim: H256, defence: Defence) -> Answer {
    Pallet::<T>::record_opening(&first_opening::<T>(claim)).expect("a valid opening");
    let position = Position { level: 1, start: 0 };
    Answer { shard: SHARD, claim, position, defence, defender: Signer::owner(SeatId::MAX) }
}

fn split_answer<T: Config>(children: u32) -> Answer {
    let claim = fill::<T>(&start_with::<T>(children));
    let split = marked_trace::<T>(1).split(Segment { start: 0, end: children.into() }, ARITY);
    due::<T>(claim, Defence::Split(split.expect("the trace covers it")))
}

/// The machine's slowest cell, in a block for the most members, with a witness of at least
/// `nodes` full branches, or the largest that there can be.
fn step_answer<T: Config>(nodes: u32) -> Answer
where
    T::Machine: WorstCase,
{
    let version = T::Machine::VERSION;
    let scope = Scope { genesis: T::Clock::genesis(), shard: SHARD, version };
    let (state, cell) = T::Machine::worst_case(&scope);
    let params = T::Clock::current_epoch().expect("genesis began one").params;
    let block = coded(params.layout(MAX_MEMBERS as u16), &cell);
    let pointer = LoggedBlock { machine_version: version, ..logged(SHARD, 0, &block) };
    let input = Stepped { scope, producer: &pointer.producer, cell: &cell };
    // The paths share their first branch.
    let keys = keys_of::<T::Machine>(&state, input);
    let depth = (nodes.div_ceil(keys) + 1).min(fitting_depth::<T::Machine>(keys));
    let (before, nodes) = deep_state::<T::Machine>(&state, input, depth as usize);
    let witness = prove_step::<T::Machine>(&nodes, before, input).expect("all nodes are at hand");
    let after = verify_step::<T::Machine>(before, input, &witness).expect("a full witness");

    FinalRoots::<T>::insert(SHARD, FinalRoot { root: before, steps: 0 });
    let item = T::Log::force_append(pointer);
    let claim = new_claim::<T>(&start::<T>(), &Trace::new(0, before, [after]));
    Pallet::<T>::record_claim(claim).expect("a valid claim");
    let cell = block.cell_proof(0, T::Machine::CELL_BYTES).ok();
    due::<T>(running::<T>().claims[0].id, Defence::Step(StepProof { item, cell, witness }))
}

/// Leaves one answered opening to be settled under `verdict`.
fn one_bond<T: Config>(verdict: Verdict) -> H256 {
    let answer = split_answer::<T>(MAX_ARITY);
    Pallet::<T>::record_answer(answer).expect("a valid answer");
    let contest = running::<T>();
    let claim = &contest.claims[0];
    Pallet::<T>::end_claim(SHARD, &oldest::<T>().contest, claim, verdict);
    Segments::<T>::remove(claim.id, Position::top(contest.range));
    claim.id
}

/// Of a seat that is drawn, in a full contest. Only the first two seats of the crowd can sign, so
/// the contest's id is ground until the first one is.
fn time_request<T: Config>() -> TimeRequest {
    let epoch = start::<T>();
    fill::<T>(&epoch);
    go_to::<T>(running::<T>().schedule.claims_end + 1);
    let signer = Signer::new(0);
    loop {
        let mut found = oldest::<T>();
        let id = tagged_hash("ground", found.contest.id);
        Overlapping::<T>::remove(core::mem::replace(&mut found.contest.id, id));
        Queues::<T>::mutate(SHARD, |queue| queue[0].id = id);
        Pallet::<T>::save(found);
        let request = signer.time_request(T::Clock::genesis(), SHARD, id, 0);
        if Pallet::<T>::check_time_request(&request).is_ok() {
            return request;
        }
    }
}

/// The earlier ones have no steps.
fn fill_traces<T: Config>(last: FinalTrace) {
    let earlier = FinalTrace { range: Segment { start: 0, end: 0 }, ..last };
    let earlier = Bounded::truncate_from(vec![earlier; MAX_EARLIER_TRACES as usize]);
    EarlierTraces::<T>::insert(SHARD, earlier);
    FinalTraces::<T>::insert(SHARD, last);
}

/// Against a word on the first step of the longest trace, so that its path has every level.
fn false_word<T: Config>() -> Signed<FalseWord> {
    let (epoch, genesis, from) = (largest_epoch::<T>().index, T::Clock::genesis(), H256::zero());
    let (mut path, mut range) = (Vec::new(), Segment { start: 0, end: 1 });
    let mut child = Child { root: from, digest: H256::zero() };
    for _ in 0..MAX_LEVELS {
        let split = Split::truncate_from(vec![child; MAX_ARITY as usize]);
        range.end *= u64::from(MAX_ARITY);
        child.digest = digest(range, from, &split);
        path.insert(0, split);
    }
    let claim = tagged_hash("claim id", (genesis, &path[0]));
    fill_traces::<T>(FinalTrace { contest: genesis, claim, range, from, arity: ARITY });
    let word = Word { shard: SHARD, block: 0, digest: from, steps: 1, root: H256::repeat_byte(1) };
    let (word, path) = (Signer::new(0).sign(genesis, word), Bounded::truncate_from(path));
    Signer::new(1).sign(genesis, FalseWord { word, epoch, path })
}

#[benchmarks(where T::Machine: WorstCase)]
mod benchmarks {
    use super::*;

    /// Also for `claim_range`, which does the same without looking up its start.
    #[benchmark]
    fn claim() {
        let epoch = start::<T>();
        fill::<T>(&epoch);
        let made = new_claim::<T>(&epoch, &marked_trace::<T>(u8::MAX)).claim;
        let ticket = made.ticket;

        #[extrinsic_call]
        _(RawOrigin::Authorized, made);

        assert!(running::<T>().claims.iter().any(|kept| kept.rank == ticket));
    }

    /// Its start is the root of the last claim of a full contest.
    #[benchmark]
    fn authorize_claim() {
        let epoch = start::<T>();
        fill::<T>(&epoch);
        let made = new_claim::<T>(&epoch, &marked_trace::<T>(u8::MAX));
        Queues::<T>::mutate(SHARD, |queue| queue[1] = queue[0].clone());
        queue_copy::<T>(0, 0, |it| it.claims[MAX_RIVALS as usize - 1].claim.root = made.from);

        #[block]
        {
            assert!(Pallet::<T>::final_root(SHARD).is_some());
            assert!(Pallet::<T>::check_claim(&made).is_ok());
        }
    }

    #[benchmark]
    fn open() {
        let opening = first_opening::<T>(fill::<T>(&start::<T>()));

        #[extrinsic_call]
        _(RawOrigin::Authorized, opening);

        assert_eq!(running::<T>().claims[0].unanswered, 1);
    }

    #[benchmark]
    fn authorize_open() {
        let opening = first_opening::<T>(fill::<T>(&start::<T>()));

        #[block]
        {
            assert!(Pallet::<T>::check_opening(&opening).is_ok());
        }
    }

    #[benchmark]
    fn answer() {
        let reply = split_answer::<T>(MAX_ARITY);

        #[extrinsic_call]
        _(RawOrigin::Authorized, reply);

        assert_eq!(running::<T>().claims[0].unanswered, 0);
    }

    #[benchmark]
    fn authorize_split(s: Linear<2, MAX_ARITY>) {
        let reply = split_answer::<T>(s);

        #[block]
        {
            assert!(Pallet::<T>::check_answer(&reply).is_ok());
        }
    }

    /// With the two other counts of the witness's nodes: for its weight, and for the block's tally.
    #[benchmark]
    fn authorize_step(w: Linear<0, { witness_nodes::<T::Machine>() }>) {
        let reply = step_answer::<T>(w);
        let Defence::Step(StepProof { witness, .. }) = &reply.defence else { unreachable!() };

        #[block]
        {
            assert!(Pallet::<T>::check_answer(&reply).is_ok());
            for _ in 0..2 {
                core::hint::black_box(Pallet::<T>::nodes(core::hint::black_box(witness)));
            }
        }
    }

    #[benchmark]
    fn ask_for_time() {
        let request = time_request::<T>();
        let before = running::<T>().schedule.end();

        #[extrinsic_call]
        _(RawOrigin::Authorized, request);

        assert!(running::<T>().schedule.end() > before);
    }

    #[benchmark]
    fn authorize_ask_for_time() {
        let request = time_request::<T>();

        #[block]
        {
            assert!(Pallet::<T>::check_time_request(&request).is_ok());
        }
    }

    #[benchmark]
    fn disprove_word() {
        let report = Box::new(false_word::<T>());

        #[extrinsic_call]
        _(RawOrigin::Authorized, report);

        assert!(T::Members::member(T::Clock::round().epoch, 0).is_none());
    }

    #[benchmark]
    fn authorize_disprove_word() {
        let report = false_word::<T>();

        #[block]
        {
            assert!(Pallet::<T>::check_false_word(&report).is_ok());
        }
    }

    /// It names as many as there can be, and the shard has them all already.
    #[benchmark]
    fn void_steps() {
        let count = u64::from(MAX_VOID_STEPS);
        T::Log::deliver(SHARD, 1, Deliveries::Clearings { first: 0, count: MAX_VOID_STEPS });
        VoidSteps::<T>::insert(SHARD, Bounded::truncate_from((0..count).collect()));
        let steps = Bounded::truncate_from((0..count).map(|step| step * 77 % count).collect());

        #[extrinsic_call]
        _(RawOrigin::Root, SHARD, steps);

        assert_eq!(VoidSteps::<T>::get(SHARD).len() as u64, count);
    }

    #[benchmark]
    fn begin_sweep() {
        force_largest_epoch::<T::Clock>(|_| ());

        #[block]
        {
            Pallet::<T>::sweep(Default::default());
        }

        assert!(SweepCursor::<T>::exists());
    }

    /// The reads of a visit: a running contest is the longest to decode, and an idle shard has the
    /// most keys, so this does both.
    #[benchmark]
    fn visit_shard() {
        let epoch = start::<T>();
        fill::<T>(&epoch);

        #[block]
        {
            Pallet::<T>::visit(SHARD, &epoch);
            Pallet::<T>::visit(SHARD + 1, &epoch);
        }

        assert_eq!(Contests::<T>::iter_keys().collect::<Vec<_>>(), [SHARD]);
    }

    #[benchmark]
    fn start_contest() {
        let epoch = largest_epoch::<T>();
        let head = LogHead { steps: u64::MAX, ..Default::default() };
        FinalRoots::<T>::remove(SHARD);
        FinalRoots::<T>::remove(SHARD + 1);
        pad_queue::<T>(MAX_CONTESTS - 1);

        // One has the longest queue, and the other a copy to make, so this does both.
        #[block]
        {
            assert!(Pallet::<T>::start_contest(SHARD, &epoch, &head));
            assert!(Pallet::<T>::start_contest(SHARD + 1, &epoch, &head));
        }
    }

    /// With `MAX_CLAIMS` claims, and a full contest behind it.
    #[benchmark]
    fn end_contest() {
        fill::<T>(&start::<T>());
        disputed::<T>();
        queue_copy::<T>(1, 1 << 40, |_| ());
        let (Contest { id, range, from, arity, .. }, mut contest) =
            (running::<T>(), oldest::<T>().contest);
        fill_traces::<T>(FinalTrace { contest: id, claim: id, range, from, arity });
        contest.claims.truncate(MAX_CLAIMS as usize);
        contest.claims.iter_mut().for_each(|made| made.claim.openings = 1);
        contest.claims[1].claim.unanswered = 1;
        go_to::<T>(contest.schedule.end() + 1);

        #[block]
        {
            Pallet::<T>::end_contest(SHARD, &contest, from);
        }

        assert_eq!((FinalCount::<T>::get(), FallenCount::<T>::get()), (1, 1));
    }

    #[benchmark]
    fn end_claim() {
        fill::<T>(&start::<T>());
        let (made, contest) = (disputed::<T>(), oldest::<T>().contest);

        #[block]
        {
            Pallet::<T>::end_claim(SHARD, &contest, &made, Verdict::Fallen);
        }

        assert!(Settlements::<T>::contains_key(made.id));
    }

    /// With the look for a dropped contest that follows it.
    #[benchmark]
    fn prune_quota() {
        (0..2).for_each(|seat: SeatId| Quotas::<T>::insert(seat, Quota::default()));
        QuotaCursor::<T>::set(Quotas::<T>::iter_keys().next());

        #[block]
        {
            Pallet::<T>::prune_quota();
            Pallet::<T>::cancel_one();
        }

        assert_eq!(Quotas::<T>::iter_keys().count(), 1);
    }

    #[benchmark]
    fn settle_lost_bond() {
        let made = one_bond::<T>(Verdict::Final);

        #[block]
        {
            Pallet::<T>::settle_one();
        }

        assert!(Pallet::<T>::segments(made).is_empty());
    }

    #[benchmark]
    fn settle_won_bond() {
        let made = one_bond::<T>(Verdict::Fallen);

        #[block]
        {
            Pallet::<T>::settle_one();
        }

        assert!(Pallet::<T>::segments(made).is_empty());
    }
}
