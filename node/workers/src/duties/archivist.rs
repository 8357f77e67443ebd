use crate::{Context, Duty, Result};
use free2shard_machine::ShardMachine;
use free2shard_types::H256;
use std::collections::HashSet;

/// Stores the log items of every contest, which the chain will prune, so that any shard's state can
/// be rebuilt from an older one.
#[derive(Default)]
pub struct Archivist {
    /// The running contests that it has stored, with the root before each if that was final by then.
    stored: HashSet<(H256, Option<H256>)>,
}

impl<M: ShardMachine> Duty<M> for Archivist {
    fn name(&self) -> &'static str {
        "archivist"
    }

    fn work(&mut self, context: &Context<M>) -> Result<()> {
        if !context.is_due("archive", 1) {
            return Ok(());
        }
        let (view, mut running) = (context.view, HashSet::new());
        for (shard, contest) in view.all_range_contests()? {
            let last = view.final_root(shard)?.filter(|it| it.steps == contest.range.start);
            let from = last.map(|it| it.root);
            if !self.stored.contains(&(contest.id, from)) {
                context.shards.store().put_range(shard, contest.range, from, view.log(shard)?)?;
            }
            running.insert((contest.id, from));
        }
        self.stored = running;
        Ok(())
    }
}
