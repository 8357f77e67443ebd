use crate::{
    ledger::Standing,
    store::{Batch, Key},
    Context, Duty, Error, Ledger, Peer, Request, Response, Result, View, LOG, MAX_PIECES,
};
use codec::DecodeAll;
use free2shard_machine::{trie::Path, ShardMachine, State};
use free2shard_state::{Assembly, Piece, PieceId, Tree};
use free2shard_types::{BlockNumber, Bounded, FinalRoot, ShardId};
use std::collections::{HashMap, HashSet};

/// The requests that one shard has under way.
const IN_FLIGHT: usize = 4;
/// A piece is asked for again after this many blocks without a response.
const WAIT_BLOCKS: BlockNumber = 2;
/// Every holder gets a new chance after this many, so that none can be left as the only source.
const PARDON_BLOCKS: BlockNumber = 8;

/// Gets the state at the last final root of each shard that the node follows and lacks.
///
/// Every piece is checked and stored as it comes. So a sync goes on after a restart, and when the
/// root moves on it fetches only what has changed.
#[derive(Default)]
pub struct Syncer(HashMap<ShardId, Sync>);

struct Sync {
    target: FinalRoot,
    assembly: Assembly,
    /// With when and whom each was asked for.
    asked: HashMap<PieceId, (BlockNumber, Peer)>,
    /// The peers that have failed to help, until every holder has or all are pardoned.
    unhelpful: HashSet<Peer>,
}

/// The chain has a shard's first state until it has a later final root.
fn genesis<M: ShardMachine>(view: &View, shard: ShardId) -> Result<Tree> {
    let bad =
        || Error::Chain(format!("cannot build the genesis of shard {shard}; upgrade this node"));
    let genesis = match view.genesis_state(shard)? {
        Some(bytes) => M::Genesis::decode_all(&mut &bytes[..]).map_err(|_| bad())?,
        None => M::Genesis::default(),
    };
    let (mut empty, mut tree) = (|_: &Path| Ok(None), Tree::default());
    let mut state = State::new(&mut empty, u32::MAX);
    M::genesis(&genesis, &mut state).map_err(|_| bad())?;
    tree.write(&state.into_writes());
    let agreed = view.final_root(shard)?.is_some_and(|first| first.root == tree.root());
    agreed.then_some(tree).ok_or_else(bad)
}

fn start_from<M: ShardMachine>(
    context: &Context<M>,
    shard: ShardId,
    steps: u64,
    tree: Tree,
) -> Result<()> {
    let shards = context.shards;
    let ledger =
        Ledger::create(shards.store().clone(), (context.view.genesis(), shard), steps, tree)?;
    shards.close_pool(context.view, shard);
    if let Some(receipts) = shards.receipts.write().get_mut(&shard) {
        receipts.truncate(receipts.settled.min(steps));
    }
    shards.hold(shard, ledger);
    Ok(())
}

impl Sync {
    fn ask<M: ShardMachine>(&mut self, context: &Context<M>, shard: ShardId) {
        let now = context.view.block().number;
        let overdue = self.asked.extract_if(|_, (asked, _)| now.abs_diff(*asked) >= WAIT_BLOCKS);
        self.unhelpful.extend(overdue.map(|(_, (_, peer))| peer));
        let mut holders = context.peers.holders(shard);
        let none_helps = holders.iter().all(|it| self.unhelpful.contains(it));
        if context.is_due(("pardon", shard), PARDON_BLOCKS)
            || none_helps && context.is_due(("holders", shard), 1)
        {
            self.unhelpful.clear();
        }
        holders.retain(|holder| !self.unhelpful.contains(holder));
        let holders = context.peers.preferring_members(holders);

        let room = (IN_FLIGHT * MAX_PIECES as usize).saturating_sub(self.asked.len());
        let wanted = self.assembly.missing().iter().filter(|id| !self.asked.contains_key(id));
        let wanted: Vec<_> = wanted.take(room).copied().collect();
        for (ids, holder) in wanted.chunks(MAX_PIECES as usize).zip(holders.iter().cycle()) {
            self.asked.extend(ids.iter().map(|id| (*id, (now, *holder))));
            context.peers.ask(*holder, Request::Pieces(shard, Bounded::truncate_from(ids.into())));
        }
    }

    fn take<M: ShardMachine>(
        &mut self,
        context: &Context<M>,
        (from, shard): (Peer, ShardId),
        ids: &[PieceId],
        pieces: &[Piece],
    ) -> Result<()> {
        let (store, mut batch, mut taken) = (context.shards.store(), Batch::default(), 0);
        self.asked.retain(|id, _| !ids.contains(id));
        for (id, piece) in ids.iter().zip(pieces) {
            if !self.assembly.missing().contains(id) {
                continue;
            }
            let Ok(below) = self.assembly.add(*id, piece) else {
                context.peers.report(from, "a false piece of state");
                break;
            };
            self.assembly.add_stored(below, |id| store.piece(shard, id));
            batch.put(Key::Fetched(shard, *id), piece);
            taken += 1;
        }
        if taken == 0 {
            self.unhelpful.insert(from);
        }
        context.count("pieces", taken);
        context.wake();
        store.write(batch)
    }
}

impl Syncer {
    fn sync<M: ShardMachine>(&mut self, context: &Context<M>, shard: ShardId) -> Result<()> {
        let (view, store) = (context.view, context.shards.store());
        let target = view.final_root(shard)?.ok_or(Error::NoState(shard))?;
        let running = self.0.remove(&shard).filter(|sync| sync.target == target);
        let standing =
            context.shards.ledger(shard).ok().map(|it| it.standing(target)).transpose()?;
        match standing {
            Some(Standing::Agrees) => return Ok(()),
            // The root chain may still be catching up with what the node knew before it restarted.
            // The later state is given up only for an earlier one that some peer serves, which
            // the genesis is not.
            Some(Standing::Ahead)
                if target.steps == 0 || context.peers.holders(shard).is_empty() =>
            {
                return Ok(())
            }
            _ if target.steps == 0 => {
                return start_from(context, shard, 0, genesis::<M>(view, shard)?)
            }
            _ => (),
        }

        let mut sync = running.unwrap_or_else(|| {
            let (assembly, (asked, unhelpful)) =
                (store.assemble(shard, target.root), Default::default());
            Sync { target, assembly, asked, unhelpful }
        });
        if !sync.assembly.missing().is_empty() {
            sync.ask(context, shard);
            self.0.insert(shard, sync);
            return Ok(());
        }
        let tree = sync.assembly.finish().ok_or(Error::NoState(shard))?;
        let (values, step) = (tree.leaves(), target.steps);
        log::info!(target: LOG, "shard {shard}: synced {values} values at step {step}");
        context.count("syncs", 1);
        start_from(context, shard, target.steps, tree)
    }
}

impl<M: ShardMachine> Duty<M> for Syncer {
    fn name(&self) -> &'static str {
        "syncer"
    }

    fn answered(
        &mut self,
        context: &Context<M>,
        from: Peer,
        request: &Request,
        response: &Response,
    ) -> Result<()> {
        let Request::Pieces(shard, ids) = request else { return Ok(()) };
        let pieces = if let Response::Pieces(pieces) = response { &pieces[..] } else { &[] };
        self.0.get_mut(shard).map_or(Ok(()), |sync| sync.take(context, (from, *shard), ids, pieces))
    }

    fn work(&mut self, context: &Context<M>) -> Result<()> {
        self.0.retain(|shard, _| context.follows(*shard));
        for shard in context.followed() {
            context.note(self.sync(context, shard));
        }
        Ok(())
    }
}
