use crate::mock::*;
use free2shard_machine::{
    genesis,
    payments::{Genesis, Payments},
    prove_step,
    trace::Trace,
    verify_step, Scope, Stepped,
};
use free2shard_testing::coded;

const FIRST: Position = Position { level: 1, start: 0 };

/// Claims `trace`, and opens the first child.
fn opened(trace: &Trace) -> H256 {
    let id = claim(0, 0, trace).unwrap();
    run_to_turn(1);
    open(1, 0, id, TOP, 0).unwrap();
    id
}

/// Logs a transfer and a cell of garbage. The test gets the roots around the transfer and its
/// proof.
fn with_transfer(test: impl FnOnce(H256, H256, StepProof)) {
    let state = Genesis { balances: (0..20).map(|n| (Signer::new(n).account(), 100)).collect() };
    let (before, nodes) = genesis::<Payments>(&state).unwrap();
    let scope = Scope { genesis: GENESIS, shard: 0, version: 1 };
    let cell = Signer::new(0).pay(&scope, &Signer::new(1).account(), 5, 0);
    let input = Stepped { scope, producer: &Signer::owner(0), cell: &cell };
    let witness = prove_step::<Payments>(&nodes, before, input).unwrap();
    let after = verify_step::<Payments>(before, input, &witness).unwrap();
    assert_ne!(after, before);

    let body = [cell.clone(), vec![0xff; 192]].concat();
    let cell = coded(params().layout(8), &body).cell_proof(0, 192).ok();
    let mut chain = seated(8);
    chain.state_commitments.shards = vec![state];
    in_chain(chain, game_params(), || {
        log(&[0], &body);
        test(before, after, StepProof { item: 0, cell, witness });
    });
}

#[test]
fn a_split_must_be_the_one_committed_to_and_a_bad_answer_does_no_harm() {
    chain(|| {
        log(&[0], &NO_OPS);
        let id = opened(&true_trace());
        let Defence::Split(mut detour) = split(&true_trace(), 0) else { unreachable!() };
        detour[0].root = H256::zero();
        let step = Defence::Step(StepProof { item: 0, cell: None, witness: Witness::new() });

        assert_eq!(answer(id, FIRST, split(&trace(1), 0)), Err(Refusal::BadSplit));
        assert_eq!(answer(id, FIRST, Defence::Split(detour)), Err(Refusal::BadSplit));
        assert_eq!(answer(id, FIRST, step), Err(Refusal::BadStepProof));
        let unopened = Position { level: 1, start: 3 };
        assert_eq!(answer(id, unopened, split(&true_trace(), 3)), Err(Refusal::UnknownSegment));
        assert_eq!(answer(id, FIRST, split(&true_trace(), 0)), Ok(()));
        assert_eq!(answer(id, FIRST, split(&true_trace(), 0)), Err(Refusal::Duplicate));
    });
}

#[test]
fn a_claimed_root_that_is_not_the_last_of_its_trace_cannot_be_defended() {
    chain(|| {
        log(&[0], &NO_OPS);
        let (contest, epoch) = (contest(0), ShardConfig::epoch(0).unwrap());
        let mut top = true_trace().split(contest.range, 3).unwrap();
        top[2].root = H256::zero();
        let id = contest.claim_id(&top);
        let claim = Signer::new(0).claim(GENESIS, &epoch, 0, &contest, top);
        submit(crate::Call::claim { claim }).unwrap();
        run_to_turn(1);
        open(1, 0, id, TOP, 2).unwrap();
        let last = Position { level: 1, start: 6 };
        assert_eq!(answer(id, last, split(&true_trace(), 6)), Err(Refusal::BadSplit));
    });
}

#[test]
fn an_answer_after_its_deadline_is_refused_even_before_the_sweep_comes() {
    chain(|| {
        log(&[0], &NO_OPS);
        let id = opened(&true_trace());
        SweepWeight::set(Default::default());
        run_to_turn(2);
        assert_eq!(answer(id, FIRST, split(&true_trace(), 0)), Err(Refusal::Late));
    });
}

#[test]
fn the_runtime_executes_a_true_step_given_its_cell_and_a_full_witness() {
    with_transfer(|before, after, proof| {
        let id = opened(&Trace::new(0, before, [after, after]));
        let spoilt = |edit: fn(&mut StepProof)| {
            let mut proof = proof.clone();
            edit(&mut proof);
            answer(id, FIRST, Defence::Step(proof))
        };
        assert_eq!(spoilt(|proof| proof.item = 1), Err(Refusal::BadStepProof));
        assert_eq!(spoilt(|proof| proof.cell = None), Err(Refusal::BadStepProof));
        assert_eq!(
            spoilt(|proof| proof.cell.as_mut().unwrap().stripe[0] = 0),
            Err(Refusal::BadStepProof)
        );
        assert_eq!(spoilt(|proof| proof.witness.truncate(1)), Err(Refusal::BadStepProof));
        assert_eq!(answer(id, FIRST, Defence::Split(Split::new())), Err(Refusal::BadSplit));
        assert_eq!(spoilt(|_| ()), Ok(()));
    });
}

