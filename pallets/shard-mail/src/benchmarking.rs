use crate::*;
use alloc::{vec, vec::Vec};
use frame_benchmarking::v2::*;
use frame_system::RawOrigin;
use free2shard_machine::mail;
use free2shard_testing::{deepest_read, force_largest_epoch};
use free2shard_types::{limits::*, traits::*, *};

/// The longest letters, each to another shard, with the longest proof.
fn batch<T: Config>(count: u32) -> MailRelay {
    force_largest_epoch::<T::Clock>(|_| ());
    let payload = Bounded::truncate_from(vec![1; MAX_PAYLOAD_BYTES as usize]);
    let letter = |to| Letter { to: to as ShardId, payload: payload.clone() };
    let letters: Vec<_> = (1..=count).map(letter).collect();
    let (root, proof) = deepest_read(
        |state| letters.iter().for_each(|it| _ = mail::send(state, it.clone()).expect("no limit")),
        |state| mail::posted(state, u64::from(count) - 1),
    );
    T::Roots::force_root(0, FinalRoot { root, steps: 0 });
    MailRelay { shard: 0, root, first: 0, letters: Bounded::truncate_from(letters), proof }
}

#[benchmarks]
mod benchmarks {
    use super::*;

    #[benchmark]
    fn relay(n: Linear<1, MAX_LETTERS>) {
        let made = batch::<T>(n);

        #[extrinsic_call]
        _(RawOrigin::Authorized, made);

        assert_eq!(T::Log::head(n as ShardId).steps, LETTER_STEPS as u64);
    }

    #[benchmark]
    fn authorize_relay(n: Linear<1, MAX_LETTERS>) {
        let made = batch::<T>(n);

        #[block]
        {
            assert!(Pallet::<T>::check_relay(&made).is_ok());
        }
    }
}
