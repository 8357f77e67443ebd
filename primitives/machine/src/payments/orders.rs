//! Every kind of cell of machine version 2.
//!
//! [`Payment`] is the machine's transaction type, and a new variant would break the programs that
//! match on it. So a cell that version 1 cannot express travels inside a `Payment::Outbound` whose
//! amount and fee both have their top bit set. Nobody can afford such an export, so no real one is
//! lost, and [`SignedOrder::unpack`] is the only code that looks inside.

use super::{Outbound, Payment, Payments, Rejection, Signature, Transfer};
use crate::{Scope, ShardMachine};
use alloc::vec::Vec;
use codec::{Decode, Encode};
use free2shard_types::{tagged_hash, AccountId, Balance, Destination, ShardId, H256};

const PACKED: Balance = 1 << 127;
/// A packed amount has its order's kind, and whether it is wrapped, above this many bits.
const AMOUNT_BITS: u32 = 120;
/// A packed fee has a fast fee or an export's number above this many bits.
const FEE_BITS: u32 = 63;

/// A payment to another shard, which an underwriter may pay early. It costs its payer
/// [`Payments::TOLL`] and `fast_fee` beside the transfer's own amount and fee.
#[derive(Clone, Debug, PartialEq, Eq, Encode, Decode)]
pub struct FastTransfer {
    /// Who pays whom.
    pub transfer: Transfer,
    /// The payee's shard.
    pub to_shard: ShardId,
    /// What the underwriter earns, or the payee if there is none. At least one.
    pub fast_fee: u64,
}

/// An underwriter's early payment of a fast transfer, in the payee's shard. It pays no fee, since
/// a step has no key left for the producer's account.
#[derive(Clone, Debug, PartialEq, Eq, Encode, Decode)]
pub struct Fill {
    /// Who pays now, and gets the credit when it arrives.
    pub underwriter: AccountId,
    /// The fast transfer's payee.
    pub to: AccountId,
    /// The fast transfer's amount, exactly. Any other is a gift to the payee.
    pub amount: Balance,
    /// The underwriter's nonce in this shard.
    pub nonce: u64,
    /// The shard that the fast transfer leaves.
    pub source: ShardId,
    /// Its place in that shard's outbox.
    pub number: u64,
}

/// What a payer signs. The index is the first byte of its cell.
#[derive(Clone, Debug, PartialEq, Eq, Encode, Decode)]
#[non_exhaustive]
pub enum Order {
    /// A payment within the shard.
    #[codec(index = 1)]
    Transfer(Transfer),
    /// A payment out of it.
    #[codec(index = 2)]
    Outbound(Outbound),
    /// A payment to another shard, with a fee for paying it early.
    #[codec(index = 3)]
    Fast(FastTransfer),
    /// That early payment.
    #[codec(index = 4)]
    Fill(Fill),
}

impl Order {
    /// The highest amount of a fast transfer, a fill, or any order with a wrapped signature.
    pub const MAX_AMOUNT: Balance = (1 << AMOUNT_BITS) - 1;
    /// The highest fee to the producer in those.
    pub const MAX_FEE: Balance = (1 << FEE_BITS) - 1;

    /// What the payer signs, which binds it to one shard of one chain.
    pub fn signing_hash(&self, scope: &Scope) -> H256 {
        match self {
            Self::Transfer(it) => it.signing_hash(scope),
            Self::Outbound(it) => it.signing_hash(scope),
            Self::Fast(it) => tagged_hash("fast", (scope.genesis, scope.shard, it)),
            Self::Fill(it) => tagged_hash("fill", (scope.genesis, scope.shard, it)),
        }
    }

    /// The cell that carries it, with a signature of its [`Order::signing_hash`].
    pub fn into_cell(self, signature: Signature) -> Vec<u8> {
        SignedOrder { order: self, signature, is_wrapped: false }.cell()
    }

    /// The same with a signature of that hash between `<Bytes>` and `</Bytes>`, which is all that
    /// a browser's wallet will sign.
    pub fn into_wrapped_cell(self, signature: Signature) -> Vec<u8> {
        SignedOrder { order: self, signature, is_wrapped: true }.cell()
    }
}

/// A whole cell. Zeros follow the signature, but for a last byte of 1 if it is wrapped.
#[derive(Clone, Debug, PartialEq, Eq)]
pub(super) struct SignedOrder {
    pub order: Order,
    pub signature: Signature,
    pub is_wrapped: bool,
}

fn looks_packed(transfer: &Transfer) -> bool {
    transfer.amount & transfer.fee & PACKED != 0
}

