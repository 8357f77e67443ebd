//! What the seats are paid: the settings, how an epoch's budget is divided, and a producer's part
//! of a fee.

pub mod api;
mod rates;
#[cfg(test)]
mod tests;

pub use rates::{Rates, Work, Workload};

use crate::{Balance, Params, Perbill, UNIT};
use codec::{Decode, DecodeWithMemTracking, Encode, MaxEncodedLen};
use scale_info::TypeInfo;
use serde::{Deserialize, Serialize};

/// The most that a producer keeps of one cell's fee.
pub const MAX_PRODUCER_PART: Balance = 250;
/// The highest cap. All the blocks that a chain can have then mint under 1/256 of what fits a
/// [`Balance`].
pub const MAX_CAP_PER_BLOCK: Balance = Balance::MAX >> 40;
/// For this many epochs, pay waits for roots that a dispute has delayed.
pub const CARRIED_EPOCHS: u32 = 8;

/// What a producer keeps of one cell's fee under machine version 3: half, rounded up, and at most
/// [`MAX_PRODUCER_PART`]. The rest is burnt in the shard.
///
/// Without the limit, a rich and quiet shard would pay better than the one that the oracle names.
pub fn producer_part(fee: Balance) -> Balance {
    fee.div_ceil(2).min(MAX_PRODUCER_PART)
}

/// The most that `producer_reward` and `leader_reward` come to in an epoch, if nothing caps them.
/// A shard starts one contest an epoch at most, and a seat wins once a round at most.
pub fn most_rewards(params: &Params) -> Balance {
    let places = active_shards(params) * u32::from(params.winners_per_round);
    let wins = places.min(params.max_members.into()) * u32::from(params.epoch_rounds);
    let leaders = params.leader_reward.saturating_mul(active_shards(params).into());
    params.producer_reward.saturating_mul(wins.into()).saturating_add(leaders)
}

fn active_shards(params: &Params) -> u32 {
    params.shards.iter().filter(|shard| !shard.retired).count() as u32
}

/// The cap on issuance, and what it is spent on. The settings change only at an epoch boundary.
///
/// What the three shares leave of the cap is the *allowance*, from which `producer_reward` and
/// `leader_reward` are paid.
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
    /// The part that pays the members, as holders and auditors, for roots that become final.
    pub roots: Perbill,
}

/// Why [`Pay`] cannot be used.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum PayError {
    /// `cap_per_block` is over [`MAX_CAP_PER_BLOCK`].
    CapTooHigh,
    /// `entries`, `votes` and `roots` sum to more than one.
    SharesExceedCap,
}

impl core::fmt::Display for PayError {
    fn fmt(&self, out: &mut core::fmt::Formatter) -> core::fmt::Result {
        match self {
            Self::CapTooHigh => write!(out, "`cap_per_block` must be at most {MAX_CAP_PER_BLOCK}"),
            Self::SharesExceedCap => {
                out.write_str("`entries`, `votes` and `roots` must sum to at most 1")
            }
        }
    }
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
            roots: Perbill::from_percent(15),
        }
    }

    /// The consistency check, for genesis and for every change. No parameters can break it.
    pub fn check(&self) -> Result<(), PayError> {
        let parts: u64 = self.shares().map(|share| u64::from(share.deconstruct())).iter().sum();
        if self.cap_per_block > MAX_CAP_PER_BLOCK {
            Err(PayError::CapTooHigh)
        } else if parts > Perbill::one().deconstruct().into() {
            Err(PayError::SharesExceedCap)
        } else {
            Ok(())
        }
    }

    fn shares(&self) -> [Perbill; 3] {
        [self.entries, self.votes, self.roots]
    }

    /// The most that is minted for one epoch.
    pub fn budget(&self, params: &Params) -> Balance {
        self.cap_per_block.saturating_mul(params.epoch_blocks().into())
    }

    /// What an epoch's budget leaves for `producer_reward` and `leader_reward`.
    pub fn allowance(&self, params: &Params) -> Balance {
        let budget = self.budget(params);
        self.shares().iter().fold(budget, |left, it| left.saturating_sub(it.mul_floor(budget)))
    }

    /// Divides the shares as if every seat were taken and did all its work. What is not earned is
    /// not minted, so no seat gains when another is censored or removed.
    pub fn rates(&self, params: &Params) -> Rates {
        let each = |share: Perbill, times: u32| {
            let pieces = Balance::from(params.max_members) * Balance::from(times);
            share.mul_floor(self.budget(params)) / pieces.max(1)
        };
        Rates {
            entry: each(self.entries, params.epoch_rounds.into()),
            vote: each(self.votes, params.epoch_rounds.into()),
            root: each(self.roots, active_shards(params)),
        }
    }

    /// `params` with the rewards of the presets: none for a win, which would draw seats away from
    /// crowded shards, and the whole allowance for the leaders.
    pub fn with_rewards(&self, params: Params) -> Params {
        let leader_reward = self.allowance(&params) / Balance::from(active_shards(&params).max(1));
        Params { producer_reward: 0, leader_reward, ..params }
    }

    /// The most that choosing a shard for profit adds to a follower's pay for a round, if a full
    /// block leaves its producer `fees`. At worst the follower never wins, and the other always does.
    pub fn most_gain(&self, params: &Params, fees: Balance) -> Balance {
        let most = self.allowance(params).saturating_mul(CARRIED_EPOCHS.into());
        params.producer_reward.min(most).saturating_add(fees)
    }
}
