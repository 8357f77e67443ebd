//! Nodes with real workers and stores, on one [`TestChain`].

use crate::chain::{user, TestChain, GENESIS};
use free2shard_machine::{payments::Account, Scope};
use free2shard_runtime::Machine;
use free2shard_testing::Signer;
use free2shard_types::*;
use free2shard_workers::{
    duties, duties::Follow, Duty, Gateway, Hub, Metrics, Packet, Peer, Peers, Progress, Result,
    Seats, Shards, Transport, Workers,
};
use sp_keystore::{testing::MemoryKeystore, Keystore};
use std::{ops::Range, sync::Arc};
use tempfile::TempDir;

pub const POOL_LIMIT: usize = 64;

pub fn seats(seats: Range<SeatId>) -> Seats {
    let keystore = MemoryKeystore::new();
    for seed in seats.map(|seat| sp_core::bytes::to_hex(&Signer::seed(seat), false)) {
        keystore.sr25519_generate_new(HOT_KEY_TYPE, Some(&seed)).unwrap();
    }
    Seats::new(Arc::new(keystore))
}

pub type Duties = Vec<Box<dyn Duty<Machine>>>;

pub fn following(range: Range<SeatId>, follow: Follow) -> Duties {
    let seats = seats(range);
    duties::all(&seats, &seats, follow).into_iter().chain([duties::relayer(&seats)]).collect()
}

/// A node that follows every shard.
pub fn honest(range: Range<SeatId>) -> Duties {
    following(range, Follow::All)
}

/// A node that follows only what its seats call for.
pub fn rotating(range: Range<SeatId>) -> Duties {
    following(range, Follow::default())
}

/// A transfer of a user to user 1.
pub fn payment(shard: ShardId, from: u32, amount: Balance, nonce: u64) -> Vec<u8> {
    user(from).pay(
        &Scope { genesis: GENESIS, shard, version: 1 },
        &user(1).account(),
        amount,
        nonce,
    )
}

pub struct Node {
    pub workers: Workers<Machine>,
    pub gateway: Arc<Gateway<Machine>>,
    pub transport: Arc<dyn Transport>,
    folder: TempDir,
}

impl Node {
    /// A user's final and executed balance.
    pub fn balances(&self, shard: ShardId, number: u32) -> [Balance; 2] {
        let account = user(number).account();
        let [last, executed, _] =
            self.gateway.read(shard, |state| Ok(Account::load(state, &account)?)).unwrap();
        [last.balance, executed.balance]
    }

    pub fn pay(&self, shard: ShardId, from: u32, amount: Balance, nonce: u64) -> Result<H256> {
        self.gateway.submit(shard, &payment(shard, from, amount, nonce))
    }

    pub fn progress(&self, shard: ShardId, id: H256) -> Progress {
        self.gateway.progress(shard, id).unwrap()
    }
}

pub struct Network {
    pub chain: Arc<TestChain>,
    pub hub: Hub,
    pub nodes: Vec<Node>,
    /// Of the nodes that are yet to start.
    pub pool_limit: usize,
}

impl Network {
    pub fn new(seats: u32, params: Params, nodes: Vec<Duties>) -> Self {
        let mut network = Self {
            chain: TestChain::new(seats, params),
            hub: Hub::default(),
            nodes: Vec::new(),
            pool_limit: POOL_LIMIT,
        };
        nodes.into_iter().for_each(|duties| network.add(tempfile::tempdir().unwrap(), duties));
        network.work();
        network
    }

    pub fn start(&mut self, folder: TempDir, duties: Duties) {
        self.add(folder, duties);
        self.work();
    }

    /// Connects a node that has not run yet.
    pub fn add(&mut self, folder: TempDir, duties: Duties) {
        let shards = Shards::open(folder.path(), GENESIS, self.pool_limit).unwrap();
        let transport = self.hub.connect();
        let workers =
            Workers::new(self.chain.clone(), transport.clone(), shards, duties, Metrics::default());
        self.nodes.push(Node { gateway: workers.gateway(), workers, transport, folder });
    }

    /// A bare endpoint that has proved a seat's hot key to every node.
    pub fn pose_as(&mut self, seat: SeatId) -> Arc<dyn Transport> {
        let (endpoint, signer) = (self.hub.connect(), Signer::new(seat));
        let proof = (signer.key(), signer.sign_hash(Peers::key_hash(GENESIS, endpoint.local())));
        endpoint.send(&self.names(), &Packet::Keys(Bounded::truncate_from(vec![proof])));
        self.work();
        endpoint
    }

    pub fn names(&self) -> Vec<Peer> {
        self.nodes.iter().map(|node| node.gateway.peers().local()).collect()
    }

    /// Stops the last node, and returns its folder.
    pub fn stop(&mut self) -> TempDir {
        self.nodes.pop().unwrap().folder
    }

    /// Runs the workers until they have nothing left to do in this block.
    pub fn work(&mut self) {
        while self.nodes.iter_mut().filter_map(|node| node.workers.poll().then_some(())).count() > 0
        {
        }
    }

    pub fn step(&mut self) {
        self.chain.author(|| ());
        self.work();
    }

    pub fn run_until(&mut self, done: impl Fn(&Self) -> bool) {
        for _ in 0..400 {
            if done(self) {
                return;
            }
            self.step();
        }
        panic!("not reached in 400 blocks");
    }

    pub fn run_until_final(&mut self, shard: ShardId, id: H256) {
        self.run_until(|it| matches!(it.nodes[0].progress(shard, id), Progress::Final(_)));
    }
}
