use crate::{ledger::Standing, pool::Checked, Context, Duty, Error, Ledger, Result};
use free2shard_machine::{transaction_id, ShardMachine};
use free2shard_types::{FinalRoot, ShardId};

/// The steps after which a pass leaves a shard, so that other duties keep their deadlines.
const STEPS_PER_PASS: u64 = 1 << 14;

/// Keeps each followed shard's state at the end of its log, and its pool on top of that. In every
/// held shard it undoes what a reorg replaces, and prunes what a final root covers.
pub struct Executor;

/// One pass over one held shard.
struct Pass<'a, M: ShardMachine> {
    context: &'a Context<'a, M>,
    shard: ShardId,
    ledger: Ledger<M>,
}

impl<M: ShardMachine> Pass<'_, M> {
    /// Shows the ledger to the rest of the node, and moves the pool onto it. Without a pool,
    /// what a reorg has undone is sent on to the shard's followers.
    fn publish(&self, undone: Option<Vec<Vec<u8>>>) {
        let shards = self.context.shards;
        shards.hold(self.shard, self.ledger.clone());
        let Some(pool) = shards.pool(self.shard) else {
            let Some(undone) = undone else { return };
            let undone = undone.into_iter().map(|cell| (transaction_id(&cell), cell));
            return shards.answer_for(self.context.view, self.shard, undone.collect());
        };
        let scope = self.ledger.scope(M::VERSION);
        let check = |cells: Vec<_>| Checked::all(&scope, &cells, |ids| vec![false; ids.len()]);
        let undone = undone.map(|cells| check(cells).into_iter().flatten().collect());
        let (mut pool, receipts) = (pool.lock(), shards.receipts.read());
        let is_applied =
            |id: &_| receipts.get(&self.shard).is_some_and(|it| it.step_of(id).is_some());
        pool.rebase(self.ledger.state(), undone, is_applied);
    }

    fn with_receipts(&self, change: impl FnOnce(&mut crate::receipts::Receipts)) {
        change(self.context.shards.receipts.write().entry(self.shard).or_default());
    }

    /// If there was a reorg, returns the cells that were applied and no longer are.
    fn rewind(&mut self) -> Result<Option<Vec<Vec<u8>>>> {
        let Some(blocks) = self.ledger.rewind(self.context.view)? else { return Ok(None) };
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
        self.context.shards.hold(self.shard, self.ledger.clone());
        Ok(Some(cells))
    }

    fn execute(&mut self) -> Result<()> {
        let (Context { view, shards, .. }, shard) = (self.context, self.shard);
        let from = self.ledger.head().steps;
        for logged in view.log(shard)?.into_iter().filter(|(_, item)| item.steps.end > from) {
            if self.ledger.head().steps - from >= STEPS_PER_PASS {
                self.context.wake();
                break;
            }
            let known = |version, ids: &[_]| shards.known(shard, version, ids);
            let Some(applied) = self.ledger.execute(logged, view.block().number, known)? else {
                break;
            };
            self.context.count("applied", applied.len() as u64);
            self.with_receipts(|receipts| receipts.add(applied));
        }
        self.context.count("steps", self.ledger.head().steps - from);
        Ok(())
    }

    /// Keeps the states that claims and peers will ask for, and drops those before them.
    fn keep(&mut self, last: FinalRoot) -> Result<()> {
        let (view, shard) = (self.context.view, self.shard);
        let finalised = view.finalised();
        if let Some(settled) = finalised.final_root(shard)? {
            self.ledger.advance(settled)?;
            self.with_receipts(|receipts| receipts.prune(settled.steps, view.block().number));
        }
        let claimed = view.contest(shard)?.map(|contest| contest.range.end);
        claimed.into_iter().chain([last.steps]).try_for_each(|steps| self.ledger.pin(steps))
    }

    fn run(&mut self) -> Result<()> {
        let (Context { view, shards, .. }, shard) = (self.context, self.shard);
        let last = view.final_root(shard)?.ok_or(Error::NoState(shard))?;
        let is_ahead = self.ledger.standing(last)? == Standing::Ahead;
        let undone = if is_ahead { None } else { self.rewind()? };
        let standing = self.ledger.standing(last)?;
        if standing != Standing::Agrees {
            // The items that it has executed can no longer be compared with the chain's.
            self.with_receipts(|it| {
                it.truncate(if standing == Standing::Differs { 0 } else { it.settled })
            });
            self.publish(undone);
            shards.close_pool(view, shard);
            return (standing != Standing::Differs).then_some(()).ok_or(Error::OtherRoot(shard));
        }

        let kept = self.keep(last);
        let executed = if self.context.follows(shard) { self.execute() } else { Ok(()) };
        let settled = self.ledger.settled(view.finalised().block().number);
        self.with_receipts(|receipts| receipts.settled = settled);
        self.publish(undone);

        let caught_up = self.ledger.head().steps == view.log_head(shard)?.steps;
        if caught_up && self.context.follows(shard) && shards.pool(shard).is_none() {
            shards.open_pool(shard, &self.ledger);
        }
        kept.and(executed)
    }
}

impl<M: ShardMachine> Duty<M> for Executor {
    fn name(&self) -> &'static str {
        "executor"
    }

    fn work(&mut self, context: &Context<M>) -> Result<()> {
        for (shard, ledger) in context.shards.held() {
            context.note(Pass { context, shard, ledger: Ledger::clone(&ledger) }.run());
        }
        Ok(())
    }
}
