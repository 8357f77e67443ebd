//! Deadlines that follow the answers really owed.
//!
//! A block that is full of answers, from any shards, may have had no room for an honest one. So it
//! counts against no deadline of a contest that waits for an answer. Every window then has
//! `answer_blocks` blocks with room, however many openings there are elsewhere.

use crate::*;
use codec::{Decode, Encode, MaxEncodedLen};
use free2shard_types::{traits::Clock, *};
use scale_info::TypeInfo;

/// The answers of the latest block that had any.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, Encode, Decode, MaxEncodedLen, TypeInfo)]
pub struct AnswerTally {
    /// The units that fill a block, as of the latest contest that could overlap.
    pub room: u32,
    /// The latest block that had an answer.
    pub block: BlockNumber,
    /// The room that its answers took, in [units](ANSWER_UNITS).
    pub units: u32,
    /// Whether those answers reached `room`.
    pub is_full: bool,
    /// How many blocks before it were full of answers.
    pub earlier: u32,
}

/// How far full blocks have put off a contest.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Encode, Decode, MaxEncodedLen, TypeInfo)]
pub struct Pause {
    /// The full blocks that its schedule already takes into account.
    pub counted: u32,
    /// By how many more it can be put off. Its epoch's members are kept no longer.
    pub left: u32,
}

impl Running {
    /// The contest once the chain has had this many full blocks. It moves by at most one block per
    /// block, so no window that has closed opens again.
    pub(crate) fn after(mut self, full_blocks: u32) -> Self {
        if let Some(Pause { counted, left }) = &mut self.pause {
            let is_waiting = self.contest.claims.iter().any(|it| it.claim.unanswered > 0);
            let new = full_blocks.saturating_sub(core::mem::replace(counted, full_blocks));
            let delay = if is_waiting { new.min(*left) } else { 0 };
            *left -= delay;
            // Every deadline follows from this one.
            let claims_end = &mut self.contest.schedule.claims_end;
            *claims_end = claims_end.saturating_add(delay);
        }
        self
    }
}

impl<T: Config> Pallet<T> {
    /// The blocks before this one that were full of answers. It must not be an earlier one.
    pub fn full_blocks_before(block: BlockNumber) -> u32 {
        let last = Answers::<T>::get();
        last.earlier.saturating_add((last.is_full && last.block < block).into())
    }

    /// Those of contests that run alone count too, since they take the same room.
    pub(crate) fn tally_answer(units: u32) {
        let (block, last) = (T::Clock::now(), Answers::<T>::get());
        if last.room == 0 {
            return;
        }
        let earlier = Self::full_blocks_before(block);
        let new = AnswerTally { block, earlier, units: 0, is_full: false, ..last };
        let mut tally = if last.block == block { last } else { new };
        tally.units = tally.units.saturating_add(units);
        tally.is_full |= tally.units >= tally.room;
        Answers::<T>::put(tally);
    }

    /// For a contest that starts now.
    pub(crate) fn begin_pause(params: &Params, overlap: &Overlap) -> Pause {
        Answers::<T>::mutate(|tally| tally.room = overlap.block_units());
        let counted = Self::full_blocks_before(T::Clock::now());
        Pause { counted, left: overlap.longest_pause(params).unwrap_or(0) }
    }
}
