//! The shard store: a ParityDB. `docs/architecture.md` gives the format.

use crate::{Error, Result, LOG};
use codec::{Decode, DecodeAll, Encode};
use free2shard_coding::{Chunk, CodedBlock, Shape};
use free2shard_machine::trie::{NodeMap, Nodes};
use free2shard_types::*;
use std::path::Path;

const FORMAT_VERSION: u32 = 1;

const RECORDS: u8 = 0;
const TRIE_NODES: u8 = 1;
/// Ordered, so that what is held for a while can be listed without reading it.
const HELD: u8 = 2;

/// Names a block's bytes. The commitment alone would not do: a pointer with another's commitment
/// and a false length must not pass for one whose chunks are at hand.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Encode, Decode)]
pub struct BlockId {
    /// The round that it was entered in.
    pub round: RoundIndex,
    /// Its pointer.
    pub pointer: Pointer,
    /// That round's layout.
    pub layout: Layout,
}

impl BlockId {
    /// The block of a log item, unless it is voided.
    pub fn of_item(item: &LogItem) -> Option<Self> {
        match item.content {
            Content::Block(LoggedBlock { round, pointer, layout, .. }) => {
                Some(Self { round, pointer, layout })
            }
            Content::Voided => None,
        }
    }

    /// Its shape.
    pub fn shape(&self) -> Result<Shape> {
        Ok(Shape::new(self.layout, self.pointer.length)?)
    }

    /// Codes `body`, if it is this block's.
    pub fn code(&self, body: &[u8]) -> Result<CodedBlock> {
        let block = CodedBlock::encode(self.shape()?, body)?;
        let committed = block.commitment() == self.pointer.commitment;
        committed.then_some(block).ok_or(free2shard_coding::Error::NotCommitted.into())
    }

    /// Whether a chunk is this block's.
    pub fn has_chunk(&self, chunk: &Chunk) -> bool {
        self.shape().is_ok_and(|shape| chunk.check(shape, self.pointer.commitment).is_ok())
    }
}

/// The key of a record.
#[derive(Clone, Copy, Encode, Decode)]
pub(crate) enum Key {
    #[codec(index = 0)]
    Format,
    /// A body that is held until its block is lost or final.
    #[codec(index = 1)]
    Draft(BlockId),
    /// A chunk that is held as long.
    #[codec(index = 2)]
    Chunk(BlockId, u16),
    /// An executed block's body.
    #[codec(index = 3)]
    Body(BlockId),
    #[codec(index = 4)]
    Head(ShardId),
    #[codec(index = 5)]
    Executed(ShardId, u64),
    #[codec(index = 6)]
    Receipt(ShardId, H256),
}

/// Writes that take effect together.
#[derive(Default)]
pub(crate) struct Batch(Vec<(u8, Vec<u8>, Option<Vec<u8>>)>);

impl Batch {
    pub fn put(&mut self, key: Key, value: &impl Encode) {
        self.0.push((RECORDS, key.encode(), Some(value.encode())));
    }

    pub fn put_nodes(&mut self, nodes: NodeMap) {
        self.0.extend(
            nodes.into_iter().map(|(hash, node)| (TRIE_NODES, hash.0.to_vec(), Some(node))),
        );
    }
}

/// Shard blocks, chunks and state.
pub struct Store {
    database: parity_db::Db,
}

pub(crate) fn failed(cause: impl ToString) -> Error {
    Error::Store(cause.to_string())
}

impl Store {
    /// Opens the store in `folder`, or makes one for the chain with this genesis hash.
    pub fn open(folder: &Path, genesis: H256) -> Result<Self> {
        let mut options = parity_db::Options::with_columns(&folder.join("db"), 3);
        options.columns[usize::from(HELD)].btree_index = true;
        let database = parity_db::Db::open_or_create(&options).map_err(failed)?;
        let store = Self { database };

        let place = folder.display();
        match store.get::<(u32, H256)>(Key::Format)? {
            None => {
                let mut batch = Batch::default();
                batch.put(Key::Format, &(FORMAT_VERSION, genesis));
                store.write(batch).map(|()| store)
            }
            Some((FORMAT_VERSION, chain)) if chain == genesis => Ok(store),
            Some((FORMAT_VERSION, chain)) => {
                Err(failed(format!("{place} belongs to the chain {chain}; use another base path")))
            }
            Some((version, _)) => Err(failed(format!(
                "{place} has format {version}, and this node reads {FORMAT_VERSION}; upgrade the node"
            ))),
        }
    }

    pub(crate) fn get<T: DecodeAll>(&self, key: Key) -> Result<Option<T>> {
        let bytes = self.database.get(RECORDS, &key.encode()).map_err(failed)?;
        bytes.map(|bytes| T::decode_all(&mut &bytes[..]).map_err(failed)).transpose()
    }

    fn has(&self, key: Key) -> Result<bool> {
        Ok(self.database.get_size(RECORDS, &key.encode()).map_err(failed)?.is_some())
    }

    pub(crate) fn write(&self, batch: Batch) -> Result<()> {
        self.database.commit(batch.0).map_err(failed)
    }

    fn hold(&self, key: Key, value: &impl Encode) -> Result<()> {
        let mut batch = Batch(vec![(HELD, key.encode(), Some(Vec::new()))]);
        batch.put(key, value);
        self.write(batch)
    }

