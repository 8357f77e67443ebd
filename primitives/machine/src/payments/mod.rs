//! The stock machine: transfers between accounts, with nonces and a fee to the producer.

mod cells;
mod signatures;

pub use cells::{Outbound, Payment, Signature, Transfer};
#[cfg(feature = "std")]
pub use signatures::verify_batch;

use crate::{
    outbox::{self, Bridged},
    Fault, Halt, Scope, ShardMachine, State,
};
use alloc::vec::Vec;
use codec::{Decode, Encode};
use free2shard_types::{AccountId, Balance, Delivery, Export, UNIT};
use serde::{Deserialize, Serialize};

/// The payments machine.
pub struct Payments;

impl Payments {
    /// What a payment out of a shard costs beside its fee. It pays the relayer, and the root
    /// chain for its work.
    pub const TOLL: Balance = UNIT / 500;
}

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

    /// The state key of an account. Its first byte keeps it apart from the outbox's.
    pub fn key(id: &AccountId) -> Vec<u8> {
        (0u8, id).encode()
    }

    fn credit(state: &mut State, id: &AccountId, amount: Balance) -> Result<(), Halt<Rejection>> {
        state.update(&Self::key(id), |account: Self| {
            let sum = account.balance.checked_add(amount);
            Ok(Self { balance: sum.ok_or(Halt::Rejected(Rejection::Overflow))?, ..account })
        })
    }

    fn debit(state: &mut State, transfer: &Transfer, toll: Balance) -> Result<(), Halt<Rejection>> {
        let &Transfer { amount, fee, nonce: given, .. } = transfer;
        state.update(&Self::key(&transfer.from), |Self { balance, nonce }| {
            if given != nonce {
                return Err(Halt::Rejected(Rejection::WrongNonce { given, expected: nonce }));
            }
            let left = [amount, fee, toll].into_iter().try_fold(balance, Balance::checked_sub);
            let fee = fee.saturating_add(toll);
            Ok(Self {
                balance: left.ok_or(Halt::Rejected(Rejection::Overdraft {
                    balance,
                    amount,
                    fee,
                }))?,
                nonce: nonce.checked_add(1).ok_or(Halt::Rejected(Rejection::Overflow))?,
            })
        })
    }
}

/// A shard's initial balances.
#[derive(Clone, Debug, Default, PartialEq, Eq, Encode, Decode, Serialize, Deserialize)]
#[serde(deny_unknown_fields)]
pub struct Genesis {
    /// An account that is named twice gets the sum.
    pub balances: Vec<(AccountId, Balance)>,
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
        /// The transfer's, with any toll.
        fee: Balance,
    },
    /// A balance or nonce would not fit its type.
    #[error("a balance or a nonce would overflow")]
    Overflow,
}

impl ShardMachine for Payments {
    const VERSION: u16 = 1;
    const CELL_BYTES: u32 = 192;
    const MAX_KEYS: u32 = 4;

    type Genesis = Genesis;
    type Transaction = Payment;
    type Rejection = Rejection;

    fn genesis(genesis: &Genesis, state: &mut State) -> Result<(), Halt<Rejection>> {
        genesis.balances.iter().try_for_each(|(id, amount)| Account::credit(state, id, *amount))
    }

    fn decode(_: &Scope, cell: &[u8]) -> Result<Payment, Rejection> {
        let payment = Payment::from_cell(cell)?;
        (payment.transfer().amount > 0).then_some(payment).ok_or(Rejection::ZeroAmount)
    }

    fn authenticate(scope: &Scope, payment: &Payment) -> Result<(), Rejection> {
        signatures::is_signed(scope, payment).then_some(()).ok_or(Rejection::BadSignature)
    }

    #[cfg(feature = "std")]
    fn authenticate_all(scope: &Scope, payments: &[&Payment]) -> bool {
        signatures::are_signed(scope, payments)
    }

    fn apply(
        payment: &Payment,
        producer: &AccountId,
        state: &mut State,
    ) -> Result<(), Halt<Rejection>> {
        let transfer = payment.transfer();
        match payment {
            Payment::Transfer(..) => {
                Account::debit(state, transfer, 0)?;
                Account::credit(state, &transfer.to, transfer.amount)?;
            }
            &Payment::Outbound(Outbound { destination, .. }, _) => {
                Account::debit(state, transfer, Self::TOLL)?;
                let Transfer { from, to, amount, nonce, .. } = transfer.clone();
                let export = Export { from, nonce, to, destination, amount, toll: Self::TOLL };
                outbox::post(state, export)?;
            }
        }
        if transfer.fee > 0 {
            Account::credit(state, producer, transfer.fee)?;
        }
        Ok(())
    }

    fn deliver(_: &Scope, delivery: &Delivery, state: &mut State) -> Result<(), Halt<Rejection>> {
        match delivery {
            Delivery::Credit(account, amount) => Account::credit(state, account, *amount),
            Delivery::Clear(number) => Ok(outbox::clear(state, *number)?),
        }
    }

    fn sender(payment: &Payment) -> AccountId {
        payment.transfer().from.clone()
    }
}

impl Bridged for Payments {
    fn supply(genesis: &Genesis) -> Balance {
        genesis.balances.iter().fold(0, |sum, (_, amount)| sum.saturating_add(*amount))
    }

    fn balance(state: &mut State, account: &AccountId) -> Result<Balance, Fault> {
        Ok(Account::load(state, account)?.balance)
    }
}
