use crate::{parts, ratio, times, Setting, ONE};
use alloc::vec::Vec;
use codec::{Decode, Encode, MaxEncodedLen};
use free2shard_types::{limits::MAX_SHARDS, Bounded, Perbill, ShardAllocation};
use scale_info::TypeInfo;

/// What was in force in a round, kept until that round's entries are counted.
#[derive(Clone, Debug, Default, PartialEq, Eq, Encode, Decode, MaxEncodedLen, TypeInfo)]
pub(crate) struct Forecast {
    follower_entries: u64,
    pub winners_per_round: u8,
    /// The part of the followers that should have been in each shard.
    spread: Bounded<Perbill, MAX_SHARDS>,
}

impl Forecast {
    /// The entries expected from followers, by shard, in units of [`ONE`].
    pub fn expected(&self) -> impl Iterator<Item = u64> + '_ {
        self.spread.iter().map(|part| times(self.follower_entries, *part))
    }

    /// Sets the next round's fractions in `shards`, and returns where the followers will be once
    /// the movers have moved.
    pub fn steer(
        &self,
        setting: &Setting,
        wanted: &[Perbill],
        shards: &mut [ShardAllocation],
    ) -> Self {
        let stay = u64::from(setting.stay_rounds.max(1));
        // Everybody in a retired shard moves, and so does everybody in the first round.
        let staying: Vec<u64> = (setting.shards.iter().enumerate())
            .map(|(id, shard)| self.spread.get(id).filter(|_| !shard.retired))
            .map(|part| part.map_or(0, |part| parts(*part) * (stay - 1) / stay))
            .collect();
        let moving = ONE.saturating_sub(staying.iter().sum());

        let place = |((shard, fraction), staying): ((&mut ShardAllocation, &Perbill), u64)| {
            let part = ratio((staying + times(moving, *fraction)).into(), ONE.into());
            shard.fraction = *fraction;
            shard.milli_watchers = (times(setting.follower_seats(), part) / (ONE / 1000)) as u32;
            part
        };
        let spread = shards.iter_mut().zip(wanted).zip(staying).map(place).collect();
        Self {
            follower_entries: setting.follower_entries(),
            winners_per_round: setting.winners_per_round,
            spread: Bounded::truncate_from(spread),
        }
    }
}
