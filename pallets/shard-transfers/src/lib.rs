#![doc = include_str!("../README.md")]
#![cfg_attr(not(feature = "std"), no_std)]

extern crate alloc;

#[cfg(feature = "runtime-benchmarks")]
mod benchmarking;
mod escrow;
mod exits;
mod fast;
#[cfg(any(feature = "std", feature = "try-runtime"))]
mod invariants;
#[cfg(test)]
mod mock;
mod relays;
#[cfg(test)]
mod tests;
pub mod weights;

pub use pallet::*;
pub use weights::WeightInfo;

#[frame_support::pallet]
pub mod pallet {
    use super::WeightInfo;
    use frame_support::{
        pallet_prelude::*,
        traits::fungible::{Inspect, Mutate},
        PalletId,
    };
    use frame_system::pallet_prelude::*;
    use free2shard_machine::outbox::Bridged;
    use free2shard_types::{
        traits::{Ballots, Clock, Roots, ShardLog},
        AccountId, Arrival, Balance, Exit, Export, OutboxHead, Relay, ShardId,
    };

    #[pallet::pallet]
    #[pallet::storage_version(STORAGE_VERSION)]
    pub struct Pallet<T>(_);

    const STORAGE_VERSION: StorageVersion = StorageVersion::new(1);

    #[pallet::config]
    pub trait Config: frame_system::Config<AccountId = AccountId> {
        /// The root chain's token, which the shards' balances stand for.
        type Currency: Inspect<AccountId, Balance = Balance> + Mutate<AccountId>;
        /// Names the account that holds every escrow.
        #[pallet::constant]
        type PalletId: Get<PalletId>;
        /// Epochs and their parameters.
        type Clock: Clock;
        /// Where credits go, and whether blocks can still enter a log.
        type Log: ShardLog + Ballots;
        /// What proofs are checked against.
        type Roots: Roots;
        /// What the shards run.
        type Machine: Bridged;
        /// The benchmarked weights.
        type WeightInfo: WeightInfo;
    }

    /// What each shard holds, with its credits to come and its exports that are not relayed.
    #[pallet::storage]
    pub type Escrows<T> = StorageMap<_, Twox64Concat, ShardId, Balance, ValueQuery>;

    /// Each shard's relayed exports. This one record is what refuses every replay.
    #[pallet::storage]
    pub type Relayed<T> = StorageMap<_, Twox64Concat, ShardId, OutboxHead, ValueQuery>;

    /// What each account has taken out of a retired shard, until that shard is empty for good.
    #[pallet::storage]
    pub type Exited<T> = StorageDoubleMap<
        _,
        Twox64Concat,
        ShardId,
        Blake2_128Concat,
        AccountId,
        Balance,
        ValueQuery,
    >;

    /// The retired shards that are empty, and may still have records in `Exited`.
    #[pallet::storage]
    pub type Emptied<T> = StorageMap<_, Twox64Concat, ShardId, ()>;

    /// The shards whose escrow has been empty while their machine took fills. A fast transfer may
    /// still come to one, so its records in `Exited` stay.
    #[pallet::storage]
    pub type Drained<T> = StorageMap<_, Twox64Concat, ShardId, ()>;

    /// The steps of a retired shard's log before the first fast transfer that came after its last
    /// block. Exits wait only for those, or a trickle of fast transfers could hold them up for good.
    #[pallet::storage]
    pub type Sealed<T> = StorageMap<_, Twox64Concat, ShardId, u64>;

    /// Mints what the shards' genesis states hold. There is nothing to set.
    #[pallet::genesis_config]
    #[derive(frame_support::DefaultNoBound)]
    pub struct GenesisConfig<T: Config> {
        #[serde(skip)]
        #[doc(hidden)]
        pub _runtime: PhantomData<T>,
    }

    #[pallet::genesis_build]
    impl<T: Config> BuildGenesisConfig for GenesisConfig<T> {
        fn build(&self) {
            if let Err(cause) = Pallet::<T>::back_genesis_states() {
                panic!("the shards' funds in this chain spec cannot be minted: {cause:?}");
            }
        }
    }

