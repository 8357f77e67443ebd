//! Who is paid what, on the real runtime with the real workers.

use crate::{chain::*, node::*};
use free2shard_runtime::{Availability, Balances, Runtime, System};
use free2shard_testing::Signer;
use free2shard_types::{pay::*, traits::Voters, *};
use pallet_seat_pay::OldestLedger;

/// The seats below this have workers, and so follow the oracle, vote, hold, audit and lead.
const WORKING: SeatId = 9;
/// It only enters, in the shard with the most entries.
const IN_THE_CROWD: SeatId = 9;
/// It only enters, in the shard with the fewest.
const IN_THE_QUIET: SeatId = 10;
/// It does nothing.
const SILENT: SeatId = 11;

fn network(params: Params) -> Network {
    let chain = TestChain::edited(12, params, |it| it.seat_pay.pay = Some(Pay::development()));
    Network::on(chain, vec![honest(0..WORKING)])
}

/// What a seat's owner has gained on the root chain.
fn earned(chain: &TestChain, seat: SeatId) -> Balance {
    let account = chain.with(|| System::account(Signer::owner(seat)).data);
    account.free + account.reserved - FUNDS
}

/// Enters the two seats that choose their shards, once they have seen all other entries.
fn enter_last(chain: &std::sync::Arc<TestChain>) {
    let round = chain.view().current_round().unwrap();
    if chain.now() + 1 != round.end {
        return;
    }
    let record = chain.with(|| free2shard_runtime::ShardBlocks::round(round.index)).unwrap();
    let pooled = chain.pooled_entries();
    let entries = |shard: &ShardId| {
        let waiting = pooled.iter().filter(|it| it.pointer.shard == *shard).count();
        usize::from(record.shards[usize::from(*shard)].entries) + waiting
    };
    let (crowded, quiet) =
        ((0..4).max_by_key(entries).unwrap(), (0..4).min_by_key(entries).unwrap());
    assert!(entries(&crowded) > entries(&quiet));
    for (seat, shard) in [(IN_THE_CROWD, crowded), (IN_THE_QUIET, quiet)] {
        let pointer = Pointer { shard, commitment: H256::zero(), length: 0 };
        chain.include(Message::Entry(Signer::new(seat).entry(GENESIS, &round, pointer))).unwrap();
    }
}

#[test]
fn each_seat_is_paid_for_its_entries_its_votes_and_the_final_roots_whatever_its_shard() {
    let pay = Pay::development();
    let params = pay.with_rewards(params(4));
    let mut network = network(params.clone());
    let (chain, mut ballots) = (network.chain.clone(), 0);
    let mut run_until = |network: &mut Network, done: &dyn Fn() -> bool| {
        while !done() {
            assert!(chain.now() < 200, "not reached in 200 blocks");
            enter_last(&chain);
            network.step();
            ballots += Balance::from(chain.with(Availability::just_counted).is_some());
        }
    };

    // One transfer in each of two shards, and then the chain is idle.
    for shard in 0..2 {
        network.nodes[0].pay(shard, 0, 5, 0).unwrap();
    }
    run_until(&mut network, &|| {
        let heads = [0, 1].map(|shard| chain.view().log_head(shard).unwrap());
        heads.iter().all(|head| head.steps > 0 && head.final_steps == head.steps)
    });
    let epochs = chain.view().current_round().unwrap().epoch + 1;
    run_until(&mut network, &|| chain.with(OldestLedger::<Runtime>::get) == Some(epochs));

    let (rates, rounds) = (pay.rates(&params), Balance::from(epochs * 4));
    let roots = Balance::from(chain.view().totals().unwrap().claims_final);
    assert!(ballots > 0 && roots >= 2, "{ballots} ballots and {roots} roots");
    let full = rounds * (rates.entry + rates.vote) + roots * rates.root;
    let [in_the_crowd, in_the_quiet, silent] =
        [IN_THE_CROWD, IN_THE_QUIET, SILENT].map(|seat| earned(&chain, seat));
    assert_eq!((in_the_crowd, silent), (full - ballots * rates.vote, 0));
    assert_eq!(in_the_quiet, in_the_crowd);

    let as_leaders: Vec<_> = (0..WORKING).map(|seat| earned(&chain, seat) - full).collect();
    assert!(as_leaders.iter().all(|it| it.is_multiple_of(params.leader_reward)), "{as_leaders:?}");
    assert_eq!(as_leaders.iter().sum::<Balance>(), roots * params.leader_reward);
}

#[test]
fn neither_reward_of_the_parameters_can_pass_the_cap() {
    for (producer_reward, leader_reward) in [(1000 * UNIT, 0), (0, 1000 * UNIT)] {
        let params = Params { producer_reward, leader_reward, ..params(1) };
        let mut network = network(params.clone());
        let (chain, pay) = (network.chain.clone(), Pay::development());
        let before = chain.with(Balances::total_issuance);
        let id = network.nodes[0].pay(0, 0, 5, 0).unwrap();
        network.run_until_final(0, id);
        (0..2).for_each(|_| network.step());

        let minted = chain.with(Balances::total_issuance) - before;
        let epochs = Balance::from(chain.view().current_round().unwrap().epoch + 1);
        assert!(minted <= epochs * pay.budget(&params), "{minted} in {epochs} epochs");
        // The working seats have all done the same work, so they differ by their rewards.
        let all = || (0..WORKING).map(|seat| earned(&chain, seat));
        assert!(all().max().unwrap() - all().min().unwrap() >= pay.allowance(&params));
    }
}
