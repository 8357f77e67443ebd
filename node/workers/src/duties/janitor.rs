use crate::{BlockId, Context, Duty, Result};
use free2shard_machine::ShardMachine;
use std::collections::HashSet;

/// Drops the chunks and bodies of blocks that lost, expired, or are under a final root, and what
/// is left of a shard that the node no longer follows.
#[derive(Default)]
pub struct Janitor {
    /// Just after a start, the node does not yet know which of its syncs to go on with.
    has_run: bool,
}

impl<M: ShardMachine> Duty<M> for Janitor {
    fn name(&self) -> &'static str {
        "janitor"
    }

    fn work(&mut self, context: &Context<M>) -> Result<()> {
        if !context.is_due("prune", context.view.current_epoch()?.params.epoch_blocks()) {
            return Ok(());
        }
        // Judged in a finalised block, so that no reorg brings a dropped block back.
        let (view, store) = (context.view.finalised(), context.shards.store());
        let (open, mut logged) = (view.oldest_open_round()?, HashSet::new());
        for shard in view.current_epoch()?.params.shard_ids() {
            logged.extend(view.logged_blocks(shard)?.into_iter().map(|(_, block)| block));
            if self.has_run && !context.follows(shard) {
                store.drop_fetched(shard)?;
            }
        }
        self.has_run = true;
        let held = context.shards.held();
        let is_held = |shard: &_| held.iter().any(|(it, _)| it == shard);
        context.shards.receipts.write().retain(|shard, it| it.outlast_epoch(is_held(shard)));
        store.chunks.release(|block: &BlockId| block.round >= open || logged.contains(block))?;
        held.iter().for_each(|(_, ledger)| logged.extend(ledger.blocks()));
        store.release_bodies(|block| block.round >= open || logged.contains(block))
    }
}
