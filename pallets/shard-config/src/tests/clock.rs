use crate::{mock::*, CurrentRound, Epochs, Event};

#[test]
fn rounds_and_epochs_count_blocks() {
    chain(|| {
        for (block, round, epoch) in [(2, 0, 0), (3, 1, 0), (11, 3, 0), (12, 4, 1), (25, 8, 2)] {
            run_to(block);
            let current = ShardConfig::round();
            assert_eq!((current.index, current.epoch), (round, epoch));
        }
        System::assert_has_event(Event::EpochBegan { epoch: 2 }.into());
    });
}

#[test]
fn one_authors_output_changes_all_later_randomness_and_none_before() {
    let randomness = |salt| {
        let mut seen = Vec::new();
        chain(|| {
            for block in 2..=9 {
                AuthorSalt::set(if block == 4 { salt } else { 0 });
                run_to(block);
                seen.push(ShardConfig::round().randomness);
            }
        });
        seen
    };
    let same: Vec<_> = randomness(0).into_iter().zip(randomness(1)).map(|(a, b)| a == b).collect();
    assert_eq!(same, [true, true, true, true, false, false, false, false]);
}

#[test]
fn an_epoch_is_kept_for_as_long_as_its_games_can_run() {
    chain(|| {
        let needed = ShardConfig::epoch(0).unwrap().needed_until();
        assert!(needed > params().epoch_blocks() + params().contest_blocks());
        run_to(needed);
        assert_eq!(ShardConfig::oldest_epoch(), 0);
        run_for(1);
        assert_eq!((ShardConfig::oldest_epoch(), ShardConfig::epoch(0)), (1, None));
        run_for(200);
        assert!(Epochs::<Test>::iter().count() as u32 <= needed / params().epoch_blocks() + 1);
    });
}

#[test]
fn try_state_notices_a_stopped_clock() {
    chain(|| {
        let round = ShardConfig::round();
        CurrentRound::<Test>::put(Round { end: 1, ..round });
        assert!(ShardConfig::do_try_state().is_err());
        CurrentRound::<Test>::put(round);
    });
}
