use crate::{mock::*, Bar, Barred, Error, Terms, MAX_AWAY};
use frame_support::{assert_noop, assert_ok};
use free2shard_types::stake::{Draw, BLOCKS_TO_JUDGE, REPORT_SESSIONS};
use pallet_session::historical::HistoricalSessions;
use sp_runtime::DispatchError;
use std::collections::BTreeSet;

fn switch(draw: Option<Draw>) -> sp_runtime::DispatchResult {
    SeatAuthorities::set_draw(RuntimeOrigin::root(), draw)
}

fn liabilities() -> u32 {
    pallet_shard_members::Seats::<Test>::iter_values().map(|seat| seat.liabilities).sum()
}

#[test]
fn only_governance_sets_a_draw_and_only_a_possible_one() {
    chain(3, None, || {
        assert_noop!(SeatAuthorities::set_draw(signed(0), up_to(4)), DispatchError::BadOrigin);
        assert_noop!(switch(Some(Draw { least: 0, most: 4 })), Error::<Test>::LeastIsZero);
        assert_noop!(switch(up_to(1)), Error::<Test>::LeastAboveMost);
        assert_noop!(switch(up_to(9)), Error::<Test>::TooManyAuthorities);
        assert_ok!(switch(up_to(8)));
    });
}

#[test]
#[should_panic(expected = "LeastAboveMost")]
fn a_genesis_is_checked_in_the_same_way() {
    chain(3, up_to(1), || ());
}

#[test]
fn without_a_draw_the_councils_list_sits_and_no_bond_is_held() {
    chain(3, None, || {
        pass_sessions(2);
        assert_eq!(sitting(), [FOUNDER]);
        CouncilList::set(Some(vec![Signer::owner(1)]));
        pass_sessions(2);
        assert_eq!((sitting(), liabilities()), (vec![1], 0));
    });
}

#[test]
fn owners_with_keys_take_over_once_one_of_them_has_authored() {
    chain(3, up_to(8), || {
        set_key(10, 10);
        pass_sessions(2);
        assert_eq!(sitting(), [0, 1, 2, FOUNDER], "no seat, no keys, no second place");
        pass_sessions(2);
        assert_eq!(sitting(), [0, 1, 2]);
    });
}

#[test]
fn one_that_authors_stays_for_as_long_as_the_drawn_are_silent() {
    chain(3, up_to(8), || {
        for _ in 0..5 {
            author([FOUNDER]);
            Session::rotate_session();
            assert!(sitting().contains(&FOUNDER) && queued().contains(&FOUNDER));
        }
    });
}

#[test]
fn each_session_draws_anew_and_everyone_gets_a_turn() {
    chain(8, up_to(4), || {
        pass_sessions(4);
        let mut sets = BTreeSet::new();
        for _ in 0..20 {
            assert!((4..=5).contains(&sitting().len()));
            sets.insert(sitting());
            pass_sessions(1);
        }
        assert!(sets.len() > 10);
        assert_eq!(sets.into_iter().flatten().collect::<BTreeSet<_>>(), (0..8).collect());
    });
}

#[test]
fn with_too_few_candidates_the_old_set_stays_and_its_bonds_with_it() {
    chain(1, up_to(8), || {
        pass_sessions(3);
        assert_eq!(sitting(), [FOUNDER]);
        set_key(1, 1);
        pass_sessions(4);
        assert_ok!(ShardMembers::leave(signed(1), 1));
        pass_sessions(3 * REPORT_SESSIONS);
        assert_eq!(sitting(), [0, 1]);
        assert!(ShardMembers::withdraw(signed(1), 1).is_err());
    });
}

#[test]
fn a_seat_that_leaves_is_held_until_its_last_session_cannot_be_reported() {
    chain(3, up_to(8), || {
        pass_sessions(4);
        assert_ok!(ShardMembers::leave(signed(1), 1));
        pass_sessions(2);
        assert_eq!(sitting(), [0, 2]);
        run_for(200);
        pass_sessions(REPORT_SESSIONS - 1);
        let held = pallet_shard_members::Error::<Test>::StillSlashable;
        assert_noop!(ShardMembers::withdraw(signed(1), 1), held);
        pass_sessions(1);
        assert_ok!(ShardMembers::withdraw(signed(1), 1));
    });
}

#[test]
fn one_that_authors_nothing_in_a_long_session_is_left_out_until_it_sets_new_keys() {
    chain(3, up_to(8), || {
        pass_sessions(4);
        let without_2 = |blocks: u32| {
            author((0..blocks).map(|block| block % 2));
            Session::rotate_session();
            queued()
        };
        assert_eq!(without_2(3 * BLOCKS_TO_JUDGE - 1), [0, 1, 2], "it may have had no slot");
        assert_eq!(without_2(3 * BLOCKS_TO_JUDGE), [0, 1]);
        pass_sessions(3);
        assert_eq!(queued(), [0, 1]);
        set_key(2, 102);
        pass_sessions(1);
        assert_eq!((queued(), Barred::<Test>::get().len()), (vec![0, 1, 2], 0));
    });
}

#[test]
fn an_absentee_is_still_barred_when_its_seat_is_back_after_some_draws() {
    chain(3, up_to(8), || {
        pass_sessions(4);
        author((0..3 * BLOCKS_TO_JUDGE).map(|block| block % 2));
        Session::rotate_session();
        let set_last_epoch = |last| {
            pallet_shard_members::Seats::<Test>::mutate(2, |it| {
                it.as_mut().unwrap().last_epoch = last
            })
        };
        for _ in 0..3 {
            author([0, 1]);
            set_last_epoch(Some(0));
            Session::rotate_session();
            set_last_epoch(None);
        }
        pass_sessions(1);
        assert_eq!(queued(), [0, 1]);
        set_key(2, 102);
        pass_sessions(1);
        assert_eq!(queued(), [0, 1, 2]);
    });
}

#[test]
fn absentees_without_a_seat_are_forgotten_once_they_are_too_many() {
    chain(3, up_to(8), || {
        pass_sessions(4);
        let bar = |owner: u32| {
            let keys = sp_runtime::testing::UintAuthorityId(owner.into());
            Barred::<Test>::mutate(|all| all.try_insert(Signer::owner(owner), Bar::absent(&keys)))
                .unwrap();
        };
        (100..100 + MAX_AWAY).chain([2]).for_each(bar);
        pass_sessions(1);
        assert_eq!(Barred::<Test>::get().len() as u32, MAX_AWAY + 1);
        bar(99);
        pass_sessions(1);
        assert_eq!((queued(), Barred::<Test>::get().len()), (vec![0, 1], 1));
    });
}

#[test]
fn the_councils_list_waits_until_the_draw_is_off_and_then_all_bonds_come_free() {
    chain(3, up_to(8), || {
        pass_sessions(4);
        CouncilList::set(Some(vec![Signer::owner(FOUNDER)]));
        pass_sessions(2 * REPORT_SESSIONS);
        assert_eq!((sitting(), liabilities()), (vec![0, 1, 2], 3 * (REPORT_SESSIONS + 2)));
        assert_ok!(switch(None));
        pass_sessions(2);
        assert_eq!(sitting(), [FOUNDER]);
        pass_sessions(REPORT_SESSIONS);
        assert_eq!((liabilities(), Terms::<Test>::iter().count()), (0, 0));
        assert_eq!(HistoricalSessions::<Test>::iter().count() as u32, REPORT_SESSIONS + 2);
    });
}
