//! The kit's capacity check, for this runtime.

use crate::*;
use free2shard_types::{traits::Capacity, *};
use kit::capacity as check;
use sp_runtime::Weight;

/// Execution time in picoseconds, and length.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub struct Load {
    /// The `ref_time` of its weight.
    pub time: u64,
    /// Its bytes.
    pub bytes: u64,
}

impl Load {
    fn of(check::Load { time, bytes }: check::Load) -> Self {
        Self { time, bytes }
    }

    /// What protocol messages can count on in every block.
    pub fn reserved() -> Self {
        Self::of(check::Load::reserved::<Runtime>())
    }

    /// A whole transaction, from its call's weights and its argument's length.
    pub fn message(weights: &[Weight], bytes: usize) -> Self {
        Self::of(check::Load::message::<Runtime>(weights, bytes))
    }

    /// The costliest answer, which executes a step.
    pub fn answer() -> Self {
        Self::of(check::Load::answer::<Runtime>())
    }

    /// The costliest bad-coding proof for this layout.
    pub fn bad_coding(layout: Layout) -> Self {
        Self::of(check::Load::bad_coding::<Runtime>(layout))
    }

    /// The protocol messages of the worst block, where contests run alone.
    pub fn worst_block(params: &Params) -> Self {
        Self::worst_block_with(params, &Overlap::default())
    }

    /// The same under any settings.
    pub fn worst_block_with(params: &Params, overlap: &Overlap) -> Self {
        Self::of(check::Load::worst_block::<Runtime>(params, overlap))
    }
}

/// The shard pallets' hooks, if every one had its heaviest moment in the same block.
pub fn worst_hook_weight(params: &Params) -> Weight {
    check::worst_hook_weight::<Runtime>(params)
}

/// How much of the room for them the worst block's messages and hooks take, where contests run alone.
pub fn block_use(params: &Params) -> BlockUse {
    check::block_use::<Runtime>(params, &Overlap::default())
}

/// The same under any settings, if they and the parameters pass the chain's check.
pub fn checked_use(params: &Params, overlap: &Overlap) -> Result<BlockUse, OverlapError> {
    check::checked_use::<Runtime>(params, overlap)
}

/// This runtime's answer to [`Capacity`].
pub struct BlockSpace;

impl Capacity for BlockSpace {
    fn check(params: &Params) -> Result<(), ParamError> {
        check::BlockSpace::<Runtime>::check(params)
    }

    fn check_overlapping(params: &Params, overlap: &Overlap) -> Result<(), ParamError> {
        check::BlockSpace::<Runtime>::check_overlapping(params, overlap)
    }

    fn blame_machine(params: &Params, overlap: &Overlap) -> Option<OverlapError> {
        check::BlockSpace::<Runtime>::blame_machine(params, overlap)
    }
}
