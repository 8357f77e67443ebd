//! Authorities that are drawn from the seats.

use crate::{tagged_hash, traits::Members, AccountId, SeatId, H256};
use alloc::{collections::BTreeSet, vec::Vec};
use codec::{Decode, DecodeWithMemTracking, Encode, MaxEncodedLen};
use scale_info::TypeInfo;
use serde::{Deserialize, Serialize};

/// For how many sessions after its own an equivocation can be reported.
pub const REPORT_SESSIONS: u32 = 6;
/// A session shows who is absent only if it had this many blocks per authority. One that is present
/// then authors none with a chance of about e^−12.
pub const BLOCKS_TO_JUDGE: u32 = 12;

/// The seats as stake. Given by `shard-members` to `seat-authorities`.
pub trait Bonds: Members {
    /// The current epoch's members that have not left, each with its owner.
    fn seated() -> Vec<(SeatId, AccountId)>;
    /// Whether a seat's bond is still held, even if the seat has left.
    fn is_bonded(seat: SeatId) -> bool;
}

/// How many authorities each session draws.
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
#[serde(deny_unknown_fields)]
pub struct Draw {
    /// With fewer candidates than this, the old authorities stay.
    pub least: u32,
    /// With more candidates than this, the best ranked are taken.
    pub most: u32,
}

/// An authority, and the seat whose bond answers for it, if one does.
pub type Place = (AccountId, Option<SeatId>);

/// The seats' owners, best first, each once and with its best seat.
///
/// A seat's rank depends on the seed and its number alone. So whoever learns the seed early can
/// take its own seats out of the draw, but cannot move one up.
pub fn ranked(seed: H256, mut seats: Vec<(SeatId, AccountId)>) -> Vec<(AccountId, SeatId)> {
    seats.sort_by_cached_key(|(seat, _)| tagged_hash("authority", (seed, seat)));
    let mut seen = BTreeSet::new();
    seats.retain(|(_, owner)| seen.insert(owner.clone()));
    seats.into_iter().map(|(seat, owner)| (owner, seat)).collect()
}

/// What the choice of a session's authorities rests on.
#[derive(Clone, Copy, Debug)]
pub struct Field<'a> {
    /// The owners that may be drawn, as [`ranked`] orders them.
    pub candidates: &'a [(AccountId, SeatId)],
    /// The authorities of the session before.
    pub old: &'a [Place],
    /// Those that authored a block in the session that has just ended.
    pub authors: &'a [AccountId],
    /// Those that have equivocated.
    pub offenders: &'a BTreeSet<AccountId>,
}

impl Field<'_> {
    /// A session's authorities: at most `limit`, and none only if `old` has none.
    ///
    /// A set whose nodes are all off would end the chain, since only a block can replace it. So one
    /// of `authors` is always among them, beyond `draw.most` if need be.
    pub fn choose(&self, draw: Draw, limit: u32) -> Vec<Place> {
        let old = self.old.iter().map(|(account, _)| account);
        let Some(anchor) = self.anchor() else { return old.map(|it| self.place(it)).collect() };
        let mut chosen: Vec<Place> = if self.candidates.len() < draw.least as usize {
            old.filter(|it| !self.offenders.contains(it)).map(|it| self.place(it)).collect()
        } else {
            let best = self.candidates.iter().take(draw.most.min(limit) as usize);
            best.map(|(owner, seat)| (owner.clone(), Some(*seat))).collect()
        };
        if !chosen.iter().any(|(account, _)| self.authors.contains(account)) {
            chosen.truncate(limit.saturating_sub(1) as usize);
            chosen.push(self.place(anchor));
        }
        chosen
    }

    /// The author to keep: a candidate if possible, and an offender only if nobody else authored.
    fn anchor(&self) -> Option<&AccountId> {
        let mut candidates = self.candidates.iter().map(|(owner, _)| owner);
        candidates
            .find(|it| self.authors.contains(it))
            .or_else(|| self.authors.iter().find(|it| !self.offenders.contains(it)))
            .or(self.authors.first())
    }

    /// One that stays without being a candidate keeps the seat that it had, though that has left.
    fn place(&self, account: &AccountId) -> Place {
        let drawn = self.candidates.iter().find(|(owner, _)| owner == account);
        let earlier = || self.old.iter().find(|(old, _)| old == account)?.1;
        (account.clone(), drawn.map(|(_, seat)| *seat).or_else(earlier))
    }
}

