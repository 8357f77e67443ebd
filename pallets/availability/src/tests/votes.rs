use crate::{mock::*, Tallies};

/// Enters a pointer in shard 0 and one in shard 1, and runs until they are drawn.
fn two_winners() -> Ballot {
    for shard in 0..2 {
        enter(shard.into(), Pointer { shard, commitment: H256::zero(), length: 192 }).unwrap();
    }
    run_to_ballot(ShardConfig::round().index)
}

fn log_lengths() -> [u64; 2] {
    [0, 1].map(|shard| ShardBlocks::head(shard).length)
}

#[test]
fn a_quorum_logs_a_pointer_and_one_vote_fewer_does_not() {
    chain(|| {
        let ballot = two_winners();
        (0..4).for_each(|seat| vote(seat, 0, &[0, 1]).unwrap());
        run_to(ballot.end);
        vote(4, 0, &[1]).unwrap();
        assert_eq!(log_lengths(), [0, 0]);
        run_for(1);
        assert_eq!(log_lengths(), [0, 1]);
        assert_eq!(Tallies::<Test>::iter().count(), 0);
    });
}

#[test]
fn a_simple_majority_is_a_supported_quorum() {
    let params = Params { quorum: Ratio::new(1, 2), faulty: Ratio::new(1, 2), ..params() };
    in_chain(seated(7), params, || {
        let ballot = two_winners();
        (0..4).for_each(|seat| vote(seat, 0, &[0]).unwrap());
        run_to(ballot.end + 1);
        assert_eq!(log_lengths(), [1, 0]);
    });
}

#[test]
fn a_member_votes_once() {
    chain(|| {
        two_winners();
        assert_eq!(vote(0, 0, &[0]), Ok(()));
        assert_eq!(vote(0, 0, &[0]), Err(Refusal::Duplicate));
        assert_eq!(vote(0, 0, &[1]), Err(Refusal::Duplicate));
    });
}

#[test]
fn a_forged_vote_is_refused() {
    chain(|| {
        two_winners();
        let real = signed_vote(0, 0, &[0]);
        let other_bits = signed_vote(0, 0, &[1]).payload;
        assert_eq!(send(Signed { seat: 1, ..real.clone() }), Err(Refusal::Forged));
        assert_eq!(send(Signed { payload: other_bits, ..real.clone() }), Err(Refusal::Forged));
        assert_eq!(send(Signer::new(0).sign(H256::zero(), real.payload)), Err(Refusal::Forged));
        assert_eq!(vote(7, 0, &[0]), Err(Refusal::NotMember));
    });
}

#[test]
fn a_vote_names_its_ballot_and_only_that_ballots_pointers() {
    chain(|| {
        two_winners();
        let other_fork = Vote { ballot: H256::repeat_byte(1), ..signed_vote(0, 0, &[0]).payload };
        assert_eq!(send(Signer::new(0).sign(GENESIS, other_fork)), Err(Refusal::WrongBallot));
        assert_eq!(vote(0, 0, &[0, 2]), Err(Refusal::BadBitfield));
        assert_eq!(vote(0, 0, &[]), Err(Refusal::BadBitfield));
    });
}

#[test]
fn a_vote_counts_in_its_window_only() {
    chain(|| {
        assert_eq!(vote(0, 0, &[0]), Err(Refusal::Early));
        let ballot = two_winners();
        let late = signed_vote(0, 0, &[0]);
        run_to(ballot.end);
        // The pool judges for the next block without running its hooks.
        System::set_block_number(ballot.end + 1);
        assert_eq!(send(late.clone()), Err(Refusal::Late));
        System::set_block_number(ballot.end);
        run_for(1);
        assert_eq!(send(late), Err(Refusal::Late));
    });
}

#[test]
fn a_pointer_is_voted_on_by_its_own_epochs_members() {
    chain(|| {
        let (owner, key) = (Signer::owner(7), Signer::new(7));
        let consent = key.sign_hash(consent_hash(GENESIS, &owner));
        ShardMembers::join(RuntimeOrigin::signed(owner), key.key(), consent).unwrap();
        run_to(22);
        ShardMembers::leave(RuntimeOrigin::signed(Signer::owner(2)), 2).unwrap();
        let ballot = two_winners();
        assert_eq!((ballot.epoch, ShardConfig::round().epoch), (1, 2));

        assert_eq!(vote(7, 7, &[0]), Err(Refusal::NotMember));
        (2..7).for_each(|seat| vote(seat, 7, &[0]).unwrap());
        run_to(ballot.end + 1);
        assert_eq!(log_lengths(), [1, 0]);
    });
}

#[test]
fn try_state_notices_more_votes_than_voters() {
    chain(|| {
        two_winners();
        vote(0, 0, &[0]).unwrap();
        Tallies::<Test>::mutate(0, |tally| tally.votes[0] = 2);
        assert!(Availability::do_try_state().is_err());
        Tallies::<Test>::remove(0);
    });
}

#[test]
fn the_block_of_a_count_alone_tells_who_voted_and_only_if_there_was_a_pointer() {
    chain(|| {
        let ballot = two_winners();
        [2, 5].into_iter().for_each(|seat| vote(seat, 0, &[0]).unwrap());
        run_to(ballot.end + 1);
        let members = [2, 5].into_iter().collect();
        assert_eq!(Availability::just_counted(), Some(Turnout { round: 0, epoch: 0, members }));
        while ShardBlocks::oldest_open() < 2 {
            run_for(1);
            assert_eq!(Availability::just_counted(), None);
        }
    });
}
