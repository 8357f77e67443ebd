use crate::{BlockId, Error, Packet, Result, Shards, Transport, View, Voting, LOG};
use codec::Encode;
use free2shard_coding::CodedBlock;
use free2shard_machine::ShardMachine;
use free2shard_types::{BlockNumber, Member, Message, Refusal};
use std::{cell::RefCell, collections::HashMap};

/// A message that the chain has not taken is sent again after this many blocks.
pub(crate) const RESEND_BLOCKS: BlockNumber = 2;

/// The block until which each repeated task rests.
pub(crate) type Timers = RefCell<HashMap<Vec<u8>, BlockNumber>>;

/// What a duty works with.
pub struct Context<'a, M: ShardMachine> {
    /// The root chain at its best block.
    pub view: &'a View,
    /// The node's blocks, state and pools.
    pub shards: &'a Shards<M>,
    /// The way to other members.
    pub transport: &'a dyn Transport,
    pub(crate) timers: &'a Timers,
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

    /// Submits a message that the chain still lacks, unless it is on its way.
    pub fn send(&self, task: impl Encode, message: impl FnOnce() -> Result<Message>) {
        if self.is_due(task, RESEND_BLOCKS) {
            self.note(
                "sending a message",
                message().and_then(|message| self.view.submit(&message)),
            );
        }
    }

    /// Logs a failure that must not stop the rest of a duty, but not the same one in every block.
    pub fn note(&self, doing: &str, result: Result<()>) {
        match result {
            Ok(()) => (),
            // Another member was first, or a block came in between.
            Err(Error::Refused(
                why @ (Refusal::Duplicate | Refusal::Late | Refusal::Outranked),
            )) => {
                log::debug!(target: LOG, "{doing}: {why:?}");
            }
            Err(cause) => {
                let line = format!("{doing}: {cause}");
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
        for voter in voters {
            self.transport.send(Packet::Chunk(
                voter.seat,
                id,
                block.chunk(voting.chunk_of(voter))?,
            ));
        }
        Ok(())
    }
}
