//! Everything that a payer can sign, and how a cell carries it.

use super::{packing, Outbound, Payments, Rejection, Signature, Transfer};
use crate::{Scope, ShardMachine};
use alloc::vec::Vec;
use codec::{Decode, Encode};
use free2shard_types::{tagged_hash, AccountId, Balance, RoundIndex, ShardId, H256};

/// The bits of a cell's last byte.
const WRAPPED: u8 = 1;
const EXPIRES: u8 = 2;
/// What ends a cell: its last round, which is zero unless it expires, and those bits.
const TRAILER_BYTES: usize = size_of::<RoundIndex>() + 1;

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
    pub const MAX_AMOUNT: Balance = (1 << packing::AMOUNT_BITS) - 1;
    /// The highest fee in those, and in an order that expires.
    pub const MAX_FEE: Balance = (1 << packing::FEE_BITS) - 1;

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
        Terms { order: self, last_round: None, is_wrapped: false }.cell(&signature)
    }

    /// The same with a signature of that hash between `<Bytes>` and `</Bytes>`, which is all that
    /// a browser's wallet will sign.
    pub fn into_wrapped_cell(self, signature: Signature) -> Vec<u8> {
        Terms { order: self, last_round: None, is_wrapped: true }.cell(&signature)
    }

    /// The same order, for blocks of `last_round` or earlier only.
    pub fn until(self, last_round: RoundIndex) -> Expiring {
        Expiring { order: self, last_round }
    }
}

/// An order that is a no-op, and uses no nonce, in a block of a later round than its last. It needs
/// [`Payments::MARKET_VERSION`].
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Expiring {
    /// What it does until then.
    pub order: Order,
    /// The last round in whose blocks it applies.
    pub last_round: RoundIndex,
}

impl Expiring {
    /// The highest amount of an order that expires.
    pub const MAX_AMOUNT: Balance = (1 << packing::EXPIRING_AMOUNT_BITS) - 1;

    /// What the payer signs. Its tag is its own, so nobody can strip an expiry or add one.
    pub fn signing_hash(&self, scope: &Scope) -> H256 {
        Self::hash(self.order.signing_hash(scope), self.last_round)
    }

    fn hash(order: H256, last_round: RoundIndex) -> H256 {
        tagged_hash("expiring", (order, last_round))
    }

    /// The cell that carries it, with a signature of its [`Expiring::signing_hash`].
    pub fn into_cell(self, signature: Signature) -> Vec<u8> {
        let Self { order, last_round } = self;
        Terms { order, last_round: Some(last_round), is_wrapped: false }.cell(&signature)
    }

    /// The same with a signature of that hash between `<Bytes>` and `</Bytes>`.
    pub fn into_wrapped_cell(self, signature: Signature) -> Vec<u8> {
        let Self { order, last_round } = self;
        Terms { order, last_round: Some(last_round), is_wrapped: true }.cell(&signature)
    }
}

/// All that a cell says beside its signature.
pub(super) struct Terms {
    pub order: Order,
    pub last_round: Option<RoundIndex>,
    pub is_wrapped: bool,
}

impl Terms {
    pub fn signing_hash(&self, scope: &Scope) -> H256 {
        let hash = self.order.signing_hash(scope);
        self.last_round.map_or(hash, |last_round| Expiring::hash(hash, last_round))
    }

    /// The order, the signature, zeros, and the trailer.
    fn cell(&self, signature: &Signature) -> Vec<u8> {
        let mut cell = (&self.order, signature).encode();
        cell.resize(Payments::CELL_BYTES as usize - TRAILER_BYTES, 0);
        let wrapped = if self.is_wrapped { WRAPPED } else { 0 };
        let trailer = self.last_round.map_or((0, wrapped), |round| (round, wrapped | EXPIRES));
        trailer.encode_to(&mut cell);
        cell
    }

    /// The inverse of [`Terms::cell`]. No two cells give the same result.
    pub fn from_cell(cell: &[u8]) -> Result<(Self, Signature), Rejection> {
        let whole = cell.split_last_chunk::<TRAILER_BYTES>();
        let whole = whole.filter(|_| cell.len() == Payments::CELL_BYTES as usize);
        let (mut rest, &[round @ .., flags]) = whole.ok_or(Rejection::Malformed)?;
        let (order, signature) = Decode::decode(&mut rest).map_err(|_| Rejection::Malformed)?;
        let last_round = match (flags & !WRAPPED, RoundIndex::from_le_bytes(round)) {
            _ if rest.iter().any(|it| *it != 0) => return Err(Rejection::Malformed),
            (0, 0) => None,
            (EXPIRES, round) => Some(round),
            _ => return Err(Rejection::Malformed),
        };
        Ok((Self { order, last_round, is_wrapped: flags & WRAPPED != 0 }, signature))
    }
}