/// Whether a session had so many blocks that an authority with none of them was absent.
pub fn shows_absence(blocks: u32, authorities: u32) -> bool {
    blocks >= authorities.saturating_mul(BLOCKS_TO_JUDGE)
}

#[cfg(test)]
mod tests {
    use super::*;

    fn who(number: u8) -> AccountId {
        [number; 32].into()
    }

    /// Each candidate's seat has its number, and each old authority's is 100 above that.
    fn choose(
        [candidates, old, authors, offenders]: [&[u8]; 4],
        most: u32,
    ) -> Vec<(u8, Option<u32>)> {
        let field = Field {
            candidates: &candidates.iter().map(|it| (who(*it), (*it).into())).collect::<Vec<_>>(),
            old: &old.iter().map(|it| (who(*it), Some(100 + u32::from(*it)))).collect::<Vec<_>>(),
            authors: &authors.iter().copied().map(who).collect::<Vec<_>>(),
            offenders: &offenders.iter().copied().map(who).collect(),
        };
        let chosen = field.choose(Draw { least: 2, most }, 3);
        chosen.into_iter().map(|(account, seat)| (<[u8; 32]>::from(account)[0], seat)).collect()
    }

    #[test]
    fn an_owner_comes_first_in_proportion_to_its_seats_and_is_ranked_once() {
        let seats: Vec<_> = (0..).zip([0, 1, 1, 1, 2, 2, 2, 2, 2, 2].map(who)).collect();
        let mut firsts = [0i32; 3];
        for seed in 0..5000u32 {
            let order = ranked(tagged_hash("seed", seed), seats.clone());
            assert_eq!(order.len(), 3);
            assert!(order.iter().all(|(owner, seat)| seats[*seat as usize].1 == *owner));
            firsts[usize::from(<[u8; 32]>::from(order[0].0.clone())[0])] += 1;
        }
        for (count, expected) in firsts.into_iter().zip([500, 1500, 3000]) {
            assert!((count - expected).abs() < 130, "{firsts:?}");
        }
    }

    #[test]
    fn taking_seats_out_leaves_the_order_of_the_others() {
        let seats: Vec<_> = (0..40u8).map(|it| (it.into(), who(it))).collect();
        let mut all = ranked(H256::zero(), seats.clone());
        all.retain(|(_, seat)| *seat >= 15);
        assert_eq!(ranked(H256::zero(), seats[15..].into()), all);
    }

    #[test]
    fn the_best_are_chosen_and_an_author_joins_them_if_none_is_one() {
        let (candidates, best) = (&[1, 2, 3, 4], [(1, Some(1)), (2, Some(2))]);
        assert_eq!(choose([candidates, &[9], &[2], &[]], 2), best);
        for most in [2, 3] {
            for (authors, offenders, anchor) in [
                (&[9, 4][..], &[][..], (4, Some(4))),
                (&[8, 9], &[8], (9, Some(109))),
                (&[8], &[8], (8, None)),
            ] {
                let chosen = choose([candidates, &[9], authors, offenders], most);
                assert_eq!(chosen, [best[0], best[1], anchor]);
            }
        }
    }

    #[test]
    fn with_too_few_candidates_the_old_ones_stay_without_the_offenders() {
        assert_eq!(choose([&[1], &[1, 2, 3], &[2], &[3]], 3), [(1, Some(1)), (2, Some(102))]);
        assert_eq!(choose([&[], &[3], &[3], &[3]], 3), [(3, Some(103))], "but never nobody");
    }

    #[test]
    fn nothing_changes_while_no_author_is_known() {
        assert_eq!(choose([&[1, 2, 3], &[9], &[], &[]], 3), [(9, Some(109))]);
    }
}
