//! The stock machine: transfers between accounts, with nonces and a fee to the producer.
//!
//! Version 2 adds [fast transfers](FastTransfer) between shards, and signatures as a browser's
//! wallet makes them. It applies version 1's cells as version 1 does.
//!
//! Version 3 adds [orders that expire](Expiring). It burns [`Payments::ACCOUNT_COST`] for a new
//! account, and all of a fee but the [producer's part](producer_part). The earlier versions' cells
//! apply under it, and pay the same.

mod accounts;
mod cells;
pub mod fills;
mod orders;
mod packing;
mod signatures;

pub use accounts::Account;
pub use cells::{Outbound, Payment, Signature, Transfer};
pub use orders::{Expiring, FastTransfer, Fill, Order};
#[cfg(feature = "std")]
pub use signatures::verify_batch;

use crate::{
    outbox::{self, Bridged, FastCredit},
    Bid, Fault, Halt, Scope, ShardMachine, State,
};
use alloc::vec::Vec;
use codec::{Decode, Encode};
use free2shard_types::{
    pay::producer_part, AccountId, Balance, Delivery, Destination, Export, Incoming, RoundIndex,
    ShardId, UNIT,
};
use orders::Terms;
use packing::Unpacked;
use serde::{Deserialize, Serialize};

/// The payments machine.
pub struct Payments;

impl Payments {
    /// What a payment out of a shard costs beside its fee. It pays the relayer, and the root
    /// chain for its work.
    pub const TOLL: Balance = UNIT / 500;
    /// The first machine version that has fast transfers and wrapped signatures.
    pub const FAST_VERSION: u16 = 2;
    /// The first machine version that has expiries, the cost of an account, and burnt fees.
    pub const MARKET_VERSION: u16 = 3;
    /// What a payer burns for each lasting key that it adds to a shard's state.
    ///
    /// A credit from outside the shard pays nothing there. So this must not exceed what the root
    /// chain burns of a toll, or of a deposit's fee.
    pub const ACCOUNT_COST: Balance = UNIT / 4000;

    /// What a transfer to an account that [is new](Account::is_new) burns under a machine version.
    pub const fn account_cost(version: u16) -> Balance {
        if version >= Self::MARKET_VERSION {
            Self::ACCOUNT_COST
        } else {
            0
        }
    }

    fn transfer(state: &mut State, transfer: &Transfer) -> Result<(), Halt<Rejection>> {
        Account::debit(state, transfer, 0)?;
        if Account::credit(state, &transfer.to, transfer.amount)?.is_new() {
            let cost = Self::account_cost(state.scope().version);
            Account::surcharge(state, transfer, cost)?;
        }
        Ok(())
    }

    /// Debits a payment, its toll and any fast fee into the outbox.
    fn export(
        state: &mut State,
        transfer: &Transfer,
        destination: Destination,
        fast_fee: u64,
    ) -> Result<(), Halt<Rejection>> {
        let toll = Self::TOLL + Balance::from(fast_fee);
        Account::debit(state, transfer, toll)?;
        let Transfer { from, to, amount, nonce, .. } = transfer.clone();
        Ok(outbox::post(state, Export { from, nonce, to, destination, amount, toll })?)
    }

    fn apply_packed(state: &mut State, terms: Terms) -> Result<(), Halt<Rejection>> {
        if terms.last_round.is_some_and(|last_round| last_round < state.round()) {
            return Err(Halt::Rejected(Rejection::EXPIRED));
        }
        match terms.order {
            Order::Transfer(it) => Self::transfer(state, &it),
            Order::Outbound(it) => Self::export(state, &it.transfer, it.destination, 0),
            Order::Fast(FastTransfer { transfer, to_shard, fast_fee }) => {
                let number = outbox::length(state)?;
                Self::export(state, &transfer, Destination::Shard(to_shard), fast_fee)?;
                state.emit(&Event::Posted { number });
                Ok(())
            }
            Order::Fill(fill) => fills::fill(fill, state),
        }
    }

    /// Divides a fee that is debited. The producer's account costs nothing: what a payer owes must
    /// not depend on who carries its cell, and only a seat's owner can get an account this way.
    fn pay_producer(
        state: &mut State,
        producer: &AccountId,
        fee: Balance,
    ) -> Result<(), Halt<Rejection>> {
        let burns = state.scope().version >= Self::MARKET_VERSION;
        let part = if burns { producer_part(fee) } else { fee };
        state.note_burnt(fee.saturating_sub(part));
        if part > 0 {
            Account::credit(state, producer, part)?;
        }
        Ok(())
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
        /// The transfer's, with any toll or cost of a new account.
        fee: Balance,
    },
    /// A number is out of range: a balance, a nonce, or [the round](Rejection::EXPIRED).
    #[error("a balance or a nonce would overflow, or the order has expired")]
    Overflow,
}

impl Rejection {
    /// The cause for an order that is past its last round. A variant of its own would break the
    /// programs that match on this enum; [`Expired::check`](crate::Expired::check) tells it apart.
    pub const EXPIRED: Self = Self::Overflow;
}

impl ShardMachine for Payments {
    const VERSION: u16 = 3;
    const CELL_BYTES: u32 = 192;
    const MAX_KEYS: u32 = 4;

    type Genesis = Genesis;
    type Transaction = Payment;
    type Rejection = Rejection;

    fn genesis(genesis: &Genesis, state: &mut State) -> Result<(), Halt<Rejection>> {
        let mut balances = genesis.balances.iter();
        balances.try_for_each(|(id, amount)| Account::credit(state, id, *amount).map(drop))
    }

    fn decode(scope: &Scope, cell: &[u8]) -> Result<Payment, Rejection> {
        let (terms, signature) = Terms::from_cell(cell)?;
        packing::pack(scope, terms, signature)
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
        let unpacked = Unpacked::of(state.scope(), payment);
        let fee = unpacked.fee();
        match unpacked {
            Unpacked::Transfer(it) => Self::transfer(state, it)?,
            Unpacked::Outbound(it) => Self::export(state, &it.transfer, it.destination, 0)?,
            Unpacked::Packed(terms) => Self::apply_packed(state, terms)?,
        }
        Self::pay_producer(state, producer, fee)
    }

    fn deliver(_: &Scope, delivery: &Delivery, state: &mut State) -> Result<(), Halt<Rejection>> {
        match delivery {
            Delivery::Credit(account, amount) => Account::credit(state, account, *amount).map(drop),
            Delivery::Clear(number) => Ok(outbox::clear(state, *number)?),
        }
    }

    /// Under any version, since governance may lower it while a fast transfer is on its way.
    fn receive(letter: &Incoming, state: &mut State) -> Result<(), Halt<Rejection>> {
        FastCredit::in_letter(letter).map_or(Ok(()), |credit| fills::arrive(&credit, state))
    }

    fn bid(scope: &Scope, payment: &Payment) -> Option<Bid> {
        Some(Bid { fee: Unpacked::of(scope, payment).fee(), nonce: payment.transfer().nonce })
    }

    fn last_round(scope: &Scope, payment: &Payment) -> Option<RoundIndex> {
        match Unpacked::of(scope, payment) {
            Unpacked::Packed(terms) => terms.last_round,
            _ => None,
        }
    }

    fn new_account_cost(scope: &Scope) -> Option<Balance> {
        Some(Self::account_cost(scope.version)).filter(|cost| *cost > 0)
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
