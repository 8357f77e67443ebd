#![doc = include_str!("../README.md")]
#![cfg_attr(not(feature = "std"), no_std)]

extern crate alloc;

mod authorities;
#[cfg(feature = "runtime-benchmarks")]
mod benchmarking;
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
    use alloc::boxed::Box;
    use frame_support::{
        dispatch::GetDispatchInfo,
        pallet_prelude::*,
        traits::{ConstU64, UnfilteredDispatchable},
    };
    use frame_system::{pallet_prelude::*, RawOrigin};

    #[pallet::pallet]
    #[pallet::storage_version(STORAGE_VERSION)]
    pub struct Pallet<T>(_);

    const STORAGE_VERSION: StorageVersion = StorageVersion::new(1);

    /// The validators that author and finalise root-chain blocks.
    pub type Authorities<T> =
        BoundedVec<<T as pallet_session::Config>::ValidatorId, <T as Config>::MaxAuthorities>;

    #[pallet::config]
    pub trait Config: frame_system::Config + pallet_session::Config {
        /// The origin of both calls, such as a majority of a collective. It has root's powers.
        type AdminOrigin: EnsureOrigin<Self::RuntimeOrigin>;
        /// The calls that `dispatch_as_root` takes: usually the runtime's `RuntimeCall`.
        type RootCall: Parameter
            + GetDispatchInfo
            + UnfilteredDispatchable<RuntimeOrigin = Self::RuntimeOrigin>
            + From<frame_system::Call<Self>>;
        /// The longest list of authorities. It must not pass the limits of BABE and GRANDPA.
        #[pallet::constant]
        type MaxAuthorities: Get<u32>;
        /// The benchmarked weights.
        type WeightInfo: WeightInfo;
    }

    /// The authorities to hand to the session pallet when the next session begins.
    #[pallet::storage]
    pub type NextAuthorities<T> = StorageValue<_, Authorities<T>>;

    /// Slots in a session. BABE cannot change this on a running chain, so no call does.
    #[pallet::storage]
    pub type SessionSlots<T> = StorageValue<_, u64, ValueQuery, ConstU64<DEFAULT_SESSION_SLOTS>>;

    const DEFAULT_SESSION_SLOTS: u64 = 3600;

    /// The length of a session.
    #[pallet::genesis_config]
    #[derive(frame_support::DefaultNoBound)]
    pub struct GenesisConfig<T: Config> {
        /// BABE slots in a session: at least one, and 3,600 if not given.
        pub session_slots: Option<u64>,
        #[serde(skip)]
        #[doc(hidden)]
        pub _runtime: PhantomData<T>,
    }

    #[pallet::genesis_build]
    impl<T: Config> BuildGenesisConfig for GenesisConfig<T> {
        fn build(&self) {
            let slots = self.session_slots.unwrap_or(DEFAULT_SESSION_SLOTS);
            assert!(slots > 0, "the sessions of this chain spec have no slots");
            SessionSlots::<T>::put(slots);
        }
    }

    #[pallet::event]
    #[pallet::generate_deposit(pub(crate) fn deposit_event)]
    pub enum Event<T: Config> {
        /// New authorities take over when the session after the next begins.
        AuthoritiesScheduled,
    }

    #[pallet::error]
    pub enum Error<T> {
        /// There must be at least one authority.
        NoAuthority,
        /// Each authority must be named once.
        RepeatedAuthority,
        /// Each authority must have called `session.set_keys` first.
        NoSessionKeys,
    }

    #[pallet::hooks]
    impl<T: Config> Hooks<BlockNumberFor<T>> for Pallet<T> {
        #[cfg(feature = "try-runtime")]
        fn try_state(_: BlockNumberFor<T>) -> Result<(), sp_runtime::TryRuntimeError> {
            Self::do_try_state()
        }
    }

    #[pallet::call]
    impl<T: Config> Pallet<T> {
        /// Dispatches a call with the root origin, past the runtime's call filter.
        ///
        /// The origin must be `AdminOrigin`.
        ///
        /// - `call`: what to dispatch. Its weight is added to this call's, and its class is used.
        ///
        /// It fails with `BadOrigin` for any other origin, and with the error of `call` if that
        /// fails.
        #[pallet::call_index(0)]
        #[pallet::weight({
            let inner = call.get_dispatch_info();
            let own = <T as Config>::WeightInfo::dispatch_as_root();
            (own.saturating_add(inner.call_weight), inner.class)
        })]
        pub fn dispatch_as_root(origin: OriginFor<T>, call: Box<T::RootCall>) -> DispatchResult {
            T::AdminOrigin::ensure_origin(origin)?;
            call.dispatch_bypass_filter(RawOrigin::Root.into()).map(drop).map_err(|it| it.error)
        }

        /// Replaces the authorities, from the session after the next. A second call in the same
        /// session replaces the first one's list. Emits `AuthoritiesScheduled`. On a chain that
        /// draws its authorities from the seats, the list waits until the draw is switched off.
        ///
        /// The origin must be `AdminOrigin`.
        ///
        /// - `authorities`: the whole new set, with those that are to stay.
        ///
        /// It fails with `BadOrigin` for any other origin, or with one of these:
        ///
        /// - `NoAuthority`: the list is empty.
        /// - `RepeatedAuthority`: it names one twice.
        /// - `NoSessionKeys`: one of them has not called `session.set_keys`.
        #[pallet::call_index(1)]
        #[pallet::weight((
            <T as Config>::WeightInfo::set_authorities(authorities.len() as u32),
            DispatchClass::Operational,
        ))]
        pub fn set_authorities(
            origin: OriginFor<T>,
            authorities: Authorities<T>,
        ) -> DispatchResult {
            T::AdminOrigin::ensure_origin(origin)?;
            Self::schedule(authorities)
        }
    }
}
