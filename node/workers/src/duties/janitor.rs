use crate::{BlockId, Context, Duty, Result};
use free2shard_machine::ShardMachine;
use free2shard_types::ShardId;
use std::collections::HashSet;

/// Holds the store to its caps, once per epoch.
///
/// Bodies go once their block has lost, has expired or is under a final root. Chunks, log items and
/// kept states go once they are `kept_contests` contests old.
#[derive(Default)]
pub struct Janitor {
    /// Just after a start, the node does not yet know which of its syncs to go on with.
    has_run: bool,
}

/// The last copy of a shard is never dropped, however old.
fn drop_kept<M: ShardMachine>(context: &Context<M>, shard: ShardId, oldest: u64) -> Result<()> {
    let (shards, is_served) = (context.shards, || !context.peers.holders(shard).is_empty());
    let is_old = shards.kept.lock().get(&shard).is_some_and(|base| base.steps < oldest);
    // Tasks are started on this lane, so none can begin meanwhile.
    if is_old && shards.lanes.of(crate::Lane::Shard(shard)).is_none() && is_served() {
        shards.kept.lock().remove(&shard);
        shards.store().erase(shard)?;
        context.count("copies_dropped", 1);
    }
    Ok(())
}

impl<M: ShardMachine> Duty<M> for Janitor {
    fn name(&self) -> &'static str {
        "janitor"
    }

    fn work(&mut self, context: &Context<M>) -> Result<()> {
        let epoch = context.view.current_epoch()?;
        if !context.is_due("prune", epoch.params.epoch_blocks()) {
            return Ok(());
        }
        // Judged in a finalised block, so that no reorg brings a dropped block back.
        let (view, shards, store) =
            (context.view.finalised(), context.shards, context.shards.store());
        let kept = usize::from(context.view.roles(epoch.index)?.roles.kept_contests);
        let (open, mut bodies, mut chunks) =
            (view.oldest_open_round()?, HashSet::new(), HashSet::new());
        for shard in view.current_epoch()?.params.shard_ids() {
            bodies.extend(view.logged_blocks(shard)?.into_iter().map(|(_, block)| block));
            let ranges = store.keep_ranges(shard, view.log_head(shard)?.final_steps, kept)?;
            // A task that is rebuilding has yet to execute the items past its base.
            let base = shards.ledger(shard).map_or(u64::MAX, |ledger| ledger.base());
            for (_, item) in ranges.iter().flat_map(|range| &range.items) {
                chunks.extend(BlockId::of_item(item));
                bodies.extend(BlockId::of_item(item).filter(|_| item.steps.end > base));
            }
            if self.has_run && !shards.want(shard).is_any() {
                store.drop_fetched(shard)?;
                drop_kept(context, shard, ranges.first().map_or(0, |range| range.from.steps))?;
            }
        }
        let loaded = shards.loaded();
        let is_loaded = |shard: &_| loaded.iter().any(|(it, _)| it == shard);
        shards.receipts.write().retain(|shard, it| it.outlast_epoch(is_loaded(shard)));
        store
            .chunks
            .release(|it| it.round >= open || bodies.contains(it) || chunks.contains(it))?;
        loaded.iter().for_each(|(_, ledger)| bodies.extend(ledger.blocks()));
        store.release_bodies(|block| block.round >= open || bodies.contains(block))?;
        self.has_run = true;
        shards.forget_ended()
    }
}
