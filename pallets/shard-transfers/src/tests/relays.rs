use crate::mock::*;
use Destination::{Root, Shard};

#[test]
fn one_relay_pays_credits_clears_and_earns_half_the_tolls() {
    chain(|| {
        let all =
            [export(Root, 100), export(Shard(1), 7), export(Shard(1), 8), export(Shard(2), 9)];
        assert_eq!(relay(proved(&all, 0..4)), Ok(()));

        assert_eq!(Balances::free_balance(user(1)), 100);
        assert_eq!(Balances::free_balance(relayer()), FUNDS + 20);
        assert_eq!(escrows(), [SUPPLY - 164, 15, 9]);
        assert_eq!(deliveries(0), [0, 1, 2, 3].map(Delivery::Clear));
        assert_eq!(deliveries(1), [7, 8].map(|amount| Delivery::Credit(user(1), amount)));
        let (export, arrival) = (all[2].clone(), Arrival::Credited(1));
        System::assert_has_event(crate::Event::Relayed { shard: 0, export, arrival }.into());
    });
}

#[test]
fn exports_are_relayed_in_order_and_once() {
    chain(|| {
        let all = [1, 2, 3].map(|amount| export(Shard(1), amount));
        assert_eq!(relay(proved(&all, 1..2)), Err(Refusal::Early));
        assert_eq!(relay(proved(&all, 0..2)), Ok(()));
        assert_eq!(relay(proved(&all, 0..2)), Err(Refusal::Duplicate));
        assert_eq!(relay(proved(&all, 1..3)), Err(Refusal::Duplicate));
        assert_eq!(relay(Relay { first: 2, ..proved(&all, 1..2) }), Err(Refusal::BadStateProof));
        assert_eq!(relay(proved(&all, 2..3)), Ok(()));
        assert_eq!(escrows()[1], 6);
    });
}

#[test]
fn a_proof_counts_only_under_its_own_shards_latest_final_root() {
    chain(|| {
        let stale = proved(&[export(Root, 200)], 0..1);
        let good = proved(&[export(Root, 100)], 0..1);
        let refused = |bad, cause| assert_eq!(relay(bad), Err(cause));

        refused(stale.clone(), Refusal::NotFinalRoot);
        refused(Relay { shard: 1, ..good.clone() }, Refusal::NotFinalRoot);
        refused(Relay { shard: 9, ..good.clone() }, Refusal::UnknownShard);
        refused(Relay { root: good.root, ..stale.clone() }, Refusal::BadStateProof);
        refused(Relay { exports: stale.exports, ..good.clone() }, Refusal::BadStateProof);
        refused(Relay { exports: Bounded::new(), ..good.clone() }, Refusal::BadLength);
        refused(Relay { relayer: user(9), ..good.clone() }, Refusal::CannotReceive);
        assert_eq!(relay(good), Ok(()));
    });
}

#[test]
fn what_cannot_arrive_is_credited_back_to_its_payer() {
    chain(|| {
        retire(2);
        let to_escrow = Export { to: ShardTransfers::account(), ..export(Root, 500) };
        let all = [export(Root, 99), export(Shard(2), 5), export(Shard(9), 6), to_escrow];
        assert_eq!(relay(proved(&all, 0..4)), Ok(()));
        assert_eq!(deliveries(0)[4..], [99, 5, 6, 500].map(|it| Delivery::Credit(user(0), it)));
        assert_eq!(escrows(), [SUPPLY - 40, 0, 0]);
    });
}

#[test]
fn a_false_root_takes_no_more_than_its_own_shard_holds() {
    chain(|| {
        let origin = RuntimeOrigin::signed(Signer::owner(1));
        ShardTransfers::deposit(origin, 1, user(1), 5 * SUPPLY).unwrap();
        for amount in [SUPPLY, Balance::MAX] {
            assert_eq!(relay(proved(&[export(Root, amount)], 0..1)), Err(Refusal::OverEscrow));
        }
        assert_eq!(relay(proved(&[export(Root, SUPPLY - 10)], 0..1)), Ok(()));
    });
}
