#![doc = include_str!("../README.md")]
#![cfg_attr(not(feature = "std"), no_std)]

extern crate alloc;

#[cfg(feature = "runtime-benchmarks")]
mod benchmarking;
#[cfg(any(feature = "std", feature = "try-runtime"))]
mod invariants;
mod line;
#[cfg(test)]
mod mock;
mod seats;
mod sets;
#[cfg(test)]
mod tests;
pub mod weights;

pub use pallet::*;
pub use seats::Seat;
pub use weights::WeightInfo;

#[frame_support::pallet]
pub mod pallet {
    use super::{Seat, WeightInfo};
    use alloc::vec::Vec;
    use frame_support::{
        pallet_prelude::*,
        traits::fungible::{Inspect, Mutate, MutateHold},
    };
    use frame_system::pallet_prelude::*;
    use free2shard_types::{
        attendance::MAX_LINE, limits::MAX_MEMBERS, traits::Clock, AccountId, Balance, Bounded,
        EpochIndex, HotKey, SeatId,
    };
    use sp_core::sr25519::Signature;

    #[pallet::pallet]
    #[pallet::storage_version(STORAGE_VERSION)]
    pub struct Pallet<T>(_);

    const STORAGE_VERSION: StorageVersion = StorageVersion::new(1);

    #[pallet::config]
    pub trait Config: frame_system::Config<AccountId = AccountId> {
        /// What bonds are held in and rewards are minted in.
        type Currency: Inspect<AccountId, Balance = Balance>
            + Mutate<AccountId>
            + MutateHold<AccountId, Reason = Self::RuntimeHoldReason>;
        /// The runtime's reasons for a hold.
        type RuntimeHoldReason: From<HoldReason>;
        /// Epochs and their parameters.
        type Clock: Clock;
        /// The benchmarked weights.
        type WeightInfo: WeightInfo;
    }

    /// Why this pallet holds funds.
    #[pallet::composite_enum]
    pub enum HoldReason {
        /// A seat's bond.
        #[codec(index = 0)]
        Seat,
    }

    /// Every seat whose bond is held.
    #[pallet::storage]
    pub type Seats<T> = StorageMap<_, Twox64Concat, SeatId, Seat>;

    /// The seat of each hot key.
    #[pallet::storage]
    pub type SeatOfKey<T> = StorageMap<_, Blake2_128Concat, HotKey, SeatId>;

    /// The number that the next seat to join will get.
    #[pallet::storage]
    pub type NextSeat<T> = StorageValue<_, SeatId, ValueQuery>;

    /// The seats that have not left, by rising id, each with its first epoch.
    #[pallet::storage]
    pub type Roster<T> = StorageValue<_, Bounded<(SeatId, EpochIndex), MAX_MEMBERS>, ValueQuery>;

    /// The seats that wait for a place, the next one first, each with whether it has had one before.
    #[pallet::storage]
    pub type Line<T> = StorageValue<_, Bounded<(SeatId, bool), MAX_LINE>, ValueQuery>;

    /// The members of each epoch, by rising id.
    #[pallet::storage]
    pub type Sets<T> = StorageMap<_, Twox64Concat, EpochIndex, Bounded<SeatId, MAX_MEMBERS>>;

    /// The first set that is not pruned.
    #[pallet::storage]
    pub type OldestSet<T> = StorageValue<_, EpochIndex, ValueQuery>;

    /// How many seats have been slashed since genesis.
    #[pallet::storage]
    pub type SlashedCount<T> = StorageValue<_, u64, ValueQuery>;

    /// The members of the first epoch.
    #[pallet::genesis_config]
    #[derive(frame_support::DefaultNoBound)]
    pub struct GenesisConfig<T: Config> {
        /// Each seat's owner, who must be able to pay the bond, and its hot key.
        pub seats: Vec<(AccountId, HotKey)>,
        #[serde(skip)]
        #[doc(hidden)]
        pub _runtime: PhantomData<T>,
    }

    #[pallet::genesis_build]
    impl<T: Config> BuildGenesisConfig for GenesisConfig<T> {
        fn build(&self) {
            for (index, (owner, key)) in self.seats.iter().enumerate() {
                if let Err(cause) = Pallet::<T>::add_seat(owner.clone(), *key, 0) {
                    panic!("seat {index} of this chain spec cannot join: {cause:?}");
                }
            }
            Pallet::<T>::fix_set();
        }
    }

