//! The two kinds of cell of machine version 1, and what their payers sign.

use super::{packing::Unpacked, Order};
use crate::Scope;
use alloc::vec::Vec;
use codec::{Decode, Encode};
use free2shard_types::{tagged_hash, AccountId, Balance, Destination, H256};
use sp_core::{ed25519, sr25519};

/// A payment within one shard.
#[derive(Clone, Debug, PartialEq, Eq, Encode, Decode)]
pub struct Transfer {
    /// The payer, whose id is its public key.
    pub from: AccountId,
    /// The payee.
    pub to: AccountId,
    /// What the payee gets. At least one.
    pub amount: Balance,
    /// What the payer offers for a place in a block. From version 3 on, the producer gets a part.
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

/// A payment to an account outside the payer's shard. It also costs [`Payments::TOLL`](super::Payments::TOLL).
#[derive(Clone, Debug, PartialEq, Eq, Encode, Decode)]
pub struct Outbound {
    /// Who pays whom.
    pub transfer: Transfer,
    /// Where the payee is paid.
    pub destination: Destination,
}

/// The start of a cell of machine version 1. The rest must be zero. No kind has index zero, so
/// zeros are a no-op. [`Payment::order`] reads the further kinds of version 2.
#[derive(Clone, Debug, PartialEq, Eq, Encode, Decode)]
pub enum Payment {
    /// Within the shard.
    #[codec(index = 1)]
    Transfer(Transfer, Signature),
    /// Out of it.
    #[codec(index = 2)]
    Outbound(Outbound, Signature),
}

impl Transfer {
    /// What the payer signs. It names no version, so that an upgrade spoils no pooled transfer.
    pub fn signing_hash(&self, scope: &Scope) -> H256 {
        tagged_hash("transfer", (scope.genesis, scope.shard, self))
    }

    /// The cell that carries it.
    pub fn into_cell(self, signature: Signature) -> Vec<u8> {
        Order::Transfer(self).into_cell(signature)
    }
}

impl Outbound {
    /// What the payer signs.
    pub fn signing_hash(&self, scope: &Scope) -> H256 {
        tagged_hash("outbound", (scope.genesis, scope.shard, self))
    }

    /// The cell that carries it.
    pub fn into_cell(self, signature: Signature) -> Vec<u8> {
        Order::Outbound(self).into_cell(signature)
    }
}

impl Payment {
    /// What the payer signed, if it was decoded in `scope`.
    pub fn order(&self, scope: &Scope) -> Order {
        match Unpacked::of(scope, self) {
            Unpacked::Transfer(it) => Order::Transfer(it.clone()),
            Unpacked::Outbound(it) => Order::Outbound(it.clone()),
            Unpacked::Packed(terms) => terms.order,
        }
    }

    /// Who pays whom. For a cell that version 1 lacks, take the amounts from [`Self::order`].
    pub fn transfer(&self) -> &Transfer {
        match self {
            Self::Transfer(transfer, _) | Self::Outbound(Outbound { transfer, .. }, _) => transfer,
        }
    }

    pub(super) fn signature(&self) -> &Signature {
        match self {
            Self::Transfer(_, signature) | Self::Outbound(_, signature) => signature,
        }
    }
}
