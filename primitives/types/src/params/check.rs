//! The one consistency check, for genesis and for every change.

use super::{ParamError, Params, Policy};
use crate::{limits::*, Perbill};
use codec::{Decode, Encode};
use scale_info::TypeInfo;

/// What the check needs to know about the shard machine.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct MachineLimits {
    /// Bytes in a cell.
    pub cell_bytes: u32,
    /// The latest version that the runtime can execute. Versions count from one.
    pub version: u16,
}

/// The worst block's load under some parameters, as parts of the room for it.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Encode, Decode, TypeInfo)]
pub struct BlockUse {
    /// Of the weight reserved for protocol messages.
    pub weight: Perbill,
    /// Of the bytes reserved for them.
    pub bytes: Perbill,
    /// Of the weight left for hooks.
    pub hooks: Perbill,
}

fn need(holds: bool, otherwise: ParamError) -> Result<(), ParamError> {
    holds.then_some(()).ok_or(otherwise)
}

impl Params {
    /// Checks all that does not depend on the runtime's weights and block limits.
    pub fn check(&self, machine: MachineLimits) -> Result<(), ParamError> {
        self.check_clock()?;
        self.check_mining(machine)?;
        self.check_quorum()?;
        self.check_game(machine)?;
        self.check_oracle()
    }

    fn check_clock(&self) -> Result<(), ParamError> {
        let windows = [
            self.round_blocks,
            self.vote_blocks,
            self.claim_blocks,
            self.first_open_blocks,
            self.open_blocks,
            self.answer_blocks,
        ];
        let long_enough = windows.iter().all(|blocks| u32::from(*blocks) >= MIN_WINDOW_BLOCKS);
        need(long_enough && self.seed_blocks > 0, ParamError::WindowTooShort)?;
        need(self.epoch_rounds > 0, ParamError::EmptyEpoch)?;
        let longest = self.epoch_blocks().max(self.lifetime());
        need(longest <= MAX_PERIOD_BLOCKS, ParamError::WindowTooLong)
    }

    fn check_mining(&self, machine: MachineLimits) -> Result<(), ParamError> {
        use ParamError::*;
        let stripe = u32::from(self.stripe_bytes);
        let whole_cells = stripe.is_multiple_of(64) && stripe.is_multiple_of(machine.cell_bytes);
        let block_sizes = machine.cell_bytes..=MAX_BLOCK_BYTES;

        need(self.shards.iter().any(|shard| !shard.retired), NoActiveShard)?;
        need((1..=MAX_MEMBERS).contains(&self.max_members.into()), MembersOutOfRange)?;
        need(self.seat_bond.min(self.claim_bond).min(self.opening_bond) > 0, ZeroBond)?;
        need(self.eligibility.mul_floor(u32::from(self.max_members)) > 0, NobodyEligible)?;
        need((1..=MAX_WINNERS).contains(&self.winners_per_round.into()), WinnersOutOfRange)?;
        need(block_sizes.contains(&self.max_block_bytes), BlockSizeOutOfRange)?;
        need((1..=MAX_STRIPE_BYTES).contains(&stripe) && whole_cells, BadStripeSize)?;
        need((1..=machine.version).contains(&self.machine_version), UnknownMachineVersion)
    }

    fn check_quorum(&self) -> Result<(), ParamError> {
        for ratio in [self.quorum, self.faulty] {
            need((1..ratio.denominator).contains(&ratio.numerator), ParamError::NotAFraction)?;
        }
        let quorum = u64::from(self.quorum.numerator) * u64::from(self.faulty.denominator);
        let faulty = u64::from(self.faulty.numerator) * u64::from(self.quorum.denominator);
        let whole = u64::from(self.quorum.denominator) * u64::from(self.faulty.denominator);
        need(quorum >= faulty, ParamError::QuorumTooLow)?;
        need(quorum + faulty <= whole, ParamError::QuorumTooHigh)
    }

    fn check_game(&self, machine: MachineLimits) -> Result<(), ParamError> {
        use ParamError::*;
        need(self.leaders_per_shard > 0, NoLeaders)?;
        need((1..=MAX_CLAIMS).contains(&self.claims_per_shard.into()), ClaimsOutOfRange)?;
        need((2..=MAX_ARITY).contains(&self.arity.into()), ArityOutOfRange)?;
        need((1..=MAX_LEVELS).contains(&self.levels.into()), LevelsOutOfRange)?;
        need(self.bounty <= Perbill::from_percent(50), BountyTooHigh)?;

        // A shard has one contest at a time, and at most one per epoch.
        let cycle = u64::from(self.contest_blocks()) + u64::from(self.epoch_blocks());
        let rounds = cycle.div_ceil(self.round_blocks.max(1).into());
        let cells = u64::from(self.max_block_bytes / machine.cell_bytes.max(1));
        let logged = rounds.saturating_mul(cells).saturating_mul(self.winners_per_round.into());
        need(self.max_claim_steps() > logged, ClaimsCannotKeepUp)
    }

    fn check_oracle(&self) -> Result<(), ParamError> {
        need(!self.followers.is_zero(), ParamError::NoFollowers)?;
        need(self.stay_rounds > 0, ParamError::ZeroStay)?;
        let unfocused = matches!(
            self.policy,
            Policy::F2sDist { focus: 0, .. } | Policy::Deficit { focus: 0, .. }
        );
        need(!unfocused, ParamError::ZeroFocus)
    }
}
