use crate::Result;
use codec::{Decode, DecodeWithMemTracking, Encode};
use free2shard_coding::{Chunk, CodedBlock, Shape};
use free2shard_types::*;

/// Names a block's bytes. The commitment alone would not do: a pointer with another's commitment
/// and a false length must not pass for one whose chunks are at hand.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Encode, Decode, DecodeWithMemTracking)]
pub struct BlockId {
    /// The round that it was entered in.
    pub round: RoundIndex,
    /// Its pointer.
    pub pointer: Pointer,
    /// That round's layout.
    pub layout: Layout,
}

impl std::hash::Hash for BlockId {
    fn hash<H: std::hash::Hasher>(&self, state: &mut H) {
        self.using_encoded(|bytes| state.write(bytes));
    }
}

impl BlockId {
    /// The block of a log item, if it has one.
    pub fn of_item(item: &LogItem) -> Option<Self> {
        match item.content {
            Content::Block(LoggedBlock { round, pointer, layout, .. }) => {
                Some(Self { round, pointer, layout })
            }
            Content::Voided | Content::Delivered { .. } => None,
        }
    }

    /// Its shape.
    pub fn shape(&self) -> Result<Shape> {
        Ok(Shape::new(self.layout, self.pointer.length)?)
    }

    /// Codes `body`, if it is this block's.
    pub fn code(&self, body: &[u8]) -> Result<CodedBlock> {
        let block = CodedBlock::encode(self.shape()?, body)?;
        let committed = block.commitment() == self.pointer.commitment;
        committed.then_some(block).ok_or(free2shard_coding::Error::NotCommitted.into())
    }

    /// Whether a chunk is this block's.
    pub fn has_chunk(&self, chunk: &Chunk) -> bool {
        self.shape().is_ok_and(|shape| chunk.check(shape, self.pointer.commitment).is_ok())
    }
}
