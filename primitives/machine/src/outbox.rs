//! How funds leave a shard. A machine that keeps an outbox here can be used with `shard-transfers`.
//!
//! The outbox takes the state keys that start with the byte [`KEY_PREFIX`].

use crate::{Fault, ShardMachine, State};
use alloc::vec::Vec;
use codec::{Decode, Encode};
use free2shard_types::{AccountId, Balance, Export, OutboxHead};

/// The first byte of the outbox's state keys.
pub const KEY_PREFIX: u8 = 1;

/// A machine whose funds can move to and from the root chain.
///
/// It must debit an export's amount and toll when it calls [`post`]. Its
/// [`ShardMachine::deliver`] must add a credit to the account's balance, and call [`clear`] for a
/// clearing.
pub trait Bridged: ShardMachine {
    /// The funds in a genesis state, which the root chain mints into the shard's escrow.
    fn supply(genesis: &Self::Genesis) -> Balance;

    /// What an account may take out of a retired shard. It may read one key.
    fn balance(state: &mut State, account: &AccountId) -> Result<Balance, Fault>;
}

/// An export that waits to be relayed.
#[derive(Clone, Debug, PartialEq, Eq, Encode, Decode)]
pub struct Posted {
    /// The export.
    pub export: Export,
    /// The outbox up to and with it.
    pub head: OutboxHead,
}

fn key(number: u64) -> Vec<u8> {
    (KEY_PREFIX, number).encode()
}

/// Appends an export. This takes two keys.
pub fn post(state: &mut State, export: Export) -> Result<(), Fault> {
    let last: OutboxHead = state.get(&[KEY_PREFIX])?.unwrap_or_default();
    let head = last.with(&export);
    state.set(&[KEY_PREFIX], &head)?;
    state.set(&key(last.length), &Posted { export, head })
}

/// The export with this number, unless it is cleared or yet to come.
pub fn posted(state: &mut State, number: u64) -> Result<Option<Posted>, Fault> {
    state.get(&key(number))
}

/// Removes a relayed export.
pub fn clear(state: &mut State, number: u64) -> Result<(), Fault> {
    state.remove(&key(number))
}
