//! Full blocks and several winners: what they carry first, and what becomes of the rest.

use crate::{chain::*, node::*};
use free2shard_harness::{
    cluster::{member, Cluster},
    load::{self, CELL_BYTES},
};
use free2shard_machine::{
    payments::{fills, Account, FastTransfer, Genesis, Order, Payments, Signature, Transfer},
    Scope,
};
use free2shard_testing::Signer;
use free2shard_types::*;
use free2shard_workers::{
    duties::{Underwriter, UNDERWRITER_KEY_TYPE},
    outbid, Error, Progress, POOL_BLOCKS,
};
use rand::{rngs::StdRng, seq::SliceRandom, Rng, SeedableRng};
use sp_keystore::{testing::MemoryKeystore, Keystore};
use std::{collections::BTreeMap, sync::Arc};

/// In a block of the [`Market`].
const CELLS: usize = 32;
/// The blocks' worth in an offer.
const OFFERED_BLOCKS: usize = 4;
const PAYERS: usize = 10 * CELLS;

fn scope(shard: ShardId) -> Scope {
    Scope { genesis: GENESIS, shard, version: Payments::MARKET_VERSION }
}

fn transfer(from: &Signer, fee: Balance, nonce: u64) -> Transfer {
    Transfer { from: from.account(), to: user(1).account(), amount: 5, fee, nonce }
}

fn signed(shard: ShardId, from: &Signer, order: Order) -> Vec<u8> {
    let signature = Signature::Sr25519(from.sign_hash(order.signing_hash(&scope(shard))));
    order.into_cell(signature)
}

fn bid(shard: ShardId, from: &Signer, fee: Balance, nonce: u64) -> Vec<u8> {
    signed(shard, from, Order::Transfer(transfer(from, fee, nonce)))
}

#[derive(Clone, Copy, Debug)]
struct Sent {
    payer: usize,
    fee: Balance,
    id: H256,
}

/// Twelve seats, of which about half hold shard 0. So its two winners a round take their blocks from
/// their own offers or from those of others. As at the production preset, offers wait for the draw.
struct Market {
    cluster: Cluster,
    /// Each with its next nonce.
    payers: Vec<(Signer, u64)>,
    open: Vec<Sent>,
    /// With the round whose block applied each.
    carried: Vec<(Sent, RoundIndex)>,
    /// The round of each logged block, by its first step.
    rounds: BTreeMap<u64, RoundIndex>,
}

impl Market {
    fn new() -> Self {
        let params = Params { round_blocks: 9, ..load::sized(12, 2, CELLS as u32) };
        assert_eq!(params.winners_per_round, 2);
        let payers: Vec<_> = (0..PAYERS as u32).map(|it| (Signer::new(10_000 + it), 0)).collect();
        let chain = TestChain::edited(12, params, |genesis| {
            let roles = Roles { holders_per_shard: 6, auditors_per_shard: 2, ..Roles::default() };
            let accounts = payers.iter().map(|(it, _)| it.account()).chain([user(1).account()]);
            genesis.shard_config.roles = Some(roles);
            genesis.state_commitments.shards[0] =
                Genesis { balances: accounts.map(|it| (it, FUNDS)).collect() };
        });
        let (cluster, (open, carried, rounds)) = (Cluster::new(chain, member), Default::default());
        let mut market = Self { cluster, payers, open, carried, rounds };
        market.run_round();
        assert!((2..11).contains(&market.cluster.holders(0).len()));
        market
    }

    /// Each payer sends its next transfer, with that fee.
    fn send(&mut self, bids: impl IntoIterator<Item = (usize, Balance)>) {
        let holder = &self.cluster.seats[&self.cluster.holders(0)[0]].gateway;
        for (payer, fee) in bids {
            let (signer, nonce) = &mut self.payers[payer];
            let id = holder.submit(0, &bid(0, signer, fee, *nonce)).unwrap();
            *nonce += 1;
            self.open.push(Sent { payer, fee, id });
        }
        self.cluster.work();
    }

    /// Runs until the first block of the next round.
    fn run_round(&mut self) {
        let round = |it: &Cluster| it.chain.view().current_round().unwrap().index;
        let began = round(&self.cluster);
        while round(&self.cluster) == began {
            self.cluster.step();
            for (_, item) in self.cluster.chain.view().log(0).unwrap() {
                if let Content::Block(block) = item.content {
                    self.rounds.insert(item.steps.start, block.round);
                }
            }
        }
        let holder = &self.cluster.seats[&self.cluster.holders(0)[0]].gateway;
        self.open.retain(|sent| match holder.progress(0, sent.id).unwrap() {
            Progress::Executed(step) | Progress::Final(step) => {
                self.carried.push((*sent, *self.rounds.range(..=step).last().unwrap().1));
                false
            }
            _ => true,
        });
    }

    fn drain(&mut self) {
        for _ in 0..40 {
            if self.open.is_empty() {
                return;
            }
            self.run_round();
        }
        panic!("{} transfers still wait", self.open.len());
    }

