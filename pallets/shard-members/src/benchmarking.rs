use crate::*;
use alloc::vec::Vec;
use frame_benchmarking::v2::*;
use frame_support::traits::fungible::Mutate;
use frame_system::RawOrigin;
use free2shard_testing::{force_largest_epoch, Signer};
use free2shard_types::{limits::MAX_MEMBERS, traits::Clock, *};

fn funded_owner<T: Config>(number: SeatId) -> AccountId {
    let owner = Signer::owner(number);
    T::Currency::set_balance(&owner, Balance::from(u64::MAX));
    owner
}

pub fn replace_members<T: Config>(keys: Vec<HotKey>) -> Vec<Member> {
    Roster::<T>::kill();
    NextSeat::<T>::kill();
    for (number, key) in (0..).zip(keys) {
        Pallet::<T>::add_seat(funded_owner::<T>(number), key, 0).expect("a free seat");
    }
    Pallet::<T>::fix_set();
    Pallet::<T>::members(T::Clock::round().epoch)
}

/// Only the two ends are bonded, which halves the time of a set-up: no call reads another's seat.
pub fn lengthen_line<T: Config>(seats: u32) {
    for place in 1..=seats {
        let number = NextSeat::<T>::get();
        if place == 1 || place == seats {
            let key = tagged_hash("waiting key", number).0.into();
            Pallet::<T>::add_to_line(funded_owner::<T>(number), key).expect("room in the line");
        } else {
            Line::<T>::try_append((number, false)).expect("room in the line");
            NextSeat::<T>::put(number + 1);
        }
    }
}

/// A roster with one free place.
fn nearly_full<T: Config>() {
    force_largest_epoch::<T::Clock>(|_| ());
    replace_members::<T>(Signer::crowd(MAX_MEMBERS - 1));
}

#[benchmarks]
mod benchmarks {
    use super::*;

    #[benchmark]
    fn join() {
        nearly_full::<T>();
        let (signer, owner) = (Signer::new(MAX_MEMBERS), funded_owner::<T>(MAX_MEMBERS));
        let consent = signer.sign_hash(consent_hash(T::Clock::genesis(), &owner));
        let key = signer.key();

        #[extrinsic_call]
        _(RawOrigin::Signed(owner), key, consent);

        assert!(SeatOfKey::<T>::contains_key(key));
    }

    #[benchmark]
    fn leave() {
        nearly_full::<T>();
        let owner = Signer::owner(0);

        #[extrinsic_call]
        _(RawOrigin::Signed(owner), 0);

        assert!(Seats::<T>::get(0).is_some_and(|seat| seat.last_epoch.is_some()));
    }

    #[benchmark]
    fn withdraw() -> Result<(), BenchmarkError> {
        nearly_full::<T>();
        Pallet::<T>::do_leave(&Signer::owner(0), 0)?;
        lengthen_line::<T>(attendance::MAX_LINE);
        force_largest_epoch::<T::Clock>(|_| ());
        let caller = Signer::owner(1);

        #[extrinsic_call]
        _(RawOrigin::Signed(caller), 0);

        assert!(!Seats::<T>::contains_key(0));
        Ok(())
    }

    #[benchmark]
    fn begin_block() {
        nearly_full::<T>();

        #[block]
        {
            Pallet::<T>::tick();
        }

        assert_eq!(OldestSet::<T>::get(), 1);
    }

    #[benchmark]
    fn fix_set() {
        nearly_full::<T>();
        force_largest_epoch::<T::Clock>(|_| ());

        #[block]
        {
            Pallet::<T>::fix_set();
        }

        assert!(Sets::<T>::contains_key(T::Clock::round().epoch));
    }
}
