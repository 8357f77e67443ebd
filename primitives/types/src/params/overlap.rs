//! The settings under which a shard's contests overlap, and what follows from them.

use super::{MachineLimits, OverlapError, Params};
use crate::{
    limits::{MAX_CONTESTS, MAX_EXTENSIONS, MAX_PERIOD_BLOCKS},
    BlockNumber, Schedule, Segment,
};
use codec::{Decode, DecodeWithMemTracking, Encode, MaxEncodedLen};
use scale_info::TypeInfo;
use serde::{Deserialize, Serialize};

/// The largest answer takes this many *units* of a block's room for answers, and a split takes one.
pub const ANSWER_UNITS: u32 = 4;

/// The units of a step's answer, by its witness's nodes and the most that the machine allows.
pub fn step_units(nodes: u32, most_nodes: u32) -> u32 {
    let for_witness = nodes.min(most_nodes).saturating_mul(ANSWER_UNITS - 2);
    2 + for_witness.div_ceil(most_nodes.max(1))
}

/// The governed settings of overlapping contests. Like [`Params`], they change with an epoch.
///
/// Every member's node must know [`crate::api::OverlapApi`] before they are turned on. One that does
/// not sees only a shard's oldest contest, and guards no other.
#[derive(
    Clone,
    Copy,
    Debug,
    PartialEq,
    Eq,
    Encode,
    Decode,
    DecodeWithMemTracking,
    MaxEncodedLen,
    TypeInfo,
    Serialize,
    Deserialize,
)]
#[serde(rename_all = "camelCase", deny_unknown_fields)]
pub struct Overlap {
    /// The most steps in one contest. With zero, a shard has one contest at a time.
    pub range_steps: u32,
    /// Added to a contest's claims and to its first turn, per `range_steps` steps before it that are
    /// not final: its leaders and auditors must execute those too.
    pub catch_up_blocks: u16,
    /// The games that one seat can keep going at once.
    pub games_per_seat: u8,
    /// A block with this many of the largest answers, or their worth, counts against no deadline of
    /// a contest that waits for an answer.
    pub answers_per_block: u16,
}

impl Default for Overlap {
    fn default() -> Self {
        Self { range_steps: 0, catch_up_blocks: 0, games_per_seat: 8, answers_per_block: 16 }
    }
}

/// The most games that can be live at once, chain-wide.
struct Games {
    /// Those of the faulty seats. Only these can call for the answer to a step.
    hostile: u64,
    /// With those of honest seats against the lies of faulty leaders.
    all: u64,
}

/// The answers that those games can call for, in units times the blocks of the longest game, so that
/// the rates are whole.
struct Demand {
    /// At once.
    burst: u128,
    /// Per block from then on.
    rate: u128,
    /// What a full block takes.
    room: u128,
    /// What it takes beyond the rate.
    spare: u128,
}

impl Overlap {
    /// Whether contests overlap.
    pub fn is_on(&self) -> bool {
        self.range_steps > 0
    }

    /// The most steps in one contest, which a game must also be able to reach.
    pub fn longest_range(&self, params: &Params) -> u64 {
        params.max_claim_steps().min(self.range_steps.into())
    }

    /// The deadlines of a contest that starts in block `start`, `behind` steps after the final root.
    pub fn schedule(
        &self,
        params: &Params,
        start: BlockNumber,
        range: Segment,
        behind: u64,
    ) -> Schedule {
        let longest = self.longest_range(params).max(1);
        let behind = behind.min(longest.saturating_mul(MAX_CONTESTS.into()));
        let more = behind.saturating_mul(self.catch_up_blocks.into()).div_ceil(longest);
        let more = u16::try_from(more).unwrap_or(u16::MAX);
        let schedule = params.schedule(start.saturating_add(more.into()), range);
        Schedule { first_open_blocks: schedule.first_open_blocks.saturating_add(more), ..schedule }
    }

    /// The blocks in which a seat's quota of openings comes back, and that of single steps: a turn,
    /// and the longest game.
    pub fn quota_blocks(&self, params: &Params) -> [u32; 2] {
        let turn = (u32::from(params.open_blocks) + u32::from(params.answer_blocks)).max(1);
        let turns = Segment { start: 0, end: self.longest_range(params) }.levels(params.arity);
        [turn, turn * u32::from(turns)]
    }

    /// A block's room for answers, in [units](ANSWER_UNITS).
    pub fn block_units(&self) -> u32 {
        u32::from(self.answers_per_block) * ANSWER_UNITS
    }

