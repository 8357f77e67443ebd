//! The benchmarked weights against the block limits.

use crate::chain::*;
use codec::Encode;
use frame_support::dispatch::GetDispatchInfo;
use free2shard_machine::{prove_step, Scope, Stepped};
use free2shard_runtime::{
    capacity::{worst_hook_weight, Load},
    configs::{
        consensus::SLOT_MILLIS,
        system::{BLOCK_BYTES, BLOCK_WEIGHT},
    },
    extension, transaction, Machine, ShardConfig,
};
use free2shard_testing::{bad_coding_proof, badly_coded, coded, deepest_state, Signer, WorstCase};
use free2shard_types::*;
use sp_runtime::traits::TransactionExtension;

/// Where contests run alone.
fn check(params: &Params) -> Result<(), ParamError> {
    Ok(ShardConfig::check_with(params, &Overlap::default())?)
}

/// Checks that a real message is within the bound that the parameter check uses, and that bound
/// within a quarter of a block.
fn assert_fits_a_quarter(name: &str, message: Message, bound: Load) {
    let transaction = transaction(message, u32::MAX);
    let checked = frame_support::traits::Authorize::weight_of_authorize(&transaction.function);
    let time =
        Load::message(&[transaction.function.get_dispatch_info().call_weight, checked], 0).time;
    println!(
        "{name}: {} bytes; bound {} bytes, {} µs",
        transaction.encoded_size(),
        bound.bytes,
        bound.time / 1_000_000
    );
    assert!(transaction.encoded_size() as u64 <= bound.bytes && time <= bound.time);
    assert!(bound.bytes <= u64::from(BLOCK_BYTES) / 4 && bound.time <= BLOCK_WEIGHT.ref_time() / 4);
}

#[test]
fn the_worst_block_of_each_preset_fits_and_fits_a_slot_on_a_machine_half_as_fast() {
    let (alone, small) = (Overlap::default(), Overlap::development());
    for (name, params, overlap) in [
        ("development", Params::development(), small),
        ("local", Params::local(), small),
        ("production", Params::production_overlapping(), Overlap::production()),
        ("development, alone", Params::development(), alone),
        ("local, alone", Params::local(), alone),
        ("production, alone", Params::production(), alone),
    ] {
        let load = Load::worst_block_with(&params, &overlap);
        let [messages, hooks] =
            [load.time, worst_hook_weight(&params).ref_time()].map(|it| it / 1_000_000_000);
        let pause = overlap.longest_pause(&params).filter(|_| overlap.is_on());
        println!(
            "{name}: {messages} ms and {} bytes; hooks {hooks} ms; pause {pause:?}",
            load.bytes
        );
        assert_eq!(ShardConfig::check_with(&params, &overlap), Ok(()), "{name}");
        assert!(2 * (messages + hooks) <= SLOT_MILLIS);
    }
}

#[test]
fn a_message_takes_no_more_of_a_block_than_the_check_allows_for() {
    let chain = TestChain::new(1, params(1));
    let used = || chain.with(|| free2shard_runtime::System::block_weight().total().ref_time());
    let pointer = Pointer { shard: 0, commitment: GENESIS, length: 0 };
    let entry = Message::Entry(Signer::new(0).entry(
        GENESIS,
        &chain.view().current_round().unwrap(),
        pointer,
    ));
    let call = transaction(entry.clone(), 0).function;
    let checked = frame_support::traits::Authorize::weight_of_authorize(&call);
    let (before, bound) =
        (used(), Load::message(&[call.get_dispatch_info().call_weight, checked], 0));
    chain.include(entry).unwrap();
    assert_eq!(used() - before, bound.time);
}

#[test]
fn quotas_and_answers_that_would_not_fit_a_block_are_refused() {
    let (params, good) = (Params::production_overlapping(), Overlap::production());
    let refusal = |overlap| ShardConfig::check_with(&params, &overlap).unwrap_err();
    assert_eq!(
        refusal(Overlap { answers_per_block: 60, ..good }),
        ParamError::ReservedBytesExceeded.into()
    );
    assert_eq!(
        refusal(Overlap { answers_per_block: 28, ..good }),
        ParamError::ReservedWeightExceeded.into()
    );
    assert_eq!(refusal(Overlap { games_per_seat: 20, ..good }), OverlapError::AnswersCannotDrain);
}

