//! Moving and counting the shards' funds, as a network's first node has executed them.

use crate::{chain::*, node::*};
use free2shard_machine::{
    outbox::{self, FastCredit},
    payments::Account,
};
use free2shard_misbehave::{Kind, Misbehaviour};
use free2shard_runtime::{configs::money::EXISTENTIAL_DEPOSIT, ShardTransfers};
use free2shard_testing::Signer;
use free2shard_types::*;
use free2shard_workers::duties::{Follow, Underwriter, UNDERWRITER_KEY_TYPE};
use sp_keystore::{testing::MemoryKeystore, Keystore};
use std::{ops::Range, sync::Arc};

/// A node on which one seat claims false roots, and two code their blocks badly.
pub fn hostile(range: Range<SeatId>) -> Duties {
    let plan = [(Kind::FalseRoot, 1), (Kind::BadCoding, 2)]
        .map(|(kind, it)| Misbehaviour { kind, seats: Some(it) });
    free2shard_misbehave::duties(&seats(range), &plan, Follow::All).unwrap()
}

/// An honest node that also underwrites from a user's account, up to a limit and from a least fee.
pub fn underwriting(seats: Range<SeatId>, number: u32, (limit, least): (Balance, u64)) -> Duties {
    let (keystore, seed) = (MemoryKeystore::new(), Signer::seed(1000 + number));
    let seed = sp_core::bytes::to_hex(&seed, false);
    let key = keystore.sr25519_generate_new(UNDERWRITER_KEY_TYPE, Some(&seed)).unwrap();
    assert_eq!(key, user(number).key());
    let mut duties = honest(seats);
    duties.push(Box::new(Underwriter::new(Arc::new(keystore), key, limit, least.into())));
    duties
}

pub fn deposit(chain: &TestChain, from: u32, shard: ShardId, to: AccountId, amount: Balance) {
    let call = pallet_shard_transfers::Call::deposit { shard, to, amount };
    chain.apply(chain.signed(&user(from), call)).unwrap();
}

pub fn balance(node: &Node, shard: ShardId, account: &AccountId) -> Balance {
    let state = node.gateway.ledger(shard).unwrap().state();
    state.read(|it| Account::load(it, account)).unwrap().balance
}

/// A shard's exports that are not relayed, with their numbers.
pub fn waiting(network: &Network, shard: ShardId) -> Vec<(u64, Export)> {
    let state = network.nodes[0].gateway.ledger(shard).unwrap().state();
    let posted =
        |number| Some((number, state.read(|it| outbox::posted(it, number)).unwrap()?.export));
    (network.chain.view().relayed(shard).unwrap().length..).map_while(posted).collect()
}

/// The credits that a shard has logged and not executed.
fn coming(network: &Network, shard: ShardId) -> Balance {
    let executed = network.nodes[0].gateway.ledger(shard).unwrap().head().steps;
    let mut sum = 0;
    for (_, LogItem { steps, content }) in network.chain.view().log(shard).unwrap() {
        let places = executed.saturating_sub(steps.start)..;
        for delivered in places.map_while(|place| content.delivered(place)) {
            sum += match delivered {
                Delivered::Funds(Delivery::Credit(_, amount)) => amount,
                Delivered::Letter(letter) => FastCredit::in_letter(&letter).unwrap().total(),
                _ => 0,
            };
        }
    }
    sum
}

pub fn is_at_rest(network: &Network, shards: ShardId) -> bool {
    (0..shards).all(|shard| waiting(network, shard).is_empty() && coming(network, shard) == 0)
}

/// Each escrow is exactly what its shard has and has `burnt`, and the escrow account exactly their
/// sum. The chain's own check of every block has its accounts sum to its issuance.
pub fn assert_conserved(network: &Network, everyone: &[AccountId], burnt: &[Balance]) {
    let (chain, view) = (&network.chain, network.chain.view());
    let mut total = EXISTENTIAL_DEPOSIT;
    for (shard, burnt) in (0..).zip(burnt) {
        let balances = everyone.iter().map(|it| balance(&network.nodes[0], shard, it));
        let exports = waiting(network, shard).into_iter().map(|(_, it)| it.amount + it.toll);
        let held = balances.chain(exports).sum::<Balance>() + coming(network, shard) + burnt;
        assert_eq!(view.escrow(shard).unwrap(), held, "shard {shard} in block {}", chain.now());
        total += held;
    }
    assert_eq!(chain.free_balance(&ShardTransfers::account()), total);
}
