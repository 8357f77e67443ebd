use crate::*;
use frame_support::{traits::Randomness, weights::Weight};
use frame_system::pallet_prelude::BlockNumberFor;
use free2shard_types::{traits::Clock, *};
use sp_runtime::{traits::Zero, SaturatedConversion};

impl<T: Config> Pallet<T> {
    /// The most that this pallet's hooks weigh in one block.
    pub fn worst_hook_weight() -> Weight {
        T::WeightInfo::begin_block().saturating_add(T::WeightInfo::begin_epoch())
    }

    pub(crate) fn tick() -> Weight {
        Self::begin_block();
        let round = CurrentRound::<T>::get();
        if Self::now() < round.end {
            return T::WeightInfo::begin_block();
        }
        // A round that begins no epoch does a part of the same work.
        Self::advance(round);
        Self::worst_hook_weight()
    }

    /// The last block in which something born in an epoch can need its parameters or members.
    pub fn needed_until(epoch: &Epoch) -> BlockNumber {
        let extra = Self::overlap(epoch.index).map_or(0, |it| it.extra_blocks(&epoch.params));
        epoch.needed_until().saturating_add(extra)
    }

    pub(crate) fn begin_block() {
        let (output, _) = T::AuthorRandomness::random(b"free2shard");
        Beacon::<T>::mutate(|beacon| *beacon = tagged_hash("beacon", (*beacon, output)));

        let oldest = OldestEpoch::<T>::get();
        if Epochs::<T>::get(oldest).is_some_and(|epoch| Self::now() > Self::needed_until(&epoch)) {
            OverlapOf::<T>::remove(oldest);
            Epochs::<T>::remove(oldest);
            RolesOf::<T>::remove(oldest);
            OldestEpoch::<T>::put(oldest.saturating_add(1));
        }
    }

    pub(crate) fn advance(last: Round) {
        let Some(epoch) = Epochs::<T>::get(last.epoch) else { return };
        let round = last.index.saturating_add(1);
        if round.saturating_sub(epoch.first_round) < epoch.params.epoch_rounds.into() {
            return Self::begin_round(round, &epoch);
        }
        let index = epoch.index.saturating_add(1);
        Self::begin_epoch(index, round, Pending::<T>::take().unwrap_or(epoch.params));
        Self::deposit_event(Event::EpochBegan { epoch: index });
    }

    pub(crate) fn begin_epoch(index: EpochIndex, first_round: RoundIndex, params: Params) {
        let epoch =
            Epoch { index, first_round, start: Self::now(), randomness: Self::beacon(), params };
        Self::begin_round(first_round, &epoch);
        Self::fix_roles(&epoch);
        let last = || OverlapOf::<T>::get(index.checked_sub(1)?);
        OverlapOf::<T>::set(index, PendingOverlap::<T>::take().or_else(last));
        if let Some(crowd) = PendingCrowd::<T>::take() {
            Crowd::<T>::put(crowd);
        }
        Epochs::<T>::insert(index, epoch);
    }

    fn fix_roles(epoch: &Epoch) {
        let last = epoch.index.checked_sub(1).and_then(RolesOf::<T>::get);
        let roles = PendingRoles::<T>::take().or(last.map(|it| it.roles)).unwrap_or_default();
        let fixed = match last {
            Some(last) => last.next(roles, epoch.index, epoch.randomness),
            None => EpochRoles::first(roles, epoch.index),
        };
        RolesOf::<T>::insert(epoch.index, fixed);
    }

    fn begin_round(index: RoundIndex, epoch: &Epoch) {
        let start = Self::now();
        let end = start.saturating_add(epoch.params.round_blocks.into());
        let randomness = Self::beacon();
        CurrentRound::<T>::put(Round { index, epoch: epoch.index, start, end, randomness });
    }
}

impl<T: Config> Clock for Pallet<T> {
    fn now() -> BlockNumber {
        frame_system::Pallet::<T>::block_number().saturated_into()
    }

    fn genesis() -> H256 {
        frame_system::Pallet::<T>::block_hash(BlockNumberFor::<T>::zero())
    }

    fn round() -> Round {
        CurrentRound::<T>::get()
    }

    fn epoch(index: EpochIndex) -> Option<Epoch> {
        Epochs::<T>::get(index)
    }

    fn roles(epoch: EpochIndex) -> Option<EpochRoles> {
        RolesOf::<T>::get(epoch)
    }

    fn overlap(epoch: EpochIndex) -> Option<Overlap> {
        OverlapOf::<T>::get(epoch).filter(Overlap::is_on)
    }

    fn crowd() -> bool {
        Crowd::<T>::get()
    }

    fn oldest_epoch() -> EpochIndex {
        OldestEpoch::<T>::get()
    }

    fn beacon() -> H256 {
        Beacon::<T>::get()
    }

    #[cfg(feature = "runtime-benchmarks")]
    fn force_epoch(params: Params) {
        let last = Self::round();
        Self::begin_epoch(last.epoch + 1, last.index + 1, params);
        OldestEpoch::<T>::put(last.epoch + 1);
    }

    #[cfg(feature = "runtime-benchmarks")]
    fn force_overlap(overlap: Overlap) {
        OverlapOf::<T>::insert(Self::round().epoch, overlap);
    }

    #[cfg(feature = "runtime-benchmarks")]
    fn force_crowd(crowd: bool) {
        Crowd::<T>::put(crowd);
    }
}
