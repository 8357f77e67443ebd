use super::*;
use core::ops::Range;

fn rules() -> Rules {
    Rules { removals_per_epoch: 3, silent_rounds: 8, least_members: 4, ..Rules::production() }
}

fn roster(seats: u32) -> Vec<(SeatId, EpochIndex)> {
    (0..seats).map(|seat| (seat, 0)).collect()
}

/// The records of thirty seats after more rounds in which `entrants` entered.
fn after(records: Vec<Record>, rounds: u32, entrants: Range<usize>, percent: u32) -> Vec<Record> {
    let (set, entrants): (Vec<_>, Bits) = ((0..30).collect(), entrants.collect());
    (0..rounds).fold(records, |records, _| {
        rules().note_entries(&records, &set, &entrants, Perbill::from_percent(percent))
    })
}

fn silent(records: &[Record]) -> Vec<SeatId> {
    rules().silent(records, &roster(30), 9)
}

#[test]
fn the_longest_silent_go_first_and_only_a_few_at_once() {
    let records = after(after(Vec::new(), 1, 0..29, 100), 6, 0..25, 100);
    assert!(silent(&records).is_empty());
    let records = after(records, 1, 0..25, 100);
    assert_eq!(silent(&records), [29]);
    assert_eq!(silent(&after(records, 1, 0..25, 100)), [29, 25, 26]);
}

#[test]
fn a_round_counts_only_if_most_entered() {
    assert_eq!(after(Vec::new(), 50, 0..19, 100)[29].silence, 0);
    assert_eq!(after(Vec::new(), 50, 0..20, 100)[29].silent_rounds(), 50);
    // An entry ends a silence even in a round that does not count.
    assert_eq!(after(after(Vec::new(), 7, 0..20, 100), 1, 29..30, 100)[29].silence, 0);
}

#[test]
fn below_an_eligibility_of_one_a_silence_takes_as_many_chances() {
    assert_eq!(after(Vec::new(), 31, 0..5, 25)[29].silent_rounds(), 7);
    assert_eq!(after(Vec::new(), 32, 0..5, 25)[29].silent_rounds(), 8);
    assert_eq!(after(Vec::new(), 32, 0..4, 25)[29].silence, 0);
}

#[test]
fn lucky_rounds_do_not_remove_the_hidden_side_of_a_partition() {
    let records = after(Vec::new(), 100, 0..18, 25);
    assert_eq!(records[29].silent_rounds(), 25);
    assert!(silent(&records).is_empty());
}

#[test]
fn a_vote_ends_a_silence_and_a_missing_one_is_only_noted() {
    let (set, mut records): (Vec<_>, _) = ((0..30).collect(), after(Vec::new(), 8, 0..28, 100));
    rules().note_votes(&mut records, &set, &(1..29).collect());
    rules().note_votes(&mut records, &set, &(1..5).collect());
    assert_eq!(silent(&records), [29]);
    assert_eq!(records[0], Record { seat: 0, silence: 0, missed_ballots: 1 });
    assert_eq!(records[5].missed_ballots, 0);
}

#[test]
fn seats_that_are_not_yet_members_do_not_hold_up_the_least() {
    let (records, mut roster) = (after(Vec::new(), 8, 0..25, 100), roster(30));
    let rules = Rules { least_members: 29, ..rules() };
    roster.push((30, 11));
    assert_eq!(rules.silent(&records, &roster, 9), [25]);
    assert_eq!(rules.silent(&records, &roster, 10), [25, 26]);
}

#[test]
fn the_longest_serving_give_way_after_their_tenure_to_those_without_a_place() {
    let rules = Rules { tenure_epochs: 5, ..rules() };
    let roster = [(0, 3), (1, 1), (2, 0), (3, 2), (4, 2), (5, 2), (6, 2)];
    assert!(rules.giving_way(&roster, 9, 7, 3).is_empty());
    assert_eq!(rules.giving_way(&roster, 9, 7, 4), [2]);
    assert_eq!(rules.giving_way(&roster, 9, 7, 50), [2, 1]);
    assert_eq!(rules.giving_way(&roster, 3, 9, 50), [2]);
    assert!(rules.giving_way(&roster, 0, 7, 50).is_empty());
    assert_eq!(Rules { least_members: 6, ..rules }.giving_way(&roster, 9, 7, 50), [2]);
}

#[test]
fn the_presets_pass_the_check() {
    for rules in [Rules::default(), Rules::development(), Rules::production()] {
        assert_eq!(rules.check(), Ok(()));
    }
}