    /// The held keys that start with `prefix`.
    fn held(&self, prefix: &[u8]) -> Result<Vec<Key>> {
        let mut cursor = self.database.iter(HELD).map_err(failed)?;
        cursor.seek(prefix).map_err(failed)?;
        let mut keys = Vec::new();
        while let Some((key, _)) =
            cursor.next().map_err(failed)?.filter(|(key, _)| key.starts_with(prefix))
        {
            keys.push(Key::decode_all(&mut &key[..]).map_err(failed)?);
        }
        Ok(keys)
    }

    /// Drops the drafts and chunks of every block that is not `needed`.
    pub fn release(&self, needed: impl Fn(&BlockId) -> bool) -> Result<()> {
        let spare =
            |key: &Key| matches!(key, Key::Draft(block) | Key::Chunk(block, _) if !needed(block));
        let keys = self.held(&[])?.into_iter().filter(spare);
        self.write(Batch(
            keys.flat_map(|key| [HELD, RECORDS].map(|at| (at, key.encode(), None))).collect(),
        ))
    }

    /// Holds a body that has been checked against its pointer.
    pub fn put_draft(&self, block: BlockId, body: &[u8]) -> Result<()> {
        // The padding of a short block in a wide layout is most of it.
        let zeros = body.iter().rev().take_while(|byte| **byte == 0).count();
        let kept = (body.len() - zeros).max(block.pointer.length as usize);
        let mut body = body.to_vec();
        body.resize(kept, 0);
        self.hold(Key::Draft(block), &body)
    }

    /// Whether [`Store::body`] would find it.
    pub fn has_body(&self, block: BlockId) -> Result<bool> {
        Ok(self.has(Key::Draft(block))? || self.has(Key::Body(block))?)
    }

    /// A block's body: at least as long as its pointer says.
    pub fn body(&self, block: BlockId) -> Result<Option<Vec<u8>>> {
        self.get(Key::Draft(block))?
            .map_or_else(|| self.get(Key::Body(block)), |body| Ok(Some(body)))
    }

    /// Holds a chunk that has passed its check.
    pub fn put_chunk(&self, block: BlockId, chunk: &Chunk) -> Result<()> {
        self.hold(Key::Chunk(block, chunk.index), chunk)
    }

    /// Whether this chunk of a block is held.
    pub fn has_chunk(&self, block: BlockId, index: u16) -> Result<bool> {
        self.has(Key::Chunk(block, index))
    }

    /// The held chunks of a block.
    pub fn chunks(&self, block: BlockId) -> Result<Vec<Chunk>> {
        let key = Key::Chunk(block, 0).encode();
        let keys = self.held(&key[..key.len() - size_of::<u16>()])?;
        keys.into_iter().filter_map(|key| self.get(key).transpose()).collect()
    }
}

impl Nodes for Store {
    fn node(&self, hash: &H256) -> Option<Vec<u8>> {
        let read = self.database.get(TRIE_NODES, &hash.0);
        read.inspect_err(|cause| log::error!(target: LOG, "{}", failed(cause))).ok()?
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    const GENESIS: H256 = H256::repeat_byte(1);

    fn block(round: RoundIndex) -> (BlockId, CodedBlock) {
        let layout = Layout { chunks: 4, data_stripes: 2, stripe_bytes: 192 };
        let coded = CodedBlock::encode(Shape::new(layout, 192).unwrap(), &[1; 100]).unwrap();
        (BlockId { round, pointer: coded.pointer(0), layout }, coded)
    }

    #[test]
    fn blocks_and_chunks_survive_a_restart() {
        let folder = tempfile::tempdir().unwrap();
        let (id, coded) = block(7);
        let store = Store::open(folder.path(), GENESIS).unwrap();
        store.put_draft(id, &[1; 100]).unwrap();
        store.put_chunk(id, &coded.chunk(3).unwrap()).unwrap();
        drop(store);

        let store = Store::open(folder.path(), GENESIS).unwrap();
        assert_eq!(store.body(id).unwrap(), Some([&[1; 100][..], &[0; 92]].concat()));
        assert_eq!(store.chunks(id).unwrap(), [coded.chunk(3).unwrap()]);
    }

    #[test]
    fn releasing_drops_only_what_is_not_needed() {
        let folder = tempfile::tempdir().unwrap();
        let store = Store::open(folder.path(), GENESIS).unwrap();
        let ids = [1, 2].map(|round| {
            let (id, coded) = block(round);
            store.put_draft(id, &[1; 100]).unwrap();
            store.put_chunk(id, &coded.chunk(0).unwrap()).unwrap();
            id
        });
        store.release(|block| block.round == 2).unwrap();
        let left = ids.map(|id| (store.has_body(id).unwrap(), store.chunks(id).unwrap().len()));
        assert_eq!(left, [(false, 0), (true, 1)]);
    }

    #[test]
    fn another_chains_store_or_a_later_format_is_refused() {
        let folder = tempfile::tempdir().unwrap();
        let refusal = |genesis| Store::open(folder.path(), genesis).err().unwrap().to_string();
        drop(Store::open(folder.path(), GENESIS).unwrap());
        assert!(refusal(H256::zero()).contains("use another base path"));

        let mut batch = Batch::default();
        batch.put(Key::Format, &(2u32, GENESIS));
        Store::open(folder.path(), GENESIS).unwrap().write(batch).unwrap();
        assert!(refusal(GENESIS).contains("has format 2"));
    }
}