    #[pallet::event]
    #[pallet::generate_deposit(pub(crate) fn deposit_event)]
    pub enum Event<T: Config> {
        /// Funds went into a shard.
        Deposited {
            /// The shard whose escrow holds them now.
            shard: ShardId,
            /// The payer, on the root chain.
            from: AccountId,
            /// The payee, in the shard.
            to: AccountId,
            /// What the payee gets.
            amount: Balance,
            /// The step of the shard's log that credits it.
            step: u64,
        },
        /// An export reached the root chain.
        Relayed {
            /// The shard that it left.
            shard: ShardId,
            /// As that shard's outbox has it.
            export: Export,
            /// What became of it.
            arrival: Arrival,
        },
        /// An account was paid what it had in a retired shard.
        Exited {
            /// The retired shard.
            shard: ShardId,
            /// The same there and on the root chain.
            account: AccountId,
            /// What it got.
            amount: Balance,
        },
    }

    #[pallet::error]
    pub enum Error<T> {
        /// The shard must exist and not be retired.
        UnknownShard,
        /// A deposit must be at least the existential deposit.
        BelowMinimum,
        /// The payer must have the amount free, beside the existential deposit.
        CannotPay,
    }

    #[pallet::hooks]
    impl<T: Config> Hooks<BlockNumberFor<T>> for Pallet<T> {
        fn on_idle(_: BlockNumberFor<T>, limit: Weight) -> Weight {
            Self::prune(limit)
        }

        #[cfg(feature = "try-runtime")]
        fn try_state(_: BlockNumberFor<T>) -> Result<(), sp_runtime::TryRuntimeError> {
            Self::do_try_state()
        }
    }

    #[pallet::call]
    impl<T: Config> Pallet<T> {
        /// Moves `amount` from the signer into the escrow of `shard`, and logs a credit there for
        /// the account `to`.
        ///
        /// The origin is any signed account. Fails with `UnknownShard`, `BelowMinimum` or
        /// `CannotPay`.
        #[pallet::call_index(0)]
        #[pallet::weight(T::WeightInfo::deposit())]
        pub fn deposit(
            origin: OriginFor<T>,
            shard: ShardId,
            to: AccountId,
            #[pallet::compact] amount: Balance,
        ) -> DispatchResult {
            Self::do_deposit(ensure_signed(origin)?, shard, to, amount)
        }

        /// Brings a shard's next exports to their destinations, and pays the relayer half their
        /// tolls.
        ///
        /// The origin is none: `relay` authorises itself with a proof under the shard's latest final
        /// root. It is refused as `BadLength` if it is empty, `UnknownShard`, `Duplicate` or `Early`
        /// unless it begins with the next export, `NotFinalRoot`, `BadStateProof`, `OverEscrow` if
        /// the shard holds less, or `CannotReceive` if the relayer's account cannot be paid.
        #[pallet::call_index(1)]
        #[pallet::weight((Pallet::<T>::relay_weight(relay), Pays::No))]
        #[pallet::authorize(|_, relay| Ok((Self::check_relay(relay)?, Weight::zero())))]
        #[pallet::weight_of_authorize(T::WeightInfo::authorize_relay(relay.exports.len() as u32))]
        pub fn relay(origin: OriginFor<T>, relay: Relay) -> DispatchResult {
            ensure_authorized(origin)?;
            Self::do_relay(relay)
        }

        /// Pays an account on the root chain what it has in a retired shard.
        ///
        /// The origin is none: `exit` authorises itself with a proof of the balance. It is refused
        /// as `UnknownShard`, `ShardOpen` until a final root covers the shard's last block,
        /// `BadStateProof`, `NothingToPay`, `OverEscrow`, or `CannotReceive` if the balance is too
        /// small to open the account.
        #[pallet::call_index(2)]
        #[pallet::weight((T::WeightInfo::exit(), Pays::No))]
        #[pallet::authorize(|_, exit| Ok((Self::check_exit(exit)?, Weight::zero())))]
        #[pallet::weight_of_authorize(T::WeightInfo::authorize_exit())]
        pub fn exit(origin: OriginFor<T>, exit: Exit) -> DispatchResult {
            ensure_authorized(origin)?;
            Self::do_exit(exit)
        }
    }
}
