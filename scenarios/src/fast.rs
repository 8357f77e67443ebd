//! Fast transfers, with the real workers and real underwriters.

use crate::{books::*, chain::*, node::*};
use free2shard_machine::{
    payments::{fills, Account, FastTransfer, Fill, Order, Payments, Signature, Transfer},
    Scope,
};
use free2shard_testing::Signer;
use free2shard_types::*;
use free2shard_workers::{Error, Result};
use rand::{rngs::StdRng, Rng, SeedableRng};

const SEATS: u32 = 12;
const FEE: u64 = 1_000;
/// The users: a payer, two honest underwriters, and one that sends any fill at all.
const PAYER: u32 = 0;
const HONEST: [u32; 2] = [1, 2];
const RECKLESS: u32 = 3;

fn fast_params(shards: usize) -> Params {
    Params { machine_version: Payments::FAST_VERSION, ..params(shards) }
}

/// Two shards in which several fills have time before the first final root.
fn slow_roots() -> Params {
    Params { first_open_blocks: 60, ..fast_params(2) }
}

/// Each transfer has a payee of its own, so that each is counted exactly.
fn payee(number: u32) -> AccountId {
    Signer::owner(9000 + number)
}

/// The users, and the payees of so many transfers.
fn everyone(transfers: usize) -> Vec<AccountId> {
    (0..4).map(|it| user(it).account()).chain((0..transfers as u32).map(payee)).collect()
}

fn submit(node: &Node, shard: ShardId, from: u32, make: impl Fn(u64) -> Order) -> Result<H256> {
    let load = |it: &mut free2shard_machine::State| Ok(Account::load(it, &user(from).account())?);
    let order = make(node.gateway.read_pending(shard, load)?.nonce);
    let scope = Scope { genesis: GENESIS, shard, version: Payments::FAST_VERSION };
    let signature = Signature::Sr25519(user(from).sign_hash(order.signing_hash(&scope)));
    node.gateway.submit(shard, &order.into_cell(signature))
}

fn send(
    node: &Node,
    (source, to_shard): (ShardId, ShardId),
    to: AccountId,
    (amount, fast_fee): (Balance, u64),
) -> Result<H256> {
    submit(node, source, PAYER, |nonce| {
        let transfer =
            Transfer { from: user(PAYER).account(), to: to.clone(), amount, fee: 0, nonce };
        Order::Fast(FastTransfer { transfer, to_shard, fast_fee })
    })
}

#[test]
fn the_payee_is_paid_before_any_root_is_final_and_the_underwriter_earns_the_fee() {
    let mut network = Network::new(8, slow_roots(), vec![underwriting(0..8, 1, (UNIT, FEE))]);
    let id = send(&network.nodes[0], (0, 1), payee(0), (500, FEE)).unwrap();
    let progress = |it: &Network| it.nodes[0].gateway.fast_progress(0, id).unwrap();
    assert_eq!(progress(&network), None);

    network.run_until(|it| progress(it).is_some_and(|it| it.underwriter.is_some()));
    let (filled, node) = (progress(&network).unwrap(), &network.nodes[0]);
    assert!(filled.is_proved && filled.underwriter == Some(user(1).account()));
    assert_eq!((balance(node, 1, &payee(0)), node.balances(1, 1)[1]), (500, FUNDS - 500));
    assert_eq!(network.chain.view().totals().unwrap().claims_final, 0);

    network.run_until(|it| is_at_rest(it, 2));
    let node = &network.nodes[0];
    assert_eq!(balance(node, 1, &payee(0)), 500);
    assert_eq!(node.balances(1, 1)[1], FUNDS + Balance::from(FEE));
    assert_eq!(node.balances(0, PAYER)[1], FUNDS - 500 - Balance::from(FEE) - Payments::TOLL);
}

#[test]
fn an_underwriter_keeps_its_limit_over_a_restart_and_its_least_fee_and_the_rest_arrives_unaided() {
    let mut network =
        Network::new(8, slow_roots(), vec![honest(0..8), underwriting(0..0, 1, (1000, FEE))]);
    let pay = |network: &Network, number, terms| {
        send(&network.nodes[0], (0, 1), payee(number), terms).unwrap();
    };
    let paid = |it: &Network| [0, 1, 2, 3].map(|number| balance(&it.nodes[0], 1, &payee(number)));
    pay(&network, 0, (10, FEE - 1));
    pay(&network, 1, (700, FEE));
    network.run_until(|it| paid(it)[1] > 0);

    let folder = network.stop();
    network.start(folder, underwriting(0..0, 1, (1000, FEE)));
    pay(&network, 2, (301, 2 * FEE));
    pay(&network, 3, (300, FEE));
    network.run_until(|it| paid(it)[3] > 0);
    assert_eq!((paid(&network), waiting(&network, 0).len()), ([0, 700, 0, 300], 4));

    // The third may still be filled, once the second's relay has made room.
    network.run_until(|it| is_at_rest(it, 2));
    let [cheap, second, third, fourth] = paid(&network);
    assert_eq!([cheap, second, fourth], [10 + Balance::from(FEE - 1), 700, 300]);
    let earned = network.nodes[0].balances(1, 1)[1] - FUNDS;
    assert_eq!(third + earned, 301 + Balance::from(4 * FEE));
}

