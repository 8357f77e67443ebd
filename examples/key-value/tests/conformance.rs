//! The machine against the rules, in the chain's Wasm.

use free2shard_conformance::{check, rand::Rng};
use free2shard_testing::Signer;
use free2shard_types::Bounded;
use key_value_chain::{machine::*, WASM_BINARY};

#[test]
fn the_machine_keeps_the_rules() {
    check::<KeyValue>(WASM_BINARY, |scope, state, rng| {
        let signer = Signer::new(rng.gen_range(0..3));
        let (owner, key) = (signer.account(), Bounded::truncate_from(vec![rng.gen_range(0..9)]));
        let value = Bounded::truncate_from(vec![rng.gen(); rng.gen_range(0..=128)]);
        let nonce = state.get(&nonce_key(&owner)).unwrap_or_default().unwrap_or(0);
        let put = Put { owner, key, value: rng.gen_ratio(3, 4).then_some(value) };
        let order = Order { nonce, to: rng.gen_range(0..5) / 4, put };
        order.into_cell(scope, |bytes| signer.sign_bytes(bytes).into())
    });
}
