use crate::{Context, Duty, Result};
use free2shard_machine::ShardMachine;

/// Drops the chunks and drafts of blocks that lost, expired, or are under a final root.
pub struct Janitor;

impl<M: ShardMachine> Duty<M> for Janitor {
    fn name(&self) -> &'static str {
        "pruning"
    }

    fn work(&mut self, context: &Context<M>) -> Result<()> {
        if !context.is_due("prune", context.view.current_epoch()?.params.epoch_blocks()) {
            return Ok(());
        }
        // Judged in a finalised block, so that no reorg brings a dropped block back.
        let view = context.view.finalised();
        let open = view.oldest_open_round()?;
        let shards = view.current_epoch()?.params.shard_ids();
        let logs = shards.map(|shard| view.logged_blocks(shard)).collect::<Result<Vec<_>>>()?;
        context.shards.store().release(|block| {
            let log = logs.get(usize::from(block.pointer.shard));
            block.round >= open
                || log.is_some_and(|log| log.iter().any(|(_, logged)| logged == block))
        })
    }
}
