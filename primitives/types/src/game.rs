use crate::{
    limits::{MAX_ARITY, MAX_CLAIMS},
    tagged_hash, AccountId, Balance, BlockNumber, Bounded, EpochIndex, Perbill, SeatId, ShardId,
    Ticket, H256,
};
use codec::{Decode, DecodeWithMemTracking, Encode, MaxEncodedLen};
use scale_info::TypeInfo;

/// A run of consecutive steps of a shard's log: from `start` up to, and without, `end`.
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
)]
pub struct Segment {
    /// The number of its first step, counted from the shard's genesis.
    pub start: u64,
    /// The step after the last.
    pub end: u64,
}

impl Segment {
    /// How many steps it has: zero if `end` is not after `start`.
    pub fn steps(&self) -> u64 {
        self.end.saturating_sub(self.start)
    }

    /// Whether `step` is at or after `start`, and before `end`.
    pub fn contains(&self, step: u64) -> bool {
        (self.start..self.end).contains(&step)
    }

    /// Cuts it into at most `arity` parts, as even as can be and none empty.
    pub fn children(self, arity: u8) -> impl Iterator<Item = Segment> {
        let count = self.steps().min(arity.into());
        // `part <= count`, so the quotient is at most `steps` and the sum at most `end`.
        let cut = move |part: u64| {
            self.start + (u128::from(self.steps()) * u128::from(part) / u128::from(count)) as u64
        };
        (0..count).map(move |part| Segment { start: cut(part), end: cut(part + 1) })
    }

    /// The turns that a game over it takes to reach any single step.
    pub fn levels(&self, arity: u8) -> u8 {
        let below = self.steps().saturating_sub(1).checked_ilog(arity.into());
        below.unwrap_or(0) as u8 + 1
    }
}

/// What a claim says about one of the parts, or *children*, into which a segment is cut.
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
)]
pub struct Child {
    /// The state root after the child's last step.
    pub root: H256,
    /// The commitment to the child's own split. Zero for a single step.
    pub digest: H256,
}

/// What a claim says about each child of a segment, in the order of [`Segment::children`].
pub type Split = Bounded<Child, MAX_ARITY>;

/// The deadlines of a contest: a window for claims, and then the turns, each with a window for
/// openings and one for answers. Turns count from one.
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
)]
pub struct Schedule {
    /// The last block that takes claims.
    pub claims_end: BlockNumber,
    /// Blocks for openings in the first turn.
    pub first_open_blocks: u16,
    /// Blocks for openings in each later turn.
    pub open_blocks: u16,
    /// Blocks for answers after a turn's openings.
    pub answer_blocks: u16,
    /// The most turns that a game can take: [`Segment::levels`] of the contest's range.
    pub turns: u8,
}

impl Schedule {
    /// The last block that takes openings of `turn`.
    pub fn openings_end(&self, turn: u8) -> BlockNumber {
        let period = u32::from(self.open_blocks) + u32::from(self.answer_blocks);
        self.claims_end
            .saturating_add(self.first_open_blocks.into())
            .saturating_add(period * u32::from(turn.saturating_sub(1)))
    }

    /// The last block that takes answers of `turn`. The claims themselves answer turn zero.
    pub fn answers_end(&self, turn: u8) -> BlockNumber {
        match turn {
            0 => self.claims_end,
            _ => self.openings_end(turn).saturating_add(self.answer_blocks.into()),
        }
    }

    /// The turn whose openings `block` takes, if any.
    pub fn opening_turn(&self, block: BlockNumber) -> Option<u8> {
        (1..=self.turns)
            .find(|turn| self.answers_end(turn - 1) < block && block <= self.openings_end(*turn))
    }

    /// The block by which every claim is decided.
    pub fn end(&self) -> BlockNumber {
        self.answers_end(self.turns)
    }
}

