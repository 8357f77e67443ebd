//! Silent seats, and the line for a full roster: the rules, as pure functions.
//!
//! Only a missing *entry* counts against a seat. An honest seat enters whenever it is eligible, on
//! an idle chain too, and needs nothing from its peers for that. A missing vote proves nothing: a
//! seat can vote only for a chunk that it has, and a ballot's producers may all withhold theirs.

use crate::{limits::MAX_MEMBERS, *};
use alloc::vec::Vec;
use codec::{Decode, DecodeWithMemTracking, Encode, MaxEncodedLen};
use core::{cmp::Reverse, fmt};
use scale_info::TypeInfo;
use serde::{Deserialize, Serialize};
use sp_core::sr25519::Signature;
use sp_runtime::{DispatchError, DispatchResult};

#[cfg(test)]
mod tests;

/// The most silent seats that an epoch can remove.
pub const MAX_REMOVALS: u16 = 16;
/// The most seats that can give way in an epoch.
pub const MAX_GIVING_WAY: u16 = 4;
/// The most seats that one call of governance removes.
pub const MAX_DISMISSED: u32 = 256;
/// The longest line.
pub const MAX_LINE: u32 = MAX_MEMBERS;
/// How many of the latest removals the chain remembers.
pub const KEPT_REMOVALS: u32 = 1024;
/// The shortest silence that governance can have a seat removed for, in rounds.
pub const MIN_SILENT_ROUNDS: u16 = 8;
/// The smallest set that withstands a faulty seat, and so the lowest [`Rules::least_members`].
pub const MIN_MEMBERS: u16 = 4;
/// One round of [`Record::silence`].
const ROUND: u32 = 1 << 16;

/// What governance sets. Under the default, nobody is removed and there is no line.
#[derive(
    Clone,
    Copy,
    Debug,
    PartialEq,
    Eq,
    Encode,
    Decode,
    MaxEncodedLen,
    TypeInfo,
    DecodeWithMemTracking,
    Serialize,
    Deserialize,
)]
#[serde(rename_all = "camelCase", default, deny_unknown_fields)]
pub struct Rules {
    /// The most silent seats that are removed in an epoch. At zero, silence is not even recorded.
    pub removals_per_epoch: u16,
    /// The counted rounds in a row that a seat must miss. A round counts for `eligibility` of one.
    pub silent_rounds: u16,
    /// A round counts only if over this percentage of the entries that were to be expected came.
    pub heard_percent: u8,
    /// Neither silence nor giving way takes the set below this size.
    pub least_members: u16,
    /// How many seats can wait for a place. At zero the line takes no more.
    pub line_places: u16,
    /// The most seats that give way in an epoch, while others wait.
    pub giving_way_per_epoch: u16,
    /// The epochs that a seat serves before it can be made to give way.
    pub tenure_epochs: u32,
}

impl Default for Rules {
    fn default() -> Self {
        Self {
            removals_per_epoch: 0,
            silent_rounds: 60,
            heard_percent: 66,
            least_members: 500,
            line_places: 0,
            giving_way_per_epoch: 0,
            tenure_epochs: 288,
        }
    }
}

/// Why [`Rules::check`] fails.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub enum RulesError {
    /// `removals_per_epoch` is over [`MAX_REMOVALS`].
    TooManyRemovals,
    /// `silent_rounds` is under [`MIN_SILENT_ROUNDS`].
    SilenceTooShort,
    /// `heard_percent` is not from 50 to 99.
    HeardOutOfRange,
    /// `least_members` is under [`MIN_MEMBERS`].
    TooFewMembers,
    /// `line_places` is over [`MAX_LINE`].
    LineTooLong,
    /// `giving_way_per_epoch` is over [`MAX_GIVING_WAY`].
    TooManyGiveWay,
    /// `tenure_epochs` is zero.
    NoTenure,
}

