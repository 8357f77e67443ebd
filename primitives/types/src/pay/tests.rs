use super::*;

const CELL_BYTES: u32 = 192;

fn presets() -> [(Pay, Params); 3] {
    [
        (Pay::development(), Params::development()),
        (Pay::development(), Params::local()),
        (Pay::production(), Params::production_overlapping()),
    ]
    .map(|(pay, params)| (pay, pay.with_rewards(params)))
}

#[test]
fn a_producer_keeps_something_of_any_fee_and_never_more_than_the_limit() {
    let fees = [0, 1, 2, 3, 499, 500, 501, Balance::MAX];
    assert_eq!(fees.map(producer_part), [0, 1, 1, 2, 250, 250, 250, 250]);
}

#[test]
fn at_the_presets_the_best_shard_adds_at_most_five_percent() {
    for (pay, params) in presets() {
        let cells = Balance::from(params.max_block_bytes / CELL_BYTES);
        let gain = pay.most_gain(&params, cells * producer_part(Balance::MAX));
        let Rates { entry, vote, .. } = pay.rates(&params);
        assert!(gain > 0 && 20 * gain <= entry + vote, "{gain} beside {entry} and {vote}");
    }
}

#[test]
fn at_the_presets_all_the_work_earns_the_whole_budget() {
    for (pay, params) in presets() {
        assert_eq!(pay.check(), Ok(()));
        let load = Workload::full(&params);
        let each = pay.rates(&params).earned(Work { entries: u16::MAX, votes: u16::MAX }, load);
        let all = each * Balance::from(params.max_members) + most_rewards(&params);
        assert_eq!(all, pay.budget(&params));
    }
}

#[test]
fn idle_rounds_and_final_roots_pay_by_the_rounds_entered() {
    let rates = Rates { entry: 1000, vote: 100, root: 8 };
    let load = Workload { rounds: 4, chances: 4, ballots: 1, roots: 3 };
    let earned = |entries, votes| rates.earned(Work { entries, votes }, load);
    assert_eq!(earned(4, 1), 4000 + 400 + 24);
    assert_eq!(earned(4, 0), 4000 + 300 + 24);
    assert_eq!(earned(1, 0), 1000 + 75 + 6);
    assert_eq!(earned(0, 1), 100);
}

#[test]
fn a_seat_that_enters_as_often_as_it_may_gains_nothing_from_a_ballot() {
    let params =
        Params { eligibility: Perbill::from_percent(20), ..Params::production_overlapping() };
    let (rates, busy) = (Pay::production().rates(&params), Workload::full(&params));
    for entries in [2, 10] {
        let idle = rates.earned(Work { entries, votes: 0 }, Workload { ballots: 0, ..busy });
        assert_eq!(idle, rates.earned(Work { entries, votes: 10 }, busy));
    }
}

#[test]
fn uncapped_rewards_are_bounded_by_the_places_or_by_the_seats() {
    let params = Params { producer_reward: 1, leader_reward: 1000, ..Params::development() };
    assert_eq!(most_rewards(&params), 8 * 4 + 4000);
    assert_eq!(most_rewards(&Params { max_members: 5, ..params }), 5 * 4 + 4000);
}
