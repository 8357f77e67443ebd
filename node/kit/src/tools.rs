//! The SDK's database tools, where they would delete or leave out something without saying so.

use crate::service::{self, Base};
use sc_cli::{ExportBlocksCmd, GenericNumber, PurgeChainCmd, Result};
use sc_client_api::BlockBackend;
use sc_service::Configuration;
use std::io::Write;

/// A shard store that outlived its chain would hold another history's state and journal.
pub fn purge(command: &PurgeChainCmd, config: Configuration) -> Result<()> {
    let database = config.database.path().and_then(|full| full.parent()).map(ToOwned::to_owned);
    let shards = service::shard_folder(&config);
    let parts = [
        (database.ok_or("this kind of database cannot be purged")?, "the root chain's database"),
        (shards, "the shard store, with the record of the rounds that this node has signed"),
    ];
    let parts: Vec<_> = parts.into_iter().filter(|(folder, _)| folder.exists()).collect();
    if parts.is_empty() {
        eprintln!("There is nothing to remove in {:?}.", config.data_path);
        return Ok(());
    }
    if !command.yes {
        parts.iter().for_each(|(folder, what)| println!("{folder:?}: {what}"));
        print!("Remove all of the above? Keys are kept. [y/N]: ");
        std::io::stdout().flush()?;
        let mut answer = String::new();
        std::io::stdin().read_line(&mut answer)?;
        if !matches!(&*answer.trim().to_lowercase(), "y" | "yes") {
            println!("Nothing was removed.");
            return Ok(());
        }
    }
    for (folder, _) in parts {
        std::fs::remove_dir_all(&folder).map_err(|it| format!("cannot remove {folder:?}: {it}"))?;
        println!("{folder:?} removed.");
    }
    Ok(())
}

/// The SDK stops at the first block that it lacks, and reports success.
pub async fn export_blocks(
    command: &ExportBlocksCmd,
    config: Configuration,
    base: Base,
) -> Result<()> {
    let best = base.client.chain_info().best_number;
    let given = |number: &Option<GenericNumber>| number.as_ref().map(|it| it.parse()).transpose();
    let (from, to): (u32, u32) =
        (given(&command.from)?.unwrap_or(1), given(&command.to)?.unwrap_or(best));
    if to > best {
        return Err(format!("block {} is missing: the chain ends at block {best}", best + 1).into());
    }
    for number in from..=to {
        let hash = base.client.block_hash(number)?;
        if hash.map(|hash| base.client.block_body(hash)).transpose()?.flatten().is_none() {
            return Err(format!(
                "block {number} is missing, since this node pruned it or never had it; give a \
                 later --from, or export from a node that keeps every block"
            )
            .into());
        }
    }
    command.run(base.client, config.database).await
}
