//! Getting a state to start from: the latest final one or, if nobody serves that, an older one.

use super::pieces::Pieces;
use crate::{
    calls::{Call, Served},
    net::Pending,
    store::Key,
    Context, Error, Peer, Result, View, LOG,
};
use codec::DecodeAll;
use free2shard_machine::{trie::Path, ShardMachine, State};
use free2shard_state::Tree;
use free2shard_types::{BlockNumber, FinalRoot, LogItem, ShardId};
use rand::seq::IteratorRandom;

/// A final state.
pub(super) struct Synced {
    pub steps: u64,
    pub tree: Tree,
    /// What leads from it to the latest final root.
    pub items: Vec<(u64, LogItem)>,
}

#[derive(Default)]
pub(super) struct Syncer {
    began: Option<BlockNumber>,
    latest: Option<Pieces>,
    /// Fetched beside the latest. Whichever is whole first is used.
    older: Option<Pieces>,
    /// The block in which the members were last asked what they have kept.
    searched: Option<BlockNumber>,
    asked: Vec<Pending<Served>>,
    /// The states from which this node knows the log, with who has each.
    copies: Vec<(FinalRoot, Vec<Peer>)>,
    /// Whether the keepers of some older state have failed to serve it.
    was_refused: bool,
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

impl Syncer {
    /// A root counts only if this node saw it final itself, and has every item since.
    fn note_copy<M: ShardMachine>(
        &mut self,
        context: &Context<M>,
        (shard, last): (ShardId, FinalRoot),
        root: FinalRoot,
        keeper: Option<Peer>,
    ) -> Result<()> {
        if let Some((_, keepers)) = self.copies.iter_mut().find(|(it, _)| *it == root) {
            keepers.extend(keeper.filter(|it| !keepers.contains(it)));
        } else if root == last
            || root.steps < last.steps
                && context.shards.store().items_between(shard, root, last.steps)?.is_some()
        {
            self.copies.push((root, keeper.into_iter().collect()));
        }
        Ok(())
    }

    /// Asks every member what it has kept, once the sync has failed or is using up the first turn.
    fn search<M: ShardMachine>(
        &mut self,
        context: &Context<M>,
        shard: ShardId,
        last: FinalRoot,
    ) -> Result<()> {
        let (now, turn) =
            (context.now(), u32::from(context.view.current_epoch()?.params.first_open_blocks));
        let has_failed = self.latest.as_ref().is_some_and(|it| it.exhausted.is_some());
        let patience = if has_failed { 1 } else { (turn / 4).max(2) };
        let is_due = now.abs_diff(*self.began.get_or_insert(now)) >= patience
            && self.searched.is_none_or(|then| now.abs_diff(then) >= turn);
        let members = if is_due { context.peers.members() } else { Vec::new() };
        if !members.is_empty() {
            context.count("searches", 1);
            self.searched = Some(now);
            self.asked =
                members.into_iter().map(|it| context.call(it, &Call::Kept(shard))).collect();
            if let Some(own) = context.shards.store().get(Key::Base(shard))? {
                self.note_copy(context, (shard, last), own, None)?;
            }
        }
        for pending in std::mem::take(&mut self.asked) {
            match pending.take() {
                Some(Served::Kept(root)) => {
                    self.note_copy(context, (shard, last), root, Some(pending.peer))?
                }
                Some(_) => (),
                None => self.asked.push(pending),
            }
        }
        Ok(())
    }

    fn keepers(&self, root: FinalRoot) -> Vec<Peer> {
        self.copies.iter().filter(|(it, _)| *it == root).flat_map(|(_, it)| it.clone()).collect()
    }

    /// Tries the older copies in turn: the latest, and then any, since the latest keepers are the
    /// ones that an adversary knows.
    fn fetch_older<M: ShardMachine>(
        &mut self,
        context: &Context<M>,
        shard: ShardId,
        last: FinalRoot,
    ) -> Result<()> {
        loop {
            let roots =
                self.copies.iter().map(|(root, _)| *root).filter(|it| it.steps < last.steps);
            let root = if self.was_refused {
                roots.choose(&mut rand::thread_rng())
            } else {
                roots.max_by_key(|it| it.steps)
            };
            let next = || Some(Pieces::new(context, shard, root?));
            let Some(mut older) = self.older.take().or_else(next) else { return Ok(()) };
            if !older.is_whole() {
                older.advance(context, shard, self.keepers(older.target))?;
            }
            if older.is_whole() || older.exhausted.is_none() {
                self.older = Some(older);
                return Ok(());
            }
            self.copies.retain(|(root, _)| *root != older.target);
            self.was_refused = true;
        }
    }

    /// Goes on with what has come, and gives a state once it has one.
    pub fn advance<M: ShardMachine>(
        &mut self,
        context: &Context<M>,
        shard: ShardId,
        last: FinalRoot,
    ) -> Result<Option<Synced>> {
        if last.steps == 0 {
            let tree = genesis::<M>(context.view, shard)?;
            return Ok(Some(Synced { steps: 0, tree, items: Vec::new() }));
        }
        let (mut sources, mut keepers) = (context.peers.holders(shard), self.keepers(last));
        keepers.retain(|keeper| !sources.contains(keeper));
        sources.extend(keepers);
        self.latest.take_if(|it| it.target != last);
        let latest = self.latest.get_or_insert_with(|| Pieces::new(context, shard, last));
        latest.advance(context, shard, sources)?;
        if !latest.is_whole() {
            self.search(context, shard, last)?;
            self.fetch_older(context, shard, last)?;
        }

        let whole = self.latest.take_if(|it| it.is_whole());
        let Some(whole) = whole.or_else(|| self.older.take_if(|it| it.is_whole())) else {
            return Ok(None);
        };
        let (root, store) = (whole.target, context.shards.store());
        self.copies.retain(|(it, _)| *it != root);
        let Some(items) = store.items_between(shard, root, last.steps)? else { return Ok(None) };
        let tree = whole.finish().ok_or(Error::NoState(shard))?;
        let (values, steps) = (tree.leaves(), root.steps);
        log::info!(target: LOG, "shard {shard}: synced {values} values at step {steps}");
        if !items.is_empty() {
            log::warn!(target: LOG, "shard {shard}: its latest state was not served in time; rebuilding it");
        }
        context.count(if items.is_empty() { "syncs" } else { "rebuilds" }, 1);
        Ok(Some(Synced { steps, tree, items }))
    }
}
