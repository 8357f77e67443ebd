use crate::limits::*;
use codec::{Decode, Encode};
use core::fmt;
use scale_info::TypeInfo;

/// Writes a text with each limit that it names as a number.
fn write_with_limits(text: &str, formatter: &mut fmt::Formatter) -> fmt::Result {
    macro_rules! named {
        ($($limit:ident)*) => { [$((stringify!($limit), $limit)),*] };
    }
    let limits = named!(MAX_SHARDS MAX_MEMBERS MAX_WINNERS MAX_BLOCK_BYTES MAX_STRIPE_BYTES
        MAX_CLAIMS MAX_ARITY MAX_LEVELS MAX_PERIOD_BLOCKS MAX_CONTESTS);
    text.split('`').zip([false, true].into_iter().cycle()).try_for_each(|(part, is_quoted)| {
        match limits.iter().find(|(name, _)| *name == part) {
            Some((_, limit)) => write!(formatter, "{limit}"),
            None if is_quoted => write!(formatter, "`{part}`"),
            None => formatter.write_str(part),
        }
    })
}

/// Makes each cause's doc comment its message.
macro_rules! causes {
    ($(#[doc = $remedy:literal] $cause:ident,)*) => {
        /// Why parameters are inconsistent.
        #[derive(Clone, Copy, Debug, PartialEq, Eq, Encode, Decode, TypeInfo)]
        pub enum ParamError {
            $(#[doc = $remedy] $cause,)*
        }

        impl fmt::Display for ParamError {
            fn fmt(&self, formatter: &mut fmt::Formatter) -> fmt::Result {
                let remedy = match self {
                    $(Self::$cause => $remedy,)*
                };
                write!(formatter, "{self:?}:")?;
                write_with_limits(remedy, formatter)
            }
        }
    };
}

causes! {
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
    /// `eligibility` times `max_members` must be at least one, or most rounds have no entry.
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
    /// An epoch, and a vote or a game with two rounds, must each fit `MAX_PERIOD_BLOCKS` blocks.
    WindowTooLong,
}

/// Why parameters and [`Overlap`](super::Overlap) settings are inconsistent together.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Encode, Decode, TypeInfo)]
#[non_exhaustive]
pub enum OverlapError {
    /// A cause that does not need the settings to name it.
    Params(ParamError),
    /// `games_per_seat` is zero.
    NoGames,
    /// The quotas can call for answers faster than blocks carry them.
    AnswersCannotDrain,
    /// A contest could outlast [`MAX_PERIOD_BLOCKS`].
    ContestsTooLong,
    /// A shard can log more than its contests cover.
    RangesCannotKeepUp,
    /// Blocks cannot carry the answers to this machine's steps, as they could a smaller one's.
    MachineTooLarge {
        /// The nodes that its witness can have.
        nodes: u32,
        /// The most that would fit. It is zero if the step is too slow with any witness.
        room: u32,
    },
}

impl From<ParamError> for OverlapError {
    fn from(cause: ParamError) -> Self {
        Self::Params(cause)
    }
}

/// The nearest cause, for callers that know nothing of overlapping contests.
impl From<OverlapError> for ParamError {
    fn from(cause: OverlapError) -> Self {
        match cause {
            OverlapError::Params(cause) => cause,
            OverlapError::NoGames | OverlapError::RangesCannotKeepUp => Self::ClaimsCannotKeepUp,
            OverlapError::AnswersCannotDrain | OverlapError::MachineTooLarge { .. } => {
                Self::ReservedBytesExceeded
            }
            OverlapError::ContestsTooLong => Self::WindowTooLong,
        }
    }
}

impl fmt::Display for OverlapError {
    fn fmt(&self, formatter: &mut fmt::Formatter) -> fmt::Result {
        let remedy = match self {
            Self::Params(cause) => return cause.fmt(formatter),
            Self::MachineTooLarge { .. } => {
                "Blocks must carry the answers to the machine's steps: lower `answers_per_block`, \
                 lengthen the windows, or have a quicker step with `room` as its `WITNESS_NODES`."
            }
            Self::NoGames => "`games_per_seat` must be above zero.",
            Self::AnswersCannotDrain => {
                "Blocks must carry answers faster than openings call for them: raise \
                 `answers_per_block`, lengthen the turns, or lower `games_per_seat`."
            }
            Self::ContestsTooLong => {
                "The longest contest must fit `MAX_PERIOD_BLOCKS` blocks: lower `catch_up_blocks` \
                 or `games_per_seat`, or raise `answers_per_block`."
            }
            Self::RangesCannotKeepUp => {
                "`range_steps` must exceed by a fifth what a shard can log in an epoch, and \
                 `MAX_CONTESTS` ranges what it can log during the longest contest."
            }
        };
        // Scripts know the cause by the name that `ParamsApi::check` gives it.
        write!(formatter, "{:?} ({self:?}): ", ParamError::from(*self))?;
        write_with_limits(remedy, formatter)
    }
}
