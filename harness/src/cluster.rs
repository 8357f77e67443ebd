//! A node per seat, none of which is told to follow anything.

use crate::{
    chain::{TestChain, GENESIS},
    node::{seats, Duties},
    wire::{Wire, Wires},
};
use codec::Decode;
use free2shard_misbehave::{Hostile, Tactic};
use free2shard_runtime::{Extrinsic, Machine, RuntimeCall};
use free2shard_types::*;
use free2shard_workers::{duties::Follow, *};
use std::{
    collections::BTreeMap,
    sync::{
        atomic::{AtomicBool, Ordering::Relaxed},
        Arc,
    },
};
use substrate_prometheus_endpoint::Registry;
use tempfile::TempDir;

const POOL_LIMIT: usize = 4096;
/// The pallets' invariants are checked once in this many blocks, since that reads their whole state.
const CHECKED_BLOCKS: BlockNumber = 7;

/// A node's way to the chain. Once the node is corrupt, its moves in the game no longer get there.
struct Gag(Arc<TestChain>, AtomicBool);

impl Chain for Gag {
    fn genesis(&self) -> H256 {
        self.0.genesis()
    }

    fn best(&self) -> ChainBlock {
        self.0.best()
    }

    fn finalised(&self) -> ChainBlock {
        self.0.finalised()
    }

    fn call(&self, at: H256, method: &str, arguments: &[u8]) -> Result<Vec<u8>> {
        self.0.call(at, method, arguments)
    }

    fn submit(&self, at: H256, transaction: &[u8]) -> Result<()> {
        let call = || Extrinsic::decode(&mut &transaction[..]).unwrap().function;
        if self.1.load(Relaxed) && matches!(call(), RuntimeCall::StateCommitments(_)) {
            return Ok(());
        }
        self.0.submit(at, transaction)
    }
}

/// One seat's running node.
pub struct Seat {
    id: SeatId,
    workers: Workers<Machine>,
    /// What its RPC would use.
    pub gateway: Arc<Gateway<Machine>>,
    /// Honest until it adopts a tactic.
    pub transport: Arc<Hostile<Machine>>,
    gag: Arc<Gag>,
    registry: Registry,
}

impl Seat {
    /// Its name on the hub.
    pub fn name(&self) -> Peer {
        self.transport.local()
    }

    /// One of its counters in `free2shard_duty_events_total`.
    pub fn counted(&self, duty: &str, event: &str) -> u64 {
        let families = self.registry.gather();
        let mut metrics = families.iter().flat_map(|family| family.get_metric());
        let own =
            metrics.find(|it| it.get_label().iter().map(|it| it.get_value()).eq([duty, event]));
        own.map_or(0, |it| it.get_counter().get_value() as u64)
    }

    /// From now on it serves no state and no bodies, and neither claims, opens nor defends. It still
    /// votes, so nothing shows on the chain.
    pub fn corrupt(&self) {
        self.gag.1.store(true, Relaxed);
        self.gag.0.lose_claims(self.id);
        self.transport.adopt(Tactic::WithholdState);
    }

    /// Whether it is corrupt.
    pub fn is_corrupt(&self) -> bool {
        self.gag.1.load(Relaxed)
    }

    /// Makes it honest again.
    pub fn release(&self) {
        self.gag.1.store(false, Relaxed);
        self.transport.relent();
    }
}

/// The duties of a member that is given no flags.
pub fn member(seat: SeatId) -> Duties {
    let seats = seats(seat..seat + 1);
    duties::all(&seats, &seats, Follow::default())
}

/// Nodes that are all connected.
pub struct Cluster {
    /// They all see its blocks at once.
    pub chain: Arc<TestChain>,
    /// It records their requests and reports, until the next block.
    pub hub: Hub,
    /// It counts their bytes.
    pub wires: Arc<Wires>,
    /// Those that are running.
    pub seats: BTreeMap<SeatId, Seat>,
    /// How many threads poll them.
    pub threads: usize,
    folder: TempDir,
}

