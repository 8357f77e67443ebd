//! Systematic Reed-Solomon coding of shard blocks, committed by column.
//!
//! A block is cut into columns of k stripes. Each column is coded to N stripes and has a Merkle
//! root of its own; chunk i is stripe i of every column. So any k chunks that pass their check
//! give the block, or a proof, one column long, that the producer committed to no codeword.

#![cfg_attr(not(feature = "std"), no_std)]

extern crate alloc;

mod block;
mod chunk;
mod columns;
mod merkle;
mod rebuild;
mod shape;
#[cfg(test)]
mod tests;
mod verify;

pub use block::CodedBlock;
pub use chunk::Chunk;
pub use rebuild::{rebuild, Gathered, Rebuilt};
pub use shape::Shape;
pub use verify::{build_tables, verify_bad_coding, verify_cell, SLOWEST_DATA_STRIPES};

/// Why coding, or a check of coded data, failed.
#[derive(Clone, Copy, Debug, PartialEq, Eq, thiserror::Error)]
pub enum Error {
    /// The layout or length is outside the limits.
    #[error("the layout or the length is outside the limits")]
    BadShape,
    /// Data of another size than the shape gives.
    #[error("the data does not have the size that its pointer gives")]
    WrongSize,
    /// A chunk, column, position or cell that the block does not have.
    #[error("the index is outside the block")]
    OutOfRange,
    /// A Merkle path that has the wrong length or leads to another root.
    #[error("the data is not what the pointer commits to")]
    NotCommitted,
    /// Fewer than k distinct chunks passed their check.
    #[error("only {have} of the {need} chunks needed are valid")]
    TooFewChunks {
        /// The distinct chunks that passed.
        have: usize,
        /// The chunks that rebuild a block (k).
        need: usize,
    },
    /// A bad-coding proof whose positions are not k rising ones.
    #[error("a proof needs k distinct positions in rising order")]
    BadPositions,
    /// A bad-coding proof against a column that is a codeword.
    #[error("the column is correctly coded")]
    CorrectlyCoded,
}

impl From<reed_solomon_simd::Error> for Error {
    /// [`Shape`] admits only what the coder supports, and sizes are checked against it first.
    fn from(_: reed_solomon_simd::Error) -> Self {
        Self::BadShape
    }
}
