//! Fetching the state under one root, from peers that may be slow or lying.
//!
//! Every piece is checked and stored as it comes. So a sync goes on after a restart, and when the
//! root moves on it fetches only what has changed.

use crate::{
    net::Pending,
    store::{Batch, Key},
    Context, Peer, Request, Response, Result, MAX_PIECES,
};
use free2shard_machine::ShardMachine;
use free2shard_state::{Assembly, Piece, PieceId, Tree};
use free2shard_types::{BlockNumber, Bounded, FinalRoot, ShardId};
use std::collections::HashSet;

/// The batches of pieces that are under way.
const IN_FLIGHT: usize = 4;
/// The most peers that are asked for one batch at once.
const WIDEST: usize = 16;
/// A peer that has not answered in this many blocks is asked last from then on. One that has never
/// answered this sync loses its place after a single block.
const WAIT_BLOCKS: BlockNumber = 2;
/// A late response is still taken for this many.
const GRACE_BLOCKS: BlockNumber = 16;
/// A response with fewer pieces than this, and than were asked for, is no help.
const FEWEST: usize = 8;

struct Asked {
    ids: Vec<PieceId>,
    pending: Pending<Response>,
    /// It then holds no place, and others are asked for its pieces.
    is_late: bool,
}

pub(super) struct Pieces {
    pub target: FinalRoot,
    assembly: Assembly,
    asked: Vec<Asked>,
    /// The peers whose last response was whole, with whether it came within the block.
    helpful: Vec<(Peer, bool)>,
    /// Those that have failed to help, until every source has.
    unhelpful: HashSet<Peer>,
    /// It doubles while nobody helps, so that a crowd of slow peers costs few blocks.
    width: usize,
    /// The last block in which every source had failed.
    pub exhausted: Option<BlockNumber>,
}

impl Pieces {
    pub fn new<M: ShardMachine>(context: &Context<M>, shard: ShardId, target: FinalRoot) -> Self {
        let assembly = context.shards.store().assemble(shard, target.root);
        let (asked, helpful, unhelpful) = Default::default();
        Self { target, assembly, asked, helpful, unhelpful, width: 1, exhausted: None }
    }

    pub fn is_whole(&self) -> bool {
        self.assembly.missing().is_empty()
    }

    pub fn finish(self) -> Option<Tree> {
        self.assembly.finish()
    }

    /// Says whether the response was a help.
    fn take<M: ShardMachine>(
        &mut self,
        context: &Context<M>,
        shard: ShardId,
        asked: &Asked,
        pieces: &[Piece],
    ) -> Result<bool> {
        let (store, mut batch) = (context.shards.store(), Batch::default());
        let mut is_help = pieces.len() >= asked.ids.len().min(FEWEST);
        for (id, piece) in asked.ids.iter().zip(pieces) {
            if !self.assembly.missing().contains(id) {
                continue;
            }
            let Ok(below) = self.assembly.add(*id, piece) else {
                context.peers.report(asked.pending.peer, "a false piece of state");
                is_help = false;
                break;
            };
            self.assembly.add_stored(below, |id| store.piece(shard, id));
            batch.put(Key::Fetched(shard, *id), piece);
            context.count("pieces", 1);
        }
        store.write(batch).map(|()| is_help)
    }

    fn collect<M: ShardMachine>(&mut self, context: &Context<M>, shard: ShardId) -> Result<()> {
        let mut has_stalled = false;
        for mut asked in std::mem::take(&mut self.asked) {
            let (peer, age) = (asked.pending.peer, asked.pending.age(context.now()));
            let was_helpful = self.helpful.iter().any(|(it, _)| *it == peer);
            let is_help = match asked.pending.take() {
                Some(Response::Pieces(pieces)) => self.take(context, shard, &asked, &pieces)?,
                Some(_) => false,
                None => {
                    if age >= WAIT_BLOCKS {
                        context.peers.distrust(peer);
                    }
                    let was_late = asked.is_late;
                    asked.is_late |= age >= if was_helpful { WAIT_BLOCKS } else { 1 };
                    let has_lapsed = asked.is_late && !was_late;
                    self.asked.extend((age < GRACE_BLOCKS).then_some(asked));
                    if !has_lapsed {
                        continue;
                    }
                    has_stalled = true;
                    false
                }
            };
            self.helpful.retain(|(it, _)| *it != peer);
            if is_help {
                self.helpful.push((peer, age == 0));
                self.unhelpful.remove(&peer);
            } else {
                self.unhelpful.insert(peer);
            }
        }
        let widened = if has_stalled { (4 * self.width).min(WIDEST) } else { self.width };
        self.width = if self.helpful.is_empty() { widened } else { 1 };
        Ok(())
    }

    /// Takes the responses that have come, and asks `sources`, best first, for what is still missing.
    pub fn advance<M: ShardMachine>(
        &mut self,
        context: &Context<M>,
        shard: ShardId,
        mut sources: Vec<Peer>,
    ) -> Result<()> {
        self.collect(context, shard)?;
        let live = || self.asked.iter().filter(|it| !it.is_late);
        let under_way: HashSet<_> = live().flat_map(|it| it.ids.iter().copied()).collect();
        let has_failed = |peer: &Peer| self.unhelpful.contains(peer);
        if under_way.is_empty()
            && sources.iter().all(has_failed)
            && self.exhausted.replace(context.now()) != Some(context.now())
        {
            self.unhelpful.clear();
        }
        let is_stuck =
            |peer: &Peer| self.asked.iter().any(|it| it.is_late && it.pending.peer == *peer);
        sources.retain(|peer| !self.unhelpful.contains(peer) && !is_stuck(peer));
        if sources.iter().any(|peer| self.helpful.contains(&(*peer, true))) {
            sources.retain(|peer| self.helpful.contains(&(*peer, true)));
        }

        let room = (IN_FLIGHT * MAX_PIECES as usize).saturating_sub(under_way.len());
        let wanted = self.assembly.missing().iter().filter(|id| !under_way.contains(id));
        let (wanted, mut turns) =
            (wanted.take(room).copied().collect::<Vec<_>>(), sources.iter().cycle());
        for ids in wanted.chunks(MAX_PIECES as usize) {
            let request = Request::Pieces(shard, Bounded::truncate_from(ids.into()));
            for peer in turns.by_ref().take(self.width.min(sources.len())) {
                let pending = context.request(*peer, &request);
                self.asked.push(Asked { ids: ids.into(), pending, is_late: false });
            }
        }
        Ok(())
    }
}
