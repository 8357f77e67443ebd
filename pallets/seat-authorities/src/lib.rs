#![doc = include_str!("../README.md")]
#![cfg_attr(not(feature = "std"), no_std)]

extern crate alloc;

mod bars;
#[cfg(feature = "runtime-benchmarks")]
mod benchmarking;
#[cfg(any(feature = "std", feature = "try-runtime"))]
mod invariants;
#[cfg(test)]
mod mock;
mod offences;
mod sessions;
mod set_ids;
#[cfg(test)]
mod tests;
pub mod weights;

pub use bars::Bar;
pub use offences::{NoExposure, Offender};
pub use pallet::*;
pub use weights::WeightInfo;

#[frame_support::pallet]
pub mod pallet {
    use super::{Bar, Offender, WeightInfo};
    use frame_support::pallet_prelude::*;
    use frame_system::pallet_prelude::*;
    use free2shard_types::{
        limits::MAX_MEMBERS,
        stake::{Bonds, Draw},
        traits::Clock,
        AccountId, SeatId,
    };
    use sp_staking::SessionIndex;

    #[pallet::pallet]
    #[pallet::storage_version(STORAGE_VERSION)]
    pub struct Pallet<T>(_);

    const STORAGE_VERSION: StorageVersion = StorageVersion::new(1);

    /// A list with at most one item per authority.
    pub type PerAuthority<T, Item> = BoundedVec<Item, <T as Config>::MaxAuthorities>;

    /// The most absentees whose bars outlast a draw in which they have no part.
    pub(crate) const MAX_AWAY: u32 = MAX_MEMBERS;

    /// Room for those, for every owner, and for the offenders of the terms that can be reported.
    const MAX_BARRED: u32 = MAX_AWAY + 2 * MAX_MEMBERS;

    #[pallet::config]
    pub trait Config:
        frame_system::Config<AccountId = AccountId>
        + pallet_session::Config<ValidatorId = AccountId>
        + pallet_session::historical::Config<FullIdentification = ()>
        + pallet_offences::Config<IdentificationTuple = Offender>
    {
        /// Who may switch the draw on and off, and correct GRANDPA's set id.
        type AdminOrigin: EnsureOrigin<Self::RuntimeOrigin>;
        /// The beacon, and the bounty for a report.
        type Clock: Clock;
        /// The seats and their bonds.
        type Bonds: Bonds;
        /// The author of the current block.
        type BlockAuthor: Get<Option<AccountId>>;
        /// What names the authorities while the draw is off.
        type Otherwise: pallet_session::SessionManager<AccountId>;
        /// The runtime itself. As a supertrait, GRANDPA's names would clash with these.
        type Grandpa: pallet_grandpa::Config;
        /// The most authorities. It must not pass the limits of BABE and GRANDPA.
        #[pallet::constant]
        type MaxAuthorities: Get<u32>;
        /// The benchmarked weights.
        type WeightInfo: WeightInfo;
    }

    /// How many authorities are drawn, while they are.
    #[pallet::storage]
    pub type Drawing<T> = StorageValue<_, Draw>;

    /// The seats that answer for the authorities of each drawn session that can be reported.
    #[pallet::storage]
    pub type Terms<T: Config> =
        StorageMap<_, Twox64Concat, SessionIndex, PerAuthority<T, (AccountId, SeatId)>>;

    /// The keys that sign in this session, if it was drawn. The session pallet keeps only later ones.
    #[pallet::storage]
    // The keys' type states no longest encoding, though the list's length is bounded.
    #[pallet::unbounded]
    pub type SittingKeys<T: Config> =
        StorageValue<_, PerAuthority<T, (AccountId, <T as pallet_session::Config>::Keys)>>;

    /// The blocks of this session since the draw was switched on, and their authors.
    #[pallet::storage]
    pub type Activity<T: Config> = StorageValue<_, (u32, PerAuthority<T, AccountId>), ValueQuery>;

    /// The accounts that are kept out of the draw, each with the cause.
    #[pallet::storage]
    pub type Barred<T> =
        StorageValue<_, BoundedBTreeMap<AccountId, Bar, ConstU32<MAX_BARRED>>, ValueQuery>;

    /// Sitting offenders. Each waits for a block by another, which shows that it can be spared.
    #[pallet::storage]
    pub type ToDisable<T: Config> = StorageValue<_, PerAuthority<T, AccountId>, ValueQuery>;

    /// Whether a new chain draws its authorities.
    #[pallet::genesis_config]
    #[derive(frame_support::DefaultNoBound)]
    pub struct GenesisConfig<T: Config> {
        /// As for `set_draw`. The first two sessions have the session pallet's own authorities.
        pub draw: Option<Draw>,
        #[serde(skip)]
        #[doc(hidden)]
        pub _runtime: PhantomData<T>,
    }

