//! Holds a machine to the rules, in the Wasm of the chain that runs it. One test calls [`check`].
//!
//! | rule | how it is tried |
//! |---|---|
//! | Total | Its own cells, those with a byte changed, arbitrary bytes, and letters: none may panic. |
//! | No second run | Each applied cell is run again at once, and now and then later. |
//! | One scope | Each applied cell is tried in another shard, and on another chain. |
//! | One root | The node's root after each step is that of the runtime's one-step check. |
//! | A bounded worst case | It applies, can fill a witness, and is accepted at its deepest. |
//! | A won game | The stock workers have a lie fall, and defend one of its cells down to the step. |
//!
//! The cells are seeded, so a breach shows again in the next run.

mod chain;
mod game;
mod rules;
#[cfg(test)]
mod tests;

pub use rand;

use chain::WasmChain;
use codec::Decode;
use free2shard_machine::{Scope, State};
use free2shard_testing::WorstCase;
use rand::{rngs::StdRng, SeedableRng};

/// Gives a signed cell for the shard's state as it is. Most should apply, and some may fail.
pub trait NextCell: FnMut(&Scope, &mut State, &mut StdRng) -> Vec<u8> {}

impl<F: FnMut(&Scope, &mut State, &mut StdRng) -> Vec<u8>> NextCell for F {}

/// Panics, naming the rule, if `M` breaks one. `wasm` is the chain's `WASM_BINARY`, and the shard
/// starts from the state that its development preset gives.
pub fn check<M: WorstCase>(
    wasm: Option<&'static [u8]>,
    mut next_cell: impl FnMut(&Scope, &mut State, &mut StdRng) -> Vec<u8>,
) {
    let chain = WasmChain::new(wasm.expect("the Wasm is built, without SKIP_WASM_BUILD"));
    let encoded: Option<Vec<u8>> = chain.ask("RootsApi_genesis_state", 0u16);
    let genesis = M::Genesis::decode(&mut &encoded.expect("shard 0 has a genesis")[..]);
    let genesis = genesis.expect("the runtime has this machine");
    let mut in_wasm = |step: &rules::Proved| chain.ask("StepsApi_check_step", step);
    let rng = &mut StdRng::seed_from_u64(0);

    let breach = rules::hold_steps::<M>(&genesis, (&mut next_cell, rng), &mut in_wasm)
        .and_then(|()| rules::hold_worst_case::<M>(&mut in_wasm))
        .and_then(|()| game::play::<M>(chain, (&mut next_cell, rng)));
    if let Err(breach) = breach {
        panic!("the machine breaks a rule: {breach}");
    }
}
