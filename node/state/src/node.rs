//! Nodes as they lie in memory.

use crate::encoding::{encode_branch, encode_leaf, Reference, NIBBLES};
use free2shard_machine::trie::Path;
use std::{hint::black_box, mem::take, ops::Deref, sync::Arc};

/// The longest value that takes no more room than a branch.
const SHORT: usize = 30;

/// A leaf's value. A short one, as an account is, needs no allocation of its own.
#[derive(Clone)]
pub enum Value {
    Short(u8, [u8; SHORT]),
    Long(Arc<[u8]>),
}

impl From<&[u8]> for Value {
    fn from(value: &[u8]) -> Self {
        let mut bytes = [0; SHORT];
        let Some(short) = bytes.get_mut(..value.len()) else { return Self::Long(value.into()) };
        short.copy_from_slice(value);
        Self::Short(value.len() as u8, bytes)
    }
}

impl Deref for Value {
    type Target = [u8];

    fn deref(&self) -> &[u8] {
        match self {
            Self::Short(length, bytes) => &bytes[..usize::from(*length)],
            Self::Long(bytes) => bytes,
        }
    }
}

#[derive(Clone)]
pub enum Body {
    Leaf(Value),
    Branch(Branch),
}

impl Default for Body {
    fn default() -> Self {
        Self::Leaf(Value::Short(0, [0; SHORT]))
    }
}

/// A node in its place. It lies in its parent's array, so each level of a read is one cache miss.
#[derive(Clone, Default)]
pub struct Node {
    /// A leaf's own, or any that starts as all those beneath a branch do.
    pub path: Path,
    pub body: Body,
    pub reference: Reference,
}

impl Node {
    /// Under a parent that covers the first `start` nibbles.
    pub fn new(path: Path, body: Body, start: u8) -> Self {
        Self { path, body, reference: Reference::default() }.placed(start)
    }

    /// The same node under a parent that covers the first `start` nibbles.
    pub fn placed(self, start: u8) -> Self {
        Self { reference: Reference::to(&self.encode(start)), ..self }
    }

    pub fn branch(&self) -> Option<&Branch> {
        match &self.body {
            Body::Leaf(_) => None,
            Body::Branch(branch) => Some(branch),
        }
    }

    pub fn depth(&self) -> u8 {
        self.branch().map_or(NIBBLES, |branch| branch.depth)
    }

    pub fn leaves(&self) -> u32 {
        self.branch().map_or(1, Branch::leaves)
    }

    /// Its encoding under a parent that covers the first `start` nibbles.
    pub fn encode(&self, start: u8) -> Vec<u8> {
        match &self.body {
            Body::Leaf(value) => encode_leaf(&self.path, start, value),
            Body::Branch(it) => {
                encode_branch(&self.path, (start, it.depth), |at| Some(it.child(at)?.reference))
            }
        }
    }
}

/// Its children are shared with every state that has the same ones.
#[derive(Clone)]
pub struct Branch {
    /// The nibble in which its children differ.
    pub depth: u8,
    /// A bit for each value of that nibble that has a child.
    mask: u16,
    leaves: u32,
    children: Arc<[Node]>,
}

impl Drop for Branch {
    fn drop(&mut self) {
        if Arc::strong_count(&self.children) == 1 {
            self.prefetch();
        }
    }
}

impl Branch {
    pub fn new(depth: u8) -> Self {
        Self { depth, mask: 0, leaves: 0, children: Arc::default() }
    }

    /// Atomic counts wait for their cache misses one by one, where plain reads wait all at once.
    fn prefetch(&self) {
        let below = self.children.iter().filter_map(Node::branch);
        black_box(below.map(|it| Arc::strong_count(&it.children)).sum::<usize>());
    }

    fn place(&self, nibble: u8) -> (bool, usize) {
        (self.mask >> nibble & 1 == 1, (self.mask & ((1 << nibble) - 1)).count_ones() as usize)
    }

    pub fn child(&self, nibble: u8) -> Option<&Node> {
        let (present, place) = self.place(nibble);
        self.children.get(place).filter(|_| present)
    }

    pub fn children(&self) -> &[Node] {
        &self.children
    }

    pub fn leaves(&self) -> u32 {
        self.leaves
    }

    fn own_children(&mut self) -> &mut [Node] {
        if Arc::strong_count(&self.children) > 1 {
            self.prefetch();
        }
        Arc::make_mut(&mut self.children)
    }

    /// Lends a child out. Its place stays open until [`Branch::put`] fills or closes it.
    pub fn take(&mut self, nibble: u8) -> Option<Node> {
        let (present, place) = self.place(nibble);
        let child = present.then(|| take(&mut self.own_children()[place]))?;
        self.leaves -= child.leaves();
        Some(child)
    }

    /// Fills or closes a place that is empty or open.
    pub fn put(&mut self, nibble: u8, child: Option<Node>) {
        self.leaves += child.as_ref().map_or(0, Node::leaves);
        match (self.place(nibble), child) {
            ((false, _), None) => (),
            ((true, place), Some(child)) => self.own_children()[place] = child,
            ((present, place), child) => {
                let (before, after) = self.own_children().split_at_mut(place);
                let after = after[present.into()..].iter_mut().map(take);
                self.children = before.iter_mut().map(take).chain(child).chain(after).collect();
                self.mask ^= 1 << nibble;
            }
        }
    }
}
