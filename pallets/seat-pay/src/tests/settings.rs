use crate::{mock::*, Current, Error, Event};
use frame_support::{assert_noop, storage::storage_prefix};
use sp_runtime::DispatchError;

#[test]
fn with_empty_storage_nothing_is_paid_capped_or_stored() {
    paid_chain(7, Params { producer_reward: UNIT, ..small() }, None, || {
        let keys = || {
            let prefix = &storage_prefix(b"SeatPay", b"")[..16];
            let next = sp_io::storage::next_key;
            let all = std::iter::successors(next(prefix), |key| next(key));
            all.take_while(|key| key.starts_with(prefix)).count()
        };
        enter(0, 0, 0).unwrap();
        run_to(30);
        assert_eq!((earned(0), Capped::grant_for_claim(UNIT)), (UNIT, UNIT));
        assert_eq!(keys(), 1, "only the storage version");
    });
}

#[test]
fn a_first_cap_and_its_rewards_begin_with_the_next_epoch() {
    paid_chain(7, Params { producer_reward: 7, ..small() }, None, || {
        change_pay(PAY, &[Change::ProducerReward(0)]).unwrap();
        System::assert_last_event(Event::PayScheduled { epoch: 1 }.into());
        run_to(11);
        enter(0, 0, 0).unwrap();
        assert_eq!((Current::<Test>::get(), SeatPay::next_pay()), (None, Some(PAY)));
        run_to(12);
        play_epoch(0..7, || enter(1, 0, 0).unwrap());
        assert_eq!((earned(0), earned(1)), (7, 4 * (ENTRY + VOTE)));
    });
}

#[test]
fn an_epoch_is_paid_at_the_rates_that_it_began_with() {
    chain(|| {
        change_pay(Pay { cap_per_block: 0, ..PAY }, &[Change::MaxMembers(7)]).unwrap();
        play_epoch(0..7, || enter(0, 0, 0).unwrap());
        play_epoch(0..7, || enter(1, 0, 0).unwrap());
        assert_eq!((earned(0), earned(1)), (4 * (ENTRY + VOTE), 0));
    });
}

#[test]
fn only_governance_changes_the_pay() {
    chain(|| {
        let owner = RuntimeOrigin::signed(Signer::owner(0));
        assert_noop!(
            SeatPay::change_pay(owner, PAY, None, None, None, Bounded::new()),
            DispatchError::BadOrigin
        );
    });
}

#[test]
fn a_cap_that_could_overflow_the_issuance_is_refused() {
    chain(|| {
        let with = |cap_per_block| change_pay(Pay { cap_per_block, ..PAY }, &[]);
        assert_noop!(with(MAX_CAP_PER_BLOCK + 1), Error::<Test>::CapTooHigh);
        assert_eq!(with(MAX_CAP_PER_BLOCK), Ok(()));
    });
}

#[test]
fn shares_over_the_whole_cap_are_refused_with_the_changes_beside_them() {
    chain(|| {
        let with = |parts| {
            change_pay(Pay { roots: Perbill::from_parts(parts), ..PAY }, &[Change::StayRounds(2)])
        };
        assert_noop!(with(400_000_001), Error::<Test>::SharesExceedCap);
        assert_eq!(with(400_000_000), Ok(()));
    });
}

#[test]
fn a_bad_change_beside_the_pay_refuses_both() {
    chain(|| {
        let refused = pallet_shard_config::Error::<Test>::ZeroStay;
        assert_noop!(change_pay(PAY, &[Change::StayRounds(0)]), refused);
    });
}

#[test]
#[should_panic(expected = "the pay of this chain spec is inconsistent: `entries`, `votes` and")]
fn genesis_passes_the_same_check() {
    paid_chain(7, small(), Some(Pay { votes: Perbill::one(), ..PAY }), || ());
}