    #[pallet::genesis_build]
    impl<T: Config> BuildGenesisConfig for GenesisConfig<T> {
        fn build(&self) {
            if let Err(cause) = Pallet::<T>::check_draw(self.draw) {
                panic!("`seatAuthorities.draw` of this chain spec is refused: {cause:?}");
            }
            Drawing::<T>::set(self.draw);
        }
    }

    #[pallet::event]
    #[pallet::generate_deposit(pub(crate) fn deposit_event)]
    pub enum Event<T: Config> {
        /// Governance has switched the draw on or off, or changed its size.
        DrawSet {
            /// The new setting, which first decides the session after the next.
            draw: Option<Draw>,
        },
        /// A session's authorities were chosen. With too few candidates they are the old ones.
        Drawn {
            /// The session, which is the next one.
            session: SessionIndex,
            /// The owners that could be drawn.
            candidates: u32,
            /// The size of the set.
            authorities: u32,
        },
        /// An authority authored nothing in a whole session.
        Absent {
            /// It is no candidate until it sets new session keys.
            authority: AccountId,
        },
        /// An authority's equivocation was proved.
        Equivocated {
            /// It is no candidate while it has any seat.
            authority: AccountId,
            /// The seat that it has lost, with the bond.
            seat: SeatId,
            /// The session of the offence.
            session: SessionIndex,
        },
        /// Governance has corrected GRANDPA's set id.
        SetIdShifted {
            /// The id of the latest set from now on.
            set_id: u64,
        },
    }

    #[pallet::error]
    pub enum Error<T> {
        /// `least` must be at least one.
        LeastIsZero,
        /// `least` must not be above `most`.
        LeastAboveMost,
        /// `most` must not be above `MaxAuthorities`.
        TooManyAuthorities,
        /// The shift would take the set id below zero, or past its type.
        SetIdOutOfRange,
    }

    #[pallet::hooks]
    impl<T: Config> Hooks<BlockNumberFor<T>> for Pallet<T> {
        fn on_initialize(_: BlockNumberFor<T>) -> Weight {
            if let Some(author) = T::BlockAuthor::get() {
                Self::note_author(author);
            }
            Self::worst_hook_weight()
        }

        #[cfg(feature = "try-runtime")]
        fn try_state(_: BlockNumberFor<T>) -> Result<(), sp_runtime::TryRuntimeError> {
            Self::do_try_state()
        }
    }

    #[pallet::call]
    impl<T: Config> Pallet<T> {
        /// Switches the draw on or off, from the session after the next. Emits `DrawSet`.
        ///
        /// The origin must be `AdminOrigin`.
        ///
        /// - `draw`: how many authorities to draw. With none, the last drawn ones stay, without
        ///   stake, until governance names others.
        ///
        /// It fails with `BadOrigin` for any other origin, or with one of these:
        ///
        /// - `LeastIsZero`: `least` is zero.
        /// - `LeastAboveMost`: `least` is above `most`.
        /// - `TooManyAuthorities`: `most` is above `MaxAuthorities`.
        #[pallet::call_index(0)]
        #[pallet::weight((<T as Config>::WeightInfo::set_draw(), DispatchClass::Operational))]
        pub fn set_draw(origin: OriginFor<T>, draw: Option<Draw>) -> DispatchResult {
            T::AdminOrigin::ensure_origin(origin)?;
            Self::check_draw(draw)?;
            Drawing::<T>::set(draw);
            Self::deposit_event(Event::DrawSet { draw });
            Ok(())
        }

        /// Brings the runtime's GRANDPA set id back to the nodes' after a forced change, for which
        /// they skip the sets that were never finalised. Emits `SetIdShifted`.
        ///
        /// The origin must be `AdminOrigin`.
        ///
        /// - `by`: the nodes' id less the runtime's. Unlike either id, that stays the same while a
        ///   motion is open. The opposite shift undoes a mistake.
        ///
        /// It fails with `BadOrigin` for any other origin, or with `SetIdOutOfRange`.
        #[pallet::call_index(1)]
        #[pallet::weight((<T as Config>::WeightInfo::shift_set_id(), DispatchClass::Operational))]
        pub fn shift_set_id(origin: OriginFor<T>, by: i32) -> DispatchResult {
            T::AdminOrigin::ensure_origin(origin)?;
            let set_id = Self::renumber_sets(by.into())?;
            Self::deposit_event(Event::SetIdShifted { set_id });
            Ok(())
        }
    }
}
