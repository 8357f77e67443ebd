use crate::{Context, Duty, Result};
use free2shard_machine::ShardMachine;
use free2shard_types::{BlockNumber, RangeContest, Standing, H256};
use std::collections::HashSet;

/// Stores the log items of every contest, which the chain will prune, so that any shard's state can
/// be rebuilt from an older one.
#[derive(Default)]
pub struct Archivist {
    /// The running contests that it has stored, with the root before each if that was settled by then.
    stored: HashSet<(H256, Option<H256>)>,
}

/// The root that a contest makes final from this start, if that is decided by block `now`.
fn outcome(contest: &RangeContest, from: H256, now: BlockNumber) -> Option<H256> {
    let claims = contest.claims_from(from).filter(|_| contest.is_decided(from, now));
    let mut roots = claims
        .filter(|it| it.standing(&contest.schedule, now) == Standing::Survived)
        .map(|it| it.root);
    roots.next().filter(|first| roots.all(|other| other == *first))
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
        for shard in view.current_epoch()?.params.shard_ids() {
            let mut from = view.final_root(shard)?.map(|it| it.root);
            for contest in view.range_contests(shard)? {
                if !self.stored.contains(&(contest.id, from)) {
                    context.shards.store().put_range(
                        shard,
                        contest.range,
                        from,
                        view.log(shard)?,
                    )?;
                }
                running.insert((contest.id, from));
                // Decided contests end in consecutive blocks, of which this node may see only some.
                from = from.and_then(|from| outcome(&contest, from, view.next_block()));
            }
        }
        self.stored = running;
        Ok(())
    }
}
