use crate::{
    encoding::{nibble, shared, value_hash},
    node::{Body, Node},
    update::{update, Write},
};
use free2shard_machine::{
    trie::{empty_root, Nodes, Path},
    Fault, Source, State, Writes,
};
use free2shard_types::H256;
use rayon::prelude::*;
use std::{collections::HashMap, sync::Mutex};

/// The fewest steps that are worth tracing on a core of their own.
const TRACED_APART: usize = 1024;

/// One state. A clone shares every node with it.
#[derive(Clone, Default)]
pub struct Tree(pub(crate) Option<Node>);

impl Tree {
    /// The root of the same state in `sp-trie`.
    pub fn root(&self) -> H256 {
        self.0.as_ref().map_or_else(empty_root, |top| top.reference.hash())
    }

    /// How many values it has.
    pub fn leaves(&self) -> u32 {
        self.0.as_ref().map_or(0, Node::leaves)
    }

    /// The value at a path.
    pub fn get(&self, path: &Path) -> Option<&[u8]> {
        let mut node = self.0.as_ref()?;
        loop {
            match &node.body {
                Body::Leaf(value) => return (node.path == *path).then_some(value),
                Body::Branch(branch) => node = branch.child(nibble(path, branch.depth))?,
            }
        }
    }

    /// The branches that a lookup of a path passes.
    fn branches(&self, path: &Path) -> usize {
        let on_the_way = std::iter::successors(self.0.as_ref(), |node| {
            let branch = node.branch().filter(|it| shared(&node.path, path) >= it.depth)?;
            branch.child(nibble(path, branch.depth))
        });
        on_the_way.filter_map(Node::branch).count()
    }

    /// Reads it as a machine does.
    pub fn read<T>(&self, read: impl FnOnce(&mut State) -> T) -> T {
        read(&mut State::new(&mut |path: &Path| Ok(self.get(path).map(Into::into)), u32::MAX))
    }

    fn write_sorted(&mut self, writes: &[Write]) {
        self.0 = update(self.0.take(), 0, writes);
    }

    /// Moves to the state after `writes`.
    pub fn write(&mut self, writes: &Writes) {
        self.write_sorted(&writes.iter().map(|(at, it)| (at, it.as_deref())).collect::<Vec<_>>());
    }

    /// Moves through the writes of some steps, and returns the root after each.
    pub fn trace(&mut self, steps: &[Writes]) -> Vec<H256> {
        self.trace_on(rayon::current_num_threads(), steps)
    }

    /// Each part copies the nodes that it writes, so there are no more parts than cores.
    fn trace_on(&mut self, cores: usize, steps: &[Writes]) -> Vec<H256> {
        if steps.len() < 2 * TRACED_APART || cores < 2 {
            let step = |writes| {
                self.write(writes);
                self.root()
            };
            return steps.iter().map(step).collect();
        }
        // A jump to the middle hashes each node once, and so costs far less than the steps to it.
        let (early, late) = steps.split_at(steps.len() * (cores / 2) / cores);
        let mut before = self.clone();
        let (mut roots, rest) = rayon::join(
            || before.trace_on(cores / 2, early),
            || {
                let mut jump = Overlay::new(std::mem::take(self));
                early.iter().for_each(|writes| jump.extend(writes.clone()));
                *self = jump.into_tree();
                self.trace_on(cores.div_ceil(2), late)
            },
        );
        roots.extend(rest);
        roots
    }

    /// Its nodes by hash, for `sp-trie` to read from the root down.
    pub fn nodes(&self) -> impl Nodes {
        let top = self.0.as_ref().map(|top| (self.root(), (top.clone(), Some(0))));
        Reached(Mutex::new(top.into_iter().collect()))
    }
}

/// A node and the nibble at which it starts, or a leaf that stands for its value.
type Placed = (Node, Option<u8>);

/// What the nodes read so far point to.
struct Reached(Mutex<HashMap<H256, Placed>>);

impl Nodes for Reached {
    fn node(&self, hash: &H256) -> Option<Vec<u8>> {
        let mut reached = self.0.lock().ok()?;
        let (node, start) = reached.get(hash)?.clone();
        match &node.body {
            Body::Leaf(value) if start.is_none() => return Some(value.to_vec()),
            Body::Leaf(value) => {
                reached.extend(value_hash(value).map(|hash| (hash, (node.clone(), None))))
            }
            Body::Branch(branch) => {
                let start = Some(branch.depth + 1);
                let source = |it: &Node| (it.reference.hash(), (it.clone(), start));
                reached.extend(branch.children().iter().map(source));
            }
        }
        Some(node.encode(start?))
    }
}

/// Writes on top of a tree, with no hashing until they are done.
#[derive(Default)]
pub struct Overlay {
    under: Tree,
    writes: HashMap<Path, Option<Vec<u8>>>,
}

impl Overlay {
    /// With no writes yet.
    pub fn new(under: Tree) -> Self {
        Self { under, writes: HashMap::new() }
    }

    /// The tree beneath the writes. Counting [`Source::branches`] moves the writes into it.
    pub fn under(&self) -> &Tree {
        &self.under
    }

    /// The value at a path. No node can be missing, but a machine reads through a `Result`.
    pub fn get(&self, path: &Path) -> Result<Option<Vec<u8>>, Fault> {
        Ok(self.writes.get(path).cloned().unwrap_or_else(|| self.under.get(path).map(Into::into)))
    }

    /// Adds writes.
    pub fn extend(&mut self, writes: Writes) {
        self.writes.extend(writes);
    }

    /// The tree after the writes.
    pub fn into_tree(mut self) -> Tree {
        let mut writes: Vec<_> = self.writes.iter().map(|(at, it)| (at, it.as_deref())).collect();
        writes.par_sort_unstable_by_key(|(path, _)| **path);
        self.under.write_sorted(&writes);
        self.under
    }
}

impl Source for Overlay {
    fn get(&mut self, path: &Path) -> Result<Option<Vec<u8>>, Fault> {
        Overlay::get(self, path)
    }

    /// Only a step of many keys asks, so only that pays for hashing the writes before it.
    fn branches(&mut self, path: &Path, most: u32) -> Result<u32, Fault> {
        if !self.writes.is_empty() {
            self.under = std::mem::take(self).into_tree();
        }
        Ok((self.under.branches(path) as u32).min(most.saturating_add(1)))
    }
}
