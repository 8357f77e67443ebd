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

/// Small, so that tests reach it.
pub const POOL_LIMIT: usize = 64;

/// Roles under which a few seats hold only some shards, and move often.
pub const FEW: Roles =
    Roles { holders_per_shard: 1, auditors_per_shard: 2, hold_epochs: 2, kept_contests: 20 };

/// A keystore with these seats' hot keys.
pub fn seats(seats: Range<SeatId>) -> Seats {
    let keystore = MemoryKeystore::new();
    for seed in seats.map(|seat| sp_core::bytes::to_hex(&Signer::seed(seat), false)) {
        keystore.sr25519_generate_new(HOT_KEY_TYPE, Some(&seed)).unwrap();
    }
    Seats::new(Arc::new(keystore))
}

/// What one node does.
pub type Duties = Vec<Box<dyn Duty<Machine>>>;

/// An honest node with these seats, which also holds the shards of `follow`.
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

/// One running node.
pub struct Node {
    /// They run when they are polled.
    pub workers: Workers<Machine>,
    /// What its RPC would use.
    pub gateway: Arc<Gateway<Machine>>,
    /// Its end of the hub.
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

    /// Submits a [`payment`].
    pub fn pay(&self, shard: ShardId, from: u32, amount: Balance, nonce: u64) -> Result<H256> {
        self.gateway.submit(shard, &payment(shard, from, amount, nonce))
    }

    /// As its RPC would tell it.
    pub fn progress(&self, shard: ShardId, id: H256) -> Progress {
        self.gateway.progress(shard, id).unwrap()
    }
}

/// Some nodes that are all connected.
pub struct Network {
    /// They all see its blocks at once.
    pub chain: Arc<TestChain>,
    /// It records their requests and reports.
    pub hub: Hub,
    /// In the order in which they started.
    pub nodes: Vec<Node>,
    /// Of the nodes that are yet to start.
    pub pool_limit: usize,
}

impl Network {
    /// With the default roles, under which a few seats all hold every shard.
    pub fn new(seats: u32, params: Params, nodes: Vec<Duties>) -> Self {
        Self::on(TestChain::new(seats, params), nodes)
    }

    /// With [`FEW`] holders and auditors.
    pub fn sparse(seats: u32, params: Params, nodes: Vec<Duties>) -> Self {
        Self::on(TestChain::edited(seats, params, |it| it.shard_config.roles = Some(FEW)), nodes)
    }

    /// On any chain.
    pub fn on(chain: Arc<TestChain>, nodes: Vec<Duties>) -> Self {
        let mut network =
            Self { chain, hub: Hub::default(), nodes: Vec::new(), pool_limit: POOL_LIMIT };
        nodes.into_iter().for_each(|duties| network.add(tempfile::tempdir().unwrap(), duties));
        network.work();
        network
    }

    /// Connects a node, and runs the workers.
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

    /// The nodes' names on the hub.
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

    /// Makes a block, and runs the workers.
    pub fn step(&mut self) {
        self.chain.author(|| ());
        self.work();
    }

    /// Panics if that takes 400 blocks.
    pub fn run_until(&mut self, done: impl Fn(&Self) -> bool) {
        for _ in 0..400 {
            if done(self) {
                return;
            }
            self.step();
        }
        panic!("not reached in 400 blocks");
    }

    /// As the first node sees it.
    pub fn run_until_final(&mut self, shard: ShardId, id: H256) {
        self.run_until(|it| matches!(it.nodes[0].progress(shard, id), Progress::Final(_)));
    }
}
