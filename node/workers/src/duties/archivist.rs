use crate::{Context, Duty, Result};
use free2shard_machine::ShardMachine;
use free2shard_types::{ShardId, H256};
use std::collections::HashMap;

/// Stores the log items of every contest, which the chain will prune, so that any shard's state can
/// be rebuilt from an older one.
#[derive(Default)]
pub struct Archivist {
    /// Each shard's last contest that it has stored.
    stored: HashMap<ShardId, H256>,
}

impl<M: ShardMachine> Duty<M> for Archivist {
    fn name(&self) -> &'static str {
        "archivist"
    }

    fn work(&mut self, context: &Context<M>) -> Result<()> {
        if !context.is_due("archive", 1) {
            return Ok(());
        }
        for (shard, contest) in context.view.contests()? {
            if self.stored.get(&shard) != Some(&contest.id) {
                context.shards.store().put_range(shard, &contest, context.view.log(shard)?)?;
                self.stored.insert(shard, contest.id);
            }
        }
        Ok(())
    }
}
