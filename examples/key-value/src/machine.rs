//! Each account has a space of its own in every shard, in which it sets and removes short values.

use alloc::{vec, vec::Vec};
use codec::{Decode, DecodeAll, Encode};
use free2shard_machine::{mail, Halt, Scope, ShardMachine, State};
use free2shard_testing::{Signer, WorstCase};
use free2shard_types::{
    tagged_hash, AccountId, Bounded, Incoming, Letter, RoundIndex, ShardId, H256,
};
use sp_runtime::{traits::Verify, MultiSignature};

/// The machine.
pub struct KeyValue;

/// Sets or removes one value.
#[derive(Clone, Debug, Encode, Decode)]
pub struct Put {
    /// Whose space.
    pub owner: AccountId,
    /// The name.
    pub key: Bounded<u8, 64>,
    /// None removes it.
    pub value: Option<Bounded<u8, 128>>,
}

/// A put in its sender's shard, or by letter in another.
#[derive(Clone, Debug, Encode, Decode)]
pub struct Order {
    /// The owner's earlier orders in this shard. It is what makes a second run of a cell a no-op.
    pub nonce: u64,
    /// The shard that is to have the value.
    pub to: ShardId,
    /// What to do there.
    pub put: Put,
}

/// What a put emits.
#[derive(Debug, Encode, Decode)]
pub struct Done {
    /// The clock.
    pub round: RoundIndex,
    /// The put.
    pub put: Put,
}

impl Order {
    fn signing_hash(&self, scope: &Scope) -> H256 {
        tagged_hash("order", (scope.genesis, scope.shard, self))
    }

    /// The cell that carries it, in one shard of one chain.
    pub fn into_cell(self, scope: &Scope, sign: impl FnOnce(&[u8]) -> MultiSignature) -> Vec<u8> {
        let mut cell = (&self, sign(&self.signing_hash(scope).0)).encode();
        cell.resize(KeyValue::CELL_BYTES as usize, 0);
        cell
    }
}

/// Why a cell is a no-op.
#[derive(Debug, thiserror::Error)]
pub enum Rejection {
    /// It does not decode, or has more than zeros after that.
    #[error("the cell is not an order")]
    Malformed,
    /// Forged, or signed for another shard or chain.
    #[error("the signature is not the owner's for this shard and chain")]
    BadSignature,
    /// Replayed, or out of order.
    #[error("the owner's next nonce is {0}")]
    WrongNonce(u64),
}

/// The state key of an owner's nonce.
pub fn nonce_key(owner: &AccountId) -> Vec<u8> {
    (b"nonce", owner).encode()
}

/// That of a value.
pub fn value_key(owner: &AccountId, key: &[u8]) -> Vec<u8> {
    (b"value", owner, key).encode()
}

fn store(put: Put, state: &mut State) -> Result<(), Halt<Rejection>> {
    let place = value_key(&put.owner, &put.key);
    match &put.value {
        Some(value) => state.set(&place, value)?,
        None => state.remove(&place)?,
    }
    state.emit(&Done { round: state.round(), put });
    Ok(())
}

impl ShardMachine for KeyValue {
    const VERSION: u16 = 1;
    const CELL_BYTES: u32 = 320;
    /// The nonce, and the value or a letter's two.
    const MAX_KEYS: u32 = 3;

    type Genesis = ();
    type Transaction = (Order, MultiSignature);
    type Rejection = Rejection;

    fn genesis(_: &(), _: &mut State) -> Result<(), Halt<Rejection>> {
        Ok(())
    }

    fn decode(_: &Scope, mut cell: &[u8]) -> Result<Self::Transaction, Rejection> {
        let signed = Decode::decode(&mut cell).ok();
        signed.filter(|_| cell.iter().all(|byte| *byte == 0)).ok_or(Rejection::Malformed)
    }

    fn authenticate(
        scope: &Scope,
        (order, signature): &Self::Transaction,
    ) -> Result<(), Rejection> {
        let is_signed = signature.verify(&order.signing_hash(scope).0[..], &order.put.owner);
        // Anyone can sign for the key of zeros, and a cell of zeros does.
        (is_signed && order.put.owner != AccountId::new([0; 32]))
            .then_some(())
            .ok_or(Rejection::BadSignature)
    }

    fn apply(
        (Order { nonce, to, put }, _): &Self::Transaction,
        _: &AccountId,
        state: &mut State,
    ) -> Result<(), Halt<Rejection>> {
        state.update(&nonce_key(&put.owner), |next: u64| {
            let after = next.checked_add(1).filter(|_| next == *nonce);
            after.ok_or(Halt::Rejected(Rejection::WrongNonce(next)))
        })?;
        if *to == state.scope().shard {
            return store(put.clone(), state);
        }
        mail::send(state, Letter { to: *to, payload: Bounded::truncate_from(put.encode()) })?;
        Ok(())
    }

    /// A put for a shard that does not exist is stored where it came from.
    fn receive(letter: &Incoming, state: &mut State) -> Result<(), Halt<Rejection>> {
        let put = Put::decode_all(&mut &letter.payload[..]);
        store(put.or(Err(Halt::Rejected(Rejection::Malformed)))?, state)
    }

    fn sender((order, _): &Self::Transaction) -> AccountId {
        order.put.owner.clone()
    }
}

impl WorstCase for KeyValue {
    /// The longest put, by letter.
    fn worst_case(scope: &Scope) -> ((), Vec<u8>) {
        let (signer, key) = (Signer::new(0), Bounded::truncate_from(vec![1; 64]));
        let put =
            Put { owner: signer.account(), key, value: Some(Bounded::truncate_from(vec![2; 128])) };
        let order = Order { nonce: 0, to: scope.shard + 1, put };
        ((), order.into_cell(scope, |bytes| signer.sign_bytes(bytes).into()))
    }
}
