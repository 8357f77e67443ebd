//! Putting a tree together from pieces that nobody vouches for.

use crate::{
    encoding::{encode_branch, nibble, shared, Reference, NIBBLES},
    node::{Body, Branch, Node},
    piece::Fork,
    update::{update, Write},
    Piece, PieceId, Tree,
};
use free2shard_machine::trie::empty_root;
use free2shard_types::H256;
use std::collections::{HashMap, HashSet};

/// A piece that is not the subtree that its id names.
#[derive(Clone, Copy, Debug, PartialEq, Eq, thiserror::Error)]
#[error("a piece of state does not match its hash")]
pub struct BadPiece;

enum Part {
    Whole(Node),
    /// With the branch that holds its inline children.
    Forked(Box<Fork>, Branch),
}

/// A state with a known root, as far as its pieces have come.
pub struct Assembly {
    root: H256,
    parts: HashMap<PieceId, Part>,
    missing: HashSet<PieceId>,
}

/// A hash covers no nibble before its node's start, so those are checked against the id.
fn check(id: &PieceId, piece: &Piece) -> Option<Part> {
    let (prefix, depth) =
        piece.fork.as_ref().map_or((&id.prefix, id.start), |it| (&it.path, it.depth));
    let placed = shared(prefix, &id.prefix) >= id.start
        && piece.leaves.is_sorted_by(|a, b| a.0 < b.0)
        && piece.leaves.iter().all(|(path, _)| shared(path, prefix) >= depth);
    let leaves: Vec<Write> = piece.leaves.iter().map(|(at, it)| (at, Some(&it[..]))).collect();
    let Some(fork) = piece.fork.as_ref().filter(|_| placed) else {
        let whole = placed.then(|| update(None, id.start, &leaves))??;
        return (whole.reference.hash() == id.hash).then_some(Part::Whole(whole));
    };
    if !(id.start..NIBBLES).contains(&depth) {
        return None;
    }

    let mut branch = Branch::new(depth);
    for group in leaves.chunk_by(|a, b| nibble(a.0, depth) == nibble(b.0, depth)) {
        let at = nibble(group[0].0, depth);
        if fork.children[usize::from(at)].is_some() {
            return None;
        }
        branch.put(at, update(None, depth + 1, group));
    }
    let child = |at: u8| {
        let hashed = fork.children[usize::from(at)].map(Reference::from);
        hashed.or_else(|| Some(branch.child(at)?.reference))
    };
    let hash = Reference::to(&encode_branch(&fork.path, (id.start, depth), child)).hash();
    (hash == id.hash).then(|| Part::Forked(Box::new(fork.clone()), branch))
}

impl Assembly {
    /// Of the state with this root.
    pub fn new(root: H256) -> Self {
        let missing = (root != empty_root()).then(|| PieceId::top(root));
        Self { root, parts: HashMap::new(), missing: missing.into_iter().collect() }
    }

    /// The pieces that it knows of and lacks. With none, it is whole.
    pub fn missing(&self) -> &HashSet<PieceId> {
        &self.missing
    }

    /// Checks a missing piece, and returns the pieces below it. Any other is ignored.
    pub fn add(&mut self, id: PieceId, piece: &Piece) -> Result<Vec<PieceId>, BadPiece> {
        if !self.missing.contains(&id) {
            return Ok(Vec::new());
        }
        self.parts.insert(id, check(&id, piece).ok_or(BadPiece)?);
        self.missing.remove(&id);
        let below: Vec<_> = piece.fork.iter().flat_map(Fork::ids).map(|(_, id)| id).collect();
        self.missing.extend(&below);
        Ok(below)
    }

    /// Adds what `stored` has of `ids`, and of the pieces below those.
    pub fn add_stored(
        &mut self,
        mut ids: Vec<PieceId>,
        stored: impl Fn(&PieceId) -> Option<Piece>,
    ) {
        while let Some(id) = ids.pop() {
            ids.extend(stored(&id).and_then(|piece| self.add(id, &piece).ok()).unwrap_or_default());
        }
    }

    fn join(&mut self, id: PieceId) -> Option<Node> {
        match self.parts.remove(&id)? {
            Part::Whole(node) => Some(node),
            Part::Forked(fork, mut branch) => {
                for (at, child) in fork.ids() {
                    branch.put(at, self.join(child));
                }
                Some(Node::new(fork.path, Body::Branch(branch), id.start))
            }
        }
    }

    /// The tree, if no piece is missing.
    pub fn finish(mut self) -> Option<Tree> {
        Some(Tree(self.join(PieceId::top(self.root)))).filter(|tree| tree.root() == self.root)
    }
}
