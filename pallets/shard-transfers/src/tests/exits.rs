use crate::mock::*;

#[test]
fn an_exit_waits_until_the_shards_last_root_is_final() {
    chain(|| {
        ShardTransfers::deposit(RuntimeOrigin::signed(Signer::owner(1)), 0, user(1), 100).unwrap();
        assert_eq!(exit(proved_exit(0, 500)), Err(Refusal::ShardOpen));
        retire(0);
        drain_rounds();
        assert_eq!(exit(proved_exit(0, 500)), Err(Refusal::ShardOpen));
        ShardBlocks::finalise(0, 1);
        assert_eq!(exit(proved_exit(0, 500)), Ok(()));
        assert_eq!(Balances::free_balance(user(0)), 500);
    });
}

#[test]
fn an_exit_waits_for_the_rounds_from_before_the_retirement() {
    chain(|| {
        retire(0);
        assert_eq!(exit(proved_exit(0, 500)), Err(Refusal::ShardOpen));
        run_for(2 * params().lifetime());
        assert_eq!(exit(proved_exit(0, 500)), Err(Refusal::ShardOpen));
    });
}

#[test]
fn a_balance_is_paid_once_and_so_is_a_later_refund() {
    chain(|| {
        retire(0);
        drain_rounds();
        assert_eq!(exit(proved_exit(0, 99)), Err(Refusal::CannotReceive));
        assert_eq!(exit(proved_exit(0, SUPPLY + 1)), Err(Refusal::OverEscrow));
        let borrowed = Exit { account: user(1), ..proved_exit(0, 500) };
        assert_eq!(exit(borrowed), Err(Refusal::BadStateProof));

        assert_eq!(exit(proved_exit(0, 500)), Ok(()));
        assert_eq!(exit(proved_exit(0, 500)), Err(Refusal::NothingToPay));
        assert_eq!(exit(proved_exit(0, 507)), Ok(()));
        assert_eq!((Balances::free_balance(user(0)), escrows()[0]), (507, SUPPLY - 507));
    });
}

#[test]
fn an_empty_shards_records_are_pruned_and_pay_nothing_again() {
    chain(|| {
        retire(0);
        drain_rounds();
        assert_eq!(exit(proved_exit(1, 500)), Ok(()));
        run_for(1);
        assert!(ShardTransfers::has_exits(0));
        assert_eq!(exit(proved_exit(0, SUPPLY - 500)), Ok(()));
        run_for(1);
        assert!(!ShardTransfers::has_exits(0));
        assert_eq!(exit(proved_exit(1, 500)), Err(Refusal::NothingToPay));
    });
}
