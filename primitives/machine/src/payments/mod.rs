//! The stock machine: transfers between accounts, with nonces and a fee to the producer.
//!
//! Version 2 adds [fast transfers](FastTransfer) between shards, and signatures as a browser's
//! wallet makes them. It applies version 1's cells as version 1 does.

mod cells;
pub mod fills;
mod orders;
mod signatures;

pub use cells::{Outbound, Payment, Signature, Transfer};
pub use orders::{FastTransfer, Fill, Order};
#[cfg(feature = "std")]
pub use signatures::verify_batch;

use crate::{
    outbox::{self, Bridged, FastCredit},
    Fault, Halt, Scope, ShardMachine, State,
};
use alloc::vec::Vec;
use codec::{Decode, Encode};
use free2shard_types::{
    AccountId, Balance, Delivery, Destination, Export, Incoming, ShardId, UNIT,
};
use orders::SignedOrder;
use serde::{Deserialize, Serialize};

/// The payments machine.
pub struct Payments;

impl Payments {
    /// What a payment out of a shard costs beside its fee. It pays the relayer, and the root
    /// chain for its work.
    pub const TOLL: Balance = UNIT / 500;
    /// The first machine version that has fast transfers and wrapped signatures.
    pub const FAST_VERSION: u16 = 2;

    /// Debits a payment and its toll into the outbox.
    fn export(
        state: &mut State,
        transfer: &Transfer,
        destination: Destination,
        toll: Balance,
    ) -> Result<(), Halt<Rejection>> {
        Account::debit(state, transfer, toll)?;
        let Transfer { from, to, amount, nonce, .. } = transfer.clone();
        Ok(outbox::post(state, Export { from, nonce, to, destination, amount, toll })?)
    }
}

/// What the steps of a fast transfer emit. No other step emits anything.
#[derive(Clone, Debug, PartialEq, Eq, Encode, Decode)]
#[non_exhaustive]
pub enum Event {
    /// In the payer's shard: it is in the outbox.
    #[codec(index = 0)]
    Posted {
        /// Its place there.
        number: u64,
    },
    /// In the payee's shard: an underwriter has paid the payee.
    #[codec(index = 1)]
    Filled {
        /// The payer's shard, as the fill names it.
        source: ShardId,
        /// The place in that shard's outbox.
        number: u64,
        /// Who paid.
        underwriter: AccountId,
        /// The payee.
        to: AccountId,
        /// What the payee got.
        amount: Balance,
    },
    /// In the payee's shard: the credit has come through the root chain.
    #[codec(index = 2)]
    Arrived {
        /// The payer's shard.
        source: ShardId,
        /// The place in that shard's outbox.
        number: u64,
        /// The underwriter, or else the payee.
        to: AccountId,
        /// What it got: the amount and the fast fee.
        amount: Balance,
    },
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
    const VERSION: u16 = 2;
    const CELL_BYTES: u32 = 192;
    const MAX_KEYS: u32 = 4;

    type Genesis = Genesis;
    type Transaction = Payment;
    type Rejection = Rejection;

    fn genesis(genesis: &Genesis, state: &mut State) -> Result<(), Halt<Rejection>> {
        genesis.balances.iter().try_for_each(|(id, amount)| Account::credit(state, id, *amount))
    }

    fn decode(scope: &Scope, cell: &[u8]) -> Result<Payment, Rejection> {
        SignedOrder::from_cell(cell)?.pack(scope)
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
        let fee = match payment.order(state.scope()) {
            Order::Transfer(transfer) => {
                Account::debit(state, &transfer, 0)?;
                Account::credit(state, &transfer.to, transfer.amount)?;
                transfer.fee
            }
            Order::Outbound(Outbound { transfer, destination }) => {
                Self::export(state, &transfer, destination, Self::TOLL)?;
                transfer.fee
            }
            Order::Fast(FastTransfer { transfer, to_shard, fast_fee }) => {
                let (number, toll) = (outbox::length(state)?, Self::TOLL + Balance::from(fast_fee));
                Self::export(state, &transfer, Destination::Shard(to_shard), toll)?;
                state.emit(&Event::Posted { number });
                transfer.fee
            }
            Order::Fill(fill) => return fills::fill(fill, state),
        };
        if fee > 0 {
            Account::credit(state, producer, fee)?;
        }
        Ok(())
    }

    fn deliver(_: &Scope, delivery: &Delivery, state: &mut State) -> Result<(), Halt<Rejection>> {
        match delivery {
            Delivery::Credit(account, amount) => Account::credit(state, account, *amount),
            Delivery::Clear(number) => Ok(outbox::clear(state, *number)?),
        }
    }

    /// Under any version, since governance may lower it while a fast transfer is on its way.
    fn receive(letter: &Incoming, state: &mut State) -> Result<(), Halt<Rejection>> {
        FastCredit::in_letter(letter).map_or(Ok(()), |credit| fills::arrive(&credit, state))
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

    fn has_fills(version: u16) -> bool {
        version >= Self::FAST_VERSION
    }

    fn fast_fee(export: &Export) -> Option<Balance> {
        export.toll.checked_sub(Self::TOLL).filter(|fee| *fee > 0)
    }
}
