//! Funds between the root chain and the shards, with the real workers.

use crate::{books::*, chain::*, game::Moves, node::*};
use codec::Encode;
use free2shard_machine::{
    outbox,
    payments::{Account, Payments},
    trace::Trace,
    Scope,
};
use free2shard_runtime::{
    configs::money::{LeastMultiplier, EXISTENTIAL_DEPOSIT},
    TransactionPayment,
};
use free2shard_testing::Signer;
use free2shard_types::*;
use free2shard_workers::{Error, Result};
use rand::{rngs::StdRng, seq::SliceRandom, Rng, SeedableRng};
use sp_runtime::FixedPointNumber;

const SEATS: u32 = 12;

/// An account that has nothing anywhere at first.
fn stranger() -> AccountId {
    Signer::owner(9000)
}

fn next_nonce(node: &Node, shard: ShardId, from: u32) -> u64 {
    node.gateway.read(shard, |state| Ok(Account::load(state, &user(from).account())?)).unwrap()[2]
        .nonce
}

fn export(
    node: &Node,
    (shard, from): (ShardId, u32),
    to: (Destination, &AccountId),
    amount: Balance,
) -> Result<H256> {
    let scope = Scope { genesis: GENESIS, shard, version: 1 };
    node.gateway
        .submit(shard, &user(from).export(&scope, to, amount, next_nonce(node, shard, from)))
}

#[test]
fn random_payments_replays_voided_pointers_and_fallen_claims_conserve_every_escrow() {
    let users = (0..4).map(|it| user(it).account());
    let everyone: Vec<_> = users.chain((0..SEATS).map(Signer::owner)).chain([stranger()]).collect();
    for seed in 0..3 {
        let rng = &mut StdRng::seed_from_u64(seed);
        let mut network = Network::new(SEATS, params(3), vec![honest(0..8), hostile(8..SEATS)]);
        let (chain, mut relays, mut replays) = (network.chain.clone(), Vec::<Relay>::new(), 0);

        for block in 0..200 {
            if block == 120 {
                chain.change(&[Change::RetireShard(2)]).unwrap();
            }
            let (from, shard, node) = (rng.gen_range(0..4), rng.gen_range(0..3), &network.nodes[0]);
            let to = if rng.gen() { user(rng.gen_range(0..4)).account() } else { stranger() };
            let amount = *[1, EXISTENTIAL_DEPOSIT, 7 * UNIT].choose(rng).unwrap();
            // Shard 3 does not exist.
            let destination = if rng.gen_ratio(1, 3) {
                Destination::Root
            } else {
                Destination::Shard(rng.gen_range(0..4))
            };
            let sent = match rng.gen_range(0..4) {
                0 => {
                    deposit(&chain, from, shard % 2, to, amount + EXISTENTIAL_DEPOSIT);
                    Ok(())
                }
                1 => node.pay(shard, from, amount, next_nonce(node, shard, from)).map(drop),
                _ => export(node, (shard, from), (destination, &to), amount).map(drop),
            };
            assert!(matches!(sent, Ok(()) | Err(Error::Retired(2))), "{sent:?}");

            relays.extend(chain.pooled_relays());
            network.step();
            let is_done = |it: &&Relay| it.first < chain.view().relayed(it.shard).unwrap().length;
            if let Some(old) = relays.choose(rng).filter(is_done) {
                assert!(matches!(
                    chain.include(Message::Relay(old.clone())),
                    Err(Error::Refused(Refusal::Duplicate))
                ));
                assert!(chain
                    .include(Message::Relay(Relay { shard: (old.shard + 1) % 3, ..old.clone() }))
                    .is_err());
                replays += 1;
            }
            assert_conserved(&network, &everyone, &[0; 3]);
        }
        (0..20).for_each(|_| network.step());
        network.run_until(|it| is_at_rest(it, 3));
        assert_conserved(&network, &everyone, &[0; 3]);
        let totals = chain.view().totals().unwrap();
        assert!(
            replays > 50 && totals.claims_fallen > 0 && totals.pointers_voided > 0,
            "{totals:?}"
        );
    }
}

