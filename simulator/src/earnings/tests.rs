use super::*;
use crate::{
    engine::{self, Winners},
    Attack, Experiment, SimulateCommand,
};
use clap::Parser;
use free2shard_lottery::draw;
use free2shard_types::{pay::Pay, Balance, Params, H256, UNIT};

/// The most that picking a shard for profit may gain.
const BOUND: f64 = 0.05;

fn production() -> Economy {
    Economy::preset(Params::production_overlapping(), Pay::production())
}

fn per_win() -> Economy {
    Economy::per_win(&Params::production_overlapping())
}

fn sized(shards: usize, rounds: u32) -> Scenario {
    let mut scenario = Scenario { members: 10 * shards as u32, rounds, ..Default::default() };
    scenario.shards.truncate(shards);
    scenario
}

/// An economy, and the load under it.
type Market = (Economy, Option<f64>);

/// A usual load; one rich shard among idle ones; and full blocks everywhere.
fn markets(economy: Economy) -> [Market; 3] {
    [
        (economy.clone(), Some(0.3)),
        (Economy { rich_fee: Some(Balance::MAX), ..economy.clone() }, None),
        (Economy { fee: Balance::MAX, ..economy }, Some(1.0)),
    ]
}

/// One run of `crowd`, priced in each market: the gains from the past, all-seeing and hostile.
fn gains(scenario: Scenario, attack: &Attack, markets: &[Market]) -> Vec<[f64; 3]> {
    let mut payrolls: Vec<_> =
        markets.iter().map(|(economy, load)| Payroll::new(economy, &scenario, *load)).collect();
    let experiment = Experiment { crowd: true, attack: attack.clone(), ..scenario.into() };
    engine::run_paying(&experiment, Winners::Drawn, &mut payrolls, drop);
    let each = |it: Earnings| {
        [it.from_past, it.all_seeing, it.hostile.unwrap()].map(|earned| it.gain(earned).unwrap())
    };
    payrolls.into_iter().map(Payroll::finish).map(each).collect()
}

/// The earnings from rounds of `[followers, hostile]` by shard, in which no queue is served.
fn earned(economy: &Economy, load: Option<f64>, rounds: &[[[u32; 2]; 3]]) -> Earnings {
    let mut payroll = Payroll::new(economy, &sized(3, 1), load);
    for round in rounds {
        let entrants = |[followers, hostile]: [u32; 2]| Entrants {
            followers,
            hostile,
            all: followers + hostile,
        };
        payroll.record(&round.map(entrants), &[0.0; 3]);
    }
    payroll.finish()
}

fn output(line: &str) -> std::result::Result<String, String> {
    let line = format!("simulate --shards 10 --members 100 --rounds 200 {line}");
    let command = SimulateCommand::try_parse_from(line.split(' ')).map_err(|it| it.to_string())?;
    command.output().map_err(|it| it.to_string())
}

fn json(line: &str) -> serde_json::Value {
    serde_json::from_str(&output(&format!("{line} --json")).unwrap()).unwrap()
}

#[test]
fn under_the_presets_pay_no_seat_gains_five_percent_against_any_adversary() {
    let development = Economy::preset(Params::development(), Pay::development());
    let markets = [markets(production()), markets(development)].concat();
    for (name, attack) in Attack::built_in() {
        for (gains, market) in gains(sized(20, 600), &attack, &markets).iter().zip(&markets) {
            let [from_past, all_seeing, hostile] = *gains;
            assert!(all_seeing > 0.0, "{name}, {market:?}: {gains:?}");
            // With one rich shard the two are equal, but for rounding.
            assert!(from_past <= all_seeing + 1e-9, "{name}, {market:?}: {gains:?}");
            assert!(all_seeing.max(hostile) <= BOUND, "{name}, {market:?}: {gains:?}");
        }
    }
}

#[test]
fn a_reward_for_wins_or_whole_fees_break_that_bound_against_every_adversary() {
    let markets = [
        (per_win(), Some(0.3)),
        (Economy { win_reward: UNIT / 10, ..production() }, Some(0.3)),
        (Economy { whole_fees: true, rich_fee: Some(UNIT / 1_000_000), ..production() }, None),
    ];
    for (name, attack) in Attack::built_in() {
        for (gains, market) in gains(sized(20, 600), &attack, &markets).iter().zip(&markets) {
            assert!(gains[1] > BOUND, "{name}, {market:?}: {gains:?}");
        }
    }
}

#[test]
fn the_odds_are_those_of_the_chains_draw() {
    const DRAWS: u32 = 4000;
    let economy = per_win();
    let payroll = Payroll::new(&economy, &sized(1, 1), None);
    for entries in [1, 2, 3, 10] {
        let wins = (0..DRAWS).filter(|seed| {
            let tickets = (0..entries).map(|seat| (0, H256::from_low_u64_le(seat.into()), seat));
            draw(&H256::from_low_u64_le((*seed).into()), 2, tickets).contains(&(0, 0))
        });
        let drawn = wins.count() as f64 / f64::from(DRAWS);
        assert!((drawn - payroll.odds(entries)).abs() < 0.025, "{drawn} of {entries}");
    }
}

