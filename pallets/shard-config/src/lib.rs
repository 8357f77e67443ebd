#![doc = include_str!("../README.md")]
#![cfg_attr(not(feature = "std"), no_std)]

extern crate alloc;

#[cfg(feature = "runtime-benchmarks")]
mod benchmarking;
mod clock;
mod errors;
#[cfg(any(feature = "std", feature = "try-runtime"))]
mod invariants;
#[cfg(test)]
mod mock;
#[cfg(test)]
mod tests;
pub mod weights;

pub use pallet::*;
pub use weights::WeightInfo;

#[frame_support::pallet]
pub mod pallet {
    use super::WeightInfo;
    use frame_support::{pallet_prelude::*, traits::Randomness};
    use frame_system::pallet_prelude::*;
    use free2shard_types::{
        limits::MAX_CHANGES,
        traits::{Capacity, Configure},
        Bounded, Change, Epoch, EpochIndex, EpochRoles, MachineLimits, Overlap, OverlapError,
        ParamError, Params, Roles, Round, H256,
    };

    #[pallet::pallet]
    #[pallet::storage_version(STORAGE_VERSION)]
    pub struct Pallet<T>(_);

    const STORAGE_VERSION: StorageVersion = StorageVersion::new(1);

    #[pallet::config]
    pub trait Config: frame_system::Config<Hash = H256> {
        /// Who may change the parameters.
        type AdminOrigin: EnsureOrigin<Self::RuntimeOrigin>;
        /// The VRF output of the parent block's author, such as BABE's `ParentBlockRandomness`.
        type AuthorRandomness: Randomness<Option<H256>, BlockNumberFor<Self>>;
        /// The shard machine's `LIMITS`.
        type Machine: Get<MachineLimits>;
        /// Refuses parameters whose worst load this runtime's blocks cannot carry.
        type Capacity: Capacity;
        /// What the calls and hooks cost. `weights::Measured` has the stock runtime's figures.
        type WeightInfo: WeightInfo;
    }

    /// The round that takes entries now, with its deadline and its randomness.
    #[pallet::storage]
    pub type CurrentRound<T> = StorageValue<_, Round, ValueQuery>;

    /// The epochs from `OldestEpoch` to the latest round's.
    #[pallet::storage]
    pub type Epochs<T> = StorageMap<_, Twox64Concat, EpochIndex, Epoch>;

    /// The first epoch that is not pruned.
    #[pallet::storage]
    pub type OldestEpoch<T> = StorageValue<_, EpochIndex, ValueQuery>;

    /// The parameters of the next epoch, if governance has changed any.
    #[pallet::storage]
    pub type Pending<T> = StorageValue<_, Params>;

    /// The roles of each epoch in `Epochs` that began under a runtime with roles.
    #[pallet::storage]
    pub type RolesOf<T> = StorageMap<_, Twox64Concat, EpochIndex, EpochRoles>;

    /// The roles of the next epoch, if governance has changed them.
    #[pallet::storage]
    pub type PendingRoles<T> = StorageValue<_, Roles>;

    /// The settings of overlapping contests, for each epoch in `Epochs` since some were first set.
    #[pallet::storage]
    pub type OverlapOf<T> = StorageMap<_, Twox64Concat, EpochIndex, Overlap>;

    /// How the next epoch's contests overlap, if governance has changed that.
    #[pallet::storage]
    pub type PendingOverlap<T> = StorageValue<_, Overlap>;

    /// Whether the policy `crowd` steers the current epoch, in place of its parameters' `policy`.
    #[pallet::storage]
    pub type Crowd<T> = StorageValue<_, bool, ValueQuery>;

    /// Whether `crowd` steers the next epoch, if governance has chosen a policy in this one.
    #[pallet::storage]
    pub type PendingCrowd<T> = StorageValue<_, bool>;

    /// The mix of every earlier block's author VRF output.
    #[pallet::storage]
    pub type Beacon<T> = StorageValue<_, H256, ValueQuery>;

