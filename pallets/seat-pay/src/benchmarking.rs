use crate::*;
use frame_benchmarking::v2::*;
use free2shard_testing::{force_largest_epoch, Signer};
use free2shard_types::{limits::*, pay::*, traits::*, *};

/// Begins an epoch with the most shards and members, and returns a turnout of them all.
fn largest_epoch<T: Config>() -> Turnout {
    force_largest_epoch::<T::Clock>(|_| ());
    T::Members::force_members(Signer::crowd(MAX_MEMBERS));
    Pending::<T>::put(Pay::production());
    let Round { index, epoch, .. } = T::Clock::round();
    Turnout { round: index, epoch, members: (0..MAX_MEMBERS as usize).collect() }
}

/// The same, with that epoch's ledger as the oldest.
fn largest_ledger<T: Config>() -> Turnout {
    let turnout = largest_epoch::<T>();
    OldestLedger::<T>::kill();
    Pallet::<T>::open_ledger();
    turnout
}

fn owe_one_each<T: Config>(seats: impl Iterator<Item = SeatId>) {
    Owed::<T>::put(Bounded::truncate_from(seats.map(|seat| (seat, 1)).collect()));
}

fn last_work<T: Config>(epoch: EpochIndex) -> Option<Work> {
    Ledgers::<T>::get(epoch)?.work.last().copied()
}

#[benchmarks]
mod benchmarks {
    use super::*;

    #[benchmark]
    fn schedule() {
        #[block]
        {
            assert!(Pallet::<T>::schedule(Pay::production()).is_ok());
        }
    }

    /// Each step finds that it has nothing to do.
    #[benchmark]
    fn begin_block() {
        let epoch = largest_ledger::<T>().epoch;
        frame_system::Pallet::<T>::set_block_number((T::Clock::now() + 1).into());

        #[block]
        {
            Pallet::<T>::tick();
        }

        assert_eq!(OldestLedger::<T>::get(), Some(epoch));
    }

    #[benchmark]
    fn open_ledger() {
        let epoch = largest_epoch::<T>().epoch;

        #[block]
        {
            Pallet::<T>::open_ledger();
        }

        assert!(Ledgers::<T>::contains_key(epoch));
    }

    #[benchmark]
    fn count_entries() {
        let turnout = largest_ledger::<T>();
        T::Rounds::force_drawn(turnout.clone());

        #[block]
        {
            Pallet::<T>::count_entries();
        }

        assert_eq!(last_work::<T>(turnout.epoch), Some(Work { entries: 1, votes: 0 }));
    }

    #[benchmark]
    fn count_votes() {
        let turnout = largest_ledger::<T>();
        T::Voters::force_counted(turnout.clone());

        #[block]
        {
            Pallet::<T>::count_votes();
        }

        assert_eq!(last_work::<T>(turnout.epoch), Some(Work { entries: 0, votes: 1 }));
    }

    /// The queue is full, and the members are looked up last, so every search is in a full map.
    #[benchmark]
    fn close_ledger() {
        let epoch = largest_ledger::<T>().epoch;
        Ledgers::<T>::mutate_extant(epoch, |ledger| {
            (ledger.end, ledger.load.ballots) = (0, 1);
            ledger.work.iter_mut().for_each(|work| *work = Work { entries: 1, votes: 1 });
        });
        owe_one_each::<T>((0..MAX_OWED).rev());

        #[block]
        {
            assert!(Pallet::<T>::close_ledger());
        }

        assert!(Owed::<T>::get().last().is_some_and(|(_, amount)| *amount > 1));
    }

    #[benchmark]
    fn pay_out(n: Linear<1, PAYMENTS_PER_BLOCK>) {
        largest_epoch::<T>();
        owe_one_each::<T>(0..MAX_OWED);

        #[block]
        {
            Pallet::<T>::pay_out(n);
        }

        assert_eq!(Owed::<T>::get().len() as u32, MAX_OWED - n);
    }

    impl_benchmark_test_suite!(Pallet, crate::mock::bare_state(), crate::mock::Test);
}
