//! The one consistency check, for genesis and for every change.

use super::{Params, Policy};
use crate::{limits::*, Perbill};
use codec::{Decode, Encode};

/// What the check needs to know about the shard machine.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct MachineLimits {
    /// Bytes in a cell.
    pub cell_bytes: u32,
    /// The latest version that the runtime can execute. Versions count from one.
    pub version: u16,
}

/// Why parameters are inconsistent.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Encode, Decode)]
pub enum ParamError {
    /// The shard must exist and not be retired.
    UnknownShard,
    /// There can be at most `MAX_SHARDS` shards, the retired ones included.
    TooManyShards,
    /// At least one shard must take entries.
    NoActiveShard,
    /// A round and each window must last at least two blocks, and the seed one.
    WindowTooShort,
    /// An epoch must have at least one round.
    EmptyEpoch,
    /// `max_members` must be from 1 to `MAX_MEMBERS`.
    MembersOutOfRange,
    /// Seats, claims and openings must each have a bond.
    ZeroBond,
    /// `eligibility` must be above zero.
    NobodyEligible,
    /// `winners_per_round` must be from 1 to `MAX_WINNERS`.
    WinnersOutOfRange,
    /// `max_block_bytes` must be from one cell to `MAX_BLOCK_BYTES`.
    BlockSizeOutOfRange,
    /// `stripe_bytes` must be a multiple of 64 and of the cell, up to `MAX_STRIPE_BYTES`.
    BadStripeSize,
    /// `quorum` and `faulty` must each be a fraction above zero and under one.
    NotAFraction,
    /// `quorum` must be at least `faulty`, or faulty members could be a quorum alone.
    QuorumTooLow,
    /// `quorum` and `faulty` must sum to at most one, or silence could block every quorum.
    QuorumTooHigh,
    /// `machine_version` must be one that this runtime can execute.
    UnknownMachineVersion,
    /// `leaders_per_shard` must be above zero.
    NoLeaders,
    /// `claims_per_shard` must be from 1 to `MAX_CLAIMS`.
    ClaimsOutOfRange,
    /// `arity` must be from 2 to `MAX_ARITY`.
    ArityOutOfRange,
    /// `levels` must be from 1 to `MAX_LEVELS`.
    LevelsOutOfRange,
    /// `arity` to the power of `levels` must exceed what a shard can log during a contest.
    ClaimsCannotKeepUp,
    /// `bounty` must be at most a half, so that playing against oneself loses money.
    BountyTooHigh,
    /// `followers` must be above zero.
    NoFollowers,
    /// `stay_rounds` must be at least one.
    ZeroStay,
    /// The policy's `focus` must be at least one shard.
    ZeroFocus,
    /// The reserved weight must carry the worst load: lengthen windows, or allow less.
    ReservedWeightExceeded,
    /// The reserved bytes must carry the worst load: lengthen windows, or allow less.
    ReservedBytesExceeded,
    /// The worst block's hooks must fit beside the reserve: allow fewer members or winners.
    HooksTooHeavy,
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
        need(self.epoch_rounds > 0, ParamError::EmptyEpoch)
    }

    fn check_mining(&self, machine: MachineLimits) -> Result<(), ParamError> {
        use ParamError::*;
        let stripe = u32::from(self.stripe_bytes);
        let whole_cells = stripe.is_multiple_of(64) && stripe.is_multiple_of(machine.cell_bytes);
        let block_sizes = machine.cell_bytes..=MAX_BLOCK_BYTES;

        need(self.shards.iter().any(|shard| !shard.retired), NoActiveShard)?;
        need((1..=MAX_MEMBERS).contains(&self.max_members.into()), MembersOutOfRange)?;
        need(self.seat_bond.min(self.claim_bond).min(self.opening_bond) > 0, ZeroBond)?;
        need(!self.eligibility.is_zero(), NobodyEligible)?;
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
