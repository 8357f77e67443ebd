//! The council, and what its changes do to a running chain.

use crate::{chain::*, game::Moves, node::*};
use codec::Encode;
use frame_support::dispatch::DispatchClass;
use free2shard_machine::{payments::Account, trace::Trace};
use free2shard_misbehave::{duties, Kind, Misbehaviour};
use free2shard_runtime::{configs::system::*, RuntimeCall, System};
use free2shard_types::*;
use free2shard_workers::duties::Follow;
use pallet_collective::Call;
use rand::{rngs::StdRng, Rng, SeedableRng};
use sp_runtime::traits::{BlakeTwo256, Hash};

/// Makes a motion of a council of three that needs, and gets, `ayes` votes.
pub fn motion(chain: &TestChain, call: impl Into<RuntimeCall>, ayes: u32) {
    let call = call.into();
    let index = chain.with(pallet_collective::ProposalCount::<free2shard_runtime::Runtime>::get);
    let (proposal, length_bound) = (BlakeTwo256::hash_of(&call), call.encoded_size() as u32);
    let act = |member, call| chain.apply(chain.signed(&councillor(member), call)).unwrap();
    act(0, Call::propose { threshold: ayes, proposal: call.into(), length_bound });
    if ayes > 1 {
        (0..ayes).for_each(|member| act(member, Call::vote { proposal, index, approve: true }));
        act(
            0,
            Call::close {
                proposal_hash: proposal,
                index,
                proposal_weight_bound: BLOCK_WEIGHT / 4,
                length_bound,
            },
        );
    }
}

pub fn change(change: Change) -> RuntimeCall {
    pallet_shard_config::Call::change_parameters { changes: Bounded::truncate_from(vec![change]) }
        .into()
}

#[test]
fn a_majority_of_the_council_changes_parameters_and_authorises_code_and_one_member_does_neither() {
    let chain = TestChain::new(4, params(1));
    let call = Box::new(frame_system::Call::authorize_upgrade { code_hash: GENESIS }.into());
    let upgrade = pallet_chain_admin::Call::dispatch_as_root { call };
    let pending = || chain.with(pallet_shard_config::Pending::<free2shard_runtime::Runtime>::get);
    for (ayes, passes) in [(1, false), (2, true)] {
        motion(&chain, change(Change::StayRounds(5)), ayes);
        motion(&chain, upgrade.clone(), ayes);
        assert_eq!(
            (pending().is_some(), chain.with(System::authorized_upgrade).is_some()),
            (passes, passes)
        );
    }
    assert_eq!(chain.view().current_epoch().unwrap().params.stay_rounds, 1);
    chain.skip_to(12);
    assert_eq!(chain.view().current_epoch().unwrap().params.stay_rounds, 5);
}

#[test]
fn the_council_switches_crowd_on_under_attack_and_an_ordinary_policy_switches_it_off() {
    let crowding = [Misbehaviour { kind: Kind::CrowdShard, seats: Some(4) }];
    let hostile = duties(&seats(11..16), &crowding, Follow::default()).unwrap();
    let even = Params { policy: Policy::Static, ..params(2) };
    let mut network = Network::new(16, even, vec![honest(0..11), hostile]);
    let chain = network.chain.clone();
    let percent_to_crowded = || chain.view().allocation().unwrap().shards[0].fraction * 100u32;
    let enact = |network: &mut Network, call: RuntimeCall| {
        motion(&chain, call, 2);
        let epoch = || chain.view().current_round().unwrap().epoch;
        let before = epoch();
        network.run_until(|_| epoch() > before);
    };
    network.run_until(|it| it.chain.now() >= 24);
    assert_eq!(percent_to_crowded(), 50);

    let changes = Bounded::truncate_from(vec![Change::StayRounds(2)]);
    let switch = pallet_shard_config::Call::change_crowd {
        crowd: true,
        overlap: None,
        roles: None,
        changes,
    };
    enact(&mut network, switch.into());
    assert_eq!(chain.view().current_epoch().unwrap().params.stay_rounds, 2);
    let id = network.nodes[0].pay(0, 0, 5, 0).unwrap();
    network.run_until(|_| percent_to_crowded() > 65);
    network.run_until_final(0, id);

    enact(&mut network, change(Change::Policy(Policy::Static)));
    assert_eq!(percent_to_crowded(), 50);
}

