//! The shard store: a ParityDB, and beside it the files that must be on disk before a seat signs.
//! `docs/architecture.md` gives the format.

mod accepted;
mod chunks;
mod journal;
mod ranges;
mod states;
#[cfg(test)]
mod tests;

pub(crate) use accepted::Accepted;
pub use chunks::Chunks;
pub(crate) use journal::Journal;

use crate::{BlockId, Error, Result};
use codec::{Decode, DecodeAll, Encode};
use free2shard_state::PieceId;
use free2shard_types::{ShardId, H256};
use parking_lot::Mutex;
use std::path::Path;

/// Version 1 had no kept states, ranges or accepted transactions, and is otherwise the same.
const FORMAT_VERSION: u32 = 2;

const RECORDS: u8 = 0;
/// Every record's key, in order, so that records can be listed without reading them.
const KEYS: u8 = 1;

/// The key of a record.
#[derive(Clone, Copy, PartialEq, Eq, Hash, Encode, Decode)]
pub(crate) enum Key {
    #[codec(index = 0)]
    Format,
    /// A block's body, until the block is lost or under a final root.
    #[codec(index = 1)]
    Body(BlockId),
    /// The final root from which a shard's ledger starts.
    #[codec(index = 2)]
    Base(ShardId),
    /// A piece of the state under that root.
    #[codec(index = 3)]
    Piece(ShardId, PieceId),
    /// A piece of a state that is being synced.
    #[codec(index = 4)]
    Fetched(ShardId, PieceId),
    /// An executed log item, by its place.
    #[codec(index = 5)]
    Executed(ShardId, u64),
    /// Marks a shard whose base is only kept: it is not loaded until it is wanted.
    #[codec(index = 6)]
    Kept(ShardId),
    /// The log items of a contest, by the first step of its range.
    #[codec(index = 7)]
    Range(ShardId, u64),
}

/// Writes that take effect together.
#[derive(Default)]
pub(crate) struct Batch(Vec<(u8, Vec<u8>, Option<Vec<u8>>)>);

impl Batch {
    pub fn put(&mut self, key: Key, value: &impl Encode) {
        self.0.push((RECORDS, key.encode(), Some(value.encode())));
        self.0.push((KEYS, key.encode(), Some(Vec::new())));
    }

    pub fn remove(&mut self, keys: impl IntoIterator<Item = Key>) {
        self.0.extend(
            keys.into_iter().flat_map(|key| [RECORDS, KEYS].map(|at| (at, key.encode(), None))),
        );
    }
}

/// Shard blocks, chunks and state.
pub struct Store {
    database: parity_db::Db,
    /// The chunks that the node's seats vote for.
    pub chunks: Chunks,
    pub(crate) journal: Journal,
    pub(crate) accepted: Mutex<Accepted>,
}

pub(crate) fn failed(cause: impl ToString) -> Error {
    Error::Store(cause.to_string())
}

fn read<T: DecodeAll>(database: &parity_db::Db, key: Key) -> Result<Option<T>> {
    let bytes = database.get(RECORDS, &key.encode()).map_err(failed)?;
    bytes.map(|bytes| T::decode_all(&mut &bytes[..]).map_err(failed)).transpose()
}

impl Store {
    /// Opens the store in `folder`, or makes one for the chain with this genesis hash.
    pub fn open(folder: &Path, genesis: H256) -> Result<Self> {
        let mut options = parity_db::Options::with_columns(&folder.join("db"), 2);
        options.columns[usize::from(KEYS)].btree_index = true;
        let place = folder.display();
        let database = parity_db::Db::open_or_create(&options).map_err(|cause| {
            failed(format!(
                "cannot open {place}/db ({cause}); check its owner, and that no other node uses it"
            ))
        })?;

        match read::<(u32, H256)>(&database, Key::Format)? {
            Some((1..=FORMAT_VERSION, chain)) if chain != genesis => {
                Err(failed(format!("{place} belongs to the chain {chain}; use another base path")))
            }
            Some((FORMAT_VERSION, _)) => Ok(()),
            None | Some((1, _)) => {
                let mut batch = Batch::default();
                batch.put(Key::Format, &(FORMAT_VERSION, genesis));
                database.commit(batch.0).map_err(failed)
            }
            Some((version, _)) => Err(failed(format!(
                "{place} has format {version}, and this node reads {FORMAT_VERSION}; \
                 upgrade the node"
            ))),
        }?;
        let chunks = Chunks::open(folder.join("chunks"))?;
        let accepted = Mutex::new(Accepted::new(folder));
        Ok(Self { database, chunks, journal: Journal(folder.into()), accepted })
    }

    pub(crate) fn get<T: DecodeAll>(&self, key: Key) -> Result<Option<T>> {
        read(&self.database, key)
    }

    pub(crate) fn put(&self, key: Key, value: &impl Encode) -> Result<()> {
        let mut batch = Batch::default();
        batch.put(key, value);
        self.write(batch)
    }

    pub(crate) fn remove(&self, keys: impl IntoIterator<Item = Key>) -> Result<()> {
        let mut batch = Batch::default();
        batch.remove(keys);
        self.write(batch)
    }

    pub(crate) fn write(&self, batch: Batch) -> Result<()> {
        match batch.0.is_empty() {
            true => Ok(()),
            false => self.database.commit(batch.0).map_err(failed),
        }
    }

    /// The keys whose first `bytes` are those of `like`: one for its kind, three for its shard too.
    fn keys(&self, like: Key, bytes: usize) -> Result<Vec<Key>> {
        let prefix = &like.encode()[..bytes];
        let mut cursor = self.database.iter(KEYS).map_err(failed)?;
        cursor.seek(prefix).map_err(failed)?;
        let mut keys = Vec::new();
        while let Some((key, _)) =
            cursor.next().map_err(failed)?.filter(|(key, _)| key.starts_with(prefix))
        {
            keys.push(Key::decode_all(&mut &key[..]).map_err(failed)?);
        }
        Ok(keys)
    }

    /// Holds a body that has been checked against its pointer.
    pub fn put_body(&self, block: BlockId, body: &[u8]) -> Result<()> {
        // The padding of a short block in a wide layout is most of it.
        let zeros = body.iter().rev().take_while(|byte| **byte == 0).count();
        let mut body = body.to_vec();
        body.resize((body.len() - zeros).max(block.pointer.length as usize), 0);
        self.put(Key::Body(block), &body)
    }

    /// Whether [`Store::body`] would find it.
    pub fn has_body(&self, block: BlockId) -> Result<bool> {
        Ok(self.database.get_size(RECORDS, &Key::Body(block).encode()).map_err(failed)?.is_some())
    }

    /// A block's body: at least as long as its pointer says.
    pub fn body(&self, block: BlockId) -> Result<Option<Vec<u8>>> {
        self.get(Key::Body(block))
    }

    /// Drops the body of every block that is not `needed`.
    pub fn release_bodies(&self, needed: impl Fn(&BlockId) -> bool) -> Result<()> {
        let any = BlockId::decode(&mut &[0; 64][..]).map_err(failed)?;
        let spare = |key: &Key| matches!(key, Key::Body(block) if !needed(block));
        self.remove(self.keys(Key::Body(any), 1)?.into_iter().filter(spare))
    }
}