impl SignedOrder {
    fn cell(&self) -> Vec<u8> {
        let mut cell = (&self.order, &self.signature).encode();
        cell.resize(Payments::CELL_BYTES as usize - 1, 0);
        cell.push(self.is_wrapped.into());
        cell
    }

    pub fn from_cell(cell: &[u8]) -> Result<Self, Rejection> {
        let mut rest = cell;
        let (order, signature) = Decode::decode(&mut rest).map_err(|_| Rejection::Malformed)?;
        match rest {
            [padding @ .., last @ (0 | 1)]
                if cell.len() == Payments::CELL_BYTES as usize
                    && padding.iter().all(|it| *it == 0) =>
            {
                Ok(Self { order, signature, is_wrapped: *last == 1 })
            }
            _ => Err(Rejection::Malformed),
        }
    }

    /// As the machine's transaction. Fails on one that moves nothing, or is out of range.
    pub fn pack(self, scope: &Scope) -> Result<Payment, Rejection> {
        let Self { order, signature, is_wrapped } = self;
        let is_first_version = scope.version < Payments::FAST_VERSION;
        let (kind, transfer, destination, extra) = match order {
            Order::Transfer(it) if !is_wrapped => {
                return Self::plain(Payment::Transfer(it, signature))
            }
            Order::Outbound(it)
                if !is_wrapped && (is_first_version || !looks_packed(&it.transfer)) =>
            {
                return Self::plain(Payment::Outbound(it, signature))
            }
            _ if is_first_version => return Err(Rejection::Malformed),
            Order::Transfer(it) => (0, it, Destination::Root, 0),
            Order::Outbound(it) => (1, it.transfer, it.destination, 0),
            Order::Fast(it) if it.fast_fee == 0 => return Err(Rejection::ZeroAmount),
            Order::Fast(it) => (2, it.transfer, Destination::Shard(it.to_shard), it.fast_fee),
            Order::Fill(Fill { underwriter: from, to, amount, nonce, source, number }) => {
                let transfer = Transfer { from, to, amount, fee: 0, nonce };
                (3, transfer, Destination::Shard(source), number)
            }
        };
        if transfer.amount == 0 {
            return Err(Rejection::ZeroAmount);
        }
        if transfer.amount > Order::MAX_AMOUNT || transfer.fee > Order::MAX_FEE {
            return Err(Rejection::Overflow);
        }
        let tag = (kind << 1) | Balance::from(is_wrapped);
        let amount = PACKED | (tag << AMOUNT_BITS) | transfer.amount;
        let fee = PACKED | (Balance::from(extra) << FEE_BITS) | transfer.fee;
        let transfer = Transfer { amount, fee, ..transfer };
        Ok(Payment::Outbound(Outbound { transfer, destination }, signature))
    }

    fn plain(payment: Payment) -> Result<Payment, Rejection> {
        (payment.transfer().amount > 0).then_some(payment).ok_or(Rejection::ZeroAmount)
    }

    /// The inverse of [`SignedOrder::pack`].
    pub fn unpack(scope: &Scope, payment: &Payment) -> Self {
        let plain = |order, signature| Self { order, signature, is_wrapped: false };
        let (Outbound { transfer, destination }, signature) = match payment.clone() {
            Payment::Transfer(it, signature) => return plain(Order::Transfer(it), signature),
            Payment::Outbound(it, signature)
                if scope.version < Payments::FAST_VERSION || !looks_packed(&it.transfer) =>
            {
                return plain(Order::Outbound(it), signature)
            }
            Payment::Outbound(it, signature) => (it, signature),
        };
        let tag = (transfer.amount & !PACKED) >> AMOUNT_BITS;
        let extra = ((transfer.fee & !PACKED) >> FEE_BITS) as u64;
        let (amount, fee) = (transfer.amount & Order::MAX_AMOUNT, transfer.fee & Order::MAX_FEE);
        let transfer = Transfer { amount, fee, ..transfer };
        let order = match (tag >> 1, destination) {
            (0, _) => Order::Transfer(transfer),
            (2, Destination::Shard(to_shard)) => {
                Order::Fast(FastTransfer { transfer, to_shard, fast_fee: extra })
            }
            (3, Destination::Shard(source)) => {
                let Transfer { from: underwriter, to, nonce, .. } = transfer;
                Order::Fill(Fill { underwriter, to, amount, nonce, source, number: extra })
            }
            _ => Order::Outbound(Outbound { transfer, destination }),
        };
        Self { order, signature, is_wrapped: tag & 1 == 1 }
    }
}