    /// The settings of the first epoch. They pass the same check as a change does.
    #[pallet::genesis_config]
    #[derive(frame_support::DefaultNoBound)]
    pub struct GenesisConfig<T: Config> {
        /// Its parameters. Those for development if there are none.
        pub params: Option<Params>,
        /// Its roles. The default ones if there are none.
        #[serde(default)]
        pub roles: Option<Roles>,
        /// How its contests overlap. They do not if there is nothing here.
        #[serde(default)]
        pub overlap: Option<Overlap>,
        /// Whether the policy `crowd` steers it, in place of the `policy` in `params`.
        #[serde(default)]
        pub crowd: bool,
        #[serde(skip)]
        #[doc(hidden)]
        pub _runtime: PhantomData<T>,
    }

    #[pallet::genesis_build]
    impl<T: Config> BuildGenesisConfig for GenesisConfig<T> {
        fn build(&self) {
            let params = self.params.clone().unwrap_or_else(Params::development);
            if let Err(cause) = Pallet::<T>::check_with(&params, &self.overlap.unwrap_or_default())
            {
                panic!("the shard parameters of this chain spec are inconsistent: {cause}");
            }
            if let Some(Err(cause)) = self.roles.map(|roles| roles.check()) {
                panic!("the roles of this chain spec are inconsistent: {cause:?}");
            }
            PendingRoles::<T>::set(self.roles);
            PendingOverlap::<T>::set(self.overlap);
            // Left unset when off, so that a chain spec without it keeps its genesis state.
            PendingCrowd::<T>::set(self.crowd.then_some(true));
            Pallet::<T>::begin_epoch(0, 0, params);
        }
    }

    #[pallet::event]
    #[pallet::generate_deposit(pub(crate) fn deposit_event)]
    pub enum Event<T: Config> {
        /// Changes were accepted, and are pending.
        ChangesScheduled {
            /// The epoch in which they take effect.
            epoch: EpochIndex,
        },
        /// An epoch began, and whatever was pending is now in force.
        EpochBegan {
            /// Its index in `Epochs`.
            epoch: EpochIndex,
        },
    }

    #[pallet::error]
    pub enum Error<T> {
        /// The shard must exist and not be retired.
        UnknownShard,
        /// There can be at most `MAX_SHARDS` shards, the retired ones included.
        TooManyShards,
        /// At least one shard must take entries.
        NoActiveShard,
        /// A round and each window must last at least two blocks, and the seed one.
        WindowTooShort,
        /// An epoch must have at least one round.
        EmptyEpoch,
        /// `max_members` must be from 1 to `MAX_MEMBERS`.
        MembersOutOfRange,
        /// Seats, claims and openings must each have a bond.
        ZeroBond,
        /// `eligibility` times `max_members` must be at least one, or most rounds have no entry.
        NobodyEligible,
        /// `winners_per_round` must be from 1 to `MAX_WINNERS`.
        WinnersOutOfRange,
        /// `max_block_bytes` must be from one cell to `MAX_BLOCK_BYTES`.
        BlockSizeOutOfRange,
        /// `stripe_bytes` must be a multiple of 64 and of the cell, up to `MAX_STRIPE_BYTES`.
        BadStripeSize,
        /// `quorum` and `faulty` must each be a fraction above zero and under one.
        NotAFraction,
        /// `quorum` must be at least `faulty`, or faulty members could be a quorum alone.
        QuorumTooLow,
        /// `quorum` and `faulty` must sum to at most one, or silence could block every quorum.
        QuorumTooHigh,
        /// `machine_version` must be one that this runtime can execute.
        UnknownMachineVersion,
        /// `leaders_per_shard` must be above zero.
        NoLeaders,
        /// `claims_per_shard` must be from 1 to `MAX_CLAIMS`.
        ClaimsOutOfRange,
        /// `arity` must be from 2 to `MAX_ARITY`.
        ArityOutOfRange,
        /// `levels` must be from 1 to `MAX_LEVELS`.
        LevelsOutOfRange,
        /// `arity` to the power of `levels` must exceed what a shard can log during a contest.
        ClaimsCannotKeepUp,
        /// `bounty` must be at most a half, so that playing against oneself loses money.
        BountyTooHigh,
        /// `followers` must be above zero.
        NoFollowers,
        /// `stay_rounds` must be at least one.
        ZeroStay,
        /// The policy's `focus` must be at least one shard.
        ZeroFocus,
        /// The reserved weight must carry the worst load: lengthen windows, or allow less.
        ReservedWeightExceeded,
        /// The reserved bytes must carry the worst load: lengthen windows, or allow less.
        ReservedBytesExceeded,
        /// The worst block's hooks must fit beside the reserve: allow fewer members or winners.
        HooksTooHeavy,
        /// An epoch, and a vote or a game with two rounds, must each fit `MAX_PERIOD_BLOCKS` blocks.
        WindowTooLong,
        /// `holders_per_shard` must be above zero.
        NoHolders,
        /// `auditors_per_shard` must be above zero.
        NoAuditors,
        /// `hold_epochs` must be above zero.
        EmptyTerm,
        /// `kept_contests` must be from 1 to `MAX_KEPT_CONTESTS`.
        KeptContestsOutOfRange,
        /// `games_per_seat` must be above zero.
        NoGames,
        /// Blocks must carry answers faster than openings call for them: raise `answers_per_block`.
        AnswersCannotDrain,
        /// The longest contest must fit `MAX_PERIOD_BLOCKS` blocks: lower `catch_up_blocks`.
        ContestsTooLong,
        /// `range_steps` must exceed what a shard can log from one of its contests to the next.
        RangesCannotKeepUp,
        /// Blocks must carry the answers to the machine's steps: lower `answers_per_block`.
        MachineTooLarge,
    }

