//! What no signed call and no motion may do.

use crate::{
    chain::*,
    governance::{change, motion},
};
use codec::{Decode, Encode};
use free2shard_runtime::{configs::system::BLOCK_WEIGHT, *};
use free2shard_testing::Signer;
use free2shard_types::*;
use pallet_collective::Call as Motions;
use sp_consensus_babe::{digests::NextConfigDescriptor, AllowedSlots};
use sp_runtime::{
    traits::{BlakeTwo256, Dispatchable, Hash, TrailingZeroInput},
    transaction_validity::InvalidTransaction,
};

fn assert_refused(chain: &TestChain, signer: &Signer, call: impl Into<RuntimeCall>) {
    let transaction = chain.signed(signer, call);
    assert_eq!(chain.validate(transaction.clone()), Err(InvalidTransaction::Call.into()));
    assert_eq!(chain.apply(transaction), Err(InvalidTransaction::Call.into()));
}

fn as_root(call: impl Into<RuntimeCall>) -> RuntimeCall {
    pallet_chain_admin::Call::dispatch_as_root { call: Box::new(call.into()) }.into()
}

fn propose(call: &RuntimeCall) -> Motions<Runtime> {
    let (proposal, length_bound) = (Box::new(call.clone()), call.encoded_size() as u32);
    Motions::propose { threshold: 2, proposal, length_bound }
}

fn set_members(members: impl IntoIterator<Item = u32>) -> RuntimeCall {
    let new_members = members.into_iter().map(|it| councillor(it).account()).collect();
    Motions::set_members { new_members, prime: None, old_count: 3 }.into()
}

#[test]
fn no_protocol_message_can_be_signed_into_a_block() {
    let chain = TestChain::new(4, params(1));
    // Each kind of message, with zeros for its content.
    let kinds =
        (0..=u8::MAX).filter_map(|it| Message::decode(&mut TrailingZeroInput::new(&[it])).ok());
    let calls: Vec<_> = kinds.map(|message| transaction(message, 0).function).collect();
    assert_eq!(calls.len(), 9);
    calls.into_iter().for_each(|call| assert_refused(&chain, &councillor(0), call));

    let proof = Bounded::truncate_from(vec![Bounded::truncate_from(vec![7; 500]); 100]);
    let exit = Exit { shard: 0, account: user(0).account(), proof };
    assert_refused(&chain, &user(0), pallet_shard_transfers::Call::exit { exit });
}

#[test]
fn a_council_members_vote_pays_its_fee() {
    let (chain, call) = (TestChain::new(4, params(1)), change(Change::StayRounds(5)));
    chain.apply(chain.signed(&councillor(0), propose(&call))).unwrap();
    let vote = Motions::vote { proposal: BlakeTwo256::hash_of(&call), index: 0, approve: true };
    chain.apply(chain.signed(&councillor(1), vote)).unwrap();
    assert!(chain.free_balance(&councillor(1).account()) < FUNDS);
}

#[test]
fn a_sitting_queued_or_chosen_authority_cannot_purge_its_keys_and_anyone_else_can() {
    let chain = TestChain::new(4, params(1));
    let keys = SessionKeys::decode(&mut TrailingZeroInput::zeroes()).unwrap();
    chain.with(|| {
        pallet_session::Validators::<Runtime>::put(vec![user(0).account()]);
        pallet_session::QueuedKeys::<Runtime>::put(vec![(user(1).account(), keys)]);
        let chosen = frame_support::BoundedVec::truncate_from(vec![user(2).account()]);
        pallet_chain_admin::NextAuthorities::<Runtime>::put(chosen);
    });
    let purge = pallet_session::Call::purge_keys {};
    (0..3).for_each(|number| assert_refused(&chain, &user(number), purge.clone()));
    assert!(chain.validate(chain.signed(&user(3), purge)).is_ok());
}

