//! Transfers in every shard of a [`Cluster`], and an account of what the winners carry.

use crate::{chain::*, cluster::Cluster};
use free2shard_machine::{payments::Genesis, Scope};
use free2shard_runtime::{Runtime, ShardConfig};
use free2shard_testing::Signer;
use free2shard_types::{traits::Clock, *};
use free2shard_workers::{Progress, Request, Response, Server};
use pallet_shard_blocks::{Entries, NextDraw};
use rand::{seq::SliceRandom, thread_rng};
use std::{
    collections::{BTreeMap, HashSet},
    sync::Arc,
};

/// Bytes in a transfer.
pub const CELL_BYTES: u32 = 192;

fn payer(number: u32) -> Signer {
    Signer::new(10_000 + number)
}

/// Parameters for any number of seats, with blocks of `cells` transfers and a contest in each epoch
/// of two rounds.
pub fn sized(members: u16, shards: usize, cells: u32) -> Params {
    // The windows grow with the seats, so that the worst block fits the runtime's reserve.
    let (development, scale) = (Params::development(), members.div_ceil(100));
    Params {
        shards: Bounded::truncate_from(vec![development.shards[0]; shards]),
        max_members: members,
        max_block_bytes: cells * CELL_BYTES,
        stripe_bytes: CELL_BYTES as u16,
        round_blocks: 6 * scale,
        epoch_rounds: 2,
        seed_blocks: 2 * scale - 1,
        vote_blocks: 6 * scale,
        leaders_per_shard: 4,
        claims_per_shard: 2,
        arity: 32,
        levels: 3,
        claim_blocks: 3 * scale,
        first_open_blocks: 7 * scale,
        open_blocks: (7 * members / 100).max(4),
        answer_blocks: members.div_ceil(6).max(4),
        ..development
    }
}

/// A chain in which `payers` accounts are funded in every shard.
pub fn funded(params: Params, roles: Roles, payers: u32) -> Arc<TestChain> {
    funded_with(params, (roles, Overlap::development()), payers)
}

/// The same with another overlap of contests.
pub fn funded_with(
    params: Params,
    (roles, overlap): (Roles, Overlap),
    payers: u32,
) -> Arc<TestChain> {
    TestChain::edited(params.max_members.into(), params, |genesis| {
        (genesis.shard_config.roles, genesis.shard_config.overlap) = (Some(roles), Some(overlap));
        let balances: Vec<_> = (0..payers).map(|it| (payer(it).account(), FUNDS)).collect();
        genesis.state_commitments.shards.fill(Genesis { balances });
    })
}

/// What the honest seats' winners have done.
#[derive(Clone, Copy, Debug, Default)]
pub struct Carried {
    /// How many were drawn.
    pub winners: u64,
    /// Of those, the ones that are not empty.
    pub loaded: u64,
    /// The cells in their logged blocks that were applied.
    pub useful: u64,
}

#[derive(Default)]
struct Flow {
    /// Each payer's next nonce.
    nonces: BTreeMap<usize, u64>,
    /// Accepted, and not yet seen executed.
    open: Vec<H256>,
    /// The payer whose turn it is.
    next: usize,
    /// The seat of each logged block, by its first step.
    producers: BTreeMap<u64, SeatId>,
}

/// Each payer sends one transfer per round and shard, through an honest holder.
pub struct Load {
    payers: Vec<Signer>,
    flows: BTreeMap<ShardId, Flow>,
    round: Option<RoundIndex>,
    /// The seats that take no transfers and whose winners are not counted.
    pub hostile: HashSet<SeatId>,
    /// The most transfers that may wait in a shard. The payers then take turns.
    pub most_open: usize,
    /// Since it was last reset.
    pub carried: Carried,
}

impl Load {
    /// For a [`funded`] chain.
    pub fn new(payers: u32) -> Self {
        let (payers, (flows, hostile, carried)) =
            ((0..payers).map(payer).collect(), Default::default());
        Self { payers, flows, round: None, hostile, most_open: usize::MAX, carried }
    }

