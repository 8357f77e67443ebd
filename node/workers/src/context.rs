use crate::{
    calls::{Call, Served},
    lanes::Mailbox,
    net::Pending,
    BlockId, Error, Lane, Metrics, Packet, Peer, Peers, Request, Response, Result, Shards, Truth,
    View, Voting, LOG,
};
use codec::Encode;
use free2shard_coding::CodedBlock;
use free2shard_machine::ShardMachine;
use free2shard_types::{BlockNumber, Contest, Member, Message, RangeContest, Refusal, ShardId};
use std::{cell::RefCell, collections::HashMap, sync::Arc, time::Instant};

/// A message that the chain has not taken is sent again after this many blocks.
pub(crate) const RESEND_BLOCKS: BlockNumber = 2;

/// The block until which each of a lane's repeated tasks rests.
pub(crate) type Timers = RefCell<HashMap<Vec<u8>, BlockNumber>>;

/// What a duty works with.
pub struct Context<'a, M: ShardMachine> {
    /// The root chain at its best block.
    pub view: &'a View,
    /// The node's blocks, state and pools.
    pub shards: &'a Shards<M>,
    /// The way to other nodes.
    pub peers: &'a Peers,
    pub(crate) mailbox: &'a Arc<Mailbox>,
    pub(crate) timers: &'a Timers,
    pub(crate) metrics: &'a Metrics,
    /// The name of the duty that is running.
    pub(crate) duty: &'static str,
}

impl<M: ShardMachine> Context<'_, M> {
    /// Says yes for `task` at most once in `blocks` blocks.
    pub fn is_due(&self, task: impl Encode, blocks: BlockNumber) -> bool {
        let now = self.view.block().number;
        let mut timers = self.timers.borrow_mut();
        let rest = timers.entry(task.encode()).or_default();
        let due = *rest <= now;
        if due {
            *rest = now.saturating_add(blocks.max(1));
        }
        due
    }

    /// Has this lane's duties run again, without waiting for the next block.
    pub fn wake(&self) {
        self.mailbox.wake();
    }

    /// Has the node hold a shard in this block and the next.
    pub fn need(&self, shard: ShardId) {
        self.need_for(shard, 1);
    }

    /// Has the node hold a shard in this block and for `blocks` more.
    pub fn need_for(&self, shard: ShardId, blocks: BlockNumber) {
        let until = self.now().saturating_add(blocks);
        let mut needs = self.shards.needs.lock();
        if !needs.contains_key(&shard) {
            self.shards.lanes.wake(Lane::General);
        }
        needs.entry(shard).and_modify(|it| *it = until.max(*it)).or_insert(until);
    }

    /// Whether the node is to keep up with a shard's log.
    pub fn follows(&self, shard: ShardId) -> bool {
        self.shards.want(shard).holds
    }

    /// What an honest leader would claim in a contest, once the shard's task has traced its range.
    /// Asking has it do so, if the node has the shard's state.
    pub fn truth(&self, shard: ShardId, contest: &Contest) -> Result<Option<Arc<Truth>>> {
        Ok(self.range_truth(shard, &RangeContest::alone(contest.clone(), 0)).map(|(_, it)| it))
    }

    /// The same for any running contest, with that contest as it looks from the true start.
    pub fn range_truth(
        &self,
        shard: ShardId,
        contest: &RangeContest,
    ) -> Option<(Contest, Arc<Truth>)> {
        let mut truths = self.shards.truths.lock();
        let known = truths.get(shard, contest);
        if known.is_none() && truths.ask(shard, contest.range) {
            self.shards.lanes.wake(Lane::Shard(shard));
        }
        known
    }

    pub(crate) fn now(&self) -> BlockNumber {
        self.view.block().number
    }

    /// Runs something under a name of its own in the log and the metrics.
    pub(crate) fn as_duty<T>(&self, duty: &'static str, run: impl FnOnce(&Context<M>) -> T) -> T {
        let began = Instant::now();
        let result = run(&Context { duty, ..*self });
        self.metrics.spend(duty, began.elapsed());
        result
    }

    /// Asks a peer. The response wakes this lane, and goes to nobody else.
    pub(crate) fn request(&self, peer: Peer, request: &Request) -> Pending<Response> {
        let (pending, fill) = Pending::new(peer, self.now(), self.mailbox.clone());
        self.peers.request(peer, request, fill);
        pending
    }

    /// The same for a call.
    pub(crate) fn call(&self, peer: Peer, call: &Call) -> Pending<Served> {
        let (pending, fill) = Pending::new(peer, self.now(), self.mailbox.clone());
        self.peers.call(peer, call, fill);
        pending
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
