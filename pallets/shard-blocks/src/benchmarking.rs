use crate::*;
use alloc::{boxed::Box, vec};
use frame_benchmarking::v2::*;
use frame_support::traits::Get;
use frame_system::RawOrigin;
use free2shard_testing::{force_largest_epoch, Signer};
use free2shard_types::{limits::*, traits::*, *};

/// Opens the current round as the only one that is not done.
pub fn open_record<T: Config>() -> RoundRecord {
    let round = T::Clock::round().index;
    Pallet::<T>::open_round();
    OldestOpen::<T>::put(round);
    NextDraw::<T>::put(round);
    Rounds::<T>::get(round).expect("just opened")
}

/// An open round with the most shards and members, in which a win is rewarded.
fn largest<T: Config>() -> (Params, RoundRecord) {
    let params = force_largest_epoch::<T::Clock>(|params| params.producer_reward = 1);
    T::Members::force_members(Signer::crowd(MAX_MEMBERS));
    (params, open_record::<T>())
}

fn pointer<T: Config>(mark: u8) -> Pointer {
    let shard = (MAX_SHARDS - 1) as ShardId;
    Pointer { shard, commitment: H256::repeat_byte(mark), length: T::CellBytes::get() }
}

fn winner<T: Config>() -> Winner {
    Winner { pointer: pointer::<T>(1), seat: 0, producer: Signer::owner(0) }
}

fn winners<T: Config>(count: u32) -> Winners {
    Bounded::truncate_from(vec![winner::<T>(); count as usize])
}

fn entry<T: Config>(mark: u8) -> Entry {
    Signer::new(0).entry(T::Clock::genesis(), &T::Clock::round(), pointer::<T>(mark))
}

fn report<T: Config>() -> Signed<Equivocation> {
    let offence = Equivocation { first: entry::<T>(1), second: entry::<T>(2) };
    Signer::new(1).sign(T::Clock::genesis(), offence)
}

#[benchmarks]
mod benchmarks {
    use super::*;

    #[benchmark]
    fn enter() {
        let round = largest::<T>().1.round.index;
        let entry = entry::<T>(1);

        #[extrinsic_call]
        _(RawOrigin::Authorized, entry);

        assert!(Entries::<T>::contains_key(round, 0));
    }

    #[benchmark]
    fn authorize_enter() {
        largest::<T>();
        let entry = entry::<T>(1);

        #[block]
        {
            assert!(Pallet::<T>::check_entry(&entry).is_ok());
        }
    }

    #[benchmark]
    fn authorize_enter_signed() {
        let round = largest::<T>().1.round;
        let entry = Signer::new(0).signed_entry(T::Clock::genesis(), &round, pointer::<T>(1));

        #[block]
        {
            assert!(Pallet::<T>::check_entry(&entry).is_ok());
        }
    }

    #[benchmark]
    fn report_equivocation() {
        let epoch = largest::<T>().1.round.epoch;
        let report = Box::new(report::<T>());

        #[extrinsic_call]
        _(RawOrigin::Authorized, report);

        assert!(T::Members::member(epoch, 0).is_none());
    }

    #[benchmark]
    fn authorize_report_equivocation() {
        largest::<T>();
        let report = report::<T>();

        #[block]
        {
            assert!(Pallet::<T>::check_equivocation(&report).is_ok());
        }
    }

    #[benchmark]
    fn begin_block() {
        let round = largest::<T>().1.round.index;

        #[block]
        {
            Pallet::<T>::tick();
        }

        assert_eq!(NextDraw::<T>::get(), round);
    }

    #[benchmark]
    fn open_round() {
        let round = largest::<T>().1.round.index;
        Rounds::<T>::remove(round);

        #[block]
        {
            Pallet::<T>::open_round();
        }

        assert!(Rounds::<T>::contains_key(round));
    }

