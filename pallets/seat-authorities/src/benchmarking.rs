use crate::*;
use alloc::vec::Vec;
use codec::Decode;
use frame_benchmarking::v2::*;
use frame_support::traits::{EnsureOrigin, Get, KeyOwnerProofSystem};
use free2shard_testing::{force_largest_epoch, Signer};
use free2shard_types::{
    limits::MAX_MEMBERS,
    stake::{Bonds, Draw, BLOCKS_TO_JUDGE, REPORT_SESSIONS},
    tagged_hash,
    traits::Members,
    AccountId, H256,
};
use pallet_grandpa::{CurrentSetId, SetIdSession};
use pallet_session::{
    historical::NoteHistoricalRoot, CurrentIndex, NextKeys, QueuedKeys, SessionManager, Validators,
};
use sp_runtime::{
    traits::{OpaqueKeys, TrailingZeroInput},
    Perbill,
};
use sp_staking::offence::{OffenceDetails, OnOffenceHandler};

type Manager<T> = NoteHistoricalRoot<T, Pallet<T>>;

fn largest<T: Config>() -> Draw {
    Draw { least: 1, most: T::MaxAuthorities::get() }
}

/// A change of session, without the consensus pallets, which need a real block.
fn rotate<T: Config>() {
    let ended = CurrentIndex::<T>::get();
    Manager::<T>::end_session(ended);
    let sitting: Vec<_> = QueuedKeys::<T>::get().into_iter().map(|(it, _)| it).collect();
    Validators::<T>::put(sitting);
    CurrentIndex::<T>::put(ended + 1);
    Manager::<T>::start_session(ended + 1);
    let drawn = Manager::<T>::new_session(ended + 2).expect("there are candidates");
    let with_keys = |it: AccountId| NextKeys::<T>::get(&it).map(|keys| (it, keys));
    QueuedKeys::<T>::put(drawn.into_iter().filter_map(with_keys).collect::<Vec<_>>());
}

/// Every block of a long session was this account's.
fn authored_by<T: Config>(author: &AccountId) {
    let authors = PerAuthority::<T, _>::truncate_from(Vec::from([author.clone()]));
    Activity::<T>::put((BLOCKS_TO_JUDGE * T::MaxAuthorities::get(), authors));
}

/// A full roster of candidates, and the largest term for each session that is kept. Every owner has
/// a bar that its keys have ended, beside the most bars of others. It returns those that sit.
fn staked<T: Config>() -> Vec<AccountId> {
    force_largest_epoch::<T::Clock>(|_| ());
    let members = T::Bonds::force_members(Signer::crowd(MAX_MEMBERS));
    let owners: Vec<_> = members.into_iter().map(|member| member.owner).collect();
    for owner in &owners {
        let bytes = [0u8, 1, 2, 3].map(|part| tagged_hash("keys", (owner, part)).0).concat();
        let keys = T::Keys::decode(&mut TrailingZeroInput::new(&bytes)).expect("any bytes do");
        NextKeys::<T>::insert(owner, keys);
    }
    Drawing::<T>::put(largest::<T>());
    for _ in 0..REPORT_SESSIONS + 2 {
        authored_by::<T>(&owners[0]);
        Barred::<T>::kill();
        rotate::<T>();
    }
    Barred::<T>::mutate(|barred| {
        let away = (0..MAX_AWAY).map(|it| AccountId::from(tagged_hash("away", it).0));
        for owner in owners.into_iter().chain(away) {
            barred.try_insert(owner, Bar::Absent(H256::zero())).expect("room for every owner");
        }
    });
    Validators::<T>::get()
}

#[benchmarks]
mod benchmarks {
    use super::*;

    #[benchmark]
    fn set_draw() -> Result<(), BenchmarkError> {
        let origin = T::AdminOrigin::try_successful_origin().map_err(|_| "no admin origin")?;

        #[extrinsic_call]
        _(origin as T::RuntimeOrigin, Some(largest::<T>()));

        assert!(Drawing::<T>::exists());
        Ok(())
    }

    /// Every kept set moves to an id that was free.
    #[benchmark]
    fn shift_set_id() -> Result<(), BenchmarkError> {
        let origin = T::AdminOrigin::try_successful_origin().map_err(|_| "no admin origin")?;
        CurrentSetId::<T::Grandpa>::put(2000);
        Pallet::<T>::kept_sets(2000).for_each(|id| SetIdSession::<T::Grandpa>::insert(id, 7));

        #[extrinsic_call]
        _(origin as T::RuntimeOrigin, -1000);

        assert!(Pallet::<T>::kept_sets(1000).all(SetIdSession::<T::Grandpa>::contains_key));
        Ok(())
    }

    #[benchmark]
    fn note_author() {
        let mut others = staked::<T>();
        let author = others.remove(0);
        let others = PerAuthority::<T, _>::truncate_from(others);
        Activity::<T>::put((0u32, others.clone()));
        ToDisable::<T>::put(others);

        #[block]
        {
            Pallet::<T>::note_author(author);
        }

        assert_eq!(pallet_session::DisabledValidators::<T>::get().len(), 1);
    }

    #[benchmark]
    fn change_session() {
        authored_by::<T>(&staked::<T>()[0]);
        let expiring = CurrentIndex::<T>::get() - REPORT_SESSIONS;
        assert!(Terms::<T>::contains_key(expiring));

        #[block]
        {
            rotate::<T>();
        }

        assert!(!Terms::<T>::contains_key(expiring));
        assert_eq!(QueuedKeys::<T>::get().len() as u32, T::MaxAuthorities::get());
    }

    #[benchmark]
    fn check_owner() -> Result<(), BenchmarkError> {
        let keys = staked::<T>().pop().and_then(NextKeys::<T>::get).ok_or("no authority")?;
        let kind = T::Keys::key_ids()[0];
        let key = (kind, keys.get_raw(kind));
        let proof = Pallet::<T>::prove(key).ok_or("no proof")?;
        let found;

        #[block]
        {
            found = Pallet::<T>::check_proof(key, proof);
        }

        assert!(found.is_some());
        Ok(())
    }

    #[benchmark]
    fn punish() -> Result<(), BenchmarkError> {
        let reporters = staked::<T>().into_iter().take(1).collect();
        let session = CurrentIndex::<T>::get();
        let offender = Terms::<T>::get(session).and_then(|mut it| it.pop()).ok_or("no term")?;
        let seat = offender.1;
        let offences = [OffenceDetails { offender, reporters }];

        #[block]
        {
            Pallet::<T>::on_offence(&offences, &[Perbill::one()], session);
        }

        assert!(!T::Bonds::is_bonded(seat));
        Ok(())
    }

    impl_benchmark_test_suite!(Pallet, crate::mock::benchmark_chain(), crate::mock::Test);
}