/// The money at stake in a contest. It is copied, since settling can outlast the epoch.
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
)]
pub struct Stakes {
    /// Held from a leader's owner for each claim, and lost if the claim falls.
    pub claim_bond: Balance,
    /// Held from an opener's owner for each opening, and lost if the claim survives.
    pub opening_bond: Balance,
    /// Minted for the leader whose root becomes final.
    pub leader_reward: Balance,
    /// The part of a lost bond that goes to those who won it.
    pub bounty: Perbill,
}

/// Where a claim's game stands in some block. See [`Claim::standing`].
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
)]
pub enum Standing {
    /// Its game is not over.
    Live,
    /// Every opening was answered, and no more can come.
    Survived,
    /// An opening was unanswered at its deadline.
    Fallen,
}

/// A bonded statement of the root after a contest's range.
#[derive(
    Clone, Debug, PartialEq, Eq, Encode, Decode, DecodeWithMemTracking, MaxEncodedLen, TypeInfo,
)]
pub struct Claim {
    /// Commits to the contest and the whole trace. Every move names it.
    pub id: H256,
    /// The best ticket among the leaders that made it. Smaller is better.
    pub rank: Ticket,
    /// The state root that it claims after the range's last step.
    pub root: H256,
    /// The latest turn with an opening, or zero.
    pub turn: u8,
    /// How many of its segments have been opened, answered or not.
    pub openings: u32,
    /// How many of those openings still wait for an answer.
    pub unanswered: u32,
}

impl Claim {
    /// Its standing in block `now`. No hook has to run on time for a deadline to hold.
    pub fn standing(&self, schedule: &Schedule, now: BlockNumber) -> Standing {
        if self.unanswered > 0 {
            let late = now > schedule.answers_end(self.turn);
            return if late { Standing::Fallen } else { Standing::Live };
        }
        let last_chance = schedule.openings_end(self.turn.saturating_add(1).min(schedule.turns));
        if now > last_chance {
            Standing::Survived
        } else {
            Standing::Live
        }
    }
}

/// The claims about one range of a shard's log, and their games.
#[derive(
    Clone, Debug, PartialEq, Eq, Encode, Decode, DecodeWithMemTracking, MaxEncodedLen, TypeInfo,
)]
pub struct Contest {
    /// Commits to the chain, the range and the log's content, so that a claim which is true on one
    /// fork cannot be replayed on another where it is false.
    pub id: H256,
    /// The epoch whose leaders claim and whose members open.
    pub epoch: EpochIndex,
    /// The steps of the shard's log whose result is claimed.
    pub range: Segment,
    /// The state root before the range, from which every one of these claims starts.
    pub from: H256,
    /// Children per segment (S).
    pub arity: u8,
    /// The last blocks for claims, and for each turn's openings and answers.
    pub schedule: Schedule,
    /// The bonds and rewards, as the parameters had them when the contest began.
    pub stakes: Stakes,
    /// The claims kept, best rank first.
    pub claims: Bounded<Claim, MAX_CLAIMS>,
}

impl Contest {
    /// The id of the claim that splits the range as `split` does.
    pub fn claim_id(&self, split: &Split) -> H256 {
        tagged_hash("claim id", (self.id, split))
    }

    /// The claims whose games are not over in block `now`.
    pub fn live_claims(&self, now: BlockNumber) -> impl Iterator<Item = &Claim> {
        self.claims
            .iter()
            .filter(move |claim| claim.standing(&self.schedule, now) == Standing::Live)
    }

    /// Whether no claim can be made or changed from block `now` on.
    pub fn is_decided(&self, now: BlockNumber) -> bool {
        now > self.schedule.claims_end && self.live_claims(now).next().is_none()
    }
}

/// Names a segment within a claim's tree.
#[derive(
    Clone,
    Copy,
    Debug,
    PartialEq,
    Eq,
    PartialOrd,
    Ord,
    Encode,
    Decode,
    DecodeWithMemTracking,
    MaxEncodedLen,
    TypeInfo,
)]
pub struct Position {
    /// Its depth, which is also the turn in which it can be opened. The whole range is at zero.
    pub level: u8,
    /// The number of the segment's first step. No other segment of that level has it.
    pub start: u64,
}

