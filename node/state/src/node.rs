//! Nodes, and how `sp-trie` encodes them. All paths have one length, so no branch has a value.

use free2shard_machine::trie::Path;
use free2shard_types::H256;
use sp_core::storage::TRIE_VALUE_NODE_THRESHOLD;
use sp_runtime::traits::{BlakeTwo256, Hash};
use std::{hint::black_box, sync::Arc};
use trie_db::{node::Value, ChildReference, NodeCodec as _};

type Codec = sp_trie::NodeCodec<BlakeTwo256>;

/// The nibbles in a path.
pub const NIBBLES: u8 = 2 * size_of::<Path>() as u8;

pub fn nibble(path: &Path, at: u8) -> u8 {
    path[usize::from(at / 2)] >> (4 * (1 - at % 2)) & 15
}

/// How many first nibbles two paths have in common.
pub fn shared(a: &Path, b: &Path) -> u8 {
    let differing = (0..).zip(a.iter().zip(b)).find(|(_, (a, b))| a != b);
    differing.map_or(NIBBLES, |(at, (a, b))| 2 * at + u8::from(a ^ b < 16))
}

/// Nibbles `start..end` in pairs, of which the first is half empty if their number is odd.
fn partial(path: &Path, start: u8, end: u8) -> impl Iterator<Item = u8> + '_ {
    let odd = (end - start) % 2;
    let pairs =
        (start + odd..end).step_by(2).map(|at| nibble(path, at) << 4 | nibble(path, at + 1));
    (odd == 1).then(|| nibble(path, start)).into_iter().chain(pairs)
}

/// What a parent holds of a child: its encoding if that is shorter than a hash, or else its hash.
#[derive(Clone, Copy)]
pub struct Reference {
    bytes: H256,
    length: u8,
}

impl Reference {
    pub fn to(encoded: &[u8]) -> Self {
        let mut bytes = H256::zero();
        match bytes.0.get_mut(..encoded.len()).filter(|inline| inline.len() < 32) {
            Some(inline) => inline.copy_from_slice(encoded),
            None => return BlakeTwo256::hash(encoded).into(),
        }
        Self { bytes, length: encoded.len() as u8 }
    }

    pub fn is_inline(&self) -> bool {
        self.length < 32
    }

    pub fn hash(&self) -> H256 {
        match self.is_inline() {
            true => BlakeTwo256::hash(&self.bytes[..self.length.into()]),
            false => self.bytes,
        }
    }
}

impl From<H256> for Reference {
    fn from(bytes: H256) -> Self {
        Self { bytes, length: 32 }
    }
}

pub fn encode_branch(
    path: &Path,
    (start, depth): (u8, u8),
    child: impl Fn(u8) -> Option<Reference>,
) -> Vec<u8> {
    let children = (0..16).map(|at| {
        child(at).map(|it| match it.is_inline() {
            true => ChildReference::Inline(it.bytes, it.length.into()),
            false => ChildReference::Hash(it.bytes),
        })
    });
    Codec::branch_node_nibbled(partial(path, start, depth), (depth - start).into(), children, None)
}

/// The hash under which a long value is stored apart from its leaf.
pub fn value_hash(value: &[u8]) -> Option<H256> {
    (value.len() >= TRIE_VALUE_NODE_THRESHOLD as usize).then(|| BlakeTwo256::hash(value))
}

/// A node does not know where its parent ends, so a split or a merge above it need not copy it.
#[derive(Clone)]
pub enum Node {
    Leaf(Path, Box<[u8]>),
    Branch(Branch),
}

pub struct Branch {
    /// Any path with the first `depth` nibbles that all beneath it have.
    pub path: Path,
    /// The nibble in which its children differ.
    pub depth: u8,
    /// A bit for each value of that nibble that has a child.
    mask: u16,
    children: Vec<Link>,
}

impl Clone for Branch {
    fn clone(&self) -> Self {
        self.prefetch();
        Self { children: self.children.clone(), ..*self }
    }
}

impl Drop for Branch {
    fn drop(&mut self) {
        self.prefetch();
    }
}

impl Branch {
    /// Atomic counts wait for their cache misses one by one, where plain reads wait all at once.
    fn prefetch(&self) {
        black_box(self.children.iter().map(|it| Arc::strong_count(&it.node)).sum::<usize>());
    }

    pub fn new(path: Path, depth: u8) -> Self {
        Self { path, depth, mask: 0, children: Vec::with_capacity(2) }
    }

    fn place(&self, nibble: u8) -> (bool, usize) {
        (self.mask >> nibble & 1 == 1, (self.mask & ((1 << nibble) - 1)).count_ones() as usize)
    }

    pub fn child(&self, nibble: u8) -> Option<&Link> {
        let (present, place) = self.place(nibble);
        self.children.get(place).filter(|_| present)
    }

    pub fn children(&self) -> &[Link] {
        &self.children
    }

    pub fn take(&mut self, nibble: u8) -> Option<Link> {
        let (present, place) = self.place(nibble);
        self.mask &= !(1 << nibble);
        present.then(|| self.children.remove(place))
    }

    /// Fills a place that is empty.
    pub fn put(&mut self, nibble: u8, child: Option<Link>) {
        if let Some(child) = child {
            self.children.reserve_exact(1);
            self.children.insert(self.place(nibble).1, child);
            self.mask |= 1 << nibble;
        }
    }
}

impl Node {
    pub fn path(&self) -> &Path {
        match self {
            Self::Leaf(path, _) | Self::Branch(Branch { path, .. }) => path,
        }
    }

    pub fn depth(&self) -> u8 {
        match self {
            Self::Leaf(..) => NIBBLES,
            Self::Branch(branch) => branch.depth,
        }
    }

    /// Its encoding under a parent that covers the first `start` nibbles.
    pub fn encode(&self, start: u8) -> Vec<u8> {
        match self {
            Self::Leaf(path, value) => {
                let hash = value_hash(value);
                let value = hash.as_ref().map_or(Value::Inline(value), |hash| Value::Node(&hash.0));
                Codec::leaf_node(partial(path, start, NIBBLES), (NIBBLES - start).into(), value)
            }
            Self::Branch(it) => {
                encode_branch(&it.path, (start, it.depth), |at| Some(it.child(at)?.reference))
            }
        }
    }
}

/// A node in its place.
#[derive(Clone)]
pub struct Link {
    pub node: Arc<Node>,
    pub reference: Reference,
    pub leaves: u32,
}

impl Link {
    pub fn new(node: Arc<Node>, start: u8) -> Self {
        let leaves = match &*node {
            Node::Leaf(..) => 1,
            Node::Branch(branch) => branch.children.iter().map(|child| child.leaves).sum(),
        };
        Self { reference: Reference::to(&node.encode(start)), leaves, node }
    }
}
