//! The task that owns one wanted shard: its state, its pool and its trace.
//!
//! It goes through [`Stage`]s until its state agrees with the latest final root. From then on it
//! does what the [plan](crate::plan) wants of it, and when that is nothing, it leaves the state on
//! disk and ends.

mod assembler;
mod attestor;
mod defender;
mod executor;
mod fetcher;
mod filler;
mod games;
mod gossip;
mod leader;
mod openers;
mod pieces;
mod syncer;
mod tracer;
mod watcher;

pub(crate) use gossip::admit;
pub(crate) use openers::Openers;

use crate::{
    ledger::Standing, plan::Want, Context, Duty, Error, Ledger, Packet, Peer, Result, Seats,
};
use executor::Executor;
use free2shard_machine::ShardMachine;
use free2shard_types::*;
use syncer::{Synced, Syncer};

/// A rebuilding is given up after so many first turns without a new block to execute.
const STALLED_TURNS: u32 = 2;

enum Stage {
    /// The state, if there is one, is on disk.
    Starting,
    /// Fetching the state under the latest final root, or failing that under an older one.
    Syncing(Box<Syncer>),
    /// Executing the log from an older final root, out of the voters' chunks.
    Rebuilding {
        /// The final root that `items` lead to.
        target: FinalRoot,
        items: Vec<(u64, LogItem)>,
        /// The block in which it last executed one.
        moved: BlockNumber,
    },
    /// The state agrees with the latest final root.
    Current,
    Ended,
}

pub(crate) struct Task<M: ShardMachine> {
    shard: ShardId,
    seats: Seats,
    stage: Stage,
    ledger: Option<Ledger<M>>,
    fetcher: fetcher::Fetcher,
    assembler: assembler::Assembler,
    filler: filler::Filler,
    gossip: gossip::Gossip,
    games: games::Games,
}

/// What every part of a task works with.
#[derive(Clone, Copy)]
struct Place<'a> {
    shard: ShardId,
    seats: &'a Seats,
    want: &'a Want,
}

impl<M: ShardMachine> Task<M> {
    pub fn new(shard: ShardId, seats: Seats) -> Self {
        let (fetcher, assembler, filler, gossip, games) = Default::default();
        let stage = Stage::Starting;
        Self { shard, seats, stage, ledger: None, fetcher, assembler, filler, gossip, games }
    }

    /// A kept state that is older than the final root stays on disk, where a sync finds the pieces
    /// that have not changed.
    fn start(&mut self, context: &Context<M>, last: FinalRoot) {
        let (shards, shard) = (context.shards, self.shard);
        let kept = shards.kept.lock().get(&shard).copied();
        if let Some(base) = kept.filter(|base| base.steps >= last.steps) {
            shards.load(shard, base);
        }
        self.ledger = shards.ledger(shard).ok().map(|it| Ledger::clone(&it));
        self.stage = Stage::Current;
    }

    /// Undoes what a reorg has replaced, and moves to the stage that the ledger is then in.
    fn judge(&mut self, context: &Context<M>, last: FinalRoot) -> Result<Option<Standing>> {
        let Self { shard, ledger, stage, .. } = self;
        if let (Stage::Rebuilding { target, items, moved }, Some(ledger)) = (&mut *stage, &*ledger)
        {
            let turn = u32::from(context.view.current_epoch()?.params.first_open_blocks);
            let is_alive = context.now().abs_diff(*moved) <= STALLED_TURNS * turn;
            if *target != last {
                let more = context.shards.store().items_between(*shard, *target, last.steps)?;
                if let Some(more) = more {
                    items.extend(more);
                    *target = last;
                }
            }
            if *target == last && is_alive && ledger.head().steps < last.steps {
                return Ok(Some(Standing::Behind));
            }
        }
        let judge = |ledger| Executor { context, shard: *shard, ledger }.judge(last);
        let standing = ledger.as_mut().map(judge).transpose()?;
        match (standing, &*stage) {
            (Some(Standing::Agrees), _) => *stage = Stage::Current,
            (_, Stage::Syncing(_)) => (),
            _ => *stage = Stage::Syncing(Box::default()),
        }
        if standing == Some(Standing::Differs) {
            context.note(Err(Error::OtherRoot(*shard)));
        }
        Ok(standing)
    }

