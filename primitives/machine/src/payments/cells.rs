//! What a cell holds, and what its payer signs.

use super::{Payments, Rejection};
use crate::{Scope, ShardMachine};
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

/// A payment to an account outside the payer's shard. It also costs [`Payments::TOLL`].
#[derive(Clone, Debug, PartialEq, Eq, Encode, Decode)]
pub struct Outbound {
    /// Who pays whom.
    pub transfer: Transfer,
    /// Where the payee is paid.
    pub destination: Destination,
}

/// The start of a cell. The rest must be zero. No kind has index zero, so zeros are a no-op.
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
        Payment::Transfer(self, signature).cell()
    }
}

impl Outbound {
    /// What the payer signs.
    pub fn signing_hash(&self, scope: &Scope) -> H256 {
        tagged_hash("outbound", (scope.genesis, scope.shard, self))
    }

    /// The cell that carries it.
    pub fn into_cell(self, signature: Signature) -> Vec<u8> {
        Payment::Outbound(self, signature).cell()
    }
}

impl Payment {
    fn cell(&self) -> Vec<u8> {
        let mut cell = self.encode();
        cell.resize(Payments::CELL_BYTES as usize, 0);
        cell
    }

    pub(super) fn from_cell(cell: &[u8]) -> Result<Self, Rejection> {
        let mut rest = cell;
        let payment = Self::decode(&mut rest).map_err(|_| Rejection::Malformed)?;
        let exact = cell.len() == Payments::CELL_BYTES as usize && rest.iter().all(|it| *it == 0);
        exact.then_some(payment).ok_or(Rejection::Malformed)
    }

    /// Who pays whom.
    pub fn transfer(&self) -> &Transfer {
        match self {
            Self::Transfer(transfer, _) | Self::Outbound(Outbound { transfer, .. }, _) => transfer,
        }
    }

    /// The payer's key, its signature, and what that must be of.
    pub(super) fn signed(&self, scope: &Scope) -> ([u8; 32], &Signature, H256) {
        let key = self.transfer().from.clone().into();
        match self {
            Self::Transfer(it, signature) => (key, signature, it.signing_hash(scope)),
            Self::Outbound(it, signature) => (key, signature, it.signing_hash(scope)),
        }
    }
}
