use crate::{BlockId, Error, Metrics, Packet, Peers, Result, Shards, Truth, View, Voting, LOG};
use codec::Encode;
use free2shard_coding::CodedBlock;
use free2shard_machine::ShardMachine;
use free2shard_types::{BlockNumber, Contest, Member, Message, Refusal, Segment, ShardId};
use std::{
    cell::{Cell, RefCell},
    collections::{BTreeSet, HashMap},
    sync::Arc,
};

/// A message that the chain has not taken is sent again after this many blocks.
pub(crate) const RESEND_BLOCKS: BlockNumber = 2;

/// What the duties leave for each other and for later passes.
#[derive(Default)]
pub(crate) struct Board {
    /// The block until which each repeated task rests.
    pub timers: RefCell<HashMap<Vec<u8>, BlockNumber>>,
    /// The block until which some duty needs each shard.
    pub needs: RefCell<HashMap<ShardId, BlockNumber>>,
    /// The shards that the node syncs and executes.
    pub followed: RefCell<BTreeSet<ShardId>>,
    /// Whether the duties must run again in this block.
    pub woken: Cell<bool>,
}

/// What a duty works with.
pub struct Context<'a, M: ShardMachine> {
    /// The root chain at its best block.
    pub view: &'a View,
    /// The node's blocks, state and pools.
    pub shards: &'a Shards<M>,
    /// The way to other nodes.
    pub peers: &'a Peers,
    pub(crate) board: &'a Board,
    pub(crate) metrics: &'a Metrics,
    /// The name of the duty that is running.
    pub(crate) duty: &'static str,
}

impl<M: ShardMachine> Context<'_, M> {
    /// Says yes for `task` at most once in `blocks` blocks.
    pub fn is_due(&self, task: impl Encode, blocks: BlockNumber) -> bool {
        let now = self.view.block().number;
        let mut timers = self.board.timers.borrow_mut();
        let rest = timers.entry(task.encode()).or_default();
        let due = *rest <= now;
        if due {
            *rest = now.saturating_add(blocks.max(1));
        }
        due
    }

    /// Has every duty run again, without waiting for the next block.
    pub fn wake(&self) {
        self.board.woken.set(true);
    }

    /// Has the node follow a shard in this block and the next.
    pub fn need(&self, shard: ShardId) {
        self.need_for(shard, 1);
    }

    /// Has the node follow a shard in this block and for `blocks` more.
    pub fn need_for(&self, shard: ShardId, blocks: BlockNumber) {
        let mut needs = self.board.needs.borrow_mut();
        if !needs.contains_key(&shard) {
            self.wake();
        }
        let until = needs.entry(shard).or_default();
        *until = self.view.block().number.saturating_add(blocks).max(*until);
    }

    /// Whether the node syncs and executes a shard.
    pub fn follows(&self, shard: ShardId) -> bool {
        self.board.followed.borrow().contains(&shard)
    }

    pub(crate) fn followed(&self) -> Vec<ShardId> {
        self.board.followed.borrow().iter().copied().collect()
    }

    /// What an honest leader would claim in a contest, once this node has traced its range.
    pub fn truth(&self, shard: ShardId, contest: &Contest) -> Result<Option<Arc<Truth>>> {
        let traces = &self.shards.traces;
        if let Some(truth) = traces.known(shard, contest) {
            return Ok(Some(truth));
        }
        let Ok(ledger) = self.shards.ledger(shard) else { return Ok(None) };
        if !ledger.covers(self.view, contest)? {
            return Ok(None);
        }
        let truth = traces.work_out(shard, &ledger, contest)?;
        if truth.is_none() {
            self.wake();
        }
        Ok(truth)
    }

    /// Traces what a followed shard has executed since its final root, for a contest to come.
    pub(crate) fn trace_ahead(&self, shard: ShardId) -> Result<()> {
        let Some(last) = self.view.final_root(shard)? else { return Ok(()) };
        let Ok(ledger) = self.shards.ledger(shard) else { return Ok(()) };
        let steps = Segment { start: last.steps, end: ledger.head().steps };
        let is_due = self.follows(shard) && steps.steps() > 0 && ledger.base() <= steps.start;
        if is_due && !self.shards.traces.extend(shard, &ledger, steps)? {
            self.wake();
        }
        Ok(())
    }

    /// Counts something that the running duty has done.
    pub fn count(&self, event: &'static str, count: u64) {
        self.metrics.count(self.duty, event, count);
    }

    /// Puts a message in the root chain's pool.
    pub fn submit(&self, message: &Message) -> Result<()> {
        self.view.submit(message).inspect(|()| self.count("messages", 1))
    }

    /// Submits a message that the chain still lacks, unless it is on its way.
    pub fn send(&self, task: impl Encode, message: impl FnOnce() -> Result<Message>) {
        if self.is_due(task, RESEND_BLOCKS) {
            self.note(message().and_then(|message| self.submit(&message)));
        }
    }

    /// Logs a failure that must not stop the rest of a duty, but not the same one in every block.
    pub fn note(&self, result: Result<()>) {
        match result {
            Ok(()) => (),
            // Another member was first, or a block came in between.
            Err(Error::Refused(
                why @ (Refusal::Duplicate
                | Refusal::Late
                | Refusal::Outranked
                | Refusal::NotFinalRoot),
            )) => {
                log::debug!(target: LOG, "{}: {why:?}", self.duty);
            }
            Err(cause) => {
                self.count("failures", 1);
                let line = format!("{}: {cause}", self.duty);
                if self.is_due(&line, 100) {
                    log::warn!(target: LOG, "{line}");
                }
            }
        }
    }

    /// Sends each of `voters` its chunk of a winner.
    pub fn spread(
        &self,
        voting: &Voting,
        id: BlockId,
        block: &CodedBlock,
        voters: &[Member],
    ) -> Result<()> {
        let nodes = self.peers.by_key();
        for (voter, nodes) in voters.iter().filter_map(|it| Some((it, nodes.get(&it.key)?))) {
            self.peers.send(nodes, &Packet::Chunk(id, block.chunk(voting.chunk_of(voter))?));
            self.count("chunks_sent", 1);
        }
        Ok(())
    }
}