    #[pallet::hooks]
    impl<T: Config> Hooks<BlockNumberFor<T>> for Pallet<T> {
        fn on_initialize(_: BlockNumberFor<T>) -> Weight {
            Self::tick()
        }

        #[cfg(feature = "try-runtime")]
        fn try_state(_: BlockNumberFor<T>) -> Result<(), sp_runtime::TryRuntimeError> {
            Self::do_try_state()
        }
    }

    #[pallet::call]
    impl<T: Config> Pallet<T> {
        /// Alters the parameters from the next epoch on, on top of any pending changes.
        ///
        /// The origin must be `AdminOrigin`.
        ///
        /// - `changes`: made in order, and then checked as a whole. All or none are accepted. A
        ///   `Change::Policy` among them also switches the policy `crowd` off.
        ///
        /// Emits `ChangesScheduled`. Fails with `UnknownShard` or `TooManyShards` if a change cannot
        /// be made, and otherwise with the error of the first rule that the result breaks, such as
        /// `QuorumTooLow`, or `ReservedWeightExceeded` if blocks could not carry its load.
        #[pallet::call_index(0)]
        #[pallet::weight((T::WeightInfo::change_parameters(), DispatchClass::Operational))]
        pub fn change_parameters(
            origin: OriginFor<T>,
            changes: Bounded<Change, MAX_CHANGES>,
        ) -> DispatchResult {
            T::AdminOrigin::ensure_origin(origin)?;
            if changes.iter().any(|change| matches!(change, Change::Policy(_))) {
                PendingCrowd::<T>::put(false);
            }
            let epoch = CurrentRound::<T>::get().epoch;
            let base = Pending::<T>::get().or_else(|| Some(Epochs::<T>::get(epoch)?.params));
            let mut params = base.ok_or(DispatchError::Corruption)?;
            (changes.into_iter().try_for_each(|change| params.apply(change)))
                .map_err(OverlapError::from)
                .and_then(|()| Self::check_with(&params, &Self::next_overlap()))
                .map_err(Error::<T>::from)?;
            Pending::<T>::put(params);
            Self::deposit_event(Event::ChangesScheduled { epoch: epoch.saturating_add(1) });
            Ok(())
        }

        /// Sets how many seats hold and audit a shard, from the next epoch on.
        ///
        /// The origin must be `AdminOrigin`.
        ///
        /// - `roles`: replace the current ones, and any that are pending.
        /// - `changes`: as for `change_parameters`. May be empty.
        ///
        /// Emits `ChangesScheduled`. Fails, and changes nothing, with `NoHolders`, `NoAuditors`,
        /// `EmptyTerm`, `KeptContestsOutOfRange` or an error of `change_parameters`.
        #[pallet::call_index(1)]
        #[pallet::weight((T::WeightInfo::change_roles(), DispatchClass::Operational))]
        pub fn change_roles(
            origin: OriginFor<T>,
            roles: Roles,
            changes: Bounded<Change, MAX_CHANGES>,
        ) -> DispatchResult {
            Self::change_parameters(origin, changes)?;
            roles.check().map_err(Error::<T>::from)?;
            PendingRoles::<T>::put(roles);
            Ok(())
        }

