use crate::{mock::*, Call};
use free2shard_machine::{trace::Trace, trie::empty_root};

const RANGE: Segment = Segment { start: 0, end: 9 };

fn word(seat: SeatId, steps: u64, root: H256) -> FalseWord {
    let word = Word { shard: 0, block: 1, digest: GENESIS, steps, root };
    let path = true_trace().path(RANGE, 3, steps).unwrap_or_default();
    FalseWord {
        word: Signer::new(seat).sign(GENESIS, word),
        epoch: ShardConfig::round().epoch,
        path,
    }
}

fn report(offence: FalseWord) -> Result<(), Refusal> {
    submit(Call::disprove_word { report: Box::new(Signer::new(7).sign(GENESIS, offence)) })
}

fn finalise(traces: &[Trace]) {
    log(&[0], &NO_OPS);
    (0..).zip(traces).for_each(|(seat, trace)| _ = claim(seat, 0, trace).unwrap());
    assert_eq!(report(word(1, 4, GENESIS)), Err(Refusal::NotFinalRoot));
    run_to(contest(0).schedule.end() + 2);
    assert_eq!(final_steps(0), 9);
}

#[test]
fn a_false_root_after_any_step_costs_the_seat_and_a_true_one_never_does() {
    for steps in 1..=9 {
        chain(|| {
            finalise(&[true_trace()]);
            assert_eq!(report(word(1, steps, empty_root())), Err(Refusal::NoEquivocation));
            assert_eq!(report(word(1, steps, GENESIS)), Ok(()));
            assert_eq!(gain(7), (params().bounty * params().seat_bond) as i128);
            assert_eq!(report(word(1, steps, GENESIS)), Err(Refusal::NotMember));
        });
    }
}

#[test]
fn an_honest_holder_cannot_be_framed() {
    chain(|| {
        finalise(&[true_trace()]);
        let honest = word(1, 4, empty_root());
        let mut altered = honest.clone();
        altered.word.payload.root = GENESIS;
        assert_eq!(report(altered), Err(Refusal::Forged));

        let (mut inner, mut long) = (honest.path.clone(), honest.path.clone());
        inner[1][0].root = GENESIS;
        long.try_push(Split::new()).unwrap();
        let short = Bounded::truncate_from(honest.path[..1].to_vec());
        for path in [trace(3).path(RANGE, 3, 4).unwrap(), inner, long, short, Bounded::new()] {
            assert_eq!(report(FalseWord { path, ..honest.clone() }), Err(Refusal::BadSplit));
        }
        for outside in [0, 10] {
            assert_eq!(report(word(1, outside, GENESIS)), Err(Refusal::NotFinalRoot));
        }
    });
}

#[test]
fn nobody_is_slashed_by_a_trace_that_survived_beside_another() {
    chain(|| {
        let root = |step| if step == 4 { GENESIS } else { empty_root() };
        let detour = Trace::new(0, empty_root(), (1..=9).map(root));
        finalise(&[detour.clone(), true_trace()]);
        let framed =
            FalseWord { path: detour.path(RANGE, 3, 4).unwrap(), ..word(1, 4, empty_root()) };
        assert_eq!(report(framed), Err(Refusal::NotFinalRoot));
    });
}

#[test]
fn a_step_with_a_digest_cannot_be_defended() {
    for (digest, verdict) in [(H256::zero(), Ok(())), (GENESIS, Err(Refusal::BadStepProof))] {
        chain(|| {
            log(&[0], &NO_OPS[..192]);
            let split = Split::truncate_from(vec![Child { root: empty_root(), digest }]);
            let (contest, epoch) = (contest(0), ShardConfig::current_epoch().unwrap());
            let id = contest.claim_id(&split);
            let claim = Signer::new(0).claim(GENESIS, &epoch, 0, &contest, split);
            submit(Call::claim { claim }).unwrap();
            run_to_turn(1);
            open(1, 0, id, TOP, 0).unwrap();
            let block = free2shard_testing::coded(params().layout(8), &NO_OPS[..192]);
            let proof =
                StepProof { item: 0, cell: block.cell_proof(0, 192).ok(), witness: Witness::new() };
            assert_eq!(answer(id, Position { level: 1, start: 0 }, Defence::Step(proof)), verdict);
        });
    }
}
