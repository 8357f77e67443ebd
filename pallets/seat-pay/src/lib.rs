#![doc = include_str!("../README.md")]
#![cfg_attr(not(feature = "std"), no_std)]

extern crate alloc;

#[cfg(feature = "runtime-benchmarks")]
mod benchmarking;
mod cap;
#[cfg(any(feature = "std", feature = "try-runtime"))]
mod invariants;
mod ledgers;
#[cfg(test)]
mod mock;
mod payout;
#[cfg(test)]
mod tests;
pub mod weights;

pub use cap::{Capped, Purse};
pub use ledgers::Ledger;
pub use pallet::*;
pub use payout::{MAX_OWED, PAYMENTS_PER_BLOCK};
pub use weights::WeightInfo;

#[frame_support::pallet]
pub mod pallet {
    use super::{Ledger, Purse, WeightInfo, MAX_OWED};
    use frame_support::pallet_prelude::*;
    use frame_system::pallet_prelude::*;
    use free2shard_types::{
        limits::MAX_CHANGES,
        pay::{Pay, PayError},
        traits::{Ballots, Clock, Configure, Entrants, Members, Voters},
        Balance, Bounded, Change, EpochIndex, Overlap, Roles, SeatId,
    };

    #[pallet::pallet]
    #[pallet::storage_version(STORAGE_VERSION)]
    pub struct Pallet<T>(_);

    const STORAGE_VERSION: StorageVersion = StorageVersion::new(1);

    #[pallet::config]
    pub trait Config: frame_system::Config {
        /// Rounds, epochs and their parameters.
        type Clock: Clock;
        /// Checks governance's origin, and makes its other changes: usually `pallet-shard-config`.
        type Settings: Configure<Self::RuntimeOrigin>;
        /// The seats that are paid. It must not be [`Capped`](crate::Capped), which wraps it.
        type Members: Members;
        /// Who entered each round, and which rounds are done: usually `pallet-shard-blocks`.
        type Rounds: Entrants + Ballots;
        /// Who voted in each round: usually `pallet-availability`.
        type Voters: Voters;
        /// The benchmarked weights.
        type WeightInfo: WeightInfo;
    }

    /// The settings of the current epoch. Without any, nothing is paid and nothing is capped.
    #[pallet::storage]
    pub type Current<T> = StorageValue<_, Pay>;

    /// The settings of the next epoch, if governance has changed them.
    #[pallet::storage]
    pub type Pending<T> = StorageValue<_, Pay>;

    /// What is left for rewards, and the final roots that are not paid for. It exists with `Current`.
    // Each reward of a block changes it, so the hook is charged for that once.
    #[pallet::storage]
    #[pallet::whitelist_storage]
    pub type Unspent<T> = StorageValue<_, Purse>;

    /// The work of each epoch from `OldestLedger` to the current one.
    #[pallet::storage]
    pub type Ledgers<T> = StorageMap<_, Twox64Concat, EpochIndex, Ledger>;

    /// The first epoch whose ledger is not closed.
    #[pallet::storage]
    pub type OldestLedger<T> = StorageValue<_, EpochIndex>;

    /// What closed ledgers owe, in the order of payment. A seat has one place at most.
    #[pallet::storage]
    pub type Owed<T> = StorageValue<_, Bounded<(SeatId, Balance), MAX_OWED>, ValueQuery>;

    /// The settings of the first epoch. They pass the same check as a change does.
    #[pallet::genesis_config]
    #[derive(frame_support::DefaultNoBound)]
    pub struct GenesisConfig<T: Config> {
        /// The cap and its shares. Without them, the chain has neither until governance sets them.
        #[serde(default)]
        pub pay: Option<Pay>,
        #[serde(skip)]
        #[doc(hidden)]
        pub _runtime: PhantomData<T>,
    }

    #[pallet::genesis_build]
    impl<T: Config> BuildGenesisConfig for GenesisConfig<T> {
        fn build(&self) {
            if let Some(Err(cause)) = self.pay.map(|pay| pay.check()) {
                panic!("the pay of this chain spec is inconsistent: {cause}");
            }
            Pending::<T>::set(self.pay);
            Pallet::<T>::open_ledger();
        }
    }

    #[pallet::event]
    #[pallet::generate_deposit(pub(crate) fn deposit_event)]
    pub enum Event<T: Config> {
        /// New settings were accepted, and are pending.
        PayScheduled {
            /// The epoch in which they take effect.
            epoch: EpochIndex,
        },
        /// An epoch's last round is done. Its members are paid in this block and the next ones.
        LedgerClosed {
            /// The epoch in which the work was done.
            epoch: EpochIndex,
            /// What they earned in all. The part of a seat that is slashed is never minted.
            earned: Balance,
        },
    }

    #[pallet::error]
    pub enum Error<T> {
        /// `cap_per_block` must be at most `MAX_CAP_PER_BLOCK`, or the issuance could overflow.
        CapTooHigh,
        /// `entries`, `votes` and `roots` must sum to at most one.
        SharesExceedCap,
    }

    impl<T> From<PayError> for Error<T> {
        fn from(cause: PayError) -> Self {
            match cause {
                PayError::CapTooHigh => Self::CapTooHigh,
                PayError::SharesExceedCap => Self::SharesExceedCap,
            }
        }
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
        /// Sets the cap on issuance and its shares, from the next epoch on. Earlier epochs' work is
        /// paid at their own rates, but a reward that falls due later comes out of the new allowance.
        /// A chain that has a cap always has one.
        ///
        /// The origin must be one that may change the shard parameters.
        ///
        /// - `pay`: replaces the current settings, and any that are pending.
        /// - `crowd`, `overlap`, `roles`, `changes`: as for `change_crowd` of `shard-config`, if they
        ///   change too. So one motion can set the cap and the rewards under it.
        ///
        /// Emits `PayScheduled`. Fails, and changes nothing, with `CapTooHigh`, `SharesExceedCap` or
        /// an error of `change_crowd`.
        #[pallet::call_index(0)]
        #[pallet::weight((
            T::WeightInfo::schedule().saturating_add(T::Settings::change_weight()),
            DispatchClass::Operational,
        ))]
        pub fn change_pay(
            origin: OriginFor<T>,
            pay: Pay,
            crowd: Option<bool>,
            overlap: Option<Overlap>,
            roles: Option<Roles>,
            changes: Bounded<Change, MAX_CHANGES>,
        ) -> DispatchResult {
            T::Settings::change(origin, crowd, overlap, roles, changes)?;
            Self::schedule(pay)
        }
    }

    impl<T: Config> Pallet<T> {
        /// The settings that the next epoch will have.
        pub fn next_pay() -> Option<Pay> {
            Pending::<T>::get().or_else(Current::<T>::get)
        }

        pub(crate) fn schedule(pay: Pay) -> DispatchResult {
            pay.check().map_err(Error::<T>::from)?;
            Pending::<T>::put(pay);
            let epoch = T::Clock::round().epoch.saturating_add(1);
            Self::deposit_event(Event::PayScheduled { epoch });
            Ok(())
        }
    }
}