#[test]
fn each_seat_earns_its_flat_pay_and_its_odds_of_the_prize() {
    let mut economy = Economy { win_reward: 360, ..per_win() };
    (economy.rates.entry, economy.rates.vote) = (600, 400);
    let earnings = earned(&economy, None, &[[[2, 6], [1, 2], [1, 3]]]);
    // An entry is worth 90, 240 and 180 where it is, and 80, 180 and 144 if it comes from elsewhere.
    assert_eq!(earnings.follower, 1150.0);
    assert_eq!(earnings.all_seeing, 1195.0);
    assert_eq!(earnings.staying, [1085.0, 1195.0, 1153.0]);
    assert_eq!(earnings.hostile, Some(400.0 + (600.0 + 1560.0 / 11.0)));
}

#[test]
fn the_past_shows_a_shard_that_stays_quiet_but_not_this_rounds() {
    let economy = Economy { win_reward: 100, ..per_win() };
    let (first, second) = ([[0, 0], [0, 7], [8, 0]], [[0, 7], [0, 0], [8, 0]]);
    // With no past it takes the last shard, for a quarter of the prize.
    let steady = earned(&economy, None, &[first; 3]);
    assert_eq!((steady.follower, steady.from_past, steady.all_seeing), (25.0, 75.0, 100.0));
    let surprised = earned(&economy, None, &[first, second]);
    assert_eq!((surprised.from_past, surprised.all_seeing), (25.0, 100.0));
}

#[test]
fn winners_share_the_cells_that_wait_and_a_rich_shard_is_always_full() {
    let economy = Economy { win_reward: 0, block_cells: 100, fee: 2, ..per_win() };
    // A quarter of two blocks arrives in each round.
    let fees = |rounds: usize, followers| {
        earned(&economy, Some(0.25), &vec![[[followers, 0], [0, 0], [0, 0]]; rounds]).follower
    };
    assert_eq!([fees(1, 1), fees(1, 2), fees(2, 2), fees(4, 1)], [100.0, 50.0, 75.0, 175.0]);

    let rich = Economy { rich_fee: Some(7), ..economy.clone() };
    assert_eq!(earned(&rich, None, &[[[1, 0], [0, 0], [0, 0]]]).staying, [0.0, 700.0, 0.0]);
}

#[test]
fn the_command_gives_earnings_as_text_json_and_a_chart_and_changes_no_other_figure() {
    let folder = tempfile::tempdir().unwrap();
    let report = folder.path().join("report.html");
    let line = format!("--pay production --load 0.3 --rich-fee 9999 --report {}", report.display());
    assert!(output(&line).unwrap().contains("picking with the round in sight"));
    assert!(std::fs::read_to_string(&report).unwrap().contains("<h2>Earnings</h2>"));

    let mut paid = json(&line);
    assert!(paid.as_object_mut().unwrap().remove("earnings").is_some());
    assert_eq!(paid, json("--load 0.3"));

    let gain = |line: &str| {
        let earnings = &json(line)["earnings"];
        earnings["from_past"].as_f64().unwrap() / earnings["follower"].as_f64().unwrap() - 1.0
    };
    assert_eq!(gain("--pay production"), 0.0);
    assert_eq!(gain("--pay production --load 1 --fee 0"), 0.0);
    assert!((0.001..BOUND).contains(&gain("--pay production --rich-fee 9999")));
    assert!(gain("--pay production --win-reward 100000000000") > 1.0);
    assert!(gain("--pay per-win") > 1.0);
}

#[test]
fn flags_that_cannot_be_priced_are_refused_by_name() {
    for (line, cause) in [
        ("--pay production --mean-field", "--mean-field has none"),
        ("--pay production --hostile 0.999", "--pay needs a seat that follows"),
        ("--pay production --fee 5", "--load"),
        ("--rich-fee 5", "--pay"),
        ("--win-reward 5", "--pay"),
    ] {
        let error = output(line).unwrap_err();
        assert!(error.contains(cause), "{line}: {error}");
    }
}

/// Prints the table of `docs/allocation.md`.
#[test]
#[ignore = "takes minutes"]
fn at_full_size_only_pay_per_win_breaks_the_bound() {
    let markets = [&markets(production())[..], &[(per_win(), Some(0.3))]].concat();
    println!("| | load 0.3 | one rich shard | all shards full | `per-win`, load 0.3 |");
    println!("|---|---|---|---|---|");
    let mut wrong = Vec::new();
    for (name, attack) in Attack::built_in() {
        let runs: Vec<_> = (0..5)
            .map(|seed| gains(Scenario { seed, ..Default::default() }, &attack, &markets))
            .collect();
        let cells = markets.iter().enumerate().map(|(at, (economy, _))| {
            let highest =
                [0, 1, 2].map(|seat| runs.iter().map(|run| run[at][seat]).fold(f64::MIN, f64::max));
            if highest.iter().any(|gain| *gain > BOUND) != economy.whole_fees {
                wrong.push((name, at));
            }
            let digits = usize::from(!economy.whole_fees);
            highest.map(|gain| format!("{:.digits$}", gain * 100.0)).join(" / ")
        });
        println!("| `{name}` | {} |", cells.collect::<Vec<_>>().join(" | "));
    }
    assert!(wrong.is_empty(), "{wrong:?}");
}