    fn sync(
        &mut self,
        context: &Context<M>,
        last: FinalRoot,
        standing: Option<Standing>,
    ) -> Result<()> {
        let (Stage::Syncing(syncer), shard) = (&mut self.stage, self.shard) else { return Ok(()) };
        // The root chain may still be catching up with what the node knew before it restarted. The
        // later state is given up only for an earlier one that some peer serves, which the genesis
        // is not.
        let is_ahead = standing == Some(Standing::Ahead);
        if is_ahead && (last.steps == 0 || context.peers.holders(shard).is_empty()) {
            return Ok(());
        }
        let Some(Synced { steps, tree, items }) = syncer.advance(context, shard, last)? else {
            return Ok(());
        };
        let (shards, place) = (context.shards, (context.view.genesis(), shard));
        let ledger =
            self.ledger.insert(Ledger::create(shards.store().clone(), place, steps, tree)?);
        if let Some(receipts) = shards.receipts.write().get_mut(&shard) {
            receipts.truncate(receipts.settled.min(steps));
        }
        shards.publish(shard, ledger.clone());
        shards.lanes.wake(crate::Lane::General);
        self.stage = match items.is_empty() {
            true => Stage::Current,
            false => Stage::Rebuilding { target: last, items, moved: context.now() },
        };
        Ok(())
    }

    /// Fetches and executes the items that it is to have. An auditor needs none past its last range.
    fn execute(&mut self, context: &Context<M>, want: &Want, last: FinalRoot) -> Result<()> {
        let Self { shard, seats, stage, ledger, fetcher, .. } = self;
        let (view, place) = (context.view, Place { shard: *shard, seats, want });
        let checked =
            view.range_contests(*shard)?.into_iter().rfind(|it| want.checks.contains(&it.id));
        let end = if want.holds { u64::MAX } else { checked.map_or(0, |it| it.range.end) };
        let ledger = ledger.as_mut().filter(|_| !matches!(stage, Stage::Syncing(_)));
        let head = ledger.as_ref().map_or(0, |it| it.head().steps);

        let mut items =
            if let Stage::Rebuilding { items, .. } = stage { items.clone() } else { Vec::new() };
        let archived = items.last().map(|(index, _)| *index);
        items.extend(view.log(*shard)?.into_iter().filter(|(index, _)| Some(*index) > archived));
        items.dedup_by_key(|(index, _)| *index);
        items.retain(|(_, item)| item.steps.end > head && item.steps.start < end);
        context.as_duty("fetcher", |it| it.note(fetcher.work(it, place, &items)));

        let Some(ledger) = ledger else { return Ok(()) };
        context.as_duty("executor", |context| {
            let mut executor = Executor { context, shard: *shard, ledger };
            context.note(executor.execute(items));
            match stage {
                Stage::Rebuilding { moved, .. } if executor.ledger.head().steps > head => {
                    *moved = context.now();
                    context.wake();
                }
                Stage::Current => context.note(executor.keep(last)),
                _ => (),
            }
            executor.publish(None);
        });
        Ok(())
    }