impl fmt::Display for RulesError {
    fn fmt(&self, out: &mut fmt::Formatter) -> fmt::Result {
        match self {
            Self::TooManyRemovals => {
                write!(out, "`removals_per_epoch` must be at most {MAX_REMOVALS}")
            }
            Self::SilenceTooShort => {
                write!(out, "`silent_rounds` must be at least {MIN_SILENT_ROUNDS}")
            }
            Self::HeardOutOfRange => write!(out, "`heard_percent` must be from 50 to 99"),
            Self::TooFewMembers => write!(out, "`least_members` must be at least {MIN_MEMBERS}"),
            Self::LineTooLong => write!(out, "`line_places` must be at most {MAX_LINE}"),
            Self::TooManyGiveWay => {
                write!(out, "`giving_way_per_epoch` must be at most {MAX_GIVING_WAY}")
            }
            Self::NoTenure => write!(out, "`tenure_epochs` must be at least 1"),
        }
    }
}

/// What the chain has lately heard of one member.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Encode, Decode, MaxEncodedLen, TypeInfo)]
pub struct Record {
    /// The member.
    pub seat: SeatId,
    /// The counted rounds since its last entry or vote, in 65,536ths.
    pub silence: u32,
    /// The ballots since its last vote in which most others voted. It is for people to judge.
    pub missed_ballots: u16,
}

impl Record {
    /// Its silence in whole rounds, to compare with [`Rules::silent_rounds`].
    pub fn silent_rounds(&self) -> u32 {
        self.silence / ROUND
    }
}

/// The seats that have not left, by rising id, each with its first epoch.
pub type Roster = [(SeatId, EpochIndex)];

fn is_listed(roster: &Roster, seat: SeatId) -> bool {
    roster.binary_search_by_key(&seat, |(seat, _)| *seat).is_ok()
}

fn count(members: &Bits, set: &[SeatId]) -> usize {
    members.iter().take_while(|place| *place < set.len()).count()
}

impl Rules {
    /// For a thousand seats and epochs of five minutes: half an hour of silence, and a day's tenure.
    pub fn production() -> Self {
        Self {
            removals_per_epoch: 10,
            line_places: 1024,
            giving_way_per_epoch: 2,
            ..Self::default()
        }
    }

    /// A line, and no removals: the nodes of a chain on one machine are stopped and started at will.
    pub fn development() -> Self {
        Self { line_places: 16, least_members: MIN_MEMBERS, ..Self::default() }
    }

    /// The one check, for genesis and for every change.
    pub fn check(&self) -> Result<(), RulesError> {
        use RulesError::*;
        let need = |holds: bool, otherwise| holds.then_some(()).ok_or(otherwise);
        need(self.removals_per_epoch <= MAX_REMOVALS, TooManyRemovals)?;
        need(self.silent_rounds >= MIN_SILENT_ROUNDS, SilenceTooShort)?;
        need((50..100).contains(&self.heard_percent), HeardOutOfRange)?;
        need(self.least_members >= MIN_MEMBERS, TooFewMembers)?;
        need(u32::from(self.line_places) <= MAX_LINE, LineTooLong)?;
        need(self.giving_way_per_epoch <= MAX_GIVING_WAY, TooManyGiveWay)?;
        need(self.tenure_epochs > 0, NoTenure)
    }

    /// Whether `heard` are most of those to be expected of `members`, if each comes with `chance`.
    fn is_most(&self, heard: usize, members: usize, chance: Perbill) -> bool {
        let billionths = members as u64 * u64::from(chance.deconstruct());
        heard as u64 * 100_000_000_000 > billionths * u64::from(self.heard_percent)
    }