    /// Sends one round's transfers.
    pub fn send(&mut self, cluster: &Cluster) {
        let view = cluster.chain.view();
        for shard in view.current_epoch().unwrap().params.shard_ids() {
            let (flow, mut holders) =
                (self.flows.entry(shard).or_default(), cluster.holders(shard));
            holders.retain(|seat| !self.hostile.contains(seat));
            let Some(holder) = holders.choose(&mut thread_rng()) else { continue };
            let scope = Scope { genesis: GENESIS, shard, version: 1 };
            let (all, room) = (self.payers.len(), self.most_open.saturating_sub(flow.open.len()));
            let due: Vec<_> = (flow.next..).take(room.min(all)).map(|it| it % all).collect();
            flow.next += due.len();
            let pay = |payer: &usize| {
                let nonce = *flow.nonces.entry(*payer).or_default();
                self.payers[*payer].pay(&scope, &user(1).account(), 5, nonce)
            };
            let cells: Vec<_> = due.iter().map(pay).collect();
            let outcomes =
                cluster.seats[holder].gateway.submit_all(shard, &cells).unwrap_or_default();
            for (id, payer) in outcomes.into_iter().zip(due) {
                *flow.nonces.entry(payer).or_default() += u64::from(id.is_ok());
                flow.open.extend(id);
            }
        }
    }

    /// The chain lists no empty winner, so this repeats its draw.
    fn author(&mut self, cluster: &mut Cluster) {
        let (round, entries) = cluster.chain.with(|| {
            let round = NextDraw::<Runtime>::get();
            (round, Entries::<Runtime>::iter_prefix(round).collect::<Vec<_>>())
        });
        cluster.author();
        let (next, beacon) =
            cluster.chain.with(|| (NextDraw::<Runtime>::get(), ShardConfig::beacon()));
        if next == round {
            return;
        }
        let view = cluster.chain.view();
        let (seed, params) =
            (free2shard_lottery::seed(round, beacon), view.current_epoch().unwrap().params);
        let entries = entries
            .into_iter()
            .map(|(seat, (ticket, it))| (it.shard, ticket, (seat, it.length > 0)));
        let mut winners = free2shard_lottery::draw(&seed, params.winners_per_round, entries);
        let loaded =
            winners.iter().filter(|(_, (_, is_loaded))| *is_loaded).map(|(_, (seat, _))| *seat);
        assert!(loaded.eq(view.winners(round).unwrap().iter().map(|it| it.seat)), "another draw");

        winners.retain(|(_, (seat, _))| !self.hostile.contains(seat));
        self.carried.winners += winners.len() as u64;
        self.carried.loaded +=
            winners.iter().filter(|(_, (_, is_loaded))| *is_loaded).count() as u64;
    }

    /// Credits each transfer that an honest holder has applied to the block that has its step.
    fn credit(&mut self, cluster: &Cluster) {
        let view = cluster.chain.view();
        for (shard, flow) in &mut self.flows {
            for (_, item) in view.log(*shard).unwrap() {
                if let Content::Block(block) = item.content {
                    flow.producers.insert(item.steps.start, block.seat);
                }
            }
            let honest = cluster.holders(*shard).into_iter().find(|it| !self.hostile.contains(it));
            let Some(holder) = honest else { continue };
            let request = Request::Progress(*shard, Bounded::truncate_from(flow.open.clone()));
            let Response::Progress(stages) = cluster.seats[&holder].gateway.serve(request) else {
                continue;
            };
            let mut stages = stages.into_iter();
            flow.open.retain(|_| {
                let Some(Progress::Executed(step) | Progress::Final(step)) = stages.next() else {
                    return true;
                };
                let (_, seat) = flow.producers.range(..=step).last().expect("its block was seen");
                self.carried.useful += u64::from(!self.hostile.contains(seat));
                false
            });
        }
    }

    /// Makes a block and runs the workers. The transfers of a round are sent in its first block.
    pub fn step(&mut self, cluster: &mut Cluster) {
        self.author(cluster);
        cluster.work();
        self.credit(cluster);
        let round = cluster.chain.view().current_round().unwrap().index;
        if self.round.replace(round) != Some(round) {
            self.send(cluster);
            cluster.work();
        }
    }

    /// Runs for some epochs, and gives what was carried in them.
    pub fn run(&mut self, cluster: &mut Cluster, epochs: u32) -> Carried {
        self.carried = Carried::default();
        let blocks = epochs * cluster.chain.view().current_epoch().unwrap().params.epoch_blocks();
        (0..blocks).for_each(|_| self.step(cluster));
        self.carried
    }
}
