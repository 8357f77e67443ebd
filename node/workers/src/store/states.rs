//! Each held shard in the store: the state under a final root, and the items executed since.

use super::{Batch, Key, Store};
use crate::{ledger::Executed, Result, LOG};
use free2shard_state::{Assembly, Piece, PieceId, Tree};
use free2shard_types::{FinalRoot, ShardId, H256};
use rayon::prelude::*;
use std::collections::HashSet;

impl Store {
    fn piece_keys(&self, kind: fn(ShardId, PieceId) -> Key, shard: ShardId) -> Result<Vec<Key>> {
        self.keys(kind(shard, PieceId::top(H256::zero())), 3)
    }

    pub(crate) fn executed_keys(&self, shard: ShardId) -> Result<Vec<Key>> {
        self.keys(Key::Executed(shard, 0), 3)
    }

    /// The shards that have a base, with it.
    pub(crate) fn bases(&self) -> Result<Vec<(ShardId, FinalRoot)>> {
        let mut bases = Vec::new();
        for key in self.keys(Key::Base(0), 1)? {
            if let (Key::Base(shard), Some(base)) = (key, self.get(key)?) {
                bases.push((shard, base));
            }
        }
        Ok(bases)
    }

    /// A piece of the shard's base, or of an unfinished sync.
    pub(crate) fn piece(&self, shard: ShardId, id: &PieceId) -> Option<Piece> {
        [Key::Piece(shard, *id), Key::Fetched(shard, *id)].into_iter().find_map(|key| {
            self.get(key).inspect_err(|cause| log::warn!(target: LOG, "{cause}")).ok()?
        })
    }

    /// As much of the state with this root as is stored.
    pub(crate) fn assemble(&self, shard: ShardId, root: H256) -> Assembly {
        let mut assembly = Assembly::new(root);
        assembly.add_stored(vec![PieceId::top(root)], |id| self.piece(shard, id));
        assembly
    }

    pub(crate) fn executed(&self, shard: ShardId) -> Result<Vec<Executed>> {
        let read = self.executed_keys(shard)?.into_iter().filter_map(|it| self.get(it).transpose());
        let mut items = read.collect::<Result<Vec<Executed>>>()?;
        items.sort_by_key(|executed| executed.index);
        Ok(items)
    }

    /// Makes `tree` the shard's base, and drops the `covered` items with the old one.
    ///
    /// Only the pieces that changed are written, unless the base is `fresh`: then a stored one may
    /// be the damaged piece that made the node sync.
    pub(crate) fn set_base(
        &self,
        shard: ShardId,
        (tree, steps): (&Tree, u64),
        covered: Vec<Key>,
        fresh: bool,
    ) -> Result<()> {
        let mut stale: HashSet<_> = self.piece_keys(Key::Piece, shard)?.into_iter().collect();
        let mut batch = Batch::default();
        let mut new = tree.piece_ids();
        new.retain(|id| !stale.remove(&Key::Piece(shard, *id)) || fresh);
        for ids in new.chunks(256) {
            let piece = |id: &PieceId| Some((Key::Piece(shard, *id), tree.piece(id)?));
            let pieces: Vec<_> = ids.par_iter().filter_map(piece).collect();
            pieces.iter().for_each(|(key, piece)| batch.put(*key, piece));
        }
        batch.remove(stale.into_iter().chain(covered).chain(self.piece_keys(Key::Fetched, shard)?));
        batch.remove([Key::Kept(shard)]);
        batch.put(Key::Base(shard), &FinalRoot { root: tree.root(), steps });
        self.write(batch)
    }

    /// Drops all of a shard but its base, and marks that as only kept.
    pub(crate) fn keep_base(&self, shard: ShardId) -> Result<()> {
        let mut batch = Batch::default();
        batch.remove(self.executed_keys(shard)?);
        batch.put(Key::Kept(shard), &true);
        self.write(batch)
    }

    /// Drops what an unfinished sync has fetched.
    pub(crate) fn drop_fetched(&self, shard: ShardId) -> Result<()> {
        self.remove(self.piece_keys(Key::Fetched, shard)?)
    }

    /// Drops a shard's state.
    pub(crate) fn erase(&self, shard: ShardId) -> Result<()> {
        let keys = [self.piece_keys(Key::Piece, shard)?, self.executed_keys(shard)?].concat();
        self.remove(keys.into_iter().chain([Key::Base(shard), Key::Kept(shard)]))
    }
}
