use crate::trie::{self, Path};
use alloc::{
    collections::{BTreeMap, BTreeSet},
    vec::Vec,
};
use codec::{DecodeAll, Encode};
use free2shard_types::limits::MAX_NODE_BYTES;

/// New values by path. `None` removes.
pub type Writes = BTreeMap<Path, Option<Vec<u8>>>;

/// Why the state could not be read or written.
#[derive(Clone, Copy, Debug, PartialEq, Eq, thiserror::Error)]
pub enum Fault {
    /// A trie node is missing or malformed. The step has no result.
    #[error("a node of the state trie is missing")]
    MissingNode,
    /// More keys, or a longer value, than a witness may hold. The step is a no-op.
    #[error("the transaction uses more state than one step may")]
    OverLimit,
    /// A stored value is not of the type asked for. The step is a no-op.
    #[error("a stored value cannot be decoded")]
    BadValue,
}

type Read<'a> = dyn FnMut(&Path) -> Result<Option<Vec<u8>>, Fault> + 'a;

/// The state as one transaction sees it. Its writes take effect together or not at all.
pub struct State<'a> {
    read: &'a mut Read<'a>,
    writes: Writes,
    touched: BTreeSet<Path>,
    max_keys: u32,
}

impl<'a> State<'a> {
    /// A view of whatever `read` reads, for a transaction of at most `max_keys` keys.
    pub fn new(read: &'a mut Read<'a>, max_keys: u32) -> Self {
        Self { read, writes: Writes::new(), touched: BTreeSet::new(), max_keys }
    }

    fn touch(&mut self, path: Path) -> Result<(), Fault> {
        self.touched.insert(path);
        (self.touched.len() <= self.max_keys as usize).then_some(()).ok_or(Fault::OverLimit)
    }

    /// The encoded value at a path.
    pub fn bytes_at(&mut self, path: Path) -> Result<Option<Vec<u8>>, Fault> {
        self.touch(path)?;
        self.writes.get(&path).cloned().map_or_else(|| (self.read)(&path), Ok)
    }

    fn value_at<V: DecodeAll>(&mut self, path: Path) -> Result<Option<V>, Fault> {
        let decode = |bytes: Vec<u8>| V::decode_all(&mut &bytes[..]).map_err(|_| Fault::BadValue);
        self.bytes_at(path)?.map(decode).transpose()
    }

    fn write(&mut self, path: Path, bytes: Option<Vec<u8>>) -> Result<(), Fault> {
        self.touch(path)?;
        if bytes.as_ref().is_some_and(|bytes| bytes.len() > MAX_NODE_BYTES as usize) {
            return Err(Fault::OverLimit);
        }
        self.writes.insert(path, bytes);
        Ok(())
    }

    /// The value under `key`.
    pub fn get<V: DecodeAll>(&mut self, key: &[u8]) -> Result<Option<V>, Fault> {
        self.value_at(trie::path(key))
    }

    /// Stores a value of at most [`MAX_NODE_BYTES`] under `key`.
    pub fn set(&mut self, key: &[u8], value: &impl Encode) -> Result<(), Fault> {
        self.write(trie::path(key), Some(value.encode()))
    }

    /// Replaces the value under `key`, or the default, with what `change` makes of it.
    pub fn update<V: DecodeAll + Encode + Default, E: From<Fault>>(
        &mut self,
        key: &[u8],
        change: impl FnOnce(V) -> Result<V, E>,
    ) -> Result<(), E> {
        let path = trie::path(key);
        let value = change(self.value_at(path)?.unwrap_or_default())?;
        Ok(self.write(path, Some(value.encode()))?)
    }

    /// Removes the value under `key`.
    pub fn remove(&mut self, key: &[u8]) -> Result<(), Fault> {
        self.write(trie::path(key), None)
    }

    /// What it has written.
    pub fn into_writes(self) -> Writes {
        self.writes
    }
}
