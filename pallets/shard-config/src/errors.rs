//! A FRAME error per cause, so that wallets show the cause and its remedy.

use crate::{Config, Error};
use free2shard_types::{OverlapError, ParamError, RolesError};

impl<T: Config> From<ParamError> for Error<T> {
    fn from(cause: ParamError) -> Self {
        match cause {
            ParamError::UnknownShard => Self::UnknownShard,
            ParamError::TooManyShards => Self::TooManyShards,
            ParamError::NoActiveShard => Self::NoActiveShard,
            ParamError::WindowTooShort => Self::WindowTooShort,
            ParamError::EmptyEpoch => Self::EmptyEpoch,
            ParamError::MembersOutOfRange => Self::MembersOutOfRange,
            ParamError::ZeroBond => Self::ZeroBond,
            ParamError::NobodyEligible => Self::NobodyEligible,
            ParamError::WinnersOutOfRange => Self::WinnersOutOfRange,
            ParamError::BlockSizeOutOfRange => Self::BlockSizeOutOfRange,
            ParamError::BadStripeSize => Self::BadStripeSize,
            ParamError::NotAFraction => Self::NotAFraction,
            ParamError::QuorumTooLow => Self::QuorumTooLow,
            ParamError::QuorumTooHigh => Self::QuorumTooHigh,
            ParamError::UnknownMachineVersion => Self::UnknownMachineVersion,
            ParamError::NoLeaders => Self::NoLeaders,
            ParamError::ClaimsOutOfRange => Self::ClaimsOutOfRange,
            ParamError::ArityOutOfRange => Self::ArityOutOfRange,
            ParamError::LevelsOutOfRange => Self::LevelsOutOfRange,
            ParamError::ClaimsCannotKeepUp => Self::ClaimsCannotKeepUp,
            ParamError::BountyTooHigh => Self::BountyTooHigh,
            ParamError::NoFollowers => Self::NoFollowers,
            ParamError::ZeroStay => Self::ZeroStay,
            ParamError::ZeroFocus => Self::ZeroFocus,
            ParamError::ReservedWeightExceeded => Self::ReservedWeightExceeded,
            ParamError::ReservedBytesExceeded => Self::ReservedBytesExceeded,
            ParamError::HooksTooHeavy => Self::HooksTooHeavy,
            ParamError::WindowTooLong => Self::WindowTooLong,
        }
    }
}

impl<T: Config> From<RolesError> for Error<T> {
    fn from(cause: RolesError) -> Self {
        match cause {
            RolesError::NoHolders => Self::NoHolders,
            RolesError::NoAuditors => Self::NoAuditors,
            RolesError::EmptyTerm => Self::EmptyTerm,
            RolesError::KeptContestsOutOfRange => Self::KeptContestsOutOfRange,
        }
    }
}

impl<T: Config> From<OverlapError> for Error<T> {
    fn from(cause: OverlapError) -> Self {
        match cause {
            OverlapError::NoGames => Self::NoGames,
            OverlapError::AnswersCannotDrain => Self::AnswersCannotDrain,
            OverlapError::ContestsTooLong => Self::ContestsTooLong,
            OverlapError::RangesCannotKeepUp => Self::RangesCannotKeepUp,
            OverlapError::MachineTooLarge { .. } => Self::MachineTooLarge,
            other => ParamError::from(other).into(),
        }
    }
}
