//! Each account has a space of its own, in which it sets and removes short values.

use alloc::vec::Vec;
use codec::{Decode, Encode};
use free2shard_machine::{Fault, Halt, Scope, ShardMachine, State};
use free2shard_types::{tagged_hash, AccountId, Bounded, H256};
use sp_core::sr25519::{Public, Signature};

/// The machine.
pub struct KeyValue;

/// A name in an account's space.
pub type Key = Bounded<u8, 64>;
/// What it stands for.
pub type Value = Bounded<u8, 128>;

/// Sets or removes one value.
#[derive(Clone, Debug, Encode, Decode)]
pub struct Put {
    /// Whose space.
    pub owner: Public,
    /// The owner's earlier puts in this shard. It is what makes a second run of a cell a no-op.
    pub nonce: u64,
    /// The name.
    pub key: Key,
    /// None removes it.
    pub value: Option<Value>,
}

impl Put {
    /// What the owner signs. It is good in one shard of one chain.
    pub fn signing_hash(&self, scope: &Scope) -> H256 {
        tagged_hash("put", (scope.genesis, scope.shard, self))
    }

    /// The cell that carries it.
    pub fn into_cell(self, signature: Signature) -> Vec<u8> {
        let mut cell = (self, signature).encode();
        cell.resize(KeyValue::CELL_BYTES as usize, 0);
        cell
    }
}

/// Why a cell is a no-op.
#[derive(Debug, thiserror::Error)]
pub enum Rejection {
    /// It does not decode, or has more than zeros after that.
    #[error("the cell is not a put")]
    Malformed,
    /// Forged, or signed for another shard or chain.
    #[error("the signature is not the owner's for this shard and chain")]
    BadSignature,
    /// Replayed, or out of order.
    #[error("the owner's next nonce is {0}")]
    WrongNonce(u64),
}

fn place(owner: &Public, key: &Key) -> Vec<u8> {
    (b"value", owner, key).encode()
}

/// Reads a value.
pub fn get(state: &mut State, owner: &Public, key: &Key) -> Result<Option<Value>, Fault> {
    state.get(&place(owner, key))
}

impl ShardMachine for KeyValue {
    const VERSION: u16 = 1;
    const CELL_BYTES: u32 = 320;
    /// The nonce and the value.
    const MAX_KEYS: u32 = 2;

    type Genesis = ();
    type Transaction = (Put, Signature);
    type Rejection = Rejection;

    fn genesis(_: &(), _: &mut State) -> Result<(), Halt<Rejection>> {
        Ok(())
    }

    fn decode(_: &Scope, mut cell: &[u8]) -> Result<Self::Transaction, Rejection> {
        let signed = Decode::decode(&mut cell).ok();
        signed.filter(|_| cell.iter().all(|byte| *byte == 0)).ok_or(Rejection::Malformed)
    }

    fn authenticate(scope: &Scope, (put, signature): &Self::Transaction) -> Result<(), Rejection> {
        let signed =
            sp_io::crypto::sr25519_verify(signature, &put.signing_hash(scope).0, &put.owner);
        signed.then_some(()).ok_or(Rejection::BadSignature)
    }

    fn apply(
        (put, _): &Self::Transaction,
        _: &AccountId,
        state: &mut State,
    ) -> Result<(), Halt<Rejection>> {
        state.update(&(b"nonce", put.owner).encode(), |next: u64| {
            next.checked_add(1)
                .filter(|_| next == put.nonce)
                .ok_or(Halt::Rejected(Rejection::WrongNonce(next)))
        })?;
        let place = place(&put.owner, &put.key);
        match &put.value {
            Some(value) => Ok(state.set(&place, value)?),
            None => Ok(state.remove(&place)?),
        }
    }

    fn sender((put, _): &Self::Transaction) -> AccountId {
        put.owner.into()
    }
}
