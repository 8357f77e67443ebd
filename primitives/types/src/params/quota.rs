//! A seat's allowance of openings where contests overlap.

use super::{Overlap, Params};
use crate::BlockNumber;
use codec::{Decode, Encode, MaxEncodedLen};
use scale_info::TypeInfo;

/// Parts of a block, so that a quota need not divide its period.
const TICKS: u64 = 1 << 16;

/// When a seat's two allowances are whole again, in 65,536ths of a block. Each is `games_per_seat`
/// openings, and comes back evenly.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, Encode, Decode, MaxEncodedLen, TypeInfo)]
pub struct Quota {
    /// For any opening. It comes back in one turn.
    pub openings: u64,
    /// For those of single steps, whose answers are the large ones. It comes back in one game.
    pub steps: u64,
}

impl Quota {
    /// What is left after so many openings in block `now`, of which so many are of single steps.
    pub fn spend(
        self,
        (params, overlap): (&Params, &Overlap),
        now: BlockNumber,
        [openings, steps]: [u8; 2],
    ) -> Option<Self> {
        let now = u64::from(now) * TICKS;
        let spend = |whole_at: u64, blocks: u32, count: u8| {
            let period = u64::from(blocks) * TICKS;
            let cost = period / u64::from(overlap.games_per_seat.max(1)) * u64::from(count);
            let owed = whole_at.saturating_sub(now).saturating_add(cost);
            (count == 0 || owed <= period).then_some(now.saturating_add(owed))
        };
        let [turn, game] = overlap.quota_blocks(params);
        Some(Self {
            openings: spend(self.openings, turn, openings)?,
            steps: spend(self.steps, game, steps)?,
        })
    }

    /// Whether a seat that is in `games` games can begin one more in block `now`, and still be sure
    /// to finish them all: each may need an opening within one window, and then one of a step.
    pub fn affords_another(
        self,
        settings: (&Params, &Overlap),
        now: BlockNumber,
        games: u8,
    ) -> bool {
        let window_end = now.saturating_add(settings.0.open_blocks.into());
        let begun = self.spend(settings, now, [1, games.saturating_add(1)]);
        games < settings.1.games_per_seat
            && begun.is_some_and(|it| it.spend(settings, window_end, [games, 0]).is_some())
    }

    /// Whether it is as good as unused.
    pub fn is_whole(&self, now: BlockNumber) -> bool {
        self.openings.max(self.steps) <= u64::from(now) * TICKS
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn decoys_of_one_step_never_leave_a_seat_short_for_the_long_game_that_it_is_in() {
        let settings = (&Params::production_overlapping(), &Overlap::production());
        let (mut quota, mut decoys) = (Quota::default(), 0);
        for now in 0..2000 {
            while quota.affords_another(settings, now, 1) {
                (quota, decoys) = (quota.spend(settings, now, [1, 1]).unwrap(), decoys + 1);
            }
            let window_end = now + u32::from(settings.0.open_blocks);
            assert!(quota.spend(settings, window_end, [1, 1]).is_some());
        }
        assert!(decoys > 10);
    }
}
