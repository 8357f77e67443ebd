use crate::{mock::*, Error, Pending};
use frame_support::{assert_noop, assert_ok};
use sp_runtime::{traits::Dispatchable, DispatchError};

fn change(origin: RuntimeOrigin, roles: Roles) -> Result<(), DispatchError> {
    let changes = Bounded::truncate_from(vec![Change::StayRounds(7)]);
    let call = RuntimeCall::from(crate::Call::change_roles { roles, changes });
    call.dispatch(origin).map(drop).map_err(|it| it.error)
}

#[test]
fn roles_change_with_the_next_epoch_and_an_old_epoch_keeps_its_own() {
    chain(|| {
        let roles = Roles { auditors_per_shard: 5, hold_epochs: 2, ..Roles::default() };
        assert_ok!(change(RuntimeOrigin::root(), roles));
        assert_eq!(Pending::<Test>::get().unwrap().stay_rounds, 7);
        run_for(2 * params().epoch_blocks());
        let [first, second, third] = [0, 1, 2].map(|epoch| ShardConfig::roles(epoch).unwrap());
        assert_eq!([first.roles, second.roles, third.roles], [Roles::default(), roles, roles]);
        assert_eq!((second.seed, third.last_seed, third.term_start), (first.seed, first.seed, 2));
        assert_ne!(third.seed, first.seed);
    });
}

#[test]
fn only_governance_changes_roles_and_bad_ones_change_nothing() {
    chain(|| {
        let good = Roles::default();
        assert_noop!(change(RuntimeOrigin::signed([1; 32].into()), good), DispatchError::BadOrigin);
        for (roles, error) in [
            (Roles { holders_per_shard: 0, ..good }, Error::<Test>::NoHolders),
            (Roles { auditors_per_shard: 0, ..good }, Error::NoAuditors),
            (Roles { hold_epochs: 0, ..good }, Error::EmptyTerm),
            (Roles { kept_contests: 0, ..good }, Error::KeptContestsOutOfRange),
            (Roles { kept_contests: 257, ..good }, Error::KeptContestsOutOfRange),
        ] {
            assert_noop!(change(RuntimeOrigin::root(), roles), error);
        }
    });
}
