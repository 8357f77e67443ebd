//! The stock machine: transfers between accounts, with nonces and a fee to the producer.

use crate::{Fault, Halt, Scope, ShardMachine, State};
use alloc::vec::Vec;
use codec::{Decode, Encode};
use free2shard_types::{tagged_hash, AccountId, Balance, H256};
use serde::{Deserialize, Serialize};
use sp_core::{ed25519, sr25519};

/// The payments machine.
pub struct Payments;

/// What a shard stores per account. One that was never used is all zero.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, Encode, Decode)]
pub struct Account {
    /// Its funds in this shard.
    #[codec(compact)]
    pub balance: Balance,
    /// The transfers that it has made in this shard.
    #[codec(compact)]
    pub nonce: u64,
}

impl Account {
    /// Reads an account.
    pub fn load(state: &mut State, id: &AccountId) -> Result<Self, Fault> {
        Ok(state.get(&Self::key(id))?.unwrap_or_default())
    }

    /// The state key of an account. Its first byte leaves room for other kinds of record.
    pub fn key(id: &AccountId) -> Vec<u8> {
        (0u8, id).encode()
    }

    fn credit(state: &mut State, id: &AccountId, amount: Balance) -> Result<(), Halt<Rejection>> {
        let mut account = Self::load(state, id)?;
        let sum = account.balance.checked_add(amount);
        account.balance = sum.ok_or(Halt::Rejected(Rejection::Overflow))?;
        Ok(state.set(&Self::key(id), &account)?)
    }
}

/// A shard's initial balances.
#[derive(Clone, Debug, Default, PartialEq, Eq, Encode, Decode, Serialize, Deserialize)]
#[serde(deny_unknown_fields)]
pub struct Genesis {
    /// An account that is named twice gets the sum.
    pub balances: Vec<(AccountId, Balance)>,
}

/// A payment within one shard.
#[derive(Clone, Debug, PartialEq, Eq, Encode, Decode)]
pub struct Transfer {
    /// The payer, whose id is its public key.
    pub from: AccountId,
    /// The payee.
    pub to: AccountId,
    /// What the payee gets. At least one.
    pub amount: Balance,
    /// What the block's producer gets.
    pub fee: Balance,
    /// The transfers that the payer has made before in this shard.
    pub nonce: u64,
}

/// A payer's signature.
#[derive(Clone, Debug, PartialEq, Eq, Encode, Decode)]
pub enum Signature {
    /// Under the rules of ZIP 215, by which single and batched checks agree.
    #[codec(index = 0)]
    Ed25519(ed25519::Signature),
    /// Under the root chain's own signing context.
    #[codec(index = 1)]
    Sr25519(sr25519::Signature),
}

/// The start of a cell. The rest must be zero. No kind has index zero, so zeros are a no-op.
#[derive(Encode, Decode)]
enum Cell {
    #[codec(index = 1)]
    Transfer(Transfer, Signature),
}

impl Transfer {
    /// What the payer signs. It names no version, so that an upgrade spoils no pooled transfer.
    pub fn signing_hash(&self, scope: &Scope) -> H256 {
        tagged_hash("transfer", (scope.genesis, scope.shard, self))
    }

    /// The cell that carries it.
    pub fn into_cell(self, signature: Signature) -> Vec<u8> {
        let mut cell = Cell::Transfer(self, signature).encode();
        cell.resize(Payments::CELL_BYTES as usize, 0);
        cell
    }
}

/// Why a cell is a no-op.
#[derive(Clone, Debug, PartialEq, Eq, thiserror::Error)]
pub enum Rejection {
    /// Not a transfer.
    #[error("the cell is not a transfer of {} bytes", Payments::CELL_BYTES)]
    Malformed,
    /// Forged, or signed for another shard or chain.
    #[error("the signature is not the sender's for this shard and chain")]
    BadSignature,
    /// It would move nothing.
    #[error("the amount must be at least 1")]
    ZeroAmount,
    /// Replayed, or out of order.
    #[error("the nonce is {given}, but the sender's next is {expected}")]
    WrongNonce {
        /// The transfer's.
        given: u64,
        /// The account's.
        expected: u64,
    },
    /// The payer has too little.
    #[error(
        "insufficient balance: the sender has {balance}, less than {amount} plus a fee of {fee}"
    )]
    Overdraft {
        /// The payer's.
        balance: Balance,
        /// The transfer's.
        amount: Balance,
        /// The transfer's.
        fee: Balance,
    },
    /// A balance or nonce would not fit its type.
    #[error("a balance or a nonce would overflow")]
    Overflow,
}

impl ShardMachine for Payments {
    const VERSION: u16 = 1;
    const CELL_BYTES: u32 = 192;
    const MAX_KEYS: u32 = 3;

    type Genesis = Genesis;
    type Transaction = Transfer;
    type Rejection = Rejection;

    fn genesis(genesis: &Genesis, state: &mut State) -> Result<(), Halt<Rejection>> {
        genesis.balances.iter().try_for_each(|(id, amount)| Account::credit(state, id, *amount))
    }

    fn check(scope: &Scope, cell: &[u8]) -> Result<Transfer, Rejection> {
        let mut rest = cell;
        let Cell::Transfer(transfer, signature) =
            Cell::decode(&mut rest).map_err(|_| Rejection::Malformed)?;
        if cell.len() != Self::CELL_BYTES as usize || rest.iter().any(|byte| *byte != 0) {
            return Err(Rejection::Malformed);
        }
        if transfer.amount == 0 {
            return Err(Rejection::ZeroAmount);
        }
        let hash = transfer.signing_hash(scope);
        let key: [u8; 32] = transfer.from.clone().into();
        let signed = match &signature {
            Signature::Ed25519(it) => sp_io::crypto::ed25519_verify(it, &hash.0, &key.into()),
            Signature::Sr25519(it) => sp_io::crypto::sr25519_verify(it, &hash.0, &key.into()),
        };
        signed.then_some(transfer).ok_or(Rejection::BadSignature)
    }

    fn apply(
        transfer: &Transfer,
        producer: &AccountId,
        state: &mut State,
    ) -> Result<(), Halt<Rejection>> {
        let &Transfer { amount, fee, nonce: given, .. } = transfer;
        let Account { balance, nonce } = Account::load(state, &transfer.from)?;
        if given != nonce {
            return Err(Halt::Rejected(Rejection::WrongNonce { given, expected: nonce }));
        }
        let left = balance.checked_sub(amount).and_then(|left| left.checked_sub(fee));
        let payer = Account {
            balance: left.ok_or(Halt::Rejected(Rejection::Overdraft { balance, amount, fee }))?,
            nonce: nonce.checked_add(1).ok_or(Halt::Rejected(Rejection::Overflow))?,
        };
        state.set(&Account::key(&transfer.from), &payer)?;
        Account::credit(state, &transfer.to, amount)?;
        if fee > 0 {
            Account::credit(state, producer, fee)?;
        }
        Ok(())
    }

    fn sender(transfer: &Transfer) -> AccountId {
        transfer.from.clone()
    }
}
