//! A tree cut into pieces, each of which can be checked against the one above it.

use crate::{
    encoding::{nibble, NIBBLES},
    node::{Body, Node},
    Tree,
};
use codec::{Decode, DecodeWithMemTracking, Encode};
use free2shard_machine::trie::Path;
use free2shard_types::H256;

/// The most values in a piece.
const LEAVES: u32 = 512;

/// Names a subtree by its place and its hash. It is the same in every state that has that subtree.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash, Encode, Decode, DecodeWithMemTracking)]
pub struct PieceId {
    /// Zero past its first `start` nibbles.
    pub(crate) prefix: Path,
    pub(crate) start: u8,
    pub(crate) hash: H256,
}

impl PieceId {
    /// Of a whole state.
    pub fn top(root: H256) -> Self {
        Self { prefix: Path::default(), start: 0, hash: root }
    }

    /// Of child `at` of the branch that splits `path` at `depth`.
    pub(crate) fn child(path: &Path, depth: u8, at: u8, hash: H256) -> Self {
        let digit = |place: u8| match place.cmp(&depth) {
            std::cmp::Ordering::Less => nibble(path, place),
            std::cmp::Ordering::Equal => at,
            std::cmp::Ordering::Greater => 0,
        };
        let prefix = std::array::from_fn(|it| digit(2 * it as u8) << 4 | digit(2 * it as u8 + 1));
        Self { prefix, start: depth + 1, hash }
    }
}

/// A branch whose children are pieces of their own.
#[derive(Clone, Debug, PartialEq, Eq, Encode, Decode, DecodeWithMemTracking)]
pub(crate) struct Fork {
    pub path: Path,
    pub depth: u8,
    pub children: [Option<H256>; 16],
}

impl Fork {
    pub fn ids(&self) -> impl Iterator<Item = (u8, PieceId)> + '_ {
        let id = |at, hash| (at, PieceId::child(&self.path, self.depth, at, hash));
        (0..).zip(self.children).filter_map(move |(at, hash)| Some(id(at, hash?)))
    }
}

/// A small subtree whole, or the top branch of a large one.
#[derive(Clone, Debug, PartialEq, Eq, Encode, Decode, DecodeWithMemTracking)]
pub struct Piece {
    pub(crate) fork: Option<Fork>,
    /// By rising path. Under a fork, those of the children that are too short to have a hash.
    pub(crate) leaves: Vec<(Path, Vec<u8>)>,
}

fn gather(node: &Node, leaves: &mut Vec<(Path, Vec<u8>)>) {
    match &node.body {
        Body::Leaf(value) => leaves.push((node.path, value.to_vec())),
        Body::Branch(branch) => branch.children().iter().for_each(|it| gather(it, leaves)),
    }
}

fn fork(node: &Node) -> Option<Fork> {
    let branch = node.branch()?;
    let hash = |at| branch.child(at as u8).map(|it| it.reference).filter(|it| !it.is_inline());
    (branch.leaves() > LEAVES).then(|| Fork {
        path: node.path,
        depth: branch.depth,
        children: std::array::from_fn(|at| Some(hash(at)?.hash())),
    })
}

impl Tree {
    fn find(&self, id: &PieceId) -> Option<&Node> {
        let (mut node, mut start) = (self.0.as_ref()?, 0);
        while start < id.start.min(NIBBLES) {
            let branch = node.branch()?;
            (node, start) = (branch.child(nibble(&id.prefix, branch.depth))?, branch.depth + 1);
        }
        (start == id.start && node.reference.hash() == id.hash).then_some(node)
    }

    /// The piece with this id, if the tree has that subtree.
    pub fn piece(&self, id: &PieceId) -> Option<Piece> {
        let node = self.find(id)?;
        let mut piece = Piece { fork: fork(node), leaves: Vec::new() };
        match node.branch().filter(|_| piece.fork.is_some()) {
            Some(branch) => {
                let inline = branch.children().iter().filter(|it| it.reference.is_inline());
                inline.for_each(|child| gather(child, &mut piece.leaves));
            }
            None => gather(node, &mut piece.leaves),
        }
        Some(piece)
    }

    /// The ids of the pieces that make it up. The empty tree has none.
    pub fn piece_ids(&self) -> Vec<PieceId> {
        let mut ids: Vec<_> = self.0.iter().map(|_| PieceId::top(self.root())).collect();
        let mut next = 0;
        while let Some(id) = ids.get(next) {
            if let Some(fork) = self.find(id).and_then(fork) {
                ids.extend(fork.ids().map(|(_, id)| id));
            }
            next += 1;
        }
        ids
    }
}
