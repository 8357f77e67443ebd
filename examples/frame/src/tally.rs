//! A small pallet for a shard: it counts votes for labels, here or in another shard.

// The macro generates public items that cannot be documented.
#![allow(missing_docs)]

pub use pallet::*;

#[frame_support::pallet]
pub mod pallet {
    use frame_support::pallet_prelude::*;
    use frame_system::pallet_prelude::*;
    use free2shard_types::{Incoming, ShardId};

    /// Each takes a key, and the fee takes a few of a step's 32.
    pub type Labels = BoundedVec<u32, ConstU32<26>>;

    #[pallet::pallet]
    pub struct Pallet<T>(_);

    #[pallet::config]
    pub trait Config: frame_system::Config {}

    /// Each label's votes, and the clock at its latest.
    #[pallet::storage]
    pub type Votes<T> = StorageMap<_, Twox64Concat, u32, (u64, BlockNumberFor<T>), ValueQuery>;

    #[pallet::event]
    #[pallet::generate_deposit(fn deposit_event)]
    pub enum Event<T: Config> {
        /// Votes were counted. They were cast in the shard `from`.
        Counted { from: ShardId, labels: Labels },
    }

    #[pallet::error]
    pub enum Error<T> {
        /// A vote must name a label.
        NoLabel,
    }

    // A shard has no block to fill, and its step is weighed whole, so no call has a weight.
    #[pallet::call]
    impl<T: Config> Pallet<T> {
        /// Adds a vote to each label in the shard `to`. Any signed origin may.
        #[pallet::call_index(0)]
        #[pallet::weight(Weight::zero())]
        pub fn vote(origin: OriginFor<T>, to: ShardId, labels: Labels) -> DispatchResult {
            ensure_signed(origin)?;
            ensure!(!labels.is_empty(), Error::<T>::NoLabel);
            match to == free2shard_frame::shard::id() {
                true => Self::count(to, labels),
                false => {
                    free2shard_frame::shard::send(to, BoundedVec::truncate_from(labels.encode()))
                }
            }
            Ok(())
        }
    }

    impl<T: Config> Pallet<T> {
        fn count(from: ShardId, labels: Labels) {
            let now = frame_system::Pallet::<T>::block_number();
            for label in &labels {
                Votes::<T>::mutate(label, |it| *it = (it.0.saturating_add(1), now));
            }
            Self::deposit_event(Event::Counted { from, labels });
        }

        /// Counts the votes in a letter, unless it has come back.
        pub fn receive(letter: &Incoming) -> DispatchResult {
            let labels =
                Labels::decode(&mut &letter.payload[..]).ok().filter(|_| !letter.is_returned);
            Self::count(letter.from, labels.ok_or(Error::<T>::NoLabel)?);
            Ok(())
        }
    }
}