    /// A holder's work beyond execution.
    fn hold(&mut self, context: &Context<M>, want: &Want) -> Result<()> {
        let (shards, place) =
            (context.shards, Place { shard: self.shard, seats: &self.seats, want });
        let Some(ledger) = self.ledger.as_ref().filter(|_| matches!(self.stage, Stage::Current))
        else {
            return Ok(());
        };
        if shards.pool(self.shard).is_none() {
            if ledger.head().steps < context.view.log_head(self.shard)?.steps {
                return Ok(());
            }
            shards.open_pool(self.shard, ledger, context.view.current_round()?.index);
            self.filler = Default::default();
            context.as_duty("gossip", |it| it.note(gossip::pool_parcels(it, self.shard)));
        }
        context.as_duty("attestor", |it| it.note(self.games.attestor.attest(it, place, ledger)));
        context.as_duty("filler", |it| it.note(self.filler.work(it, self.shard)));
        context.as_duty("gossip", |it| it.note(self.gossip.work(it, self.shard)));
        context.as_duty("assembler", |it| it.note(self.assembler.work(it, self.shard)));
        Ok(())
    }

    /// Claims, checks and defends in the running contests.
    fn play(&mut self, context: &Context<M>, want: &Want) -> Result<()> {
        let ledger = self.ledger.as_ref().filter(|_| matches!(self.stage, Stage::Current));
        let place = Place { shard: self.shard, seats: &self.seats, want };
        self.games.play(context, place, ledger)
    }

    /// Ends once no reorg can undo a transaction that it has executed or reopen a claim that it could
    /// defend, and nothing that it has proved is still to be reported.
    fn retire(&mut self, context: &Context<M>, last: FinalRoot) -> Result<()> {
        let (view, is_current) = (context.view, matches!(self.stage, Stage::Current));
        let finalised = view.finalised().log_head(self.shard)?.final_steps;
        // The base moves up to a final root only once a finalised block has it.
        let is_unsettled = match &self.ledger {
            Some(it) if is_current => it.settled(view)? < it.head().steps || it.base() < last.steps,
            Some(it) => finalised < it.head().steps && it.head().steps < last.steps,
            None => false,
        };
        if is_unsettled || self.fetcher.has_proof() || self.games.attestor.has_proof() {
            return Ok(());
        }
        if let Some(ledger) = self.ledger.as_mut().filter(|_| !is_current) {
            // Later ranges became final hard upon its own. That one's state is still the one to keep.
            for own in ledger.pinned().into_iter().filter(|it| it.steps < last.steps) {
                if context.shards.store().items_between(self.shard, own, last.steps)?.is_some() {
                    ledger.advance(own)?;
                }
            }
        }
        let shards = context.shards;
        shards.truths.lock().prune(self.shard, u64::MAX);
        shards.unload(self.shard)?;
        self.stage = Stage::Ended;
        Ok(())
    }
}

impl<M: ShardMachine> Duty<M> for Task<M> {
    fn name(&self) -> &'static str {
        "shard"
    }

    fn hear(&mut self, context: &Context<M>, from: Peer, packet: &Packet) -> Result<()> {
        match packet {
            Packet::Transactions(shard, cells) => {
                context.as_duty("gossip", |it| gossip::hear(it, from, *shard, cells))
            }
            Packet::Body(block, body) if context.follows(self.shard) => {
                context.as_duty("fetcher", |it| fetcher::take_body(it, from, *block, body))
            }
            _ => Ok(()),
        }
    }

    fn work(&mut self, context: &Context<M>) -> Result<()> {
        let (shards, want) = (context.shards, &context.shards.want(self.shard));
        let Some(last) = context.view.final_root(self.shard)? else {
            // A reorg has taken the shard away, or the root chain has yet to reach it.
            return Ok(());
        };
        if let Stage::Starting = self.stage {
            self.start(context, last);
        }
        let standing = context.as_duty("executor", |it| self.judge(it, last))?;
        if !want.holds || !matches!(self.stage, Stage::Current) {
            shards.close_pool(context.view, self.shard);
        }
        if want.is_any() {
            context.as_duty("syncer", |it| it.note(self.sync(it, last, standing)));
        }
        context.note(self.execute(context, want, last));
        if want.holds {
            context.note(self.hold(context, want));
        }
        context.note(self.play(context, want));
        if want.is_any() {
            return Ok(());
        }
        self.retire(context, last)
    }

    fn is_done(&self) -> bool {
        matches!(self.stage, Stage::Ended)
    }
}
