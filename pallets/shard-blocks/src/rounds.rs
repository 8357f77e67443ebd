//! A round's stages: open, drawn, done.

use crate::*;
use alloc::{vec, vec::Vec};
use frame_support::weights::Weight;
use free2shard_types::{
    traits::{Ballots, Clock, Entrants, EntryCounts, Members, Turnout},
    *,
};

/// An account whose key nobody has.
const NOBODY: AccountId = AccountId::new([0xff; 32]);

impl<T: Config> Pallet<T> {
    /// A round that is not pruned.
    pub fn round(index: RoundIndex) -> Option<RoundRecord> {
        Rounds::<T>::get(index)
    }

    /// The most that opening, drawing and concluding rounds weigh in one block.
    pub fn worst_hook_weight(params: &Params) -> Weight {
        let entries = u32::from(params.max_members);
        let winners = entries.min(params.shards.len() as u32 * u32::from(params.winners_per_round));
        (T::WeightInfo::begin_block().saturating_add(T::WeightInfo::open_round()))
            .saturating_add(Self::draw_weight(entries, winners))
            .saturating_add(Self::conclude_weight(winners))
    }

    fn draw_weight(entries: u32, winners: u32) -> Weight {
        let each = T::WeightInfo::accept_winner().max(T::WeightInfo::reward_empty_winner());
        T::WeightInfo::rank_entries(entries)
            .saturating_add(each.saturating_mul(winners.into()))
            .saturating_add(T::WeightInfo::open_ballot(winners))
    }

    fn conclude_weight(winners: u32) -> Weight {
        let each = T::WeightInfo::log_winner().max(T::WeightInfo::expire_winner());
        T::WeightInfo::close_ballot(winners).saturating_add(each.saturating_mul(winners.into()))
    }

    /// Opens and draws at most one round each. Rounds last two blocks or more, so the draws catch
    /// up when a change of parameters makes several due at once.
    pub(crate) fn tick() -> Weight {
        let mut weight = T::WeightInfo::begin_block();
        JustDrawn::<T>::kill();
        if !Rounds::<T>::contains_key(T::Clock::round().index) {
            Self::open_round();
            weight.saturating_accrue(T::WeightInfo::open_round());
        }
        let next = Rounds::<T>::get(NextDraw::<T>::get());
        if let Some(record) = next.filter(|record| record.draw_at <= T::Clock::now()) {
            weight.saturating_accrue(Self::draw(record));
        }
        weight
    }

    pub(crate) fn open_round() {
        let round = T::Clock::round();
        let Some(Epoch { params, .. }) = T::Clock::epoch(round.epoch) else { return };
        let record = RoundRecord {
            round,
            layout: params.layout(T::Members::count(round.epoch) as u16),
            // A block's VRF output reaches the beacon in the block after it.
            draw_at: round.end.saturating_add(params.seed_blocks.into()).saturating_add(1),
            stage: Stage::Entering,
            shards: Bounded::truncate_from(vec![ShardTally::default(); params.shards.len()]),
        };
        Rounds::<T>::insert(round.index, record);
    }

    /// The round's parameters. A round that waited behind slower ones can, in theory, outlive its
    /// epoch; nobody can vote on it then, and it passes under the current parameters.
    fn params_of(round: &Round) -> Option<Params> {
        T::Clock::epoch(round.epoch).or_else(T::Clock::current_epoch).map(|epoch| epoch.params)
    }

    fn draw(mut record: RoundRecord) -> Weight {
        let Some(params) = Self::params_of(&record.round) else { return Weight::zero() };
        let seed = free2shard_lottery::seed(record.round.index, T::Clock::beacon());
        let entries = record.shards.iter().map(|shard| u32::from(shard.entries)).sum();
        let ranked = Self::rank_entries(&record.round, &seed, &params);
        let weight = Self::draw_weight(entries, ranked.len() as u32);

        let accept = |(seat, pointer)| Self::accept_winner(&mut record, &params, seat, pointer);
        let winners = ranked.into_iter().filter_map(accept).collect();
        Self::open_ballot(record, &params, seed, Bounded::truncate_from(winners));
        weight
    }

    /// Drains a round's entries, notes who made them, and returns the winners.
    pub(crate) fn rank_entries(
        round: &Round,
        seed: &H256,
        params: &Params,
    ) -> Vec<(SeatId, Pointer)> {
        let entries: Vec<_> = Entries::<T>::drain_prefix(round.index).collect();
        Self::note_entrants(round, entries.iter().map(|(seat, _)| *seat).collect());
        let entries = (entries.into_iter())
            .map(|(seat, (ticket, pointer))| (pointer.shard, ticket, (seat, pointer)));
        let winners = free2shard_lottery::draw(seed, params.winners_per_round, entries);
        winners.into_iter().map(|(_, winner)| winner).collect()
    }

    fn note_entrants(round: &Round, mut seats: Vec<SeatId>) {
        seats.sort_unstable();
        let set = T::Members::set(round.epoch).into_iter().enumerate();
        let places = set.filter(|(_, seat)| seats.binary_search(seat).is_ok());
        let members = places.map(|(place, _)| place).collect();
        JustDrawn::<T>::put(Turnout { round: round.index, epoch: round.epoch, members });
    }