        /// Sets how a shard's contests overlap, from the next epoch on. Running contests end as they
        /// began.
        ///
        /// The origin must be `AdminOrigin`.
        ///
        /// - `overlap`: checked together with the next epoch's parameters. With `range_steps` at
        ///   zero, a shard has one contest at a time.
        /// - `roles`: as for `change_roles`, if they change too.
        /// - `changes`: as for `change_parameters`. May be empty.
        ///
        /// Emits `ChangesScheduled`. Fails, and changes nothing, with `NoGames`,
        /// `AnswersCannotDrain`, `ContestsTooLong`, `RangesCannotKeepUp`, `MachineTooLarge` or an
        /// error of `change_roles`.
        #[pallet::call_index(2)]
        #[pallet::weight((T::WeightInfo::change_overlap(), DispatchClass::Operational))]
        pub fn change_overlap(
            origin: OriginFor<T>,
            overlap: Overlap,
            roles: Option<Roles>,
            changes: Bounded<Change, MAX_CHANGES>,
        ) -> DispatchResult {
            Self::change(origin, None, Some(overlap), roles, changes)
        }

        /// Switches the oracle's policy `crowd` on or off, from the next epoch on.
        ///
        /// The origin must be `AdminOrigin`.
        ///
        /// - `crowd`: if true, that policy steers the followers. If false, the parameters' `policy`
        ///   does.
        /// - `overlap`, `roles`: as for `change_overlap`, if they change too.
        /// - `changes`: as for `change_parameters`, but a `Change::Policy` does not overrule `crowd`.
        ///   May be empty.
        ///
        /// Emits `ChangesScheduled`. Fails, and changes nothing, with an error of `change_overlap`.
        #[pallet::call_index(3)]
        #[pallet::weight((T::WeightInfo::change_crowd(), DispatchClass::Operational))]
        pub fn change_crowd(
            origin: OriginFor<T>,
            crowd: bool,
            overlap: Option<Overlap>,
            roles: Option<Roles>,
            changes: Bounded<Change, MAX_CHANGES>,
        ) -> DispatchResult {
            Self::change(origin, Some(crowd), overlap, roles, changes)
        }
    }

    impl<T: Config> Pallet<T> {
        /// The one consistency check, for genesis and for every change.
        pub fn check_with(params: &Params, overlap: &Overlap) -> Result<(), OverlapError> {
            overlap.check(params, T::Machine::get())?;
            let fits = match overlap.is_on() {
                true => T::Capacity::check_overlapping(params, overlap),
                false => T::Capacity::check(params),
            };
            fits.map_err(|cause| {
                T::Capacity::blame_machine(params, overlap).unwrap_or(cause.into())
            })
        }

        /// [`Self::check_with`] under the next epoch's overlap.
        pub fn check(params: &Params) -> Result<(), ParamError> {
            Ok(Self::check_with(params, &Self::next_overlap())?)
        }

        /// How the next epoch's contests will overlap.
        pub fn next_overlap() -> Overlap {
            let current = || OverlapOf::<T>::get(CurrentRound::<T>::get().epoch);
            PendingOverlap::<T>::get().or_else(current).unwrap_or_default()
        }

        /// Whether the policy `crowd` will be on in the next epoch.
        pub fn next_crowd() -> bool {
            PendingCrowd::<T>::get().unwrap_or_else(Crowd::<T>::get)
        }
    }

    impl<T: Config> Configure<OriginFor<T>> for Pallet<T> {
        /// The overlap goes first, since the parameters are checked against it. If they fail, the
        /// calling dispatchable's storage layer takes it back.
        fn change(
            origin: OriginFor<T>,
            crowd: Option<bool>,
            overlap: Option<Overlap>,
            roles: Option<Roles>,
            changes: Bounded<Change, MAX_CHANGES>,
        ) -> DispatchResult {
            T::AdminOrigin::ensure_origin(origin.clone())?;
            if let Some(overlap) = overlap {
                PendingOverlap::<T>::put(overlap);
            }
            match roles {
                Some(roles) => Self::change_roles(origin, roles, changes)?,
                None => Self::change_parameters(origin, changes)?,
            }
            if let Some(crowd) = crowd {
                PendingCrowd::<T>::put(crowd);
            }
            Ok(())
        }

        fn change_weight() -> Weight {
            T::WeightInfo::change_crowd()
        }
    }
}
