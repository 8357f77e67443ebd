//! Runs the member workers beside the root chain.

use super::Block;
use crate::cli::{DevSeats, MemberOptions};
use free2shard_machine::ShardMachine;
use free2shard_misbehave::{Fault, Hostile};
use free2shard_network::{Host, Protocols};
use free2shard_runtime_kit::presets;
use free2shard_types::HOT_KEY_TYPE;
use free2shard_workers::{
    Chain, Duty, Gateway, Metrics, Seats, Shards, Threads, Transport, Workers,
};
use futures::StreamExt;
use jsonrpsee::Methods;
use sc_client_api::ImportNotifications;
use sc_network::service::traits::NetworkService;
use sc_network_sync::SyncingService;
use sc_service::{Configuration, Error, TaskManager};
use sp_consensus::SyncOracle;
use sp_core::{bytes::to_hex, sr25519, Pair};
use sp_keystore::KeystorePtr;
use std::{path::PathBuf, sync::Arc, time::Duration};

/// How late `--misbehave slow-holder` answers: just within a peer's time limit.
const STALL: Duration = Duration::from_secs(10);

/// The transactions in a pool, unless the blocks call for more or the operator gives a limit.
const LEAST_POOL: usize = 16_384;

/// The lanes block, so they run on the runtime's blocking threads. It waits for them when it stops.
struct Blocking(tokio::runtime::Handle, Arc<SyncingService<Block>>);

impl Threads for Blocking {
    fn spawn(&self, lane: Box<dyn FnOnce() + Send>) {
        self.0.spawn_blocking(lane);
    }

    fn is_far_behind(&self) -> bool {
        self.1.is_major_syncing()
    }
}

/// The folder of the shard store.
pub fn shard_folder(config: &Configuration) -> PathBuf {
    config.data_path.join("shards")
}

fn failed(cause: impl ToString) -> Error {
    Error::Other(cause.to_string())
}

/// Adds well-known hot keys, in memory only.
fn add_dev_seats(keystore: &KeystorePtr, share: DevSeats) -> Result<(), Error> {
    for uri in (0..presets::SEATS).filter(|seat| share.has(*seat)).map(presets::seat_uri) {
        // The keystore derives a key anew for each signature, which is slow from a phrase.
        let (_, seed) = sr25519::Pair::from_string_with_seed(&uri, None).map_err(failed)?;
        let secret = seed.map_or(uri, |seed| to_hex(&seed, false));
        keystore.sr25519_generate_new(HOT_KEY_TYPE, Some(&secret)).map_err(failed)?;
    }
    Ok(())
}

/// What the workers need of the running node.
pub struct Parts<'a> {
    pub config: &'a Configuration,
    pub options: &'a MemberOptions,
    pub chain: Arc<dyn Chain>,
    pub blocks: ImportNotifications<Block>,
    pub keystore: KeystorePtr,
    pub network: Arc<dyn NetworkService>,
    pub sync: Arc<SyncingService<Block>>,
    pub protocols: Protocols,
    pub tasks: &'a TaskManager,
}

/// [`start`], for a chain's machine.
pub type Members = Box<dyn FnOnce(Parts) -> Result<Vec<Methods>, Error>>;

type MakeDuty<M> = fn(&Seats) -> Box<dyn Duty<M>>;
type MakeUnderwriter<M> = fn(&Parts) -> Result<Option<Box<dyn Duty<M>>>, String>;
type MakeMethods<M> = Box<dyn Fn(&Arc<Gateway<M>>) -> Vec<Methods>>;

/// What a chain adds to the duties of every node, and its RPC methods.
pub struct Extras<M: ShardMachine> {
    pub duties: Vec<MakeDuty<M>>,
    pub methods: Vec<MakeMethods<M>>,
    /// None if its machine has no fast transfers.
    pub underwriter: Option<MakeUnderwriter<M>>,
}

/// Starts the workers, and returns the RPC methods that reach them.
pub fn start<M: ShardMachine>(parts: Parts, extras: Extras<M>) -> Result<Vec<Methods>, Error> {
    let underwriter = match extras.underwriter {
        Some(make) => make(&parts).map_err(failed)?,
        None if parts.options.underwriting.is_given() => {
            return Err(failed("this chain's shards have no fast transfers to underwrite"))
        }
        None => None,
    };
    let Parts { config, options, chain, mut blocks, keystore, network, sync, protocols, tasks } =
        parts;
    let registry = config.prometheus_registry();
    if let Some(share) = options.dev_seats {
        add_dev_seats(&keystore, share)?;
    }
    let (seats, follow) = (Seats::new(keystore.clone()), options.follow_shards.clone());
    let (mut of_seats, mut tactics) = (Vec::new(), Vec::new());
    for fault in &options.misbehave {
        match *fault {
            Fault::OfSeats(misbehaviour) => of_seats.push(misbehaviour),
            Fault::OfNode(tactic) => tactics.push(tactic),
        }
    }
    let mut all = free2shard_misbehave::duties(&seats, &of_seats, follow.unwrap_or_default())
        .map_err(failed)?;
    all.extend(extras.duties.iter().map(|make| make(&seats)).chain(underwriter));

    let open = |limit| Shards::open(&shard_folder(config), chain.genesis(), limit).map_err(failed);
    let shards = match options.shard_pool_limit {
        Some(limit) => open(limit)?,
        None => open(LEAST_POOL)?.fitted_to_blocks(),
    };
    let host =
        Host { network, config: &config.network, chain: chain.clone(), keystore, registry, tasks };
    let link = protocols.start(host)?;
    let metrics = registry.map(Metrics::register).transpose()?.unwrap_or_default();

    let hostile = (!tactics.is_empty())
        .then(|| Hostile::new(link.clone(), seats, || std::thread::sleep(STALL)));
    let transport = hostile.clone().map_or(link.clone() as Arc<dyn Transport>, |it| it);
    let workers = Workers::new(chain, transport, shards, all, metrics);
    let gateway = workers.gateway();
    if let Some(hostile) = hostile {
        hostile.attach(&gateway);
        tactics.into_iter().for_each(|tactic| hostile.adopt(tactic));
    }
    let threads = Blocking(config.tokio_handle.clone(), sync);
    tasks.spawn_essential_handle().spawn("shard-workers", None, async move {
        // A shutdown drops this future, which stops the lanes.
        let running = workers.run(threads);
        loop {
            tokio::select! {
                block = blocks.next() => if block.is_none() { return },
                () = link.news() => (),
            }
            running.nudge();
        }
    });
    Ok(extras.methods.iter().flat_map(|make| make(&gateway)).collect())
}
