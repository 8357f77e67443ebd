use super::send;
use crate::mock::*;
use free2shard_lottery::is_under;

#[test]
fn a_seat_enters_once_with_either_kind() {
    chain(|| {
        assert_eq!(send(signed_entry(0, pointer(0, 1))), Ok(()));
        assert_eq!(send(entry(0, pointer(0, 1))), Err(Refusal::Duplicate));
        assert_eq!(send(entry(1, pointer(0, 1))), Ok(()));
        assert_eq!(send(signed_entry(1, pointer(0, 1))), Err(Refusal::Duplicate));
        assert_eq!(ShardBlocks::entry_counts(0), Some(vec![2, 0, 0, 0]));
    });
}

#[test]
fn a_seats_two_kinds_of_entry_share_one_place_in_the_pool() {
    chain(|| {
        let tag = |entry| ShardBlocks::check_entry(&entry).unwrap().provides;
        assert_eq!(tag(signed_entry(0, pointer(0, 1))), tag(entry(0, pointer(1, 1))));
        assert_ne!(tag(signed_entry(0, pointer(0, 1))), tag(signed_entry(1, pointer(0, 1))));
    });
}

#[test]
fn a_signature_holds_for_one_seat_pointer_chain_fork_and_round() {
    chain(|| {
        let (real, round) = (signed_entry(0, pointer(0, 1)), ShardConfig::round());
        let fork = Round { randomness: H256::repeat_byte(9), ..round };
        for forged in [
            Entry { seat: 1, ..real.clone() },
            Entry { seat: 0, ..signed_entry(1, real.pointer) },
            Entry { pointer: pointer(1, 1), ..real.clone() },
            Entry { ticket: Ticket::zero(), ..real.clone() },
            Entry { proof: signed_entry(1, real.pointer).proof, ..real.clone() },
            Signer::new(0).signed_entry(H256::zero(), &round, real.pointer),
            Signer::new(0).signed_entry(GENESIS, &fork, real.pointer),
        ] {
            assert_eq!(send(forged), Err(Refusal::Forged));
        }
        run_to(3);
        assert_eq!(send(Entry { round: 1, ..real }), Err(Refusal::Forged));
    });
}

#[test]
fn none_is_taken_where_tickets_decide_who_enters() {
    let eligibility = Perbill::from_percent(99);
    in_chain(seated(8), Params { eligibility, ..params() }, || {
        let entries: Vec<_> = (0..8).map(|seat| signed_entry(seat, pointer(0, 1))).collect();
        assert!(entries.iter().any(|entry| is_under(&entry.ticket, eligibility)));
        entries.into_iter().for_each(|it| assert_eq!(send(it), Err(Refusal::Ineligible)));
    });
}