#[test]
fn a_transfer_is_not_filled_while_a_reorg_can_undo_it() {
    let mut network = Network::new(8, slow_roots(), vec![underwriting(0..8, 1, (UNIT, FEE))]);
    let chain = network.chain.clone();
    network.step();
    chain.without_finality(|| {
        send(&network.nodes[0], (0, 1), payee(0), (500, FEE)).unwrap();
        network.run_until(|it| !waiting(it, 0).is_empty());
        (0..12).for_each(|_| network.step());
        assert_eq!(balance(&network.nodes[0], 1, &user(1).account()), FUNDS);
        let load = |it: &mut free2shard_machine::State| Ok(Account::load(it, &user(1).account())?);
        assert_eq!(network.nodes[0].gateway.read_pending(1, load).unwrap().nonce, 0);
    });
    network.run_until(|it| balance(&it.nodes[0], 1, &payee(0)) > 0);
    assert_eq!(balance(&network.nodes[0], 1, &payee(0)), 500);
}

/// One fast transfer of the property test, and the fills that the reckless user has sent for it.
struct Sent {
    source: ShardId,
    to_shard: ShardId,
    amount: Balance,
    /// Its latest place in the outbox.
    number: Option<u64>,
    partial_fills: Balance,
}

#[test]
fn late_partial_and_double_fills_voids_lies_and_a_retirement_cost_no_honest_party_anything() {
    for seed in 0..3 {
        let rng = &mut StdRng::seed_from_u64(seed);
        // Their limits leave the largest transfers unfilled.
        let nodes = vec![
            underwriting(0..4, 1, (9_000, FEE)),
            underwriting(4..8, 2, (9_000, FEE)),
            hostile(8..SEATS),
        ];
        let mut network = Network::new(SEATS, fast_params(3), nodes);
        let (chain, mut all) = (network.chain.clone(), Vec::<Sent>::new());
        let mut late_fills = 0;

        for block in 0..160 {
            if block == 110 {
                chain.change(&[Change::RetireShard(2)]).unwrap();
            }
            let node = &network.nodes[0];
            // Shard 3 does not exist. Shard 2 retires with transfers on their way to it.
            let (source, to_shard) = (rng.gen_range(0..2), rng.gen_range(0..4));
            let amount = if rng.gen_ratio(1, 5) { 10_000 } else { rng.gen_range(500..1000) };
            if block < 130 && rng.gen() {
                send(node, (source, to_shard), payee(all.len() as u32), (amount, FEE)).unwrap();
                all.push(Sent { source, to_shard, amount, number: None, partial_fills: 0 });
            }
            for (number, export) in (0..2).flat_map(|shard| waiting(&network, shard)) {
                let place = (0..).position(|it| payee(it) == export.to).unwrap();
                all[place].number = Some(number);
            }

            let place = rng.gen_range(0..all.len().max(1));
            if let Some(sent) = all.get_mut(place).filter(|it| it.to_shard < 3) {
                let amount = if rng.gen() { sent.amount } else { 1 };
                let filled = sent.number.map(|number| {
                    let state = node.gateway.ledger(sent.to_shard).unwrap().state();
                    let is_late = state.read(|it| fills::has_arrived(it, sent.source, number));
                    let fill = |nonce| {
                        let (underwriter, to) = (user(RECKLESS).account(), payee(place as u32));
                        Order::Fill(Fill {
                            underwriter,
                            to,
                            amount,
                            nonce,
                            source: sent.source,
                            number,
                        })
                    };
                    submit(node, sent.to_shard, RECKLESS, fill).map(|_| is_late.unwrap())
                });
                match filled {
                    Some(Ok(true)) => late_fills += 1,
                    Some(Ok(false)) => sent.partial_fills += Balance::from(amount == 1),
                    None | Some(Err(Error::Retired(2))) => (),
                    Some(Err(cause)) => panic!("{cause}"),
                }
            }
            network.step();
            assert_conserved(&network, &everyone(all.len()), &[0; 3]);
        }
        (0..20).for_each(|_| network.step());
        network.run_until(|it| is_at_rest(it, 3));
        assert_conserved(&network, &everyone(all.len()), &[0; 3]);

        let (node, fee) = (&network.nodes[0], Balance::from(FEE));
        let gain = |number| {
            let held = (0..3).map(|shard| balance(node, shard, &user(number).account()));
            held.sum::<Balance>() as i128 - 3 * FUNDS as i128
        };
        let (mut spent, mut filled, mut unfilled, mut gifts) = (0, 0, 0, 0);
        for (number, sent) in (0..).zip(&all) {
            spent += Payments::TOLL + if sent.to_shard < 3 { sent.amount + fee } else { 0 };
            if sent.to_shard < 3 {
                // The payee has the amount once, the fee if nobody filled, and perhaps a gift.
                let extra = balance(node, sent.to_shard, &payee(number)) - sent.amount;
                let gift = extra.checked_sub(fee).inspect(|_| unfilled += 1).unwrap_or(extra);
                assert!(gift <= sent.partial_fills, "payee {number} has {extra} too much");
                (filled, gifts) = (filled + i128::from(extra < fee), gifts + gift as i128);
            }
        }
        assert_eq!(gain(PAYER), -(spent as i128));
        let [first, second] = HONEST.map(gain);
        assert!([first, second].iter().all(|it| *it >= 0 && it % fee as i128 == 0));
        assert_eq!(first + second + gain(RECKLESS), filled * fee as i128 - gifts);

        let totals = chain.view().totals().unwrap();
        assert!(totals.claims_fallen > 0 && totals.pointers_voided > 0, "{totals:?}");
        let counts = (first + second, unfilled, gifts, late_fills);
        assert!(counts.0 > 0 && unfilled > 0 && gifts > 0 && late_fills > 0, "{counts:?}");
    }
}
