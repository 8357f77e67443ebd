use crate::{mock::*, Error};
use frame_support::{assert_noop, assert_ok};

fn deposit(shard: ShardId, amount: Balance) -> sp_runtime::DispatchResult {
    ShardTransfers::deposit(RuntimeOrigin::signed(Signer::owner(1)), shard, user(1), amount)
}

#[test]
fn a_deposit_fills_the_escrow_and_logs_one_credit() {
    chain(|| {
        assert_ok!(deposit(1, 500));
        assert_eq!(escrows(), [SUPPLY, 500, 0]);
        assert_eq!(deliveries(1), [Delivery::Credit(user(1), 500)]);
        assert_eq!(Balances::free_balance(Signer::owner(1)), FUNDS - 500);
    });
}

#[test]
fn a_deposit_needs_an_active_shard_a_least_amount_and_the_funds() {
    chain(|| {
        retire(2);
        assert_noop!(deposit(2, 500), Error::<Test>::UnknownShard);
        assert_noop!(deposit(4, 500), Error::<Test>::UnknownShard);
        assert_noop!(deposit(1, 99), Error::<Test>::BelowMinimum);
        assert_noop!(deposit(1, FUNDS), Error::<Test>::CannotPay);
    });
}

#[test]
fn an_escrow_that_is_unbacked_or_short_of_its_credits_fails_the_invariants() {
    chain(|| {
        assert_ok!(deposit(1, 500));
        for held in [499, 501] {
            crate::Escrows::<Test>::insert(1, held);
            assert!(ShardTransfers::do_try_state().is_err());
        }
        crate::Escrows::<Test>::insert(1, 500);
    });
}
