//! What the seats are paid: the settings, how an epoch's budget is divided, and a producer's part
//! of a fee.

use crate::{Balance, Params, Perbill, UNIT};
use codec::{Decode, DecodeWithMemTracking, Encode, MaxEncodedLen};
use scale_info::TypeInfo;
use serde::{Deserialize, Serialize};

/// The most that a producer keeps of one cell's fee.
pub const MAX_PRODUCER_PART: Balance = 250;

/// What a producer keeps of one cell's fee under machine version 3: half, rounded up, and at most
/// [`MAX_PRODUCER_PART`]. The rest is burnt in the shard.
///
/// Without the limit, a rich and quiet shard would pay better than the one that the oracle names.
pub fn producer_part(fee: Balance) -> Balance {
    fee.div_ceil(2).min(MAX_PRODUCER_PART)
}

/// The cap on issuance, and what it is spent on. The settings change only at an epoch boundary.
///
/// What the three shares leave of the cap is the limit on `producer_reward` and `leader_reward`.
#[derive(
    Clone,
    Copy,
    Debug,
    PartialEq,
    Eq,
    Serialize,
    Deserialize,
    Encode,
    Decode,
    DecodeWithMemTracking,
    MaxEncodedLen,
    TypeInfo,
)]
#[serde(rename_all = "camelCase", deny_unknown_fields)]
pub struct Pay {
    /// The most that is minted for the seats, for each root-chain block of an epoch.
    pub cap_per_block: Balance,
    /// The part of the cap that pays for entries, won or lost.
    pub entries: Perbill,
    /// The part that pays for votes.
    pub votes: Perbill,
    /// The part that pays auditors and holders for claims that become final.
    pub claims: Perbill,
}

/// What one epoch pays for each piece of work. No rate depends on what any seat does.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, Encode, Decode, MaxEncodedLen, TypeInfo)]
#[non_exhaustive]
pub struct Rates {
    /// For an entry, in any shard.
    pub entry: Balance,
    /// For a vote.
    pub vote: Balance,
}

impl Pay {
    /// For [`Params::development`] and [`Params::local`].
    pub fn development() -> Self {
        Self::production()
    }

    /// For [`Params::production_overlapping`].
    pub fn production() -> Self {
        Self {
            cap_per_block: UNIT / 10,
            entries: Perbill::from_percent(45),
            votes: Perbill::from_percent(30),
            claims: Perbill::from_percent(25),
        }
    }

    /// The most that is minted for one epoch.
    pub fn budget(&self, params: &Params) -> Balance {
        self.cap_per_block.saturating_mul(params.epoch_blocks().into())
    }

    /// Divides the budget as if every seat were taken and did all its work. What is not earned is
    /// not minted, so no seat gains when another is censored or removed.
    pub fn rates(&self, params: &Params) -> Rates {
        let turns = Balance::from(params.max_members) * Balance::from(params.epoch_rounds);
        let each = |share: Perbill| share.mul_floor(self.budget(params)) / turns.max(1);
        Rates { entry: each(self.entries), vote: each(self.votes) }
    }
}
