//! The state trie: `sp-trie` over any source of nodes.
//!
//! Keys are hashed to 20 bytes, which keeps the trie shallow and bounds its depth.

use crate::{Fault, Writes};
use alloc::{collections::BTreeMap, vec::Vec};
use free2shard_types::H256;
use hash_db::{AsHashDB, HashDB, HashDBRef, Prefix};
use sp_runtime::traits::{BlakeTwo256, Hash};
use sp_trie::{Recorder, TrieRecorder};

type Layout = sp_trie::LayoutV1<BlakeTwo256>;

/// A key's path in the trie.
pub type Path = [u8; 20];

/// The most nodes that one key needs in a witness: a branch per nibble, the leaf, a value that is
/// stored apart, and the sibling that a removal merges.
pub const NODES_PER_KEY: u32 = 2 * size_of::<Path>() as u32 + 3;

const EMPTY_NODE: &[u8] = &[0];

/// The path of a key.
pub fn path(key: &[u8]) -> Path {
    sp_io::hashing::blake2_256(key).first_chunk().copied().unwrap_or_default()
}

/// The root of a state with nothing in it.
pub fn empty_root() -> H256 {
    BlakeTwo256::hash(EMPTY_NODE)
}

/// Trie nodes, by hash.
pub trait Nodes: Send + Sync {
    /// The node with this hash, if it is at hand.
    fn node(&self, hash: &H256) -> Option<Vec<u8>>;
}

/// Nodes in memory.
pub type NodeMap = BTreeMap<H256, Vec<u8>>;

impl Nodes for NodeMap {
    fn node(&self, hash: &H256) -> Option<Vec<u8>> {
        self.get(hash).cloned()
    }
}

/// No nodes: enough for the empty state.
impl Nodes for () {
    fn node(&self, _: &H256) -> Option<Vec<u8>> {
        None
    }
}

/// One state, moving forward. It keeps the nodes of every root on the way, and never changes its
/// source.
pub struct Trie<'a> {
    root: H256,
    nodes: Layered<'a>,
    recorder: Option<Recorder<Layout>>,
}

impl<'a> Trie<'a> {
    /// The state with this root.
    pub fn new(source: &'a dyn Nodes, root: H256) -> Self {
        Self { root, nodes: Layered { source, added: NodeMap::new() }, recorder: None }
    }

    /// The same, noting every node that it reads.
    pub(crate) fn recording(source: &'a dyn Nodes, root: H256) -> Self {
        Self { recorder: Some(Recorder::new()), ..Self::new(source, root) }
    }

    /// The current root.
    pub fn root(&self) -> H256 {
        self.root
    }

    /// The nodes that writes have made.
    pub fn into_added(self) -> NodeMap {
        self.nodes.added
    }

    pub(crate) fn into_recorded(self) -> NodeMap {
        let records = self.recorder.map(|mut recorder| recorder.drain()).unwrap_or_default();
        records.into_iter().map(|record| (record.hash, record.data)).collect()
    }

    /// The value at a path. A node that is not at hand is an error, never an absent value.
    pub fn get(&mut self, path: &Path) -> Result<Option<Vec<u8>>, Fault> {
        let recorder = self.recorder.as_mut().map(|recorder| recorder as &mut dyn TrieRecorder<_>);
        sp_trie::read_trie_value::<Layout, _>(&self.nodes, &self.root, path, recorder, None)
            .map_err(|_| Fault::MissingNode)
    }

    /// Moves to the state after `writes`.
    pub fn write(&mut self, writes: &Writes) -> Result<(), Fault> {
        if writes.is_empty() {
            return Ok(());
        }
        let recorder = self.recorder.as_mut().map(|recorder| recorder as &mut dyn TrieRecorder<_>);
        let delta = writes.iter().map(|(path, value)| (&path[..], value.as_deref()));
        self.root = sp_trie::delta_trie_root::<Layout, _, _, _, _, &[u8]>(
            &mut self.nodes,
            self.root,
            delta,
            recorder,
            None,
        )
        .map_err(|_| Fault::MissingNode)?;
        Ok(())
    }
}

struct Layered<'a> {
    source: &'a dyn Nodes,
    added: NodeMap,
}

impl HashDBRef<BlakeTwo256, Vec<u8>> for Layered<'_> {
    fn get(&self, hash: &H256, _: Prefix) -> Option<Vec<u8>> {
        let stored = self.added.node(hash).or_else(|| self.source.node(hash));
        stored.or_else(|| (*hash == empty_root()).then(|| EMPTY_NODE.to_vec()))
    }

    fn contains(&self, hash: &H256, prefix: Prefix) -> bool {
        HashDBRef::get(self, hash, prefix).is_some()
    }
}

impl HashDB<BlakeTwo256, Vec<u8>> for Layered<'_> {
    fn get(&self, hash: &H256, prefix: Prefix) -> Option<Vec<u8>> {
        HashDBRef::get(self, hash, prefix)
    }

    fn contains(&self, hash: &H256, prefix: Prefix) -> bool {
        HashDBRef::contains(self, hash, prefix)
    }

    fn insert(&mut self, _: Prefix, node: &[u8]) -> H256 {
        let hash = BlakeTwo256::hash(node);
        self.added.insert(hash, node.to_vec());
        hash
    }

    fn emplace(&mut self, hash: H256, _: Prefix, node: Vec<u8>) {
        self.added.insert(hash, node);
    }

    /// A defender may need any earlier state.
    fn remove(&mut self, _: &H256, _: Prefix) {}
}

impl AsHashDB<BlakeTwo256, Vec<u8>> for Layered<'_> {
    fn as_hash_db(&self) -> &dyn HashDB<BlakeTwo256, Vec<u8>> {
        self
    }

    fn as_hash_db_mut<'b>(&'b mut self) -> &'b mut (dyn HashDB<BlakeTwo256, Vec<u8>> + 'b) {
        self
    }
}