    /// The records of a round's `set` after its draw. A seat that is new to the set starts clean.
    pub fn note_entries(
        &self,
        records: &[Record],
        set: &[SeatId],
        entrants: &Bits,
        eligibility: Perbill,
    ) -> Vec<Record> {
        let counts = self.is_most(count(entrants, set), set.len(), eligibility);
        let missed = if counts { eligibility.mul_floor(ROUND) } else { 0 };
        let noted = |(place, seat): (usize, &SeatId)| {
            let known = records.binary_search_by_key(seat, |it| it.seat).ok();
            let clean = Record { seat: *seat, silence: 0, missed_ballots: 0 };
            let record = known.and_then(|at| records.get(at).copied()).unwrap_or(clean);
            let silence =
                if entrants.contains(place) { 0 } else { record.silence.saturating_add(missed) };
            Record { silence, ..record }
        };
        set.iter().enumerate().map(noted).collect()
    }

    /// Notes a ballot of `set`. A vote ends a silence, and a missing one adds nothing to it.
    pub fn note_votes(&self, records: &mut [Record], set: &[SeatId], voters: &Bits) {
        let counts = self.is_most(count(voters, set), set.len(), Perbill::one());
        for record in records {
            match set.binary_search(&record.seat) {
                Ok(place) if voters.contains(place) => {
                    (record.silence, record.missed_ballots) = (0, 0)
                }
                Ok(_) if counts => record.missed_ballots = record.missed_ballots.saturating_add(1),
                _ => (),
            }
        }
    }

    /// How many seats the set of the epoch after `epoch` can lose.
    fn spare(&self, roster: &Roster, epoch: EpochIndex) -> usize {
        let due = roster.iter().filter(|(_, first)| *first <= epoch.saturating_add(1));
        due.count().saturating_sub(self.least_members.into())
    }

    /// The seats to remove as `epoch` ends, the longest silent first.
    pub fn silent(&self, records: &[Record], roster: &Roster, epoch: EpochIndex) -> Vec<SeatId> {
        let limit = u32::from(self.silent_rounds) * ROUND;
        // Below an eligibility of one, luck makes some rounds count even while too many are hidden.
        let present = records.iter().filter(|it| it.silence < limit / 2).count();
        if !self.is_most(present, records.len(), Perbill::one()) {
            return Vec::new();
        }
        let is_overdue = |it: &&Record| it.silence >= limit && is_listed(roster, it.seat);
        let mut overdue: Vec<_> = records.iter().filter(is_overdue).collect();
        overdue.sort_unstable_by_key(|it| (Reverse(it.silence), it.seat));
        let most = self.spare(roster, epoch).min(self.removals_per_epoch.into());
        overdue.into_iter().take(most).map(|it| it.seat).collect()
    }

    /// The seats that give way as `epoch` ends, the longest serving first. They make room only for
    /// those of the `waiting` that no free place is left for.
    pub fn giving_way(
        &self,
        roster: &Roster,
        waiting: u32,
        max_members: u16,
        epoch: EpochIndex,
    ) -> Vec<SeatId> {
        let free = usize::from(max_members).saturating_sub(roster.len());
        let most = (waiting as usize).saturating_sub(free).min(self.giving_way_per_epoch.into());
        let served = |first: EpochIndex| epoch.saturating_add(1).saturating_sub(first);
        let mut old: Vec<_> =
            roster.iter().filter(|(_, first)| served(*first) >= self.tenure_epochs).collect();
        old.sort_unstable_by_key(|(seat, first)| (*first, *seat));
        old.into_iter().take(most.min(self.spare(roster, epoch))).map(|(seat, _)| *seat).collect()
    }

    /// Whether a seat that gives way goes to the back of a line that has `waiting` seats.
    ///
    /// If it never did, whoever won the races for the line could churn everybody else out. If it
    /// always did, a line that was once full would never take a newcomer again.
    pub fn requeues(&self, waiting: u32) -> bool {
        waiting <= u32::from(self.line_places) / 2 && self.line_places > 0
    }
}

