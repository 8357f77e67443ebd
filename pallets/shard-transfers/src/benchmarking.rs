use crate::{relays::Outcome, *};
use alloc::{vec, vec::Vec};
use frame_benchmarking::v2::*;
use frame_support::traits::fungible::{Inspect, Mutate};
use frame_system::RawOrigin;
use free2shard_machine::{
    outbox::{self, Bridged, FastCredit},
    Scope, ShardMachine,
};
use free2shard_testing::{deepest_read, force_largest_epoch, Signer};
use free2shard_types::{limits::MAX_RELAYED, traits::*, *};

const SOURCE: ShardId = 0;
const AMOUNT: Balance = 1_000 * UNIT;

/// Fills the escrow of the source, in an epoch with the most shards.
fn prepare<T: Config>(retired: bool) -> Params {
    let held = AMOUNT * 4 * Balance::from(MAX_RELAYED);
    T::Currency::mint_into(&Pallet::<T>::account(), held).expect("no overflow");
    Escrows::<T>::insert(SOURCE, held);
    force_largest_epoch::<T::Clock>(|params| {
        params.shards[usize::from(SOURCE)].retired = retired;
        // An exit does the most where it begins the pruning, and a relay where it rules that out.
        params.machine_version = if retired { 1 } else { T::Machine::VERSION };
    })
}

/// One that is no fast transfer.
fn export<T: Config>(number: u32, destination: Destination) -> Export {
    let (from, to) = (Signer::owner(2 * number), Signer::owner(2 * number + 1));
    let export = Export { from, nonce: u64::MAX, to, destination, amount: AMOUNT, toll: AMOUNT };
    match T::Machine::fast_fee(&export) {
        Some(fee) => Export { toll: AMOUNT - fee, ..export },
        None => export,
    }
}

/// Exports to one shard, with the longest proof, for a relayer that has no account yet.
fn batch<T: Config>(count: u32) -> Relay {
    prepare::<T>(false);
    let exports: Vec<_> = (0..count).map(|it| export::<T>(it, Destination::Shard(1))).collect();
    Escrows::<T>::insert(SOURCE, exports.iter().map(|it| it.amount + it.toll).sum::<Balance>());
    let (root, proof) = deepest_read(
        |state| exports.iter().for_each(|it| outbox::post(state, it.clone()).expect("no limit")),
        |state| outbox::posted(state, u64::from(count) - 1),
    );
    T::Roots::force_root(SOURCE, FinalRoot { root, steps: 0 });
    let (exports, relayer) = (Bounded::truncate_from(exports), Signer::owner(SeatId::MAX));
    Relay { shard: SOURCE, root, first: 0, exports, proof, relayer }
}

/// Retires the source, and ends its last round.
fn close<T: Config>() -> Params {
    let params = prepare::<T>(true);
    let ballot =
        Ballot { id: H256::zero(), epoch: 0, seed: H256::zero(), pointers: 0, quorum: 1, end: 0 };
    T::Log::force_ballot(ballot);
    params
}

/// The last funds of a retired shard, with the longest proof.
fn last_exit<T: Config>() -> Exit {
    close::<T>();
    Escrows::<T>::insert(SOURCE, AMOUNT);
    let account = Signer::owner(SeatId::MAX);
    let scope = Scope { genesis: T::Clock::genesis(), shard: SOURCE, version: T::Machine::VERSION };
    let credit = Delivery::Credit(account.clone(), AMOUNT);
    let (root, proof) = deepest_read(
        |state| T::Machine::deliver(&scope, &credit, state).expect("a credit applies"),
        |state| T::Machine::balance(state, &account),
    );
    T::Roots::force_root(SOURCE, FinalRoot { root, steps: 0 });
    Exit { shard: SOURCE, account, proof }
}

#[benchmarks]
mod benchmarks {
    use super::*;

    #[benchmark]
    fn deposit() {
        prepare::<T>(false);
        let (payer, held) = (Signer::owner(0), Escrows::<T>::get(SOURCE));
        T::Currency::mint_into(&payer, 2 * AMOUNT).expect("no overflow");

        #[extrinsic_call]
        _(RawOrigin::Signed(payer), SOURCE, Signer::owner(1), AMOUNT);

        assert_eq!(Escrows::<T>::get(SOURCE), held + AMOUNT);
    }

    #[benchmark]
    fn relay(n: Linear<1, MAX_RELAYED>) {
        let made = batch::<T>(n);

        #[extrinsic_call]
        _(RawOrigin::Authorized, made);

        assert_eq!(T::Log::head(1).steps, u64::from(n));
    }

    #[benchmark]
    fn authorize_relay(n: Linear<1, MAX_RELAYED>) {
        let made = batch::<T>(n);

        #[block]
        {
            assert!(Pallet::<T>::check_relay(&made).is_ok());
        }
    }

    #[benchmark]
    fn pay_out() {
        prepare::<T>(false);
        let made = export::<T>(0, Destination::Root);

        #[block]
        {
            Pallet::<T>::withdraw(&made);
        }

        assert_eq!(T::Currency::balance(&made.to), AMOUNT);
    }

    #[benchmark]
    fn credit_shard() {
        let params = prepare::<T>(false);
        let exports = vec![(export::<T>(0, Destination::Shard(1)), Outcome::Arrives)];

        #[block]
        {
            Pallet::<T>::credit_exports(&params, SOURCE, 1, exports);
        }

        assert_eq!(T::Log::head(1).steps, 1);
    }

    #[benchmark]
    fn credit_fast() {
        // The first to a retired shard that all have left takes the most reads, and seals it.
        let params = close::<T>();
        Escrows::<T>::remove(SOURCE);
        Drained::<T>::insert(SOURCE, ());
        let made = export::<T>(0, Destination::Shard(SOURCE));
        let to = made.to.clone();
        let credit = FastCredit { source: 1, number: 0, to, amount: AMOUNT, fee: AMOUNT };

        #[block]
        {
            assert!(Pallet::<T>::takes_fast(&params, SOURCE));
            Pallet::<T>::credit_fast(&params, SOURCE, &[(made, credit)]);
        }

        assert!(Escrows::<T>::get(SOURCE) == 2 * AMOUNT && Sealed::<T>::contains_key(SOURCE));
    }

    #[benchmark]
    fn exit() {
        let made = last_exit::<T>();

        #[extrinsic_call]
        _(RawOrigin::Authorized, made);

        assert!(Emptied::<T>::contains_key(SOURCE));
    }

    #[benchmark]
    fn authorize_exit() {
        let made = last_exit::<T>();

        #[block]
        {
            assert!(Pallet::<T>::check_exit(&made).is_ok());
        }
    }

    #[benchmark]
    fn prune_exit() {
        Exited::<T>::insert(SOURCE, Signer::owner(0), AMOUNT);
        Emptied::<T>::insert(SOURCE, ());

        #[block]
        {
            Pallet::<T>::prune_exit();
        }

        assert!(!Pallet::<T>::has_exits(SOURCE));
    }
}
