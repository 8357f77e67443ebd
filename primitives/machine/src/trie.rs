//! The state trie: `sp-trie` over any source of nodes.
//!
//! Keys are hashed to 20 bytes, which keeps the trie shallow and bounds its depth.

use crate::{Fault, Source, Writes};
use alloc::{collections::BTreeMap, vec::Vec};
use free2shard_types::H256;
use hash_db::{AsHashDB, HashDB, HashDBRef, Prefix};
use sp_runtime::traits::{BlakeTwo256, Hash};
use sp_trie::{Recorder, TrieRecorder};
use trie_db::{
    node::{Node, NodeHandle},
    NibbleSlice, NodeCodec,
};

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
    /// While it records, the nodes that it has read only to count them.
    counted: NodeMap,
}

impl<'a> Trie<'a> {
    /// The state with this root.
    pub fn new(source: &'a dyn Nodes, root: H256) -> Self {
        let nodes = Layered { source, added: NodeMap::new() };
        Self { root, nodes, recorder: None, counted: NodeMap::new() }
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
        records.into_iter().map(|record| (record.hash, record.data)).chain(self.counted).collect()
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

impl Trie<'_> {
    fn load(&mut self, handle: NodeHandle) -> Option<Vec<u8>> {
        let hash = match handle {
            NodeHandle::Inline(node) => return Some(node.into()),
            NodeHandle::Hash(hash) => H256(hash.try_into().ok()?),
        };
        let node = HashDBRef::get(&self.nodes, &hash, hash_db::EMPTY_PREFIX)?;
        if self.recorder.is_some() {
            self.counted.insert(hash, node.clone());
        }
        Some(node)
    }
}

impl Source for Trie<'_> {
    fn get(&mut self, path: &Path) -> Result<Option<Vec<u8>>, Fault> {
        Trie::get(self, path)
    }

    fn branches(&mut self, path: &Path, most: u32) -> Result<u32, Fault> {
        let (root, mut rest, mut count) = (self.root, NibbleSlice::new(path), 0);
        let mut node = self.load(NodeHandle::Hash(&root.0)).ok_or(Fault::MissingNode)?;
        loop {
            let decoded = sp_trie::NodeCodec::<BlakeTwo256>::decode(&node);
            let Node::NibbledBranch(partial, children, _) = decoded.or(Err(Fault::MissingNode))?
            else {
                return Ok(count);
            };
            count += 1;
            let goes_on = count <= most && rest.len() > partial.len() && rest.starts_with(&partial);
            let child = goes_on.then(|| children.get(usize::from(rest.at(partial.len()))));
            let Some(Some(Some(child))) = child else { return Ok(count) };
            rest = rest.mid(partial.len() + 1);
            node = self.load(*child).ok_or(Fault::MissingNode)?;
        }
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