#[test]
fn at_the_lowest_fees_a_deposit_still_burns_more_than_a_new_account_costs() {
    let chain = TestChain::new(4, params(1));
    let (to, amount) = (stranger(), EXISTENTIAL_DEPOSIT);
    let call =
        chain.signed(&user(0), pallet_shard_transfers::Call::deposit { shard: 0, to, amount });
    let length = call.encoded_size() as u32;
    let (fee, multiplier) = chain.with(|| {
        let details = TransactionPayment::query_fee_details(call, length);
        (details.inclusion_fee.unwrap(), TransactionPayment::next_fee_multiplier())
    });
    let for_weight =
        (LeastMultiplier::get() / multiplier).saturating_mul_int(fee.adjusted_weight_fee);
    let least = fee.base_fee + fee.len_fee + for_weight;
    assert!(least >= Payments::ACCOUNT_COST, "a deposit opens an account for {least}");
}

#[test]
fn a_round_trip_pays_the_relayer_and_leaves_the_outboxes_empty() {
    let mut network = Network::new(
        8,
        Params { producer_reward: 0, leader_reward: 0, ..params(2) },
        vec![honest(0..8)],
    );
    let (chain, account) = (network.chain.clone(), user(0).account());
    let earned = || chain.with(|| free2shard_runtime::System::account(Signer::owner(0)).data);
    deposit(&chain, 1, 0, account.clone(), 9 * UNIT);
    network.run_until(|it| it.nodes[0].balances(0, 0)[0] == FUNDS + 9 * UNIT);
    export(&network.nodes[0], (0, 0), (Destination::Shard(1), &account), 8 * UNIT).unwrap();
    network.run_until(|it| it.nodes[0].balances(1, 0)[0] == FUNDS + 8 * UNIT);
    export(&network.nodes[0], (1, 0), (Destination::Root, &stranger()), 7 * UNIT).unwrap();
    network.run_until(|it| it.chain.free_balance(&stranger()) == 7 * UNIT);

    (0..40).for_each(|_| network.step());
    assert_eq!(earned().free + earned().reserved, FUNDS + Payments::TOLL);
    for shard in 0..2 {
        let [last, ..] =
            network.nodes[0].gateway.read(shard, |it| Ok(outbox::posted(it, 0)?)).unwrap();
        assert_eq!((last, chain.view().log(shard).unwrap()), (None, Vec::new()));
    }
}

#[test]
fn a_retired_shards_users_take_out_their_balances_and_their_refunds() {
    let mut network = Network::new(8, params(2), vec![rotating(0..0), honest(0..8)]);
    let (chain, account) = (network.chain.clone(), user(0).account());
    export(&network.nodes[0], (0, 0), (Destination::Shard(7), &account), 5).unwrap();
    chain.change(&[Change::RetireShard(0)]).unwrap();
    let exit = |it: &Network| it.nodes[0].gateway.exit(0, account.clone());
    assert!(matches!(exit(&network), Err(Error::Refused(Refusal::ShardOpen))));

    network.run_until(|it| exit(it).is_ok());
    network.step();
    assert_eq!(chain.free_balance(&account), 2 * FUNDS - 1 - Payments::TOLL);
    assert!(matches!(exit(&network), Err(Error::Refused(Refusal::NothingToPay))));
}

#[test]
fn a_claim_that_inflates_a_credit_falls_and_the_true_one_is_defended_at_that_step() {
    let mut network =
        Network::new(4, Params { leaders_per_shard: 4, ..params(1) }, vec![honest(0..1)]);
    deposit(&network.chain, 0, 0, stranger(), UNIT);
    network.run_until(|it| it.chain.view().contest(0).unwrap().is_some());
    let moves = Moves::new(&network.chain);
    let truth = network.nodes[0].gateway.ledger(0).unwrap().head().root;
    let [true_claim, _] = [(1, truth), (2, GENESIS)]
        .map(|(seat, root)| moves.claim(seat, &Trace::new(0, moves.contest.from, [root])));
    network.run_until(|it| it.chain.now() > moves.contest.schedule.claims_end);
    moves.open(3, true_claim, (Position::top(moves.contest.range), 0)).unwrap();
    network.run_until(|_| moves.is_over());

    let view = network.chain.view();
    assert_eq!(view.final_root(0).unwrap(), Some(FinalRoot { root: truth, steps: 1 }));
    assert_eq!(view.totals().unwrap().claims_fallen, 1);
}