impl Cluster {
    /// Starts a node for each of a chain's seats.
    pub fn new(chain: Arc<TestChain>, duties: impl Fn(SeatId) -> Duties) -> Self {
        // Hundreds of stores would spend their time waiting for one disk.
        let folder = tempfile::tempdir_in("/dev/shm").or_else(|_| tempfile::tempdir()).unwrap();
        let (members, (hub, wires, seats)) = (chain.view().members(0).unwrap(), Default::default());
        let mut cluster = Self { chain, hub, wires, seats, threads: 1, folder };
        members.iter().for_each(|member| cluster.start(member.seat, duties(member.seat)));
        cluster
    }

    /// Starts a seat's node from whatever it has stored. To stop one, take it out of `seats`.
    pub fn start(&mut self, seat: SeatId, duties: Duties) {
        let folder = self.folder.path().join(seat.to_string());
        let shards = Shards::open(&folder, GENESIS, POOL_LIMIT).unwrap();
        let wire = Arc::new(Wire(self.hub.connect(), self.wires.clone()));
        let transport = Hostile::new(wire, seats(seat..seat + 1), || ());
        let (gag, registry) = (Arc::new(Gag(self.chain.clone(), false.into())), Registry::new());
        let metrics = Metrics::register(&registry).unwrap();
        let workers = Workers::new(gag.clone(), transport.clone(), shards, duties, metrics);
        let gateway = workers.gateway();
        transport.attach(&gateway);
        self.seats.insert(seat, Seat { id: seat, workers, gateway, transport, gag, registry });
    }

    /// The seats whose nodes keep up with a shard.
    pub fn holders(&self, shard: ShardId) -> Vec<SeatId> {
        self.seats
            .iter()
            .filter(|(_, it)| it.gateway.follows(shard))
            .map(|(seat, _)| *seat)
            .collect()
    }

    /// The sum of one counter over all nodes.
    pub fn counted(&self, duty: &str, event: &str) -> u64 {
        self.seats.values().map(|seat| seat.counted(duty, event)).sum()
    }

    /// Runs the workers until they have nothing left to do in this block.
    pub fn work(&mut self) {
        let mut all: Vec<_> = self.seats.values_mut().map(|seat| &mut seat.workers).collect();
        let share = all.len().div_ceil(self.threads).max(1);
        let poll = |some: &mut [&mut Workers<Machine>]| {
            some.iter_mut().fold(false, |is_busy, workers| workers.poll() | is_busy)
        };
        // Not on rayon's threads: the workers use those while they hold locks.
        let mut pass = || {
            std::thread::scope(|scope| {
                let mut shares = all.chunks_mut(share);
                let own = shares.next();
                let others: Vec<_> = shares.map(|some| scope.spawn(|| poll(some))).collect();
                let is_busy = own.is_some_and(poll);
                others.into_iter().fold(is_busy, |is_busy, other| other.join().unwrap() | is_busy)
            })
        };
        assert!((0..10_000).any(|_| !pass()), "the workers never come to rest");
    }

    /// Makes a block, of which the workers know nothing yet.
    pub fn author(&mut self) {
        drop((self.hub.requests(), self.hub.reports()));
        self.chain.author_unchecked(|| ());
        if self.chain.now().is_multiple_of(CHECKED_BLOCKS) {
            self.chain.check_invariants();
        }
        self.wires.tick();
    }

    /// Makes a block, and runs the workers.
    pub fn step(&mut self) {
        self.author();
        self.work();
    }

    /// Panics if that takes 400 blocks.
    pub fn run_until(&mut self, done: impl Fn(&Self) -> bool) {
        let end = self.chain.now() + 400;
        while !done(self) {
            assert!(self.chain.now() < end, "not reached in 400 blocks");
            self.step();
        }
    }
}
