//! How letters leave a shard. They arrive in [`ShardMachine::receive`](crate::ShardMachine::receive),
//! on a chain that has the `shard-mail` pallet.
//!
//! The root chain takes no fee for a letter, so a machine should charge its sender.

use crate::{Fault, State};
use alloc::vec::Vec;
use codec::{Decode, Encode};
use free2shard_types::{Letter, OutboxHead};

/// What the state keys of the mail begin with.
pub const KEY_PREFIX: &[u8; 16] = b":free2shard:mail";

/// A letter that waits to be relayed.
#[derive(Clone, Debug, PartialEq, Eq, Encode, Decode)]
pub struct Posted {
    /// The letter.
    pub letter: Letter,
    /// The shard's letters up to and with it.
    pub head: OutboxHead,
}

fn key(number: u64) -> Vec<u8> {
    (KEY_PREFIX, number).encode()
}

/// Posts a letter, and returns its number. This takes two keys.
pub fn send(state: &mut State, letter: Letter) -> Result<u64, Fault> {
    let last: OutboxHead = state.get(KEY_PREFIX)?.unwrap_or_default();
    let head = letter.after(last);
    state.set(&key(last.length), &Posted { letter, head })?;
    state.set(KEY_PREFIX, &head).map(|()| last.length)
}

/// The letter with this number, unless it is cleared or yet to come.
pub fn posted(state: &mut State, number: u64) -> Result<Option<Posted>, Fault> {
    state.get(&key(number))
}

pub(crate) fn clear(state: &mut State, number: u64) -> Result<(), Fault> {
    state.remove(&key(number))
}
