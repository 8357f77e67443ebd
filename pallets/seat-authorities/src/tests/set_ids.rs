use crate::{mock::*, Error, Event};
use frame_support::{
    assert_noop, assert_ok,
    traits::{OnFinalize, OneSessionHandler},
};
use pallet_grandpa::SetIdSession;
use sp_runtime::{DispatchError, DispatchResult};
use std::iter::empty;

fn shift(by: i32) -> DispatchResult {
    SeatAuthorities::shift_set_id(RuntimeOrigin::root(), by)
}

/// Sessions that each begin a set. The mock's session keys do not reach GRANDPA by themselves.
fn pass_sets(count: u32) {
    for _ in 0..count {
        pass_sessions(1);
        Grandpa::on_new_session(true, empty(), empty());
        Grandpa::on_finalize(System::block_number());
    }
}

/// The latest set's id, and each kept set with its session.
fn sets() -> (u64, Vec<(u64, u32)>) {
    let mut kept: Vec<_> = SetIdSession::<Test>::iter().collect();
    kept.sort();
    (Grandpa::current_set_id(), kept)
}

#[test]
fn shifted_sets_keep_their_sessions_and_are_pruned_in_their_turn() {
    chain(3, up_to(8), || {
        pass_sets(9);
        let before = sets();
        assert_ok!(shift(-2));
        System::assert_last_event(Event::SetIdShifted { set_id: 7 }.into());
        assert_eq!(sets(), (7, vec![(4, 6), (5, 7), (6, 8), (7, 9)]));
        assert_ok!(shift(2));
        assert_eq!(sets(), before);

        assert_ok!(shift(-8));
        assert_eq!(sets(), (1, vec![(0, 8), (1, 9)]));
        pass_sets(3);
        assert_eq!(sets(), (4, vec![(1, 9), (2, 10), (3, 11), (4, 12)]));
    });
}

#[test]
fn only_governance_shifts_the_set_id_and_not_below_zero() {
    chain(3, up_to(8), || {
        pass_sets(2);
        assert_noop!(SeatAuthorities::shift_set_id(signed(0), -1), DispatchError::BadOrigin);
        assert_noop!(shift(-3), Error::<Test>::SetIdOutOfRange);
        assert_ok!(shift(-2));
    });
}
