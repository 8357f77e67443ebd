#![doc = include_str!("../README.md")]
#![cfg_attr(not(feature = "std"), no_std)]

extern crate alloc;

#[cfg(feature = "runtime-benchmarks")]
mod benchmarking;
mod hook;
#[cfg(any(feature = "std", feature = "try-runtime"))]
mod invariants;
mod line;
#[cfg(test)]
mod mock;
mod removals;
#[cfg(test)]
mod tests;
pub mod weights;

pub use pallet::*;
pub use weights::WeightInfo;

#[frame_support::pallet]
pub mod pallet {
    use super::WeightInfo;
    use frame_support::pallet_prelude::*;
    use frame_system::pallet_prelude::*;
    use free2shard_types::{
        attendance::{Cause, Record, Removal, Roll, Rules, RulesError, MAX_DISMISSED},
        limits::MAX_MEMBERS,
        traits::{Clock, Entrants, Members, Voters},
        AccountId, Bounded, HotKey, SeatId,
    };
    use sp_core::sr25519::Signature;

    #[pallet::pallet]
    #[pallet::storage_version(STORAGE_VERSION)]
    pub struct Pallet<T>(_);

    const STORAGE_VERSION: StorageVersion = StorageVersion::new(1);

    #[pallet::config]
    pub trait Config: frame_system::Config<AccountId = AccountId> {
        /// Who may set the rules and remove seats.
        type AdminOrigin: EnsureOrigin<Self::RuntimeOrigin>;
        /// Epochs and their parameters.
        type Clock: Clock;
        /// The sets, the roster and the line.
        type Members: Members + Roll;
        /// Who entered each round.
        type Entrants: Entrants;
        /// Who voted in each ballot.
        type Voters: Voters;
        /// The benchmarked weights.
        type WeightInfo: WeightInfo;
    }

    /// The rules in force.
    #[pallet::storage]
    pub type ActiveRules<T> = StorageValue<_, Rules, ValueQuery>;

    /// A record for each member of the round that was drawn last, by rising id.
    #[pallet::storage]
    pub type Records<T> = StorageValue<_, Bounded<Record, MAX_MEMBERS>, ValueQuery>;

    /// The removed seats whose bonds are yet to be returned.
    #[pallet::storage]
    pub type Returning<T> = StorageMap<_, Twox64Concat, SeatId, ()>;

    /// The one of those that was looked at last.
    #[pallet::storage]
    pub type LastVisited<T> = StorageValue<_, SeatId>;

    /// The latest removals, by their count modulo `KEPT_REMOVALS`.
    #[pallet::storage]
    pub type Removals<T> = StorageMap<_, Twox64Concat, u32, Removal>;

    /// How many seats have been removed since genesis.
    #[pallet::storage]
    pub type RemovedCount<T> = StorageValue<_, u32, ValueQuery>;

    /// The first rules.
    #[pallet::genesis_config]
    #[derive(frame_support::DefaultNoBound)]
    pub struct GenesisConfig<T: Config> {
        /// Without any, nobody is removed and there is no line.
        pub rules: Option<Rules>,
        #[serde(skip)]
        #[doc(hidden)]
        pub _runtime: PhantomData<T>,
    }

    #[pallet::genesis_build]
    impl<T: Config> BuildGenesisConfig for GenesisConfig<T> {
        fn build(&self) {
            let Some(rules) = self.rules else { return };
            if let Err(cause) = rules.check() {
                panic!("in `seatAttendance.rules` of this chain spec, {cause}");
            }
            ActiveRules::<T>::put(rules);
        }
    }

    #[pallet::event]
    #[pallet::generate_deposit(pub(crate) fn deposit_event)]
    pub enum Event<T: Config> {
        /// Governance has changed the rules.
        RulesSet {
            /// Those in force from now on.
            rules: Rules,
        },
        /// A seat is in no later epoch's set. Its bond goes back once it cannot be slashed.
        Removed {
            /// The seat.
            seat: SeatId,
            /// Why.
            cause: Cause,
        },
        /// A new seat was bonded, and waits for a place.
        Queued {
            /// The seat's number, which it keeps when it gets one.
            seat: SeatId,
            /// How many seats are before it.
            ahead: u32,
        },
        /// A seat gave its place to those who wait, and went to the back of the line.
        Requeued {
            /// The seat, which is a member until this epoch ends.
            seat: SeatId,
        },
        /// Its owner took a seat out of the line.
        LeftLine {
            /// The seat.
            seat: SeatId,
        },
    }

