use crate::*;
use alloc::vec::Vec;
use frame_benchmarking::v2::*;
use frame_support::traits::EnsureOrigin;
use frame_system::RawOrigin;
use free2shard_testing::{force_largest_epoch, Signer};
use free2shard_types::{attendance::*, limits::MAX_MEMBERS, traits::*, *};

/// A full roster, and a line of this length.
fn crowded<T: Config>(waiting: u32) -> Rules {
    force_largest_epoch::<T::Clock>(|_| ());
    T::Members::force_members(Signer::crowd(MAX_MEMBERS));
    T::Members::force_line(waiting);
    let rules = Rules { heard_percent: 50, tenure_epochs: 1, ..Rules::production() };
    ActiveRules::<T>::put(rules);
    rules
}

/// As many overdue seats as can be without stopping the removals, in no order.
fn many_silent<T: Config>() {
    let silence = |seat: u32| match seat < MAX_MEMBERS / 2 - 1 {
        true => u32::MAX - seat * 7919 % 1021,
        false => 0,
    };
    let record = |seat| Record { seat, silence: silence(seat), missed_ballots: 1 };
    Records::<T>::put(Bounded::truncate_from((0..MAX_MEMBERS).map(record).collect()));
}

/// All but the first.
fn turnout<T: Config>() -> Turnout {
    let Round { index, epoch, .. } = T::Clock::round();
    Turnout { round: index, epoch, members: (1..MAX_MEMBERS as usize).collect() }
}

fn admin<T: Config>() -> Result<T::RuntimeOrigin, BenchmarkError> {
    T::AdminOrigin::try_successful_origin().map_err(|()| BenchmarkError::Weightless)
}

fn epoch<T: Config>() -> Epoch {
    T::Clock::current_epoch().expect("genesis began one")
}

#[benchmarks]
mod benchmarks {
    use super::*;

    #[benchmark]
    fn set_rules() -> Result<(), BenchmarkError> {
        many_silent::<T>();
        let (origin, rules) = (admin::<T>()?, Rules::development());

        #[extrinsic_call]
        _(origin as T::RuntimeOrigin, rules);

        assert!(Records::<T>::get().is_empty());
        Ok(())
    }

    #[benchmark]
    fn remove(n: Linear<1, MAX_DISMISSED>) -> Result<(), BenchmarkError> {
        crowded::<T>(MAX_LINE);
        let origin = admin::<T>()?;
        let seats = Bounded::<SeatId, MAX_DISMISSED>::truncate_from((0..n).rev().collect());

        #[extrinsic_call]
        _(origin as T::RuntimeOrigin, seats);

        assert_eq!(RemovedCount::<T>::get(), n);
        Ok(())
    }

    #[benchmark]
    fn join_line() {
        crowded::<T>(MAX_LINE - 1);
        let (signer, owner) = (Signer::new(MAX_MEMBERS), Signer::owner(0));
        let consent = signer.sign_hash(consent_hash(T::Clock::genesis(), &owner));
        let key = signer.key();

        #[extrinsic_call]
        _(RawOrigin::Signed(owner), key, consent);

        assert_eq!(T::Members::waiting(), MAX_LINE);
    }

    #[benchmark]
    fn leave_line() {
        crowded::<T>(MAX_LINE);
        let seat = MAX_MEMBERS + MAX_LINE - 1;
        let owner = Signer::owner(seat);

        #[extrinsic_call]
        _(RawOrigin::Signed(owner), seat);

        assert_eq!(T::Members::waiting(), MAX_LINE - 1);
    }

    #[benchmark]
    fn begin_block() {
        crowded::<T>(0);

        #[block]
        {
            Pallet::<T>::tick();
        }

        assert_eq!(RemovedCount::<T>::get(), 0);
    }

    #[benchmark]
    fn note_entries() {
        let rules = crowded::<T>(0);
        many_silent::<T>();
        T::Entrants::force_drawn(turnout::<T>());

        #[block]
        {
            Pallet::<T>::note_entries(&rules);
        }

        assert_eq!(Records::<T>::get().iter().filter(|it| it.silence > 0).count(), 1);
    }

    #[benchmark]
    fn note_votes() {
        let rules = crowded::<T>(0);
        many_silent::<T>();
        T::Voters::force_counted(turnout::<T>());

        #[block]
        {
            Pallet::<T>::note_votes(&rules);
        }

        assert_eq!(Records::<T>::get().iter().filter(|it| it.missed_ballots > 0).count(), 1);
    }

    #[benchmark]
    fn return_bond() {
        crowded::<T>(MAX_LINE);
        Pallet::<T>::dismiss(&[0], Cause::Silent);
        // The search starts after this seat, and so must begin again.
        LastVisited::<T>::put(0);
        force_largest_epoch::<T::Clock>(|_| ());

        #[block]
        {
            Pallet::<T>::return_bond();
        }

        assert!(!Returning::<T>::contains_key(0));
    }

    #[benchmark]
    fn admit() {
        crowded::<T>(MAX_LINE);
        Pallet::<T>::dismiss(&[0], Cause::Silent);

        #[block]
        {
            T::Members::admit();
        }

        assert_eq!(T::Members::waiting(), MAX_LINE - 1);
    }

    #[benchmark]
    fn remove_silent(n: Linear<1, { MAX_REMOVALS as u32 }>) {
        let rules = Rules { removals_per_epoch: n as u16, ..crowded::<T>(MAX_LINE) };
        many_silent::<T>();
        let epoch = epoch::<T>();

        #[block]
        {
            Pallet::<T>::remove_silent(&rules, &epoch);
        }

        assert_eq!(RemovedCount::<T>::get(), n);
    }

    /// With a full line, since a removal does more than a move to the line's back.
    #[benchmark]
    fn make_room(n: Linear<1, { MAX_GIVING_WAY as u32 }>) {
        let rules = Rules { giving_way_per_epoch: n as u16, ..crowded::<T>(MAX_LINE) };
        let epoch = epoch::<T>();

        #[block]
        {
            Pallet::<T>::make_room(&rules, &epoch);
        }

        let removed: Vec<_> = Returning::<T>::iter_keys().collect();
        assert_eq!(removed.len(), n as usize);
    }

    impl_benchmark_test_suite!(Pallet, crate::mock::externalities(), crate::mock::Test);
}
