//! Starting points for a chain's parameters.

use super::{Overlap, Params, Policy, Ratio, Shard};
use crate::{limits::MAX_SHARDS, Balance, Bounded, Perbill};

/// One token, at twelve decimals.
pub const UNIT: Balance = 1_000_000_000_000;

impl Policy {
    /// `deficit` with a memory of 2,000 rounds and a floor of a fifth: the default of a chain that
    /// does not run the policy `crowd`.
    pub const DEFAULT: Self = Self::Deficit {
        retention: Perbill::from_parts(999_500_000),
        focus: MAX_SHARDS as u16,
        floor: Perbill::from_percent(20),
    };
}

impl Overlap {
    /// For [`Params::development`] and [`Params::local`], whose ranges take no time to execute.
    /// Only the game's reach bounds them.
    pub fn development() -> Self {
        Self { range_steps: u32::MAX, ..Self::default() }
    }

    /// For [`Params::production_overlapping`]. A range holds a quarter more than a full epoch.
    pub fn production() -> Self {
        Self {
            range_steps: 4_400_000,
            catch_up_blocks: 33,
            games_per_seat: 6,
            // The most with which a FRAME machine's steps fit a block too.
            answers_per_block: 14,
        }
    }
}

impl Params {
    /// Four shards and windows of a few blocks, for a chain on one machine.
    pub fn development() -> Self {
        // Three quarters stays a true lower bound when a quarter of the seats misbehaves.
        let followers = Perbill::from_percent(75);
        Self {
            shards: Bounded::truncate_from(alloc::vec![Shard::active(followers); 4]),
            round_blocks: 3,
            epoch_rounds: 4,
            seed_blocks: 2,
            vote_blocks: 3,
            max_members: 20,
            seat_bond: 1_000 * UNIT,
            eligibility: Perbill::one(),
            winners_per_round: 2,
            max_block_bytes: 768 << 10,
            stripe_bytes: 960,
            quorum: Ratio::new(2, 3),
            faulty: Ratio::new(1, 3),
            machine_version: 1,
            leaders_per_shard: 8,
            claims_per_shard: 3,
            arity: 16,
            levels: 5,
            claim_blocks: 3,
            first_open_blocks: 5,
            open_blocks: 3,
            answer_blocks: 5,
            claim_bond: 100 * UNIT,
            opening_bond: 10 * UNIT,
            bounty: Perbill::from_percent(40),
            producer_reward: UNIT / 10,
            leader_reward: UNIT,
            // A short memory shows the oracle's reaction within a minute, and a high floor keeps
            // a few seats from leaving any shard without entries for long.
            policy: Policy::Deficit {
                retention: Perbill::from_percent(97),
                focus: MAX_SHARDS as u16,
                floor: Perbill::from_percent(40),
            },
            followers,
            stay_rounds: 1,
        }
    }

    /// The same shards for several processes: seats stay a while, and windows leave time to sync.
    pub fn local() -> Self {
        Self {
            round_blocks: 4,
            vote_blocks: 4,
            leaders_per_shard: 4,
            claim_blocks: 5,
            first_open_blocks: 6,
            open_blocks: 4,
            stay_rounds: 4,
            ..Self::development()
        }
    }

    /// The production preset, for blocks of two seconds. It needs [`Overlap::production`].
    pub fn production_overlapping() -> Self {
        Self {
            round_blocks: 15,
            epoch_rounds: 10,
            // The most for which offers can wait for the last round's draw.
            seed_blocks: 3,
            vote_blocks: 26,
            max_block_bytes: 32 << 20,
            leaders_per_shard: 8,
            claim_blocks: 84,
            first_open_blocks: 110,
            open_blocks: 110,
            answer_blocks: 70,
            ..Self::production()
        }
    }

    /// A hundred shards and a thousand seats, half of which follow the oracle, with windows for one
    /// contest at a time and blocks of four seconds.
    pub fn production() -> Self {
        let followers = Perbill::from_percent(50);
        Self {
            shards: Bounded::truncate_from(alloc::vec![Shard::active(followers); 100]),
            round_blocks: 30,
            epoch_rounds: 20,
            seed_blocks: 8,
            vote_blocks: 30,
            max_members: 1000,
            max_block_bytes: 4 << 20,
            leaders_per_shard: 4,
            claims_per_shard: 2,
            arity: 32,
            claim_blocks: 200,
            first_open_blocks: 300,
            open_blocks: 200,
            answer_blocks: 300,
            policy: Policy::DEFAULT,
            followers,
            ..Self::development()
        }
    }
}
