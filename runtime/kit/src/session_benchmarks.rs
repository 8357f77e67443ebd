//! The session pallet's calls. The SDK's benchmarks of them need a staking pallet.

// The macro generates public items that cannot be documented.
#![allow(missing_docs)]

use alloc::vec::Vec;
use codec::Encode;
use frame_benchmarking::v2::*;
use frame_support::traits::fungible::Mutate;
use frame_system::{pallet_prelude::OriginFor, RawOrigin};
use free2shard_types::{AccountId, UNIT};
use pallet_session::Pallet as Session;

pub struct Pallet<T: Config>(core::marker::PhantomData<T>);

pub trait Config: crate::RootRuntime {
    /// New keys, with their encoded proof of ownership.
    fn generate_keys(owner: &[u8]) -> (Self::Keys, Vec<u8>);
}

/// A funded account, and new keys with their proof.
fn candidate<T: Config>() -> (OriginFor<T>, T::Keys, Vec<u8>) {
    let owner: AccountId = account("authority", 0, 0);
    pallet_balances::Pallet::<T>::set_balance(&owner, 1_000 * UNIT);
    let (keys, proof) = T::generate_keys(&owner.encode());
    (RawOrigin::Signed(owner).into(), keys, proof)
}

#[benchmarks]
mod benchmarks {
    use super::*;

    #[benchmark]
    fn set_keys() {
        let (origin, keys, proof) = candidate::<T>();

        #[block]
        {
            assert!(Session::<T>::set_keys(origin, keys, proof).is_ok());
        }
    }

    #[benchmark]
    fn purge_keys() {
        let (origin, keys, proof) = candidate::<T>();
        Session::<T>::set_keys(origin.clone(), keys, proof).expect("a valid proof");

        #[block]
        {
            assert!(Session::<T>::purge_keys(origin).is_ok());
        }
    }
}