#[test]
fn parameters_whose_worst_block_would_not_fit_are_refused() {
    let production = Params::production();
    assert_eq!(
        check(&Params { answer_blocks: 10, ..production.clone() }),
        Err(ParamError::ReservedBytesExceeded)
    );
    assert_eq!(
        check(&Params { vote_blocks: 2, ..production.clone() }),
        Err(ParamError::ReservedWeightExceeded)
    );
    assert_eq!(
        check(&Params { winners_per_round: 10, ..production }),
        Err(ParamError::HooksTooHeavy)
    );
}

#[test]
fn without_overlap_the_development_preset_has_room_for_a_machine_of_six_keys_and_no_more() {
    use free2shard_machine::{trie::NODES_PER_KEY, ShardMachine};
    let params = Params::development();
    let moves = 2 * u64::from(params.max_members) * u64::from(params.claims_per_shard);
    let answers = moves.div_ceil(params.answer_blocks.into());
    let per_key = answers * u64::from(NODES_PER_KEY * (limits::MAX_NODE_BYTES + 2));
    let room = Load::reserved().bytes - Load::worst_block(&params).bytes;
    assert_eq!(u64::from(Machine::MAX_KEYS) + room / per_key, 6, "docs/machines.md gives this");
}

#[test]
fn the_worst_bad_coding_proof_for_a_thousand_members_fits_a_quarter_of_a_block() {
    let layout = Params::production().layout(1000);
    let proof = bad_coding_proof(&badly_coded(layout, &vec![7; 4 << 20]));
    let report = Signer::new(0).sign(GENESIS, BadCoding { shard: 0, item: 0, proof });
    assert_fits_a_quarter("bad-coding proof", Message::BadCoding(report), Load::bad_coding(layout));
}

#[test]
fn the_worst_answer_for_a_thousand_members_fits_a_quarter_of_a_block() {
    let (scope, defender) = (Scope { genesis: GENESIS, shard: 0, version: 1 }, Signer::owner(0));
    let (state, cell) = Machine::worst_case(&scope);
    let input = Stepped { scope, producer: &defender, cell: &cell };
    let (before, nodes) = deepest_state::<Machine>(&state, input);
    let witness = prove_step::<Machine>(&nodes, before, input).unwrap();
    assert!(witness.len() >= 4 * 38, "the four paths are as deep as they can be");

    let cell = coded(Params::production().layout(1000), &vec![7; 32 << 20]).cell_proof(0, 192).ok();
    let defence = Defence::Step(StepProof { item: 0, cell, witness });
    let answer = Answer {
        shard: 0,
        claim: GENESIS,
        position: Position { level: 1, start: 0 },
        defence,
        defender,
    };
    assert_fits_a_quarter("answer", Message::Answer(answer), Load::answer());
}

#[test]
fn a_relay_weighs_less_per_transfer_the_more_it_carries() {
    type To = fn(u16) -> Destination;
    let kinds: [(&str, To); 3] = [
        ("to one shard", |_| Destination::Shard(1)),
        ("to 100 shards", |number| Destination::Shard(number % 100)),
        ("to the root chain", |_| Destination::Root),
    ];
    for (name, destination) in kinds {
        let micros = [1, 16, 256].map(|count| {
            let (from, to) = (Signer::owner(0), Signer::owner(1));
            let export = |it| Export {
                from: from.clone(),
                nonce: 0,
                to: to.clone(),
                destination: destination(it),
                amount: 1,
                toll: 1,
            };
            let exports = Bounded::truncate_from((0..count).map(export).collect());
            let relay = Relay {
                shard: 0,
                root: GENESIS,
                first: 0,
                exports,
                proof: Witness::new(),
                relayer: to,
            };
            let call = transaction(Message::Relay(relay), 0).function;
            let limits = free2shard_runtime::configs::system::Weights::get();
            let class = limits.get(call.get_dispatch_info().class);
            let weight = call.get_dispatch_info().call_weight + extension(0).weight(&call);
            assert!(weight.all_lte(class.max_extrinsic.unwrap()));
            (weight + class.base_extrinsic).ref_time() / 1_000_000 / u64::from(count)
        });
        println!("{name}: {micros:?} µs per transfer in relays of 1, 16 and 256");
        assert!(micros[0] > 2 * micros[1] && micros[1] > micros[2]);
    }
}