#[test]
fn a_false_step_cannot_be_backed() {
    with_transfer(|before, _, proof| {
        let id = opened(&Trace::new(0, before, [before, before]));
        assert_eq!(answer(id, FIRST, Defence::Step(proof)), Err(Refusal::WrongStepResult));
    });
}

#[test]
fn an_undecodable_cell_is_stepped_as_a_no_op() {
    with_transfer(|before, after, proof| {
        let id = opened(&Trace::new(0, before, [after, after]));
        open(2, 0, id, TOP, 1).unwrap();
        // Both cells are in one stripe, so one proof shows either.
        let garbage = Defence::Step(StepProof { witness: Witness::new(), ..proof });
        assert_eq!(answer(id, Position { level: 1, start: 1 }, garbage), Ok(()));
    });
}

#[test]
fn a_voided_step_does_nothing_and_takes_no_ballast() {
    with_transfer(|before, _, proof| {
        ShardBlocks::void(0, 0);
        let id = opened(&Trace::new(0, before, [before, before]));
        assert_eq!(answer(id, FIRST, Defence::Step(proof)), Err(Refusal::BadStepProof));
        let bare = StepProof { item: 0, cell: None, witness: Witness::new() };
        assert_eq!(answer(id, FIRST, Defence::Step(bare)), Ok(()));
    });
}

/// A branch with no partial key and no value, which holds these children inline.
fn branch(children: &[Vec<u8>]) -> Vec<u8> {
    use codec::Encode;
    let present = ((1u32 << children.len()) - 1) as u16;
    [vec![0x80], present.encode(), children.iter().flat_map(Encode::encode).collect()].concat()
}

#[test]
fn every_node_that_a_witness_holds_inline_is_weighed_up_to_a_limit() {
    use crate::WeightInfo;
    use frame_support::traits::Authorize;
    type Weights = <Test as crate::Config>::WeightInfo;

    let leaf = vec![0x40, 0];
    let packed = branch(&vec![branch(&vec![leaf; 16]); 10]);
    let weight = |entries| {
        let witness = Bounded::truncate_from(vec![packed.clone().try_into().unwrap(); entries]);
        let defence = Defence::Step(StepProof { item: 0, cell: None, witness });
        let (claim, defender) = (H256::zero(), Signer::owner(9));
        let answer = Answer { shard: 0, claim, position: FIRST, defence, defender };
        crate::Call::<Test>::answer { answer }.weight_of_authorize()
    };
    assert_eq!(weight(4), Weights::authorize_step(4 * (1 + 10 + 160)));
    let most = free2shard_machine::most_inlined_nodes::<Payments>();
    assert_eq!(weight(100), Weights::authorize_step(100 + most + 1));
}

#[test]
fn only_a_step_that_root_has_voided_can_be_answered_as_a_no_op() {
    use sp_runtime::DispatchError::{BadOrigin, Unavailable};
    with_transfer(|before, _, _| {
        let id = opened(&Trace::new(0, before, [before; 2]));
        let empty = || Defence::Step(StepProof { item: 0, cell: None, witness: Witness::new() });
        let void = |origin, step| {
            StateCommitments::void_steps(origin, 0, Bounded::truncate_from(vec![step]))
        };
        assert_eq!(void(RuntimeOrigin::signed(Signer::owner(0)), 0), Err(BadOrigin));
        assert_eq!(void(RuntimeOrigin::root(), 2), Err(Unavailable));
        assert_eq!(void(RuntimeOrigin::root(), 1), Ok(()));
        assert_eq!(answer(id, FIRST, empty()), Err(Refusal::BadStepProof));
        assert_eq!(void(RuntimeOrigin::root(), 0), Ok(()));
        assert_eq!(answer(id, FIRST, empty()), Ok(()));
    });
}

#[test]
fn void_steps_are_bounded_and_go_once_they_are_final() {
    use frame_support::storage::with_storage_layer;
    chain(|| {
        let most = u64::from(limits::MAX_VOID_STEPS);
        ShardBlocks::deliver(0, 1, Deliveries::Clearings { first: 0, count: 1000 });
        let void = |steps: std::ops::Range<u64>| {
            let steps = Bounded::truncate_from(steps.collect());
            with_storage_layer(|| StateCommitments::void_steps(RuntimeOrigin::root(), 0, steps))
        };
        assert_eq!(void(0..most), Ok(()));
        assert_eq!(void(most..most + 1), Err(sp_runtime::DispatchError::Exhausted));
        ShardBlocks::finalise(0, most);
        assert_eq!(void(most..most + 1), Ok(()));
        assert_eq!(crate::VoidSteps::<Test>::get(0), vec![most]);
        ShardBlocks::finalise(0, 0);
    });
}
