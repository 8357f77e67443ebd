use crate::{mock::*, Call, VoidedCount};
use free2shard_coding::CodedBlock;
use free2shard_testing::{bad_coding_proof, badly_coded, coded};

const BODY: [u8; 384] = [7; 384];

/// Takes a block of seat 0 through the draw and the vote, and returns the proof against the badly
/// coded form of the same body.
fn log(code: fn(Layout, &[u8]) -> CodedBlock) -> Signed<BadCoding> {
    let layout = params().layout(7);
    enter(0, code(layout, &BODY).pointer(2)).unwrap();
    let ballot = run_to_ballot(0);
    (0..7).for_each(|seat| vote(seat, 0, &[0]).unwrap());
    run_to(ballot.end + 1);
    let proof = bad_coding_proof(&badly_coded(layout, &BODY));
    Signer::new(1).sign(GENESIS, BadCoding { shard: 2, item: 0, proof })
}

fn prove(report: &Signed<BadCoding>) -> Result<(), Refusal> {
    submit(Call::prove_bad_coding { report: report.clone() })
}

#[test]
fn a_proof_voids_the_pointer_once_slashes_the_producer_and_pays_the_prover() {
    chain(|| {
        let report = log(badly_coded);
        let before = Balances::free_balance(Signer::owner(1));
        assert_eq!(prove(&report), Ok(()));

        assert_eq!(ShardBlocks::item(2, 0).unwrap().content, Content::Voided);
        assert_eq!(ShardMembers::member(0, 0), None);
        let paid = Balances::free_balance(Signer::owner(1)) - before;
        assert_eq!(paid, params().bounty * params().seat_bond);
        assert_eq!(Voids::get(), [(2, Segment { start: 0, end: 2 })]);
        assert_eq!((prove(&report), VoidedCount::<Test>::get()), (Err(Refusal::Duplicate), 1));
    });
}

#[test]
fn a_correct_block_cannot_be_voided() {
    chain(|| assert_eq!(prove(&log(coded)), Err(Refusal::BadCodingProof)));
}

#[test]
fn a_report_needs_a_members_signature_and_a_logged_item() {
    chain(|| {
        let report = log(badly_coded);
        assert_eq!(prove(&Signed { seat: 2, ..report.clone() }), Err(Refusal::Forged));
        let elsewhere = Signer::new(1).sign(GENESIS, BadCoding { item: 1, ..report.payload });
        assert_eq!(prove(&elsewhere), Err(Refusal::UnknownItem));
    });
}

#[test]
fn a_pointer_stays_once_a_final_root_covers_any_of_it() {
    chain(|| {
        let report = log(badly_coded);
        for steps in [1, 2] {
            ShardBlocks::finalise(2, steps);
            run_for(1);
            assert_eq!(prove(&report), Err(Refusal::AlreadyFinal));
        }
    });
}

#[test]
fn a_producer_cannot_escape_by_leaving() {
    chain(|| {
        let report = log(badly_coded);
        let owner = || RuntimeOrigin::signed(Signer::owner(0));
        ShardMembers::leave(owner(), 0).unwrap();
        run_for(150);
        assert!(ShardMembers::withdraw(owner(), 0).is_err());
        assert_eq!(prove(&report), Ok(()));
        assert_eq!(pallet_shard_members::SlashedCount::<Test>::get(), 1);
    });
}
