//! The benchmarked weights against the block limits.

use crate::chain::*;
use codec::Encode;
use frame_support::dispatch::GetDispatchInfo;
use free2shard_machine::{prove_step, Scope, Stepped};
use free2shard_runtime::{
    capacity::Load,
    configs::system::{BLOCK_BYTES, BLOCK_WEIGHT},
    extension, transaction, Machine, ShardConfig,
};
use free2shard_testing::{bad_coding_proof, badly_coded, coded, deepest_state, Signer, WorstCase};
use free2shard_types::*;
use sp_runtime::traits::TransactionExtension;

fn check(params: &Params) -> Result<(), ParamError> {
    TestChain::new(1, Params::development()).with(|| ShardConfig::check(params))
}

/// Checks that a real message is within the bound that the parameter check uses, and that bound
/// within a quarter of a block.
fn assert_fits_a_quarter(name: &str, message: Message, bound: Load) {
    let transaction = transaction(message, u32::MAX);
    let weight = transaction.function.get_dispatch_info().call_weight
        + extension(0).weight(&transaction.function);
    println!(
        "{name}: {} bytes; bound {} bytes, {} µs",
        transaction.encoded_size(),
        bound.bytes,
        bound.time / 1_000_000
    );
    assert!(transaction.encoded_size() as u64 <= bound.bytes && weight.ref_time() <= bound.time);
    assert!(bound.bytes <= u64::from(BLOCK_BYTES) / 4 && bound.time <= BLOCK_WEIGHT.ref_time() / 4);
}

#[test]
fn the_worst_block_of_each_preset_fits() {
    for (name, params) in [
        ("development", Params::development()),
        ("local", Params::local()),
        ("production", Params::production()),
    ] {
        let hooks = free2shard_runtime::capacity::worst_hook_weight(&params).ref_time() / 1_000_000;
        println!(
            "{name}: {:?} of {:?}; hooks {hooks} µs",
            Load::worst_block(&params),
            Load::reserved()
        );
        assert_eq!(check(&params), Ok(()));
    }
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
fn the_development_preset_has_room_for_a_machine_of_six_keys_and_no_more() {
    use free2shard_machine::{trie::NODES_PER_KEY, ShardMachine};
    let params = Params::development();
    let moves = 2 * u64::from(params.max_members) * u64::from(params.claims_per_shard);
    let answers = moves.div_ceil(params.answer_blocks.into());
    let per_key = answers * u64::from(NODES_PER_KEY * (limits::MAX_NODE_BYTES + 2));
    let room = Load::reserved().bytes - Load::worst_block(&params).bytes;
    assert_eq!(u64::from(Machine::MAX_KEYS) + room / per_key, 6, "docs/forking.md gives this");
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

    let cell = coded(Params::production().layout(1000), &vec![7; 4 << 20]).cell_proof(0, 192).ok();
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