    #[benchmark]
    fn rank_entries(n: Linear<0, MAX_MEMBERS>) {
        let (params, RoundRecord { round, .. }) = largest::<T>();
        for seat in 0..n {
            let ticket = Ticket::from(Signer::seed(seat));
            Entries::<T>::insert(round.index, seat, (ticket, pointer::<T>(1)));
        }
        let ranked;

        #[block]
        {
            ranked = Pallet::<T>::rank_entries(&round, &H256::zero(), &params);
        }

        assert_eq!(ranked.len() as u32, n.min(MAX_WINNERS));
        assert_eq!(JustDrawn::<T>::get().map(|it| it.members.iter().count() as u32), Some(n));
    }

    #[benchmark]
    fn accept_winner() {
        let (params, mut record) = largest::<T>();

        #[block]
        {
            assert!(Pallet::<T>::accept_winner(&mut record, &params, 0, pointer::<T>(1)).is_some());
        }
    }

    #[benchmark]
    fn reward_empty_winner() {
        let (params, mut record) = largest::<T>();
        let empty = Pointer { length: 0, ..pointer::<T>(1) };

        #[block]
        {
            Pallet::<T>::accept_winner(&mut record, &params, 0, empty);
        }

        assert_eq!(record.shards[usize::from(empty.shard)].winners, 1);
    }

    #[benchmark]
    fn open_ballot(w: Linear<0, MAX_MEMBERS>) {
        force_largest_epoch::<T::Clock>(|_| ());
        let (record, winners) = (open_record::<T>(), winners::<T>(w));
        let round = record.round.index;

        #[block]
        {
            let params = T::Clock::current_epoch().expect("just begun").params;
            Pallet::<T>::open_ballot(record, &params, T::Clock::beacon(), winners);
        }

        assert!(Pallet::<T>::ballot(round).is_some());
    }

    #[benchmark]
    fn close_ballot(w: Linear<0, MAX_MEMBERS>) {
        let params = force_largest_epoch::<T::Clock>(|_| ());
        Pallet::<T>::open_ballot(open_record::<T>(), &params, H256::zero(), winners::<T>(w));

        #[block]
        {
            assert_eq!(Pallet::<T>::close_ballot(|_, _, _, _| ()), w);
        }
    }

    #[benchmark]
    fn log_winner() {
        let (params, mut record) = largest::<T>();
        let winner = winner::<T>();

        #[block]
        {
            Pallet::<T>::log_winner(&mut record, &params, winner);
        }

        assert_eq!(Heads::<T>::get(pointer::<T>(1).shard).length, 1);
    }

    #[benchmark]
    fn expire_winner() {
        let (mut record, winner) = (largest::<T>().1, winner::<T>());

        #[block]
        {
            Pallet::<T>::expire_winner(&mut record, winner);
        }

        assert_eq!(ExpiredCount::<T>::get(), 1);
    }

    #[benchmark]
    fn prune_round() {
        force_largest_epoch::<T::Clock>(|_| ());
        Rounds::<T>::insert(0, RoundRecord { stage: Stage::Done, ..open_record::<T>() });
        force_largest_epoch::<T::Clock>(|_| ());

        #[block]
        {
            assert!(Pallet::<T>::prune_round());
        }
    }

    #[benchmark]
    fn prune_deliveries() {
        let credits = alloc::vec![(Signer::owner(0), Balance::MAX); limits::MAX_RELAYED as usize];
        let steps =
            Pallet::<T>::deliver(0, 1, Deliveries::Credits(Bounded::truncate_from(credits)));
        Pallet::<T>::finalise(0, steps.end);

        #[block]
        {
            Pallet::<T>::prune_item();
        }

        assert_eq!(Heads::<T>::get(0).first, 1);
    }

    #[benchmark]
    fn prune_item() {
        let (params, mut record) = largest::<T>();
        let shard = pointer::<T>(1).shard;
        Pallet::<T>::log_winner(&mut record, &params, winner::<T>());
        Pallet::<T>::finalise(shard, 1);

        #[block]
        {
            Pallet::<T>::prune_item();
        }

        assert_eq!(Heads::<T>::get(shard).first, 1);
    }
}