    fn games(&self, params: &Params) -> Games {
        let members = u64::from(params.max_members);
        let faulty = u64::from(params.most_faulty());
        let [_, game] = self.quota_blocks(params);
        let contests =
            params.shards.len() as u64 * (u64::from(game / params.epoch_blocks().max(1)) + 1);
        let leaders = contests * members.min(params.leaders_per_shard.into());
        let lies = leaders.saturating_mul(faulty).div_ceil(members.max(1));
        let of = |seats: u64| seats * u64::from(self.games_per_seat);
        Games {
            hostile: of(faulty),
            all: of(faulty) + lies.min(of(members.saturating_sub(faulty))),
        }
    }

    /// The most openings that must be included within a window of this many blocks: all that hostile
    /// seats can make in it, and one for each honest game.
    pub fn most_openings(&self, params: &Params, blocks: u16) -> u64 {
        let (Games { hostile, all }, [turn, _]) = (self.games(params), self.quota_blocks(params));
        all + (hostile * u64::from(blocks)).div_ceil(turn.into())
    }

    /// The most that a contest can be lengthened for the steps before it, in each of its two windows.
    fn most_catch_up(&self) -> u32 {
        u32::from(self.catch_up_blocks) * MAX_CONTESTS
    }

    /// None if answers could be called for as fast as blocks take them.
    fn demand(&self, params: &Params) -> Option<Demand> {
        let Games { hostile, all } = self.games(params);
        let [turn, game] = self.quota_blocks(params).map(u128::from);
        let (splits, steps) = (u128::from(all), u128::from(hostile) * u128::from(ANSWER_UNITS - 1));
        let (rate, room) = (splits * game / turn + steps, u128::from(self.block_units()) * game);
        let spare = room.checked_sub(rate).filter(|spare| *spare > 0)?;
        Some(Demand { burst: (splits + steps) * game, rate, room, spare })
    }

    /// The most blocks by which full blocks can put off one contest, if every quota is spent on the
    /// largest answers. None if they could do so for ever.
    pub fn longest_pause(&self, params: &Params) -> Option<u32> {
        let Demand { burst, rate, room, spare } = self.demand(params)?;
        let [turn, game] = self.quota_blocks(params).map(u128::from);
        let owed = |blocks: u128| burst + rate * blocks;

        // Answers can be hoarded for as long as a turn lasts, and then all sent at once.
        let first = u32::from(params.first_open_blocks) * (1 + u32::from(MAX_EXTENSIONS));
        let longest_turn = u128::from(first + self.most_catch_up()) + turn;
        let hoard = owed(longest_turn).div_ceil(spare);
        (hoard * room + owed(longest_turn + game)).div_ceil(spare).try_into().ok()
    }

    /// How much longer than [`crate::Epoch::needed_until`] allows for a contest can last.
    pub fn extra_blocks(&self, params: &Params) -> u32 {
        match self.is_on() {
            true => self
                .longest_pause(params)
                .unwrap_or(u32::MAX)
                .saturating_add(2 * self.most_catch_up()),
            false => 0,
        }
    }

    /// Checks `params` and these settings, as far as that does not depend on the runtime's weights.
    pub fn check(&self, params: &Params, machine: MachineLimits) -> Result<(), OverlapError> {
        use OverlapError::*;
        let need = |holds: bool, otherwise| holds.then_some(()).ok_or(otherwise);
        params.check(machine)?;
        if !self.is_on() {
            return Ok(());
        }
        need(self.games_per_seat > 0, NoGames)?;
        let Demand { room, spare, .. } = self.demand(params).ok_or(AnswersCannotDrain)?;
        let life = params.lifetime().saturating_add(self.extra_blocks(params));
        need(life <= MAX_PERIOD_BLOCKS, ContestsTooLong)?;

        // A shard gets one contest per epoch, and has at most `MAX_CONTESTS`. In the long run, full
        // blocks slow their games by the part of the room that answers take.
        let extensions = u32::from(MAX_EXTENSIONS) * u32::from(params.first_open_blocks);
        let (epoch, game) =
            (params.epoch_blocks(), params.lifetime() + extensions + self.most_catch_up());
        let slowed = u32::try_from((u128::from(game) * room).div_ceil(spare)).unwrap_or(u32::MAX);
        let cycle = slowed.saturating_add(self.most_catch_up() + epoch).div_ceil(MAX_CONTESTS);
        let cells = u64::from(params.max_block_bytes / machine.cell_bytes.max(1));
        let logged = |blocks: u32| {
            let rounds = u64::from(blocks.div_ceil(params.round_blocks.max(1).into()));
            rounds * cells * u64::from(params.winners_per_round)
        };
        // The fifth to spare is what it catches up with after a contest that made nothing final.
        let logged = logged(cycle).max(logged(epoch) * 6 / 5);
        need(self.longest_range(params) > logged, RangesCannotKeepUp)
    }
}