    #[pallet::event]
    #[pallet::generate_deposit(pub(crate) fn deposit_event)]
    pub enum Event<T: Config> {
        /// A seat has got a place, by `join` or from the line.
        Joined {
            /// The seat's number, which is never reused.
            seat: SeatId,
            /// The account that the bond is held from, and that receives the seat's rewards.
            owner: AccountId,
            /// The first epoch in which it is a member.
            first_epoch: EpochIndex,
        },
        /// A seat has left. It is not a member of any later epoch.
        Left {
            /// The seat, whose bond stays held until it is withdrawn.
            seat: SeatId,
        },
        /// A seat's bond went back to its owner.
        Withdrawn {
            /// The seat, which no longer exists. Its hot key can join again.
            seat: SeatId,
        },
        /// A seat lost its bond.
        Slashed {
            /// The offender, which stops being a member at once.
            seat: SeatId,
            /// What its owner lost.
            amount: Balance,
            /// The account that proved the offence, and gets the bounty.
            prover: AccountId,
        },
    }

    #[pallet::error]
    pub enum Error<T> {
        /// The hot key must sign `consent_hash` of this chain's genesis hash and the owner.
        NoConsent,
        /// Each seat needs a hot key of its own.
        KeyInUse,
        /// All `max_members` seats are taken, or others wait in the line for those that are free.
        NoFreeSeat,
        /// The owner must have `seat_bond` free, beside the existential deposit.
        CannotBond,
        /// No seat has this id.
        UnknownSeat,
        /// Only a seat's owner can make it leave.
        NotOwner,
        /// The seat has left already.
        AlreadyLeft,
        /// The seat must leave before its bond is withdrawn.
        StillMember,
        /// The bond stays until the seat's last epoch is pruned and all its pointers are final.
        StillSlashable,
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
        /// Takes a seat, which is a member from the epoch after the next. Emits `Joined`.
        ///
        /// The origin must be signed. The signer becomes the seat's owner, and `seat_bond` is held
        /// from it.
        ///
        /// - `key`: the hot key, with which a node will sign the seat's protocol messages.
        /// - `consent`: that key's signature of `consent_hash` of the genesis hash and the owner.
        ///
        /// It fails with one of these:
        ///
        /// - `NoConsent`: `consent` is not that signature.
        /// - `KeyInUse`: another seat whose bond is still held has this key.
        /// - `NoFreeSeat`: all `max_members` seats are taken, or somebody waits in the line.
        /// - `CannotBond`: the bond cannot be held from the owner.
        #[pallet::call_index(0)]
        #[pallet::weight(T::WeightInfo::join())]
        pub fn join(origin: OriginFor<T>, key: HotKey, consent: Signature) -> DispatchResult {
            Self::do_join(ensure_signed(origin)?, key, &consent)
        }

        /// Takes a seat out of every later epoch. Its bond stays held until `withdraw`. Emits
        /// `Left`.
        ///
        /// The origin must be signed by the seat's owner.
        ///
        /// - `seat`: the number that the `Joined` event gave.
        ///
        /// It fails with one of these:
        ///
        /// - `UnknownSeat`: the seat never existed, or was withdrawn or slashed.
        /// - `NotOwner`: the signer does not own it.
        /// - `AlreadyLeft`: it has left before, was removed, or waits in the line.
        #[pallet::call_index(1)]
        #[pallet::weight(T::WeightInfo::leave())]
        pub fn leave(origin: OriginFor<T>, seat: SeatId) -> DispatchResult {
            Self::do_leave(&ensure_signed(origin)?, seat)
        }

        /// Releases the bond of a seat that has left, and removes the seat. Emits `Withdrawn`.
        ///
        /// The origin must be signed, by any account. The bond always goes to the seat's owner.
        ///
        /// - `seat`: the number that the `Joined` event gave.
        ///
        /// It fails with one of these:
        ///
        /// - `UnknownSeat`: the seat never existed, or was withdrawn or slashed.
        /// - `StillMember`: it has not left, or waits in the line.
        /// - `StillSlashable`: its last epoch is not pruned, or a block that it won could still be
        ///   voided.
        #[pallet::call_index(2)]
        #[pallet::weight(T::WeightInfo::withdraw())]
        pub fn withdraw(origin: OriginFor<T>, seat: SeatId) -> DispatchResult {
            ensure_signed(origin)?;
            Self::do_withdraw(seat)
        }
    }
}