    /// An empty block needs no vote and adds nothing to the log, so it is paid and done with here.
    ///
    /// A seat that was slashed since it entered wins all the same, though nobody gets its fees.
    /// Otherwise an adversary could kill an honest block by corrupting its producer, and having it
    /// equivocate.
    pub(crate) fn accept_winner(
        record: &mut RoundRecord,
        params: &Params,
        seat: SeatId,
        pointer: Pointer,
    ) -> Option<Winner> {
        let owner = T::Members::member(record.round.epoch, seat).map(|member| member.owner);
        Self::tally(record, pointer.shard, |it| it.winners = it.winners.saturating_add(1));
        if pointer.length == 0 {
            T::Members::reward(seat, params.producer_reward);
            return None;
        }
        T::Members::retain(seat);
        Some(Winner { pointer, seat, producer: owner.unwrap_or(NOBODY) })
    }

    pub(crate) fn open_ballot(
        mut record: RoundRecord,
        params: &Params,
        seed: H256,
        winners: Winners,
    ) {
        let (round, pointers) = (record.round.index, winners.len() as u16);
        record.stage = Stage::Voting(Ballot {
            id: tagged_hash("ballot", (seed, record.layout, &winners)),
            epoch: record.round.epoch,
            seed,
            pointers,
            quorum: params.quorum_of(record.layout.chunks),
            end: T::Clock::now().saturating_add(params.vote_blocks.into()),
        });
        Rounds::<T>::insert(round, record);
        Drawn::<T>::insert(round, winners);
        NextDraw::<T>::put(round.saturating_add(1));
        Self::deposit_event(Event::RoundDrawn { round, pointers });
    }

    /// Hands each winner of the oldest open round to `settle`, and marks the round done.
    pub(crate) fn close_ballot(
        mut settle: impl FnMut(&mut RoundRecord, &Params, usize, Winner),
    ) -> u32 {
        let round = OldestOpen::<T>::get();
        let Some(mut record) = Rounds::<T>::get(round).filter(|it| it.ballot().is_some()) else {
            return 0;
        };
        let Some(params) = Self::params_of(&record.round) else { return 0 };
        let winners = Drawn::<T>::take(round);
        let count = winners.len() as u32;
        for (place, winner) in winners.into_iter().enumerate() {
            settle(&mut record, &params, place, winner);
        }
        record.stage = Stage::Done;
        Rounds::<T>::insert(round, record);
        OldestOpen::<T>::put(round.saturating_add(1));
        count
    }

    pub(crate) fn log_winner(record: &mut RoundRecord, params: &Params, winner: Winner) {
        let Winner { pointer, seat, producer } = winner;
        Self::tally(record, pointer.shard, |it| it.logged = it.logged.saturating_add(1));
        T::Members::reward(seat, params.producer_reward);
        let item = Self::append(LoggedBlock {
            round: record.round.index,
            pointer,
            layout: record.layout,
            machine_version: params.machine_version,
            seat,
            producer,
        });
        Self::deposit_event(Event::Logged { pointer, item });
    }

    pub(crate) fn expire_winner(record: &mut RoundRecord, Winner { pointer, seat, .. }: Winner) {
        Self::tally(record, pointer.shard, |it| it.expired = it.expired.saturating_add(1));
        T::Members::release(seat);
        ExpiredCount::<T>::mutate(|count| *count = count.saturating_add(1));
        Self::deposit_event(Event::Expired { pointer, seat });
    }

    pub(crate) fn tally(
        record: &mut RoundRecord,
        shard: ShardId,
        count: impl FnOnce(&mut ShardTally),
    ) {
        if let Some(tally) = record.shards.get_mut(usize::from(shard)) {
            count(tally);
        }
    }
}

impl<T: Config> Ballots for Pallet<T> {
    fn oldest_open() -> RoundIndex {
        OldestOpen::<T>::get()
    }

    fn ballot(round: RoundIndex) -> Option<Ballot> {
        Rounds::<T>::get(round)?.ballot()
    }

    fn conclude(available: &Bits) -> Weight {
        Self::conclude_weight(Self::close_ballot(|record, params, place, winner| {
            if available.contains(place) {
                Self::log_winner(record, params, winner);
            } else {
                Self::expire_winner(record, winner);
            }
        }))
    }

    #[cfg(feature = "runtime-benchmarks")]
    fn force_ballot(ballot: Ballot) -> RoundIndex {
        let record = crate::benchmarking::open_record::<T>();
        let round = record.round.index;
        Rounds::<T>::insert(round, RoundRecord { stage: Stage::Voting(ballot), ..record });
        round
    }
}

impl<T: Config> EntryCounts for Pallet<T> {
    fn entry_counts(round: RoundIndex) -> Option<Vec<u32>> {
        Some(Rounds::<T>::get(round)?.shards.iter().map(|shard| shard.entries.into()).collect())
    }

    #[cfg(feature = "runtime-benchmarks")]
    fn force_entry_counts(round: RoundIndex, counts: Vec<u16>) {
        let mut record = crate::benchmarking::open_record::<T>();
        record.shards.iter_mut().zip(counts).for_each(|(shard, count)| shard.entries = count);
        Rounds::<T>::insert(round, record);
    }
}

impl<T: Config> Entrants for Pallet<T> {
    fn just_drawn() -> Option<Turnout> {
        JustDrawn::<T>::get()
    }

    #[cfg(feature = "runtime-benchmarks")]
    fn force_drawn(turnout: Turnout) {
        JustDrawn::<T>::put(turnout);
    }
}
