//! Machines that each break one rule.

use crate::{chain::GENESIS, rules::*};
use codec::{Decode, Encode};
use free2shard_machine::{Halt, Scope, ShardMachine, State, Step};
use free2shard_testing::WorstCase;
use free2shard_types::{tagged_hash, AccountId, H256};
use rand::{rngs::StdRng, SeedableRng};

const SOUND: u8 = 0;
const PANICS: u8 = 1;
const REPLAYS: u8 = 2;
const IGNORES_SCOPE: u8 = 3;
const IS_RANDOM: u8 = 4;
const TRUSTS_BATCHES: u8 = 5;
const HAS_LIGHT_WORST_CASE: u8 = 6;

/// A cell is a nonce, and a hash that stands in for a signature.
struct Counter<const FLAW: u8>;

impl<const FLAW: u8> Counter<FLAW> {
    fn seal(scope: &Scope, nonce: u64) -> H256 {
        tagged_hash(
            "seal",
            (nonce, (FLAW != IGNORES_SCOPE).then_some((scope.genesis, scope.shard))),
        )
    }

    fn breach() -> Option<String> {
        let mut next_cell = |scope: &Scope, state: &mut State, _: &mut StdRng| {
            let nonce = state.get(b"nonce").unwrap().unwrap_or(0);
            (nonce, Self::seal(scope, nonce)).encode()
        };
        let mut natively = |(shard, (content, place, cell), before, witness): &Proved| {
            let step = Step::of_item((GENESIS, *shard), content, *place, cell)?;
            step.verify::<Self>(*before, witness).ok()
        };
        let cells = (&mut next_cell, &mut StdRng::seed_from_u64(0));
        let steps = hold_steps::<Self>(&(), cells, &mut natively);
        steps.and_then(|()| hold_worst_case::<Self>(&mut natively)).err()
    }
}

impl<const FLAW: u8> ShardMachine for Counter<FLAW> {
    const VERSION: u16 = 1;
    const CELL_BYTES: u32 = 40;
    const MAX_KEYS: u32 = if FLAW == HAS_LIGHT_WORST_CASE { 2 } else { 1 };

    type Genesis = ();
    type Transaction = (u64, H256);
    type Rejection = &'static str;

    fn genesis(_: &(), _: &mut State) -> Result<(), Halt<&'static str>> {
        Ok(())
    }

    fn decode(_: &Scope, mut cell: &[u8]) -> Result<(u64, H256), &'static str> {
        assert!(FLAW != PANICS || cell[7] == 0);
        Decode::decode(&mut cell).or(Err("malformed"))
    }

    fn authenticate(scope: &Scope, (nonce, seal): &(u64, H256)) -> Result<(), &'static str> {
        (*seal == Self::seal(scope, *nonce)).then_some(()).ok_or("forged")
    }

    fn authenticate_all(scope: &Scope, all: &[&(u64, H256)]) -> bool {
        FLAW == TRUSTS_BATCHES || all.iter().all(|it| Self::authenticate(scope, it).is_ok())
    }

    fn apply(
        cell: &(u64, H256),
        _: &AccountId,
        state: &mut State,
    ) -> Result<(), Halt<&'static str>> {
        state.update(b"nonce", |next: u64| match FLAW {
            IS_RANDOM => Ok(rand::random()),
            _ if FLAW == REPLAYS || next == cell.0 => Ok(next + 1),
            _ => Err(Halt::Rejected("stale")),
        })
    }

    fn sender(_: &(u64, H256)) -> AccountId {
        [0; 32].into()
    }
}

impl<const FLAW: u8> WorstCase for Counter<FLAW> {
    fn worst_case(scope: &Scope) -> ((), Vec<u8>) {
        ((), (0u64, Self::seal(scope, 0)).encode())
    }
}

#[test]
fn each_flaw_is_named_and_a_sound_machine_passes() {
    assert_eq!(Counter::<SOUND>::breach(), None);
    for (breach, rule) in [
        (Counter::<PANICS>::breach(), "panic"),
        (Counter::<REPLAYS>::breach(), "second run"),
        (Counter::<IGNORES_SCOPE>::breach(), "one shard of one chain"),
        (Counter::<IS_RANDOM>::breach(), "same root"),
        (Counter::<TRUSTS_BATCHES>::breach(), "authenticate_all"),
        (Counter::<HAS_LIGHT_WORST_CASE>::breach(), "fill a witness"),
    ] {
        assert!(breach.as_ref().is_some_and(|it| it.contains(rule)), "{rule}: {breach:?}");
    }
}