    fn steps(&self) -> u64 {
        self.cluster.chain.view().log_head(0).unwrap().steps
    }
}

#[test]
fn each_round_carries_the_best_bid_that_waits_and_none_from_below_the_best_four_blocks() {
    let (mut market, mut fees) = (Market::new(), (1..PAYERS as Balance).collect::<Vec<_>>());
    fees.shuffle(&mut StdRng::seed_from_u64(0));
    // The highest fee of all is behind the lowest.
    market.send((1..).zip(fees).chain([(0, 0), (0, 1 << 40)]));
    market.drain();

    let rank = |it: &Sent| if it.payer == 0 { 0 } else { it.fee };
    let mut rounds = BTreeMap::<_, Vec<_>>::new();
    market
        .carried
        .iter()
        .for_each(|(sent, round)| rounds.entry(*round).or_default().push(rank(sent)));
    assert!(rounds.values().any(|ranks| ranks.len() > CELLS), "no round had two winners");
    let mut waiting: Vec<_> = market.carried.iter().map(|(sent, _)| rank(sent)).collect();
    waiting.sort_by_key(|rank| std::cmp::Reverse(*rank));
    for (round, ranks) in rounds {
        let edge = waiting.get(OFFERED_BLOCKS * CELLS - 1).copied().unwrap_or(0);
        assert!(ranks.iter().all(|rank| *rank >= edge), "round {round}: {ranks:?}, under {edge}");
        assert!(ranks.contains(&waiting[0]), "round {round} has left {} out", waiting[0]);
        for rank in ranks {
            waiting.remove(waiting.iter().position(|it| *it == rank).unwrap());
        }
    }
    assert_eq!(market.cluster.counted("producer", "dropped_offers"), 0);
}

/// With the pool topped up to its default size in every round.
fn steps_per_transfer(rounds: u32, mut fee: impl FnMut() -> Balance) -> f64 {
    let mut market = Market::new();
    for _ in 0..rounds {
        let is_free = |payer: &usize| market.open.iter().all(|it| it.payer != *payer);
        let free = (0..PAYERS).filter(is_free).take(POOL_BLOCKS * CELLS - market.open.len());
        let bids: Vec<_> = free.map(|payer| (payer, fee())).collect();
        market.send(bids);
        market.run_round();
    }
    assert!(market.carried.len() > (rounds as usize - 3) * CELLS * 5 / 4, "blocks were not full");
    market.steps() as f64 / market.carried.len() as f64
}

/// Winners that both took the best block's worth would log two steps for each.
#[test]
fn winners_seldom_carry_the_same_transfer_though_every_fee_is_different() {
    let mut rng = StdRng::seed_from_u64(0);
    let steps = steps_per_transfer(24, || rng.gen_range(1..1 << 30));
    assert!(steps < 1.35, "{steps} steps for each transfer");
}

#[test]
#[ignore = "it takes minutes; docs/roles.md has its figures"]
fn over_two_hundred_rounds_fees_add_few_copies() {
    let mut rng = StdRng::seed_from_u64(0);
    let equal = steps_per_transfer(200, || 1);
    let different = steps_per_transfer(200, || rng.gen_range(1..1 << 30));
    println!("steps for each transfer: {equal:.2} at equal fees, {different:.2} at different ones");
    assert!(equal < 1.18 && different < 1.22);
}

/// For blocks of four transfers, of which a pool of [`POOL_LIMIT`] has sixteen.
fn small_blocks(shards: usize) -> Params {
    Params {
        max_block_bytes: 4 * CELL_BYTES,
        machine_version: Payments::MARKET_VERSION,
        ..params(shards)
    }
}

/// Users 2 and 3 fill a shard's pool at a fee of 10. Gives the ids.
fn flood(node: &Node, shard: ShardId) -> Vec<H256> {
    let pay = |from: Signer| {
        let account =
            node.gateway.read_pending(shard, |it| Ok(Account::load(it, &from.account())?));
        match node.gateway.submit(shard, &bid(shard, &from, 10, account.unwrap().nonce)) {
            Err(Error::PoolFull { .. }) => None,
            pooled => Some(pooled.unwrap()),
        }
    };
    [2, 3].into_iter().cycle().map(user).map_while(pay).collect()
}

fn cause(node: &Node, id: H256) -> String {
    match node.progress(0, id) {
        Progress::Rejected(cause) => cause,
        other => format!("{other:?}"),
    }
}

