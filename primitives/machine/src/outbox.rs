//! How funds leave a shard. A machine that keeps an outbox here can be used with `shard-transfers`.
//!
//! The outbox takes the state keys that start with the byte [`KEY_PREFIX`].

use crate::{Fault, ShardMachine, State};
use alloc::vec::Vec;
use codec::{Decode, DecodeAll, Encode};
use free2shard_types::{
    AccountId, Balance, Bounded, Destination, Export, Incoming, OutboxHead, RoundIndex, ShardId,
};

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

    /// Whether an underwriter can pay a fast transfer early in a shard that runs this version.
    fn has_fills(_version: u16) -> bool {
        false
    }

    /// If an export is a fast transfer, the part of its toll that is for the underwriter. It then
    /// arrives in [`ShardMachine::receive`], as a [`FastCredit`].
    fn fast_fee(_: &Export) -> Option<Balance> {
        None
    }
}

/// A fast transfer as its payee's shard gets it. A plain credit has no room to name its export, so
/// the root chain logs this as a letter of its own.
#[derive(Clone, Debug, PartialEq, Eq, Encode, Decode)]
pub struct FastCredit {
    /// The payer's shard.
    pub source: ShardId,
    /// The export's place in that shard's outbox.
    pub number: u64,
    /// The payee.
    pub to: AccountId,
    /// What an underwriter pays the payee.
    pub amount: Balance,
    /// What it gains by that.
    pub fee: Balance,
}

impl FastCredit {
    /// No shard has this number, so none can forge the root chain's letters.
    const SENDER: ShardId = ShardId::MAX;

    /// The payee's shard and the credit, if `M` takes an export of `source` for a fast transfer.
    pub fn of<M: Bridged>(
        source: ShardId,
        number: u64,
        export: &Export,
    ) -> Option<(ShardId, Self)> {
        let Destination::Shard(shard) = export.destination else { return None };
        let fee = M::fast_fee(export)?.min(export.toll);
        Some((shard, Self { source, number, to: export.to.clone(), amount: export.amount, fee }))
    }

    /// All that it adds to the shard.
    pub fn total(&self) -> Balance {
        self.amount.saturating_add(self.fee)
    }

    /// The letter that carries it.
    pub fn letter(&self, round: RoundIndex) -> Incoming {
        let payload = Bounded::truncate_from(self.encode());
        Incoming { from: Self::SENDER, number: self.number, is_returned: false, round, payload }
    }

    /// The credit in a letter, if the root chain wrote it. A shard's letter to the root chain's
    /// number comes back with that number too, but marked as returned.
    pub fn in_letter(letter: &Incoming) -> Option<Self> {
        (letter.from == Self::SENDER && !letter.is_returned).then_some(())?;
        Self::decode_all(&mut &letter.payload[..]).ok()
    }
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

fn head(state: &mut State) -> Result<OutboxHead, Fault> {
    Ok(state.get(&[KEY_PREFIX])?.unwrap_or_default())
}

/// The number that the next export will get. This takes one of the keys of [`post`].
pub fn length(state: &mut State) -> Result<u64, Fault> {
    Ok(head(state)?.length)
}

/// Appends an export. This takes two keys.
pub fn post(state: &mut State, export: Export) -> Result<(), Fault> {
    let last = head(state)?;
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