#[test]
fn a_motion_that_would_stop_the_chain_is_refused_and_one_in_flight_does_nothing() {
    use frame_system::Call as SystemCall;
    let chain = TestChain::new(4, params(1));
    let slots = |c, allowed_slots| {
        let config = NextConfigDescriptor::V1 { c, allowed_slots };
        as_root(pallet_babe::Call::plan_config_change { config })
    };
    let stalled = |delay, best_finalized_block_number| {
        as_root(pallet_grandpa::Call::note_stalled { delay, best_finalized_block_number })
    };
    let no_code = || RuntimeCall::from(SystemCall::kill_storage { keys: vec![b":code".into()] });
    let by_majority = |call: RuntimeCall| {
        let origin = pallet_collective::RawOrigin::<_, ()>::Members(2, 3);
        chain.with(|| call.dispatch(origin.into())).map(drop).map_err(|it| it.error)
    };
    for call in [
        as_root(no_code()),
        as_root(as_root(no_code())),
        as_root(pallet_sudo::Call::sudo { call: no_code().into() }),
        as_root(SystemCall::set_storage { items: vec![(b":code".into(), vec![0])] }),
        as_root(SystemCall::kill_prefix { prefix: Vec::new(), subkeys: 10 }),
        as_root(SystemCall::authorize_upgrade_without_checks { code_hash: GENESIS }),
        as_root(SystemCall::set_heap_pages { pages: 1 }),
        slots((1, u64::MAX), AllowedSlots::PrimarySlots),
        slots((1, 1), AllowedSlots::PrimarySlots),
        slots((1, 4), AllowedSlots::PrimaryAndSecondaryPlainSlots),
        stalled(u32::MAX, 0),
        stalled(10, 1000),
        set_members([]),
        set_members([0, 0]),
        set_members(0..33),
    ] {
        assert_refused(&chain, &councillor(0), propose(&call));
        assert_eq!(by_majority(call), Err(frame_system::Error::<Runtime>::CallFiltered.into()));
    }
    for call in [
        as_root(SystemCall::set_heap_pages { pages: 4096 }),
        slots((1, 2), AllowedSlots::PrimarySlots),
        stalled(10, 1),
        set_members(0..32),
    ] {
        assert_eq!(by_majority(call), Ok(()));
    }
}

#[test]
fn a_motion_stays_open_until_a_majority_of_a_grown_council_is_for_it() {
    let (chain, call) = (TestChain::new(4, params(1)), change(Change::StayRounds(5)));
    let (proposal, length_bound) = (BlakeTwo256::hash_of(&call), call.encoded_size() as u32);
    let act = |member, call| chain.apply(chain.signed(&councillor(member), call)).unwrap();
    let aye = |member| act(member, Motions::vote { proposal, index: 0, approve: true });
    let close = Motions::close {
        proposal_hash: proposal,
        index: 0,
        proposal_weight_bound: BLOCK_WEIGHT / 4,
        length_bound,
    };
    act(0, propose(&call));
    aye(0);
    motion(&chain, set_members(0..5), 2);
    chain.begin_block();
    aye(1);
    assert_refused(&chain, &councillor(1), close.clone());
    aye(2);
    act(2, close);
    assert_eq!(chain.with(pallet_shard_config::Pending::<Runtime>::get).unwrap().stay_rounds, 5);
}

#[test]
fn a_wallet_can_ask_what_a_call_costs() {
    let chain = TestChain::new(4, params(1));
    let call = RuntimeCall::from(frame_system::Call::remark { remark: Vec::new() });
    let ask =
        || call_natively("TransactionPaymentCallApi_query_call_info", &(call, 100u32).encode());
    let (_, _, fee) =
        <(sp_runtime::Weight, u8, Balance)>::decode(&mut &chain.with(ask).unwrap()[..]).unwrap();
    assert!(fee > 100 * UNIT / 1_000_000, "the bytes' fee, and more for the weight");
}
