use crate::{mock::*, offences::MAX_PROOF_NODES, Barred, Offender};
use frame_support::{assert_ok, assert_storage_noop, traits::KeyOwnerProofSystem};
use free2shard_types::stake::{Bonds, REPORT_SESSIONS};
use sp_runtime::{key_types::DUMMY, testing::UintAuthorityId, KeyTypeId};
use sp_session::MembershipProof;
use sp_staking::offence::{Kind, Offence, ReportOffence};

struct TwoBlocks(Offender, u32);

impl Offence<Offender> for TwoBlocks {
    const ID: Kind = *b"test:two-blocks!";
    type Slot = u32;

    fn offenders(&self) -> Vec<Offender> {
        vec![self.0.clone()]
    }

    fn session_index(&self) -> u32 {
        self.1
    }

    fn validator_set_count(&self) -> u32 {
        8
    }

    fn slot(&self) -> u32 {
        0
    }

    fn slash_fraction(&self, _: u32) -> Perbill {
        Perbill::zero()
    }
}

const REPORTER: u32 = 11;

fn key(number: u32) -> (KeyTypeId, UintAuthorityId) {
    (DUMMY, UintAuthorityId(number.into()))
}

fn prove(number: u32) -> Option<MembershipProof> {
    SeatAuthorities::prove(key(number))
}

/// Does what BABE does with a true equivocation, and returns the seat that paid.
fn report(number: u32, proof: &MembershipProof) -> Option<SeatId> {
    let offender = SeatAuthorities::check_proof(key(number), proof.clone())?;
    let offence = TwoBlocks(offender.clone(), proof.session);
    Offences::report_offence(vec![Signer::owner(REPORTER)], offence).unwrap();
    Some(offender.1)
}

fn drawn(keyed: u32, test: impl FnOnce()) {
    chain(keyed, up_to(8), || {
        pass_sessions(4);
        test();
    });
}

#[test]
fn an_offender_loses_its_whole_bond_once_and_the_reporter_gets_the_bounty() {
    drawn(3, || {
        let (proof, issued) = (prove(1).unwrap(), Balances::total_issuance());
        assert_eq!([report(1, &proof), report(1, &proof)], [Some(1), None]);
        let (bond, bounty) = (params().seat_bond, params().bounty * params().seat_bond);
        assert_eq!(Balances::free_balance(Signer::owner(REPORTER)), FUNDS + bounty);
        assert_eq!(Balances::total_issuance(), issued - bond + bounty);
        assert!(!ShardMembers::is_bonded(1) && prove(1).is_none());
        assert_eq!(pallet_offences::ConcurrentReportsIndex::<Test>::iter().count(), 0);
        pass_sessions(4);
        assert_eq!((sitting(), Barred::<Test>::get().len()), (vec![0, 2], 0));
    });
}

#[test]
fn an_offenders_other_seat_is_kept_but_draws_it_no_more() {
    drawn(3, || {
        let lost = report(0, &prove(0).unwrap()).unwrap();
        set_key(0, 100);
        pass_sessions(3 * REPORT_SESSIONS);
        assert!(ShardMembers::is_bonded(8 - lost));
        assert_eq!((sitting(), queued()), (vec![1, 2], vec![1, 2]));
    });
}

#[test]
fn new_keys_do_not_hide_the_owner_of_those_that_sign() {
    drawn(3, || {
        set_key(1, 101);
        set_key(2, 102);
        assert_storage_noop!(prove(1).unwrap());
        let proofs = [1, 2].map(|it| prove(it).unwrap());
        assert_storage_noop!(SeatAuthorities::check_proof(key(1), proofs[0].clone()).unwrap());
        assert_eq!((prove(101), report(1, &proofs[0])), (None, Some(1)));
        pass_sessions(1);
        assert_eq!(report(2, &proofs[1]), Some(2));
    });
}

#[test]
fn a_proof_holds_for_some_sessions_and_only_for_its_own_key() {
    drawn(3, || {
        let proofs = [1, 2].map(|it| prove(it).unwrap());
        assert_eq!(report(0, &proofs[0]), None);
        let mut padded = proofs[0].clone();
        padded.trie_nodes.resize(MAX_PROOF_NODES + 1, Vec::new());
        assert_eq!(report(1, &padded), None);

        assert_ok!(ShardMembers::leave(signed(1), 1));
        pass_sessions(REPORT_SESSIONS);
        assert_eq!(report(1, &proofs[0]), Some(1));
        pass_sessions(1);
        assert_eq!(report(2, &proofs[1]), None);
    });
}

#[test]
fn an_authority_that_no_seat_answers_for_cannot_be_reported() {
    chain(3, None, || {
        CouncilList::set(Some([1, FOUNDER].map(Signer::owner).into()));
        pass_sessions(2);
        for named in [1, FOUNDER] {
            let proof = Historical::prove(key(named)).unwrap();
            assert_eq!((prove(named), report(named, &proof)), (None, None));
        }
    });
}

#[test]
fn offenders_are_disabled_once_another_authors_and_never_a_third_of_the_set() {
    drawn(4, || {
        report(1, &prove(1).unwrap()).unwrap();
        author([1]);
        assert!(disabled().is_empty(), "it may be the only one that is running");
        author([3]);
        assert_eq!(disabled(), [1]);

        pass_sessions(1);
        author([3]);
        assert_eq!(disabled(), [1], "it was queued already");
        report(2, &prove(2).unwrap()).unwrap();
        author([3, 0]);
        assert_eq!(disabled(), [1]);
    });
}
