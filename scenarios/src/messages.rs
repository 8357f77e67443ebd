//! Whole transactions, through the pool's check and through a block's.

use crate::chain::*;
use frame_support::dispatch::DispatchClass;
use free2shard_lottery::is_under;
use free2shard_runtime::{transaction, Extrinsic, RuntimeCall};
use free2shard_testing::Signer;
use free2shard_types::*;
use free2shard_workers::Error;
use sp_runtime::transaction_validity::InvalidTransaction;

/// Checks that the pool now, and then the next block, refuse a message for the same cause.
fn assert_refused(chain: &TestChain, message: Message, expected: Refusal) {
    let in_pool = chain.validate(transaction(message.clone(), 0)).map(drop).map_err(refusal);
    let in_block = chain.fork(|| {
        chain.begin_block();
        chain.include(message)
    });
    for verdict in [in_pool, in_block] {
        assert!(
            matches!(verdict, Err(Error::Refused(found)) if found == expected),
            "{verdict:?}, not {expected:?}"
        );
    }
}

const POINTER: Pointer = Pointer { shard: 0, commitment: H256::zero(), length: 192 };

#[test]
fn a_forged_replayed_late_or_ineligible_entry_is_refused_in_the_pool_and_in_a_block() {
    let eligibility = Perbill::from_percent(50);
    let chain = TestChain::new(16, Params { eligibility, ..params(2) });
    let round = chain.view().current_round().unwrap();
    let entries = (0..16).map(|seat| Signer::new(seat).entry(GENESIS, &round, POINTER));
    let (eligible, others): (Vec<_>, Vec<_>) =
        entries.partition(|entry| is_under(&entry.ticket, eligibility));
    let refused =
        |entry: &Entry, cause| assert_refused(&chain, Message::Entry(entry.clone()), cause);

    refused(&others[0], Refusal::Ineligible);
    refused(&Entry { ticket: Ticket::zero(), ..others[0].clone() }, Refusal::Forged);
    refused(
        &Entry { pointer: Pointer { shard: 1, ..POINTER }, ..eligible[0].clone() },
        Refusal::Forged,
    );
    chain.include(Message::Entry(eligible[0].clone())).unwrap();
    refused(&eligible[0], Refusal::Duplicate);
    chain.skip_to(round.end);
    refused(&eligible[1], Refusal::Late);
}

#[test]
fn a_forged_replayed_late_or_ineligible_vote_is_refused_in_the_pool_and_in_a_block() {
    let chain = TestChain::new(4, params(1));
    let record = chain.view().open_round().unwrap();
    chain.include(Message::Entry(Signer::new(0).entry(GENESIS, &record.round, POINTER))).unwrap();
    chain.skip_to(record.draw_at);
    let ballot = chain.view().votings().unwrap()[0].ballot;
    let vote = |seat| {
        Signer::new(seat)
            .sign(GENESIS, Vote { round: 0, ballot: ballot.id, held: [0].into_iter().collect() })
    };
    let refused = |vote, cause| assert_refused(&chain, Message::Vote(vote), cause);

    refused(vote(4), Refusal::NotMember);
    refused(Signed { seat: 1, ..vote(0) }, Refusal::Forged);
    chain.include(Message::Vote(vote(0))).unwrap();
    refused(vote(0), Refusal::Duplicate);
    chain.skip_to(ballot.end);
    refused(vote(1), Refusal::Late);
}

#[test]
fn a_protocol_message_is_free_and_outranks_fee_payers_and_has_no_unchecked_form() {
    let chain = TestChain::new(4, params(1));
    let entry = Signer::new(0).entry(GENESIS, &chain.view().current_round().unwrap(), POINTER);
    let message = transaction(Message::Entry(entry), 0);
    let remark = chain.signed(&user(0), frame_system::Call::remark { remark: vec![] });
    assert!(chain.validate(message.clone()).unwrap() > chain.validate(remark.clone()).unwrap());
    assert!(chain.validate(Extrinsic::new_bare(message.function.clone())).is_err());

    let issued = || chain.with(free2shard_runtime::Balances::total_issuance);
    let before = issued();
    chain.apply(message).unwrap();
    assert_eq!(issued(), before);
    chain.apply(remark).unwrap();
    assert!(issued() < before);
}

#[test]
fn a_message_is_valid_under_any_salt() {
    let chain = TestChain::new(4, params(1));
    let entry = Signer::new(0).entry(GENESIS, &chain.view().current_round().unwrap(), POINTER);
    let [first, second] =
        [1, u32::MAX].map(|salt| transaction(Message::Entry(entry.clone()), salt));
    assert_ne!(first, second);
    assert!(chain.validate(first).is_ok() && chain.apply(second).is_ok());
}

#[test]
fn only_governance_may_sign_a_transaction_into_the_reserved_space() {
    let chain = TestChain::new(4, params(1));
    let call = RuntimeCall::from(frame_system::Call::set_heap_pages { pages: 1 });
    assert_eq!(
        frame_support::dispatch::GetDispatchInfo::get_dispatch_info(&call).class,
        DispatchClass::Operational
    );
    let squatter = chain.signed(&user(0), call);
    assert_eq!(chain.validate(squatter.clone()), Err(InvalidTransaction::BadSigner.into()));
    assert_eq!(chain.apply(squatter), Err(InvalidTransaction::BadSigner.into()));

    let changes = Bounded::truncate_from(vec![Change::StayRounds(2)]);
    let call = Box::new(pallet_shard_config::Call::change_parameters { changes }.into());
    chain.apply(chain.signed(&user(3), pallet_sudo::Call::sudo { call })).unwrap();
    chain.skip_to(12);
    assert_eq!(chain.view().current_epoch().unwrap().params.stay_rounds, 2);
}

#[test]
fn an_entry_or_a_vote_on_a_dead_fork_does_not_hold_its_successors_place_in_the_pool() {
    use frame_support::traits::Authorize;
    use sp_runtime::transaction_validity::TransactionSource;

    let (chain, seat) = (TestChain::new(4, params(1)), Signer::new(0));
    let place = |message| {
        let call = transaction(message, 0).function;
        chain.with(|| call.authorize(TransactionSource::External)).unwrap().unwrap().0.provides
    };
    let places = || {
        chain.skip_to(5);
        let record = chain.view().open_round().unwrap();
        let entry = Message::Entry(seat.entry(GENESIS, &record.round, POINTER));
        let entered = place(entry.clone());
        chain.include(entry).unwrap();
        chain.skip_to(record.draw_at);
        let (round, ballot) = (record.round.index, chain.view().votings().unwrap()[0].ballot.id);
        let vote = Vote { round, ballot, held: [0].into_iter().collect() };
        (entered, place(Message::Vote(seat.sign(GENESIS, vote))))
    };
    let (dead, live) = (chain.fork(places), chain.fork(places));
    assert!(dead.0 != live.0 && dead.1 != live.1);
}