    #[pallet::error]
    pub enum Error<T> {
        /// `removals_per_epoch` must be at most 16.
        TooManyRemovals,
        /// `silent_rounds` must be at least 8.
        SilenceTooShort,
        /// `heard_percent` must be from 50 to 99.
        HeardOutOfRange,
        /// `least_members` must be at least 4.
        TooFewMembers,
        /// `line_places` must be at most 1,024.
        LineTooLong,
        /// `giving_way_per_epoch` must be at most 4.
        TooManyGiveWay,
        /// `tenure_epochs` must be at least 1.
        NoTenure,
        /// None of the seats is on the roster or in the line.
        NothingToRemove,
        /// The next epoch must keep a member.
        NoMemberLeft,
        /// This chain has no line: `line_places` is zero.
        NoLine,
        /// All `line_places` are taken.
        LineFull,
        /// The seat does not wait in the line.
        NotInLine,
    }

    fn refusal<T: Config>(cause: RulesError) -> DispatchError {
        match cause {
            RulesError::TooManyRemovals => Error::<T>::TooManyRemovals.into(),
            RulesError::SilenceTooShort => Error::<T>::SilenceTooShort.into(),
            RulesError::HeardOutOfRange => Error::<T>::HeardOutOfRange.into(),
            RulesError::TooFewMembers => Error::<T>::TooFewMembers.into(),
            RulesError::LineTooLong => Error::<T>::LineTooLong.into(),
            RulesError::TooManyGiveWay => Error::<T>::TooManyGiveWay.into(),
            RulesError::NoTenure => Error::<T>::NoTenure.into(),
            _ => DispatchError::Other("the rules fail their check"),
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
        /// Replaces the rules at once. Seats that wait stay in the line. Emits `RulesSet`.
        ///
        /// The origin must be `AdminOrigin`.
        ///
        /// - `rules`: all of them. Setting `removals_per_epoch` to zero also forgets every silence.
        ///
        /// It fails with the error that names the setting which is out of range: `TooManyRemovals`,
        /// `SilenceTooShort`, `HeardOutOfRange`, `TooFewMembers`, `LineTooLong`, `TooManyGiveWay`
        /// or `NoTenure`.
        #[pallet::call_index(0)]
        #[pallet::weight(T::WeightInfo::set_rules())]
        pub fn set_rules(origin: OriginFor<T>, rules: Rules) -> DispatchResult {
            T::AdminOrigin::ensure_origin(origin)?;
            rules.check().map_err(refusal::<T>)?;
            if rules.removals_per_epoch == 0 {
                Records::<T>::kill();
            }
            ActiveRules::<T>::put(rules);
            Self::deposit_event(Event::RulesSet { rules });
            Ok(())
        }

        /// Takes seats out of every later epoch, or out of the line, whatever the rules are. Their
        /// bonds go back once they cannot be slashed. Emits `Removed` for each.
        ///
        /// The origin must be `AdminOrigin`.
        ///
        /// - `seats`: their numbers. Those that are gone by now are passed over.
        ///
        /// It fails with one of these:
        ///
        /// - `NothingToRemove`: none is on the roster or in the line.
        /// - `NoMemberLeft`: the next epoch would have no member.
        #[pallet::call_index(1)]
        #[pallet::weight(T::WeightInfo::remove(seats.len() as u32))]
        pub fn remove(
            origin: OriginFor<T>,
            seats: Bounded<SeatId, MAX_DISMISSED>,
        ) -> DispatchResult {
            T::AdminOrigin::ensure_origin(origin)?;
            Self::do_remove(&seats)
        }

        /// Bonds a seat that waits for a place. It is a member from the second epoch after the one
        /// in which it gets that. Emits `Queued`.
        ///
        /// The origin must be signed. The signer becomes the seat's owner, and `seat_bond` is held
        /// from it.
        ///
        /// - `key`, `consent`: as for `join` of `shard-members`.
        ///
        /// It fails with `NoConsent`, `KeyInUse` or `CannotBond` as that call does, or with:
        ///
        /// - `NoLine`: `line_places` is zero.
        /// - `LineFull`: that many seats wait already.
        #[pallet::call_index(2)]
        #[pallet::weight(T::WeightInfo::join_line())]
        pub fn join_line(origin: OriginFor<T>, key: HotKey, consent: Signature) -> DispatchResult {
            Self::do_join_line(ensure_signed(origin)?, key, &consent)
        }

        /// Takes a seat out of the line. If it never had a place, its bond goes back at once.
        /// Otherwise it is a seat that has left, for `withdraw` of `shard-members`. Emits `LeftLine`.
        ///
        /// The origin must be signed by the seat's owner.
        ///
        /// - `seat`: the number that the `Queued` event gave.
        ///
        /// It fails with one of these:
        ///
        /// - `NotInLine`: no such seat waits.
        /// - `NotOwner` of `shard-members`: the signer does not own it.
        #[pallet::call_index(3)]
        #[pallet::weight(T::WeightInfo::leave_line())]
        pub fn leave_line(origin: OriginFor<T>, seat: SeatId) -> DispatchResult {
            Self::do_leave_line(&ensure_signed(origin)?, seat)
        }
    }
}