/// Why a seat lost its place.
#[derive(
    Clone,
    Copy,
    Debug,
    PartialEq,
    Eq,
    Encode,
    Decode,
    MaxEncodedLen,
    TypeInfo,
    DecodeWithMemTracking,
    Serialize,
)]
#[serde(rename_all = "kebab-case")]
#[non_exhaustive]
pub enum Cause {
    /// It was silent.
    #[codec(index = 0)]
    Silent,
    /// Governance removed it.
    #[codec(index = 1)]
    Governance,
    /// It gave way, and the line was too long for it to wait in.
    #[codec(index = 2)]
    GaveWay,
}

/// A seat that was removed.
#[derive(Clone, Debug, PartialEq, Eq, Encode, Decode, MaxEncodedLen, TypeInfo)]
pub struct Removal {
    /// Its number.
    pub seat: SeatId,
    /// The account that its bond goes back to.
    pub owner: AccountId,
    /// Its hot key.
    pub key: HotKey,
    /// The epoch in which it was removed.
    pub epoch: EpochIndex,
    /// Why.
    pub cause: Cause,
}

impl fmt::Display for Removal {
    fn fmt(&self, out: &mut fmt::Formatter) -> fmt::Result {
        let why = match self.cause {
            Cause::Silent => "because the chain heard no entry or vote of it for too long",
            Cause::Governance => "by governance",
            Cause::GaveWay => "as one of the longest serving, to make room for those who wait",
        };
        write!(out, "seat {} was removed in epoch {} {why}", self.seat, self.epoch)
    }
}

/// All that the chain knows of attendance.
#[derive(Clone, Debug, Default, PartialEq, Eq, Encode, Decode, TypeInfo)]
pub struct Register {
    /// The rules in force.
    pub rules: Rules,
    /// The seats that wait for a place, the next one first.
    pub line: Vec<SeatId>,
    /// The members of the round that was drawn last, by id. Empty while nobody can be removed.
    pub records: Vec<Record>,
    /// The latest [`KEPT_REMOVALS`], oldest first.
    pub removals: Vec<Removal>,
}

/// The roster, and the line for it. Given by `shard-members` to `seat-attendance`.
///
/// A seat in the line has its number, its key and its bond. To the other pallets it has left.
pub trait Roll {
    /// See [`Roster`].
    fn roster() -> Vec<(SeatId, EpochIndex)>;
    /// The seats that wait, the next one first. While there is one, a direct `join` fails.
    fn line() -> Vec<SeatId>;
    /// How many they are.
    fn waiting() -> u32;
    /// Bonds a new seat as `join` does, and puts it at the back of the line.
    fn enqueue(owner: AccountId, key: HotKey, consent: &Signature)
        -> Result<SeatId, DispatchError>;
    /// Moves a seat from the roster to the back of the line, and says whether it could.
    fn requeue(seat: SeatId) -> bool;
    /// Takes a seat of `owner` out of the line. One that never served gets its bond back at once.
    fn dequeue(owner: &AccountId, seat: SeatId) -> DispatchResult;
    /// If a place is free, gives it to the first in the line, from the epoch after the next.
    fn admit() -> Option<SeatId>;
    /// Makes those of `seats` leave that are on the roster or in the line, and returns them.
    fn dismiss(seats: &[SeatId]) -> Vec<(SeatId, AccountId, HotKey)>;
    /// Withdraws a seat's bond if that is free, and says whether the seat is now gone.
    fn return_bond(seat: SeatId) -> bool;

    /// Adds this many new seats to the line. Only the first and the last have an owner and a bond.
    #[cfg(feature = "runtime-benchmarks")]
    fn force_line(seats: u32);
}

/// What a node, or any client of `state_call`, can ask about attendance.
// The macro generates public items that cannot be documented.
#[allow(missing_docs)]
pub mod api {
    use super::Register;

    sp_api::decl_runtime_apis! {
        /// Silent seats, and the line for a full roster.
        pub trait AttendanceApi {
            /// The rules, the line, each member's record and the latest removals.
            fn register() -> Register;
        }
    }
}
