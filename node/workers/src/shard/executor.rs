//! Moving a shard's ledger along its log, and its pool with it.

use crate::{
    ledger::Standing,
    pool::{Checked, Clock},
    receipts::Receipts,
    Context, Ledger, Result,
};
use free2shard_machine::{transaction_id, ShardMachine};
use free2shard_types::{FinalRoot, LogItem, ShardId};

/// The steps after which a pass stops executing, so that the shard's game keeps its deadlines.
const STEPS_PER_PASS: u64 = 1 << 14;

pub(super) struct Executor<'a, M: ShardMachine> {
    pub context: &'a Context<'a, M>,
    pub shard: ShardId,
    pub ledger: &'a mut Ledger<M>,
}

impl<M: ShardMachine> Executor<'_, M> {
    /// Shows the ledger to the rest of the node, and moves the pool onto it. Without a pool,
    /// what a reorg has undone is sent on to the shard's holders.
    pub fn publish(&self, undone: Option<Vec<Vec<u8>>>) {
        let shards = self.context.shards;
        shards.publish(self.shard, self.ledger.clone());
        let Some(pool) = shards.pool(self.shard) else {
            let Some(undone) = undone else { return };
            let undone = undone.into_iter().map(|cell| (transaction_id(&cell), cell));
            return shards.answer_for(self.context.view, self.shard, undone.collect());
        };
        let before = pool.lock().clock;
        let clock = self.clock(before).unwrap_or(before);
        let undone = undone.map(|cells| self.check_again(&cells, clock.version));
        let (mut pool, receipts) = (pool.lock(), shards.receipts.read());
        pool.set_clock(clock);
        let is_applied =
            |id: &_| receipts.get(&self.shard).is_some_and(|it| it.step_of(id).is_some());
        pool.rebase(self.ledger.state(), undone, is_applied);
    }

    /// A round stays open for the pool until all that it has logged is executed.
    fn clock(&self, before: Clock) -> Result<Clock> {
        let view = self.context.view;
        let is_current = self.ledger.head().steps >= view.log_head(self.shard)?.steps;
        Ok(Clock {
            round: view.current_round()?.index,
            oldest_open: if is_current { view.oldest_open_round()? } else { before.oldest_open },
            version: view.current_epoch()?.params.machine_version,
        })
    }

    /// Checks undone cells under the chain's version, or under the latest if that lacks their kind:
    /// the reorg may have gone back past an upgrade.
    fn check_again(&self, cells: &[Vec<u8>], version: u16) -> Vec<Checked<M>> {
        let check = |cells: &[Vec<u8>], version| {
            Checked::<M>::all(&self.ledger.scope(version), cells, |ids| vec![false; ids.len()])
        };
        let as_latest = |cell| check(std::slice::from_ref(cell), M::VERSION).pop()?.ok();
        let verdicts = check(cells, version).into_iter().zip(cells);
        verdicts.filter_map(|(verdict, cell)| verdict.ok().or_else(|| as_latest(cell))).collect()
    }

    fn with_receipts(&self, change: impl FnOnce(&mut Receipts)) {
        change(self.context.shards.receipts.write().entry(self.shard).or_default());
    }

    /// Undoes what a reorg has replaced, and hands on the cells that were applied and no longer are.
    fn rewind(&mut self) -> Result<()> {
        let Some(blocks) = self.ledger.rewind(self.context.view)? else { return Ok(()) };
        self.context.count("reorgs", 1);
        let (head, mut cells) = (self.ledger.head().steps, Vec::new());
        for block in blocks {
            let body = self.context.shards.store().body(block).ok().flatten().unwrap_or_default();
            cells.extend(body.chunks(M::CELL_BYTES as usize).map(<[u8]>::to_vec));
        }
        self.with_receipts(|receipts| {
            cells.retain(|cell| {
                receipts.step_of(&transaction_id(cell)).is_some_and(|at| at >= head)
            });
            receipts.truncate(head);
        });
        self.publish(Some(cells));
        Ok(())
    }

    /// How the ledger stands to the latest final root, once it is rid of any abandoned fork.
    pub fn judge(&mut self, last: FinalRoot) -> Result<Standing> {
        if last.steps >= self.ledger.base() {
            self.rewind()?;
        }
        let standing = self.ledger.standing(last)?;
        if standing != Standing::Agrees {
            // The items that it has executed can no longer be compared with the chain's.
            self.with_receipts(|it| {
                it.truncate(if standing == Standing::Differs { 0 } else { it.settled })
            });
        }
        Ok(standing)
    }

    /// Executes the items that come after its head, as far as their bodies are at hand.
    pub fn execute(&mut self, items: Vec<(u64, LogItem)>) -> Result<()> {
        let (context, shard, from) = (self.context, self.shard, self.ledger.head().steps);
        for logged in items {
            let before = self.ledger.head().steps;
            if before - from >= STEPS_PER_PASS {
                context.wake();
                break;
            }
            let known = |version, ids: &[_]| context.shards.known(shard, version, ids);
            let Some(report) = self.ledger.execute_reported(logged, context.now(), known)? else {
                break;
            };
            context.count("applied", report.applied.len() as u64);
            context.count("steps", self.ledger.head().steps - before);
            if let Some(pool) = context.shards.pool(shard).filter(|_| !report.fatal.is_empty()) {
                pool.lock().bar(&report.fatal);
            }
            self.with_receipts(|receipts| receipts.note(report));
        }
        Ok(())
    }

    /// Keeps the states that claims and peers will ask for, and drops those before them.
    pub fn keep(&mut self, last: FinalRoot) -> Result<()> {
        let (view, shard) = (self.context.view, self.shard);
        let settled = self.ledger.settled(view)?;
        self.with_receipts(|it| it.settled = settled);
        if let Some(finalised) = view.finalised().final_root(shard)? {
            self.ledger.advance(finalised)?;
            self.with_receipts(|receipts| receipts.prune(finalised.steps, view.block().number));
        }
        let claimed = view.range_contests(shard)?.into_iter().map(|contest| contest.range.end);
        claimed.chain([last.steps]).try_for_each(|steps| self.ledger.pin(steps))
    }
}
