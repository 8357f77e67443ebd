//! The rule of pay that a run is priced by, and the fees that users offer.

use free2shard_types::{
    pay::{producer_part, Pay, Rates, MAX_PRODUCER_PART},
    Balance, Params,
};

/// The size of a cell of the payments machine.
const CELL_BYTES: u32 = 192;

/// What seats are paid, and what users offer. Amounts are in the token's smallest unit.
#[derive(Clone, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub struct Economy {
    /// The pay for an entry and for a vote.
    pub rates: Rates,
    /// The pay for a win, beside its fees.
    pub win_reward: Balance,
    /// A producer keeps every fee whole, and not only its [`producer_part`].
    pub whole_fees: bool,
    /// The cells in a full block.
    pub block_cells: u32,
    /// The fee of each cell that the experiment's load brings. Without a load there are none.
    pub fee: Balance,
    /// Every block of shard K/2 is full of cells with this fee, whatever the load.
    pub rich_fee: Option<Balance>,
}

impl Economy {
    /// A chain that pays for entries and votes. Its `producer_reward` counts in full, as if the
    /// allowance never ran out. The fee is the least that gives a producer all it can keep.
    pub fn per_entry(params: &Params, pay: &Pay) -> Self {
        Self {
            rates: pay.rates(params),
            win_reward: params.producer_reward,
            whole_fees: false,
            block_cells: params.max_block_bytes / CELL_BYTES,
            fee: 2 * MAX_PRODUCER_PART,
            rich_fee: None,
        }
    }

    /// A chain that pays only winners: its `producer_reward`, and their blocks' whole fees.
    pub fn per_win(params: &Params) -> Self {
        Self {
            rates: Rates::default(),
            whole_fees: true,
            ..Self::per_entry(params, &Pay::production())
        }
    }

    /// A preset's chain, whose genesis sets the rewards from its pay.
    pub(crate) fn preset(params: Params, pay: Pay) -> Self {
        Self::per_entry(&pay.with_rewards(params), &pay)
    }

    /// What the producer of a full block keeps, when each cell offers `fee`.
    pub(crate) fn full_block(&self, fee: Balance) -> f64 {
        let kept = if self.whole_fees { fee } else { producer_part(fee) };
        kept as f64 * f64::from(self.block_cells)
    }
}