#[test]
fn a_game_in_flight_ends_under_its_old_parameters() {
    let mut network =
        Network::new(8, Params { leaders_per_shard: 8, ..params(1) }, vec![honest(0..7)]);
    (0..20).for_each(|nonce| assert!(network.nodes[0].pay(0, 0, 5, nonce).is_ok()));
    network.run_until(|it| it.chain.view().contest(0).unwrap().is_some());
    let moves = Moves::new(&network.chain);
    let Contest { from, range, schedule, .. } = moves.contest;
    let lie = Trace::new(0, from, (0..range.end).map(|_| GENESIS));
    let claim = moves.claim(7, &lie);
    network
        .chain
        .change(&[
            Change::Arity(8),
            Change::Levels(7),
            Change::AnswerBlocks(50),
            Change::StripeBytes(384),
        ])
        .unwrap();

    while !moves.is_over() {
        network.step();
        moves.defend(7, claim, &lie, |_, _| Err(free2shard_workers::Error::NoState(0)));
    }
    let view = network.chain.view();
    assert!(
        network.chain.now() <= schedule.end() + 1
            && view.current_epoch().unwrap().params.arity == 8
    );
    assert_eq!(
        (view.totals().unwrap().claims_fallen, view.final_root(0).unwrap().unwrap().steps),
        (1, range.end)
    );
}

/// Also values that the check must refuse. Accepted windows are short, so that the test is.
fn random_change(rng: &mut StdRng) -> Change {
    let (short, part) = (rng.gen_range(0..7), Perbill::from_percent(rng.gen_range(0..=10) * 10));
    let ratio = Ratio::new(rng.gen_range(0..4), rng.gen_range(2..6));
    let window = if short == 0 { u16::MAX } else { short };
    match rng.gen_range(0..25) {
        0 => Change::AddShard(part),
        1 => Change::RetireShard(short),
        2 => Change::Target(short, part),
        3 => Change::RoundBlocks(window),
        4 => Change::EpochRounds(window),
        5 => Change::SeedBlocks(window),
        6 => Change::VoteBlocks(window),
        7 => Change::MaxMembers([0, 1, 3, 8, 20, 1000][usize::from(short) % 6]),
        8 => Change::Eligibility(part),
        9 => Change::WinnersPerRound(short as u8),
        10 => Change::MaxBlockBytes([0, 192, 1000, 1 << 20, u32::MAX][usize::from(short) % 5]),
        11 => Change::StripeBytes(short * 192),
        12 => Change::Quorum(ratio),
        13 => Change::Faulty(ratio),
        14 => Change::LeadersPerShard(short),
        15 => Change::ClaimsPerShard(short as u8),
        16 => Change::Arity(short as u8 * 6),
        17 => Change::Levels(short as u8 * 2),
        18 => Change::ClaimBlocks(window),
        19 => Change::FirstOpenBlocks(window),
        20 => Change::OpenBlocks(window),
        21 => Change::AnswerBlocks(window),
        22 => Change::Followers(part),
        23 => Change::StayRounds(short.min(2)),
        _ => Change::Policy([Policy::Static, Policy::F2s, Policy::DEFAULT][usize::from(short) % 3]),
    }
}

fn step_within_limits(network: &mut Network) {
    network.step();
    let (weight, bytes) = network.chain.with(|| (System::block_weight(), System::block_size()));
    assert!(weight.total().all_lte(BLOCK_WEIGHT) && bytes <= BLOCK_BYTES);
    assert!(weight.get(DispatchClass::Operational).all_lte(RESERVED_WEIGHT * BLOCK_WEIGHT));
}

#[test]
fn no_accepted_sequence_of_changes_stalls_the_chain_or_overfills_a_block() {
    let (mut accepted, mut refused) = (0, 0);
    for seed in 0..12 {
        let rng = &mut StdRng::seed_from_u64(seed);
        let mut network = Network::new(8, params(2), vec![honest(0..8)]);
        let (chain, mut paid) = (network.chain.clone(), Vec::new());
        let pay = |network: &Network, shard| {
            let account = network.nodes[0]
                .gateway
                .read(shard, |it| Ok(Account::load(it, &user(0).account())?));
            network.nodes[0].pay(shard, 0, 5, account.unwrap()[2].nonce)
        };
        for _ in 0..25 {
            let changes: Vec<_> = (0..rng.gen_range(1..3)).map(|_| random_change(rng)).collect();
            *if chain.change(&changes).is_ok() { &mut accepted } else { &mut refused } += 1;
            let shard = rng.gen_range(0..2);
            paid.extend(pay(&network, shard).ok().map(|id| (shard, id)));
            (0..3).for_each(|_| step_within_limits(&mut network));
        }
        // Each transfer becomes final, unless its shard was retired first.
        while !paid.is_empty() {
            step_within_limits(&mut network);
            use free2shard_workers::Progress::{Final, Rejected};
            paid.retain(|(shard, id)| match network.nodes[0].progress(*shard, *id) {
                Rejected(cause) => !cause.contains("retired"),
                progress => !matches!(progress, Final(_)),
            });
            assert!(
                chain.now() < 4000,
                "seed {seed} stalls under {:?}",
                chain.view().current_epoch()
            );
        }
        assert_eq!(chain.view().totals().unwrap().seats_slashed, 0);
    }
    assert!(accepted > 100 && refused > 50, "{accepted} accepted, {refused} refused");
}
