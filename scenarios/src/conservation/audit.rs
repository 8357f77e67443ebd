//! Executing a shard's log beside the node, to see what each step does and burns.

use crate::{chain::GENESIS, node::Network};
use free2shard_machine::{
    outbox::FastCredit,
    payments::{fills, Account, FastTransfer, Order, Outbound, Payments, Rejection},
    Done, Expired, Halt, Scope, ShardMachine, Step,
};
use free2shard_state::{Overlay, Tree};
use free2shard_types::{pay::producer_part, *};
use free2shard_workers::BlockId;

/// How often each thing has happened, in all shards.
#[derive(Debug, Default)]
pub struct Seen {
    fees_kept: u32,
    fees_burnt: u32,
    new_accounts: u32,
    known_accounts: u32,
    in_time: u32,
    expired: u32,
    exports: u32,
    credits: u32,
    fills: u32,
    unfilled: u32,
    /// Fills whose fast fee cannot have covered their cost.
    pub losing_fills: u32,
}

impl Seen {
    pub fn assert_everything(&self) {
        let fees = [self.fees_kept, self.fees_burnt, self.new_accounts, self.known_accounts];
        let moves = [self.exports, self.credits, self.fills, self.unfilled];
        let mut all = fees.into_iter().chain(moves).chain([self.in_time, self.expired]);
        assert!(all.all(|count| count > 0), "{self:?}");
    }
}

pub struct Audit {
    shard: ShardId,
    steps: u64,
    state: Tree,
    pub burnt: Balance,
}

impl Audit {
    /// From the genesis state.
    pub fn new(network: &Network, shard: ShardId) -> Self {
        let state = network.nodes[0].gateway.ledger(shard).unwrap().state();
        Self { shard, steps: 0, state, burnt: 0 }
    }

    /// Goes as far as the first node has. It must do so in every block, since logs are pruned.
    pub fn catch_up(&mut self, network: &Network, seen: &mut Seen) {
        let gateway = &network.nodes[0].gateway;
        let head = gateway.ledger(self.shard).unwrap().head();
        for (_, item) in network.chain.view().log(self.shard).unwrap() {
            if item.steps.start == self.steps && item.steps.end <= head.steps {
                let body = BlockId::of_item(&item).and_then(|it| gateway.store().body(it).unwrap());
                self.execute(&item, &body.unwrap_or_default(), seen);
            }
        }
        assert_eq!((self.steps, self.state.root()), (head.steps, head.root));
    }

    fn execute(&mut self, LogItem { steps, content }: &LogItem, body: &[u8], seen: &mut Seen) {
        let mut cells = body.chunks(Payments::CELL_BYTES as usize);
        for place in 0..steps.steps() {
            let cell = cells.next().unwrap_or_default();
            let Some(step) = Step::of_item((GENESIS, self.shard), content, place, cell) else {
                continue;
            };
            let done = step.run::<Payments>(&mut Overlay::new(self.state.clone()));
            let due = match content {
                Content::Block(block) => self.judge_cell(block, cell, &done, seen),
                _ => {
                    self.note_delivery(content.delivered(place), seen);
                    0
                }
            };
            let effects = done.unwrap_or_default();
            assert_eq!(effects.burnt, due, "in step {}", steps.start + place);
            self.burnt += due;
            self.state.write(&effects.writes);
        }
        self.steps = steps.end;
    }

    fn note_delivery(&self, delivered: Option<Delivered>, seen: &mut Seen) {
        match delivered {
            Some(Delivered::Funds(Delivery::Credit(..))) => seen.credits += 1,
            Some(Delivered::Letter(letter)) => {
                let credit = FastCredit::in_letter(&letter).unwrap();
                match self.state.read(|it| fills::underwriter(it, &credit)).unwrap() {
                    Some(_) => seen.losing_fills += u32::from(credit.fee < Payments::ACCOUNT_COST),
                    None => seen.unfilled += 1,
                }
            }
            _ => (),
        }
    }

    /// What the rules say that a cell burns.
    fn judge_cell(
        &self,
        block: &LoggedBlock,
        cell: &[u8],
        done: &Done<Payments>,
        seen: &mut Seen,
    ) -> Balance {
        let scope = Scope { genesis: GENESIS, shard: self.shard, version: block.machine_version };
        let Ok(payment) = Payments::decode(&scope, cell) else { return 0 };
        if Expired::check::<Payments>(&scope, &payment, block.round).is_err() {
            assert_eq!(*done, Err(Halt::Rejected(Rejection::EXPIRED)));
            seen.expired += 1;
        }
        let Ok(effects) = done else { return 0 };
        seen.in_time += u32::from(Payments::last_round(&scope, &payment).is_some());

        let is_new = |to: &AccountId| self.state.read(|it| Account::load(it, to)).unwrap().is_new();
        let (fee, keys) = match payment.order(&scope) {
            Order::Transfer(it) if is_new(&it.to) => {
                seen.new_accounts += 1;
                (it.fee, 1)
            }
            Order::Transfer(it) => {
                seen.known_accounts += 1;
                (it.fee, 0)
            }
            Order::Outbound(Outbound { transfer, .. })
            | Order::Fast(FastTransfer { transfer, .. }) => {
                seen.exports += 1;
                (transfer.fee, 0)
            }
            Order::Fill(_) if effects.events.is_empty() => (0, 0),
            Order::Fill(it) => {
                seen.fills += 1;
                (0, 1 + Balance::from(is_new(&it.to)))
            }
            other => panic!("nobody sends {other:?}"),
        };
        seen.fees_kept += u32::from(producer_part(fee) > 0);
        seen.fees_burnt += u32::from(producer_part(fee) < fee);
        fee - producer_part(fee) + keys * Payments::ACCOUNT_COST
    }
}
