//! How a [`Payment`] holds the cells that machine version 1 lacks.
//!
//! It is the machine's transaction type, and a new variant would break the programs that match on
//! it. So such a cell travels inside a `Payment::Outbound` whose amount and fee both have their top
//! bit set. Nobody can afford that export, so no real one is lost. Below that bit, from the top:
//!
//! - the amount has a tag, then the last round if the tag says so, and then the real amount;
//! - the fee has a fast fee or an export's number, and then the real fee.

use super::{
    orders::Terms, Expiring, FastTransfer, Fill, Order, Outbound, Payment, Payments, Rejection,
    Signature, Transfer,
};
use crate::Scope;
use free2shard_types::{Balance, Destination, RoundIndex};

const PACKED: Balance = 1 << (Balance::BITS - 1);
pub const AMOUNT_BITS: u32 = 120;
pub const EXPIRING_AMOUNT_BITS: u32 = AMOUNT_BITS - RoundIndex::BITS;
pub const FEE_BITS: u32 = Balance::BITS - 1 - u64::BITS;

/// The tag's flags.
const WRAPPED: u8 = 0b0001;
const EXPIRES: u8 = 0b1000;
/// The tag's bits that give the kind of order, and their values.
const KIND: u8 = 0b0110;
const TRANSFER: u8 = 0b0000;
const OUTBOUND: u8 = 0b0010;
const FAST: u8 = 0b0100;
const FILL: u8 = 0b0110;

/// Version 1 packs nothing, and finds such an export an overdraft.
fn looks_packed(scope: &Scope, transfer: &Transfer) -> bool {
    scope.version >= Payments::FAST_VERSION && transfer.amount & transfer.fee & PACKED != 0
}

fn plain(payment: Payment) -> Result<Payment, Rejection> {
    (payment.transfer().amount > 0).then_some(payment).ok_or(Rejection::ZeroAmount)
}

/// A cell as the machine's transaction. Fails on one that the scope's version lacks, that moves
/// nothing, or that is out of range.
pub fn pack(scope: &Scope, terms: Terms, signature: Signature) -> Result<Payment, Rejection> {
    let Terms { order, last_round, is_wrapped } = terms;
    let is_bare = !is_wrapped && last_round.is_none();
    let (least_version, most, expires) = match last_round {
        Some(_) => (Payments::MARKET_VERSION, Expiring::MAX_AMOUNT, EXPIRES),
        None => (Payments::FAST_VERSION, Order::MAX_AMOUNT, 0),
    };
    let (kind, transfer, destination, extra) = match order {
        Order::Transfer(it) if is_bare => return plain(Payment::Transfer(it, signature)),
        Order::Outbound(it) if is_bare && !looks_packed(scope, &it.transfer) => {
            return plain(Payment::Outbound(it, signature))
        }
        _ if scope.version < least_version => return Err(Rejection::Malformed),
        Order::Transfer(it) => (TRANSFER, it, Destination::Root, 0),
        Order::Outbound(it) => (OUTBOUND, it.transfer, it.destination, 0),
        Order::Fast(it) if it.fast_fee == 0 => return Err(Rejection::ZeroAmount),
        Order::Fast(it) => (FAST, it.transfer, Destination::Shard(it.to_shard), it.fast_fee),
        Order::Fill(Fill { underwriter: from, to, amount, nonce, source, number }) => {
            let transfer = Transfer { from, to, amount, fee: 0, nonce };
            (FILL, transfer, Destination::Shard(source), number)
        }
    };
    if transfer.amount == 0 {
        return Err(Rejection::ZeroAmount);
    }
    if transfer.amount > most || transfer.fee > Order::MAX_FEE {
        return Err(Rejection::Overflow);
    }
    let tag = Balance::from(kind | expires | if is_wrapped { WRAPPED } else { 0 }) << AMOUNT_BITS;
    let round = Balance::from(last_round.unwrap_or(0)) << EXPIRING_AMOUNT_BITS;
    let amount = PACKED | tag | round | transfer.amount;
    let fee = PACKED | (Balance::from(extra) << FEE_BITS) | transfer.fee;
    let transfer = Transfer { amount, fee, ..transfer };
    Ok(Payment::Outbound(Outbound { transfer, destination }, signature))
}

/// What a payment says. Version 1's cells are the most common, and are only borrowed.
pub enum Unpacked<'a> {
    Transfer(&'a Transfer),
    Outbound(&'a Outbound),
    Packed(Terms),
}

impl<'a> Unpacked<'a> {
    /// The inverse of [`pack`].
    pub fn of(scope: &Scope, payment: &'a Payment) -> Self {
        match payment {
            Payment::Transfer(it, _) => Self::Transfer(it),
            Payment::Outbound(it, _) if looks_packed(scope, &it.transfer) => {
                Self::Packed(unpack(it))
            }
            Payment::Outbound(it, _) => Self::Outbound(it),
        }
    }

    /// The fee that it offers for a place in a block.
    pub fn fee(&self) -> Balance {
        match self {
            Self::Transfer(it) => it.fee,
            Self::Outbound(it) => it.transfer.fee,
            Self::Packed(terms) => match &terms.order {
                Order::Transfer(transfer)
                | Order::Outbound(Outbound { transfer, .. })
                | Order::Fast(FastTransfer { transfer, .. }) => transfer.fee,
                Order::Fill(_) => 0,
            },
        }
    }
}

fn unpack(&Outbound { ref transfer, destination }: &Outbound) -> Terms {
    let tag = (transfer.amount >> AMOUNT_BITS) as u8;
    let round = (transfer.amount >> EXPIRING_AMOUNT_BITS) as RoundIndex;
    let (last_round, most) = match tag & EXPIRES {
        0 => (None, Order::MAX_AMOUNT),
        _ => (Some(round), Expiring::MAX_AMOUNT),
    };
    let extra = (transfer.fee >> FEE_BITS) as u64;
    let (amount, fee) = (transfer.amount & most, transfer.fee & Order::MAX_FEE);
    let transfer = Transfer { amount, fee, ..transfer.clone() };
    let order = match (tag & KIND, destination) {
        (TRANSFER, _) => Order::Transfer(transfer),
        (FAST, Destination::Shard(to_shard)) => {
            Order::Fast(FastTransfer { transfer, to_shard, fast_fee: extra })
        }
        (FILL, Destination::Shard(source)) => {
            let Transfer { from: underwriter, to, nonce, .. } = transfer;
            Order::Fill(Fill { underwriter, to, amount, nonce, source, number: extra })
        }
        _ => Order::Outbound(Outbound { transfer, destination }),
    };
    Terms { order, last_round, is_wrapped: tag & WRAPPED != 0 }
}
