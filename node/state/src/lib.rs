//! A shard's state as a node holds it: a [`Tree`] in memory, stored and synced as [`Piece`]s.
//!
//! The runtime knows the state as an `sp-trie`. A tree is the same trie, in the same encoding,
//! but its nodes point at each other. So a copy costs nothing, an old state is pruned by dropping
//! it, and a block's writes need no database. Witnesses are still made by `sp-trie`, which reads a
//! tree through [`Tree::nodes`].

mod assembly;
mod encoding;
mod node;
mod piece;
#[cfg(test)]
mod tests;
mod tree;
mod update;

pub use assembly::{Assembly, BadPiece};
pub use piece::{Piece, PieceId};
pub use tree::{Overlay, Tree};