impl Position {
    /// The position of a claim's whole range, whose children can be opened in the first turn.
    pub fn top(range: Segment) -> Self {
        Self { level: 0, start: range.start }
    }
}

/// A segment of a claim on which somebody has staked a bond: the whole range, or an opened one.
#[derive(
    Clone, Debug, PartialEq, Eq, Encode, Decode, DecodeWithMemTracking, MaxEncodedLen, TypeInfo,
)]
pub struct Staked {
    /// The steps that the bond is staked on.
    pub segment: Segment,
    /// The state root that the claim has before those steps.
    pub before: H256,
    /// The claimed root after them, and the commitment to those between.
    pub claimed: Child,
    /// The leader's seat for the whole range, and the opener's for any other.
    pub seat: SeatId,
    /// That seat's owner, from whom the bond is held and to whom it returns.
    pub staker: AccountId,
    /// What is held from the staker.
    pub bond: Balance,
    /// Who answered, once somebody has. For a whole range, who named its root first.
    pub defender: Option<AccountId>,
    /// Its children. Empty until it is answered, and for an opened single step.
    pub split: Split,
}

impl Staked {
    /// Each revealed child, with its steps and the claimed root before it.
    pub fn children(&self, arity: u8) -> impl Iterator<Item = (Segment, H256, Child)> + '_ {
        let before = core::iter::once(self.before).chain(self.split.iter().map(|child| child.root));
        let parts = self.segment.children(arity).zip(before).zip(&self.split);
        parts.map(|((segment, before), child)| (segment, before, *child))
    }
}

/// How a claim ended.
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
)]
pub enum Verdict {
    /// It survived, and its root became final.
    Final,
    /// It survived beside a better-ranked claim of the same root, or any claim of another.
    Survived,
    /// An opening went unanswered, or another root than its start became final.
    Fallen,
    /// A pointer in or before its range was voided, or an earlier contest made nothing final.
    Cancelled,
}

/// A claim that ended after an opening, or without becoming final.
#[derive(
    Clone, Debug, PartialEq, Eq, Encode, Decode, DecodeWithMemTracking, MaxEncodedLen, TypeInfo,
)]
pub struct EndedDispute {
    /// The shard whose state root was claimed.
    pub shard: ShardId,
    /// The steps that the claim covered.
    pub range: Segment,
    /// The claim as it was at the end.
    pub claim: Claim,
    /// Whether it became final, only survived, fell or was cancelled.
    pub verdict: Verdict,
    /// The root-chain block in which the verdict was enacted.
    pub block: BlockNumber,
}

#[cfg(test)]
mod tests {
    use super::*;

    fn depth(segment: Segment, arity: u8) -> u8 {
        let deeper = segment.children(arity).filter(|child| child.steps() > 1);
        1 + deeper.map(|child| depth(child, arity)).max().unwrap_or(0)
    }

    #[test]
    fn children_tile_a_segment_with_no_padding_and_no_empty_child() {
        for (steps, arity) in (1..=100).flat_map(|steps| [2, 3, 16].map(|arity| (steps, arity))) {
            let segment = Segment { start: u64::MAX - steps, end: u64::MAX };
            let mut next = segment.start;
            for child in segment.children(arity) {
                assert!(child.start == next && child.steps() > 0);
                next = child.end;
            }
            assert_eq!(next, segment.end);
            assert_eq!(segment.levels(arity), depth(segment, arity));
        }
    }

    #[test]
    fn each_block_belongs_to_at_most_one_turn_of_openings() {
        let schedule = Schedule {
            claims_end: 10,
            first_open_blocks: 4,
            open_blocks: 2,
            answer_blocks: 3,
            turns: 2,
        };
        let turns: Vec<_> = (10..=24).map(|at| schedule.opening_turn(at).unwrap_or(0)).collect();
        assert_eq!(turns, [0, 1, 1, 1, 1, 0, 0, 0, 2, 2, 0, 0, 0, 0, 0]);
        assert_eq!(schedule.end(), 22);
    }
}
