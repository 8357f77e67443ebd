//! The session pallet's calls. The SDK's benchmarks of them need a staking pallet.

use crate::{AccountId, Balances, Runtime, RuntimeOrigin, Session, SessionKeys};
use alloc::vec::Vec;
use codec::Encode;
use frame_benchmarking::v2::*;
use frame_support::traits::fungible::Mutate;
use frame_system::RawOrigin;
use free2shard_types::UNIT;

pub struct Pallet<T: Config>(core::marker::PhantomData<T>);

pub trait Config: frame_system::Config {}

impl Config for Runtime {}

/// A funded account, and new keys with their proof of ownership.
fn candidate() -> (RuntimeOrigin, SessionKeys, Vec<u8>) {
    let owner: AccountId = account("authority", 0, 0);
    Balances::set_balance(&owner, 1_000 * UNIT);
    let generated = SessionKeys::generate(&owner.encode(), None);
    (RawOrigin::Signed(owner).into(), generated.keys, generated.proof.encode())
}

#[benchmarks]
mod benchmarks {
    use super::*;

    #[benchmark]
    fn set_keys() {
        let (origin, keys, proof) = candidate();

        #[block]
        {
            assert!(Session::set_keys(origin, keys, proof).is_ok());
        }
    }

    #[benchmark]
    fn purge_keys() {
        let (origin, keys, proof) = candidate();
        Session::set_keys(origin.clone(), keys, proof).expect("a valid proof");

        #[block]
        {
            assert!(Session::purge_keys(origin).is_ok());
        }
    }
}