#[test]
fn through_a_node_without_the_shard_a_sender_learns_the_fee_evicts_and_replaces_in_every_pool() {
    let nodes = vec![honest(0..4), honest(4..8), rotating(0..0)];
    let mut network = Network::new(8, small_blocks(1), nodes);
    network.run_until(|it| !it.nodes[2].gateway.follows(0));
    let cheap = flood(&network.nodes[0], 0);
    network.work();

    let outside = &network.nodes[2].gateway;
    let (fees, is_own) = outside.fees(0).unwrap();
    assert_eq!((fees.least, fees.suggested, is_own), (11, 11, false));
    assert_eq!(network.nodes[0].gateway.fees(0).unwrap(), (fees, true));
    let pay = |fee| outside.submit(0, &bid(0, &user(0), fee, 0));
    assert!(matches!(pay(10), Err(Error::PoolFull { .. })));
    let first = pay(11).unwrap();
    network.work();
    let second = network.nodes[2].gateway.submit(0, &bid(0, &user(0), outbid(11), 0)).unwrap();
    network.work();
    for holder in &network.nodes[..2] {
        assert!(cause(holder, cheap[POOL_LIMIT - 1]).starts_with("evicted"));
        assert!(cause(holder, first).starts_with(&format!("replaced by {second:?}")));
    }

    network.run_until(|it| matches!(it.nodes[0].progress(0, second), Progress::Executed(_)));
    let Progress::Executed(step) = network.nodes[0].progress(0, second) else { unreachable!() };
    assert_eq!(step, 0, "it was not the first of the first block");
    network.run_until(|it| cause(&it.nodes[2], first).starts_with("replaced"));
    assert_eq!(network.hub.reports(), []);
}

#[test]
fn a_replaced_transfer_that_a_winner_carries_is_reported_as_applied_by_a_node_without_the_shard() {
    let nodes = vec![honest(0..4), honest(4..8), rotating(0..0)];
    let mut network = Network::new(8, small_blocks(1), nodes);
    network.run_until(|it| !it.nodes[2].gateway.follows(0));
    let pay = |it: &Network, fee| it.nodes[2].gateway.submit(0, &bid(0, &user(0), fee, 0)).unwrap();
    let old = pay(&network, 10);
    network.work();
    network.run_until(|it| it.chain.pooled_entries().iter().any(|entry| entry.pointer.length > 0));
    pay(&network, 20);

    network.run_until(|it| it.nodes[0].progress(0, old) >= Progress::Executed(0));
    network.run_until(|it| it.nodes[2].progress(0, old) == Progress::Final(0));
}

#[test]
fn a_transfer_that_has_missed_its_last_round_is_not_carried_and_leaves_an_idle_shard() {
    let mut network = Network::new(8, small_blocks(1), vec![honest(0..8)]);
    network.run_until(|it| !it.chain.pooled_entries().is_empty());
    let (node, from) = (&network.nodes[0], user(0));
    let round = network.chain.view().current_round().unwrap().index;
    let order = Order::Transfer(transfer(&from, 10, 0)).until(round);
    let signature = Signature::Sr25519(from.sign_hash(order.signing_hash(&scope(0))));
    let late = node.gateway.submit(0, &order.into_cell(signature)).unwrap();
    let behind = node.gateway.submit(0, &bid(0, &from, 10, 1)).unwrap();

    network.run_until(|it| it.nodes[0].progress(0, late) != Progress::Pooled);
    assert!(cause(&network.nodes[0], late).contains("has expired"));
    assert!(cause(&network.nodes[0], behind).contains("nonce"));
    (0..12).for_each(|_| network.step());
    assert_eq!(network.chain.view().log_head(0).unwrap().steps, 0);
}

#[test]
fn an_underwriter_gets_its_fill_through_a_flood_and_makes_none_that_would_burn_its_fee() {
    let (keystore, seed) =
        (MemoryKeystore::new(), sp_core::bytes::to_hex(&Signer::seed(1001), false));
    let key = keystore.sr25519_generate_new(UNDERWRITER_KEY_TYPE, Some(&seed)).unwrap();
    let mut duties = honest(0..8);
    duties.push(Box::new(Underwriter::new(Arc::new(keystore), key, UNIT, 1)));
    let params = Params { first_open_blocks: 60, ..small_blocks(2) };
    let mut network = Network::new(8, params, vec![duties]);

    let cost = fills::cost(Payments::MARKET_VERSION, true) as u64;
    let [unpaid, paid] = [0, 1].map(|nonce| {
        let transfer = Transfer { to: Signer::owner(9000), ..transfer(&user(0), 0, nonce) };
        let order = Order::Fast(FastTransfer { transfer, to_shard: 1, fast_fee: cost + nonce });
        network.nodes[0].gateway.submit(0, &signed(0, &user(0), order)).unwrap()
    });
    let underwriter =
        |it: &Network, id| it.nodes[0].gateway.fast_progress(0, id).unwrap()?.underwriter;
    let mut best_rank = 0;
    for _ in 0..40 {
        if underwriter(&network, paid).is_some() {
            break;
        }
        network.chain.author(|| ());
        flood(&network.nodes[0], 1);
        network.work();
        best_rank = best_rank.max(network.nodes[0].gateway.fees(1).unwrap().0.suggested - 1);
    }
    assert_eq!(best_rank, Balance::from(cost));
    assert_eq!(underwriter(&network, paid), Some(user(1).account()));
    assert_eq!(underwriter(&network, unpaid), None);
}
