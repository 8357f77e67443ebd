use crate::{mock::*, Authorities, Error};
use frame_support::{assert_noop, assert_ok};
use sp_runtime::{DispatchError, DispatchResult};

fn choose(by: u64, authorities: &[u64]) -> DispatchResult {
    let authorities = Authorities::<Test>::truncate_from(authorities.into());
    ChainAdmin::set_authorities(RuntimeOrigin::signed(by), authorities)
}

fn next_session() -> Vec<u64> {
    Session::rotate_session();
    Session::validators()
}

#[test]
fn new_authorities_take_over_in_the_session_after_the_next_and_stay() {
    chain(|| {
        assert_ok!(choose(9, &[3, 1]));
        assert_eq!(next_session(), [1, 2, 3]);
        assert_eq!([next_session(), next_session()], [[3, 1]; 2]);
    });
}

#[test]
fn a_list_that_could_stall_the_chain_is_refused() {
    chain(|| {
        assert_noop!(choose(1, &[1]), DispatchError::BadOrigin);
        assert_noop!(choose(9, &[]), Error::<Test>::NoAuthority);
        assert_noop!(choose(9, &[1, 2, 1]), Error::<Test>::RepeatedAuthority);
        assert_noop!(choose(9, &[1, 4]), Error::<Test>::NoSessionKeys);
    });
}

#[test]
fn the_old_authorities_stay_if_the_chosen_ones_purge_their_keys() {
    chain(|| {
        assert_ok!(choose(9, &[3]));
        assert_ok!(Session::purge_keys(RuntimeOrigin::signed(3)));
        next_session();
        assert_eq!(next_session(), [1, 2]);
    });
}

#[test]
fn only_the_admin_acts_as_root_and_a_failure_shows() {
    chain(|| {
        let as_root = |by, value| {
            let call = pallet_balances::Call::force_transfer { source: 1, dest: 2, value };
            ChainAdmin::dispatch_as_root(RuntimeOrigin::signed(by), Box::new(call.into()))
        };
        assert_noop!(as_root(1, 5), DispatchError::BadOrigin);
        assert!(as_root(9, 500).is_err());
        assert_ok!(as_root(9, 5));
        assert_eq!(Balances::free_balance(2), 105);
    });
}
