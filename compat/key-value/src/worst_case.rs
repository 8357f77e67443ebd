//! The machine's slowest cell, from which the benchmarks weigh a step of the game.

use crate::machine::{Key, KeyValue, Put, Value};
use alloc::{vec, vec::Vec};
use free2shard_machine::Scope;
use free2shard_testing::{Signer, WorstCase};

impl WorstCase for KeyValue {
    /// Every put checks one signature and writes two keys, so the longest is the slowest.
    fn worst_case(scope: &Scope) -> ((), Vec<u8>) {
        let owner = Signer::new(0);
        let put = Put {
            owner: owner.key(),
            nonce: 0,
            key: Key::truncate_from(vec![1; Key::bound()]),
            value: Some(Value::truncate_from(vec![2; Value::bound()])),
        };
        let signature = owner.sign_hash(put.signing_hash(scope));
        ((), put.into_cell(signature))
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use free2shard_machine::{prove_step, verify_step, ShardMachine, Stepped};
    use free2shard_testing::deepest_state;

    #[test]
    fn the_slowest_cell_applies_and_its_deepest_witness_is_accepted() {
        let scope = Scope { genesis: Default::default(), shard: 0, version: KeyValue::VERSION };
        let ((), cell) = KeyValue::worst_case(&scope);
        let input = Stepped { scope, producer: &Signer::owner(0), cell: &cell };
        let (before, nodes) = deepest_state::<KeyValue>(&(), input);
        let witness = prove_step::<KeyValue>(&nodes, before, input).unwrap();
        assert_ne!(verify_step::<KeyValue>(before, input, &witness).unwrap(), before);
    }
}
