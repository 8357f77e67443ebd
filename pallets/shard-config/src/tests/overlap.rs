use crate::{mock::*, Error, PendingRoles};
use frame_support::{assert_noop, assert_ok};
use sp_runtime::{traits::Dispatchable, DispatchError};

fn change(origin: RuntimeOrigin, overlap: Overlap) -> Result<(), DispatchError> {
    let (roles, changes) = (Some(Roles::default()), Bounded::new());
    let call = RuntimeCall::from(crate::Call::change_overlap { overlap, roles, changes });
    call.dispatch(origin).map(drop).map_err(|it| it.error)
}

#[test]
fn contests_overlap_from_the_next_epoch_on_and_such_epochs_are_kept_longer() {
    chain(|| {
        let overlap = Overlap { catch_up_blocks: 1, ..Overlap::development() };
        assert_ok!(change(RuntimeOrigin::root(), overlap));
        assert!(PendingRoles::<Test>::exists());
        run_for(2 * params().epoch_blocks());
        assert_eq!([0, 1, 2].map(ShardConfig::overlap), [None, Some(overlap), Some(overlap)]);

        let epoch = ShardConfig::epoch(1).unwrap();
        assert!(
            ShardConfig::needed_until(&epoch) > epoch.needed_until() + 2 * limits::MAX_CONTESTS
        );
        run_to(ShardConfig::needed_until(&epoch));
        assert_eq!(ShardConfig::oldest_epoch(), 1);
        run_for(1);
        assert_eq!((ShardConfig::oldest_epoch(), ShardConfig::overlap(1)), (2, None));
    });
}

#[test]
fn only_governance_changes_the_overlap_and_bad_settings_change_nothing() {
    chain(|| {
        let good = Overlap::development();
        assert_noop!(change(RuntimeOrigin::signed([1; 32].into()), good), DispatchError::BadOrigin);
        for (overlap, error) in [
            (Overlap { games_per_seat: 0, ..good }, Error::<Test>::NoGames),
            (Overlap { answers_per_block: 2, ..good }, Error::AnswersCannotDrain),
            (Overlap { catch_up_blocks: 200, ..good }, Error::ContestsTooLong),
            (Overlap { range_steps: 39_000, ..good }, Error::RangesCannotKeepUp),
            // Each range would lengthen the next contest by more than it takes to log one.
            (
                Overlap { range_steps: 40_000, catch_up_blocks: 8, ..good },
                Error::RangesCannotKeepUp,
            ),
        ] {
            assert_noop!(change(RuntimeOrigin::root(), overlap), error);
        }
    });
}

#[test]
fn a_change_of_the_parameters_alone_is_held_to_the_next_epochs_overlap() {
    chain(|| {
        assert_ok!(change(
            RuntimeOrigin::root(),
            Overlap { range_steps: 40_000, ..Overlap::default() }
        ));
        let changes = Bounded::truncate_from(vec![Change::WinnersPerRound(3)]);
        let refused = ShardConfig::change_parameters(RuntimeOrigin::root(), changes);
        assert_eq!(refused, Err(Error::<Test>::RangesCannotKeepUp.into()));
    });
}
