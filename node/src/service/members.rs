//! Runs the member workers beside the root chain.

use super::{consensus::Consensus, root_chain::RootChain, Client};
use crate::cli::MemberOptions;
use free2shard_runtime::{presets, Machine};
use free2shard_types::HOT_KEY_TYPE;
use free2shard_workers::{Chain, Gateway, Hub, Seats, Shards, Workers};
use sc_service::{Configuration, Error, TaskManager};
use sp_core::{bytes::to_hex, sr25519, Pair};
use sp_keystore::KeystorePtr;
use std::{path::PathBuf, sync::Arc, time::Duration};

/// How long idle workers wait before they look for a new block or packet.
const REST: Duration = Duration::from_millis(20);

/// The folder of the shard store.
pub fn shard_folder(config: &Configuration) -> PathBuf {
    config.data_path.join("shards")
}

fn failed(cause: impl ToString) -> Error {
    Error::Other(cause.to_string())
}

/// Adds the well-known hot keys, in memory only.
fn add_dev_seats(keystore: &KeystorePtr) -> Result<(), Error> {
    for uri in (0..presets::SEATS).map(presets::seat_uri) {
        // The keystore derives a key anew for each signature, which is slow from a phrase.
        let (_, seed) = sr25519::Pair::from_string_with_seed(&uri, None).map_err(failed)?;
        let secret = seed.map_or(uri, |seed| to_hex(&seed, false));
        keystore.sr25519_generate_new(HOT_KEY_TYPE, Some(&secret)).map_err(failed)?;
    }
    Ok(())
}

/// Starts the workers, and returns the RPC's way into them.
pub fn start(
    config: &Configuration,
    options: &MemberOptions,
    client: &Arc<Client>,
    consensus: &Consensus,
    tasks: &TaskManager,
) -> Result<Gateway<Machine>, Error> {
    if options.dev_seats {
        add_dev_seats(&consensus.keystore)?;
    }
    let seats = Seats::new(consensus.keystore.clone());
    let duties = free2shard_misbehave::duties(&seats, &options.misbehave).map_err(failed)?;
    let chain = Arc::new(RootChain { client: client.clone(), pool: consensus.pool.clone() });
    let shards = Shards::open(&shard_folder(config), chain.genesis(), options.shard_pool_limit)
        .map_err(failed)?;

    let mut workers = Workers::new(chain, Hub::default().connect(), shards, duties);
    let gateway = workers.gateway();
    tasks.spawn_essential_handle().spawn("shard-workers", None, async move {
        // Each pass blocks, and the await between two passes is where a shutdown gets in.
        while let Ok((busy, back)) =
            tokio::task::spawn_blocking(move || (workers.poll(), workers)).await
        {
            workers = back;
            if !busy {
                tokio::time::sleep(REST).await;
            }
        }
    });
    Ok(gateway)
}
