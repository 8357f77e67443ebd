use crate::{mock::*, Call};

fn signed(first: &Entry, second: &Entry) -> Signed<Equivocation> {
    Signer::new(5).sign(GENESIS, Equivocation { first: first.clone(), second: second.clone() })
}

fn send(report: Signed<Equivocation>) -> Result<(), Refusal> {
    submit(Call::report_equivocation { report: Box::new(report) })
}

#[test]
fn two_pointers_under_one_ticket_cost_the_seat_and_the_one_that_was_entered_is_still_logged() {
    chain(|| {
        let report = signed(&entry(0, pointer(0, 1)), &entry(0, pointer(1, 1)));
        enter(0, pointer(0, 1)).unwrap();
        assert_eq!(send(report.clone()), Ok(()));
        assert_eq!(earned(5), params().bounty * params().seat_bond);
        assert_eq!(send(report), Err(Refusal::NotMember));
        let funds = || Balances::free_balance(Signer::owner(0));
        let before = funds();
        assert_eq!(run_to_ballot(0).pointers, 1);
        ShardBlocks::conclude(&[0].into_iter().collect());
        assert_eq!((ShardBlocks::head(0).steps, funds()), (1, before));
    });
}

#[test]
fn a_signed_entry_is_an_offence_beside_one_of_either_kind_but_not_beside_another_forks() {
    chain(|| {
        let fork = Round { randomness: H256::repeat_byte(9), ..ShardConfig::round() };
        let elsewhere = Signer::new(0).signed_entry(GENESIS, &fork, pointer(1, 1));
        let [first, second] = [0, 1].map(|seat| signed_entry(seat, pointer(0, 1)));
        assert_eq!(send(signed(&first, &elsewhere)), Err(Refusal::Forged));
        assert_eq!(send(signed(&first, &entry(0, first.pointer))), Err(Refusal::NoEquivocation));
        assert_eq!(send(signed(&first, &entry(0, pointer(1, 1)))), Ok(()));
        assert_eq!(send(signed(&second, &signed_entry(1, pointer(1, 1)))), Ok(()));
    });
}

#[test]
fn an_honest_seat_cannot_be_framed() {
    chain(|| {
        let (real, neighbour) = (entry(0, pointer(0, 1)), entry(1, pointer(1, 1)));
        let altered = Entry { pointer: pointer(1, 1), ..real.clone() };
        run_to(3);
        let later = entry(0, pointer(1, 1));

        for other in [&real, &neighbour, &later] {
            assert_eq!(send(signed(&real, other)), Err(Refusal::NoEquivocation));
        }
        assert_eq!(send(signed(&real, &altered)), Err(Refusal::Forged));
        assert_eq!(send(signed(&altered, &real)), Err(Refusal::Forged));
    });
}

#[test]
fn a_report_needs_its_reporters_signature_and_a_round_that_is_not_pruned() {
    chain(|| {
        let report = signed(&entry(0, pointer(0, 1)), &entry(0, pointer(1, 1)));
        assert_eq!(send(Signed { seat: 6, ..report.clone() }), Err(Refusal::Forged));
        run_to(ShardConfig::epoch(0).unwrap().needed_until() + 1);
        assert_eq!(send(report), Err(Refusal::Late));
    });
}
